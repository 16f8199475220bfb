"""The paper's two samplers in plain Python. Each reads only the bits it needs from an iterator."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .matrix import Matrix


def sample_encoding(cells: Sequence[int], bits: Iterable[int]) -> int:
    """The label that `bits` lead to in a packed tree.

    Parameters
    ----------
    cells : sequence of int
        The result of `encode` or `pack_tree`.
    bits : iterable of int
        Zeros and ones. Only those that the walk needs are read.

    Returns
    -------
    int
        The label, which is i + 1 for the table's i-th least value.

    Raises
    ------
    ValueError
        If the bits run out, or one is not 0 or 1.

    Examples
    --------
    >>> oascrypt.ddg.sample_encoding([2, 3, -1, -2], [1])
    2
    """
    flips, at = iter(bits), 0
    while cells[at] >= 0:
        at = cells[at + _flip(flips)]
    return -cells[at]


def sample_matrix(matrix: Matrix, bits: Iterable[int]) -> int:
    """The same label as `sample_encoding` gives, found without building the tree.

    Parameters
    ----------
    matrix : Matrix
        The result of `probability_matrix`.
    bits : iterable of int
        Zeros and ones. Only those that the walk needs are read.

    Returns
    -------
    int
        The label, which is i + 1 for the table's i-th least value.

    Raises
    ------
    ValueError
        If the bits run out, or one is not 0 or 1.

    Examples
    --------
    >>> matrix = oascrypt.ddg.probability_matrix(oascrypt.Table({0: 1, 1: 3}))
    >>> oascrypt.ddg.sample_matrix(matrix, [0, 1])
    1
    """
    if not matrix.precision:
        return 1
    flips, column, from_right = iter(bits), 0, 0
    while True:
        from_right = 2 * from_right + 1 - _flip(flips)
        shift = matrix.precision - 1 - column
        for label, row in enumerate(matrix.expansions, 1):
            from_right -= row >> shift & 1
            if from_right < 0:
                return label
        column = column + 1 if shift else matrix.prefix


def _flip(flips: Iterator[int]) -> int:
    bit = next(flips, None)
    if bit is None:
        raise ValueError("the bits ran out before the walk reached a leaf.")
    if bit not in (0, 1):
        raise ValueError("bits must each be 0 or 1. For bytes, use numpy.unpackbits.")
    return int(bit)
