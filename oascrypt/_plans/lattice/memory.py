"""Foresee the memory of a lattice's set-up. GMP and FLINT abort the process if they run out.

The counts of numbers are fitted to measured peaks, and are a little over them. They decide only
whether a set-up starts, and never what it gives.
"""

import numpy as np

# A number takes about twice its bits, with its object and the product that it is part of.
_BITS_FOR_A_BYTE = 4
_PIECE_BYTES = 2**20  # small pieces can reuse freed memory, as the set-up's numbers do
_BLAS_BYTES = 2**25  # the buffer that OpenBLAS may map for the screen's first product of floats


def dense_bytes(rank: int, columns: int, precision: int, factored: bool, covariance: bool) -> int:
    """The basis is `factored` unless it is the identity under a covariance."""
    for_basis = 7 * rank * columns // 2 + 3 * rank**2 if factored else 0
    for_covariance = 8 * columns**2 if covariance else 0
    return (for_basis + for_covariance) * precision // _BITS_FOR_A_BYTE + _BLAS_BYTES


def ring_bytes(rows: int, columns: int, degree: int, precision: int, covariance: bool) -> int:
    """A covariance is inverted first, and that memory then serves the matrix and the trees."""
    for_matrix, for_trees = 5 * rows * columns + rows**2, rows * degree.bit_length()
    for_covariance = 6 * columns**2 if covariance else 0
    return max(for_matrix + for_trees, for_covariance) * degree * precision // _BITS_FOR_A_BYTE


def require_memory(size: int) -> None:
    """Asks for so many bytes and gives them back, which meets any limit on any system.

    The pages are never written, so this is quick. The size shows the length of a secret entry, so
    the message has only its first figure.
    """
    try:
        _ = [np.empty(_PIECE_BYTES, np.uint8) for _ in range(size // _PIECE_BYTES)]
    except MemoryError:
        megabytes = -(-size // 10**6)
        unit = 10 ** (len(str(megabytes)) - 1)
        raise MemoryError(
            f"the set-up of this lattice needs up to {-(-megabytes // unit) * unit} MB more memory "
            "than is in use, and this process cannot get it. Raise its limit, or use a smaller "
            "lattice."
        ) from None
