"""The test of a trapdoor's spectral norm. It is not constant time, and its answer is one bit."""

from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..._exact.balls import decided
from ..._host.progress import report
from ..lattice.gram_schmidt import LEAST_PIVOT_BITS, gram_schmidt
from ..lattice.memory import dense_bytes, require_memory, ring_bytes
from ..ring.roots import ROOT, evaluate, roots_by_level

_PIVOT_BITS = 32  # if the norm is within its bound, every pivot is over 2^-21
_RING_PRECISION, _MOST_PRECISION = 128, 2**13


class NormBoundError(ValueError):
    """The trapdoor's spectral norm is over the bound, so draw another trapdoor.

    It shows nothing more of the norm than that.

    Examples
    --------
    >>> try:
    ...     oascrypt.gadget([[[3], [4]]], [[[1]]], 4, norm_bound=4.99)
    ... except oascrypt.NormBoundError:
    ...     print("too long")
    too long
    """


def has_far_too_long_a_row(trapdoor: NDArray[np.int64], square: Fraction) -> bool:
    """No row is longer than the norm. If this says no, the entries of R R* are under 4 square.

    The factor 2 on either side leaves floats far more room than their rounding needs.
    """
    rows = trapdoor.reshape(len(trapdoor), -1).astype(np.float64)
    return bool((rows * rows).sum(axis=1).max() > 2 * float(square))


def identity_less(gram: NDArray[np.int64], factor: Fraction) -> NDArray[Any]:
    """Id - factor * gram exactly, for a square matrix of polynomials."""
    exact: NDArray[Any] = gram.astype(object) * mpq(-factor)
    diagonal = np.arange(len(gram))
    exact[diagonal, diagonal, 0] += 1
    return exact


def is_within(gram: NDArray[np.int64], square: Fraction, is_ring: bool) -> bool:
    """Whether square * Id - R R* is proved positive definite. `gram` is R R*."""
    matrix = identity_less(gram, 1 / square)
    if is_ring:
        attempt, precision = partial(_has_positive_pivots, matrix), _RING_PRECISION
    else:
        attempt, precision = partial(_has_a_factor, matrix[..., 0]), 2 * LEAST_PIVOT_BITS
    with suppress(ValueError):  # it is not positive definite, or too near singular to tell
        return decided(attempt, precision, _MOST_PRECISION, "undecided")
    return False


def _has_positive_pivots(matrix: NDArray[Any], precision: int) -> bool:
    """By elimination at every root. The axes are (part, row, column, root)."""
    columns, _, degree = matrix.shape
    require_memory(ring_bytes(columns, columns, degree, precision, covariance=True))
    rest = evaluate(matrix, roots_by_level(matrix.shape[-1], precision), precision)
    for done in range(len(matrix)):
        report("the trapdoor's norm", done, len(matrix))
        pivot = rest[..., :1, :1, :].real
        if pivot.settled(_PIVOT_BITS, ROOT).min() <= 0:
            return False
        if done + 1 < len(matrix):
            rest = rest[..., 1:, 1:, :] - rest[..., 1:, :1, :] * (rest[..., :1, 1:, :] / pivot)
    return True


def _has_a_factor(matrix: NDArray[Any], precision: int) -> bool:
    report("the trapdoor's norm")
    require_memory(
        dense_bytes(len(matrix), len(matrix), precision, factored=False, covariance=True)
    )
    gram_schmidt(np.eye(len(matrix), dtype=np.int64), matrix, precision)
    return True
