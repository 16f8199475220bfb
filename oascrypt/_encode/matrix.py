"""The binary probability matrix of a table, from which its entropy-optimal tree follows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers, systems
from .._tables.table import Table

_MAX_DEPTH = 2**16
_MAX_ENTRIES = 2**28


@dataclass(frozen=True)
class Matrix:
    """The binary expansions of a table's probabilities, one to a row.

    Parameters
    ----------
    values : tuple of int
        The value that each row is for, in increasing order.
    expansions : tuple of int
        Each row as one integer, with its first digit highest.
    precision : int
        The digits in a row. It is 0 for a table of one value.
    prefix : int
        The digits after this many repeat for ever.

    Examples
    --------
    >>> matrix = oascrypt.ddg.probability_matrix(oascrypt.Table({0: 1, 1: 3}))
    >>> matrix.rows
    ((0, 1), (1, 1))
    """

    values: tuple[int, ...]
    expansions: tuple[int, ...]
    precision: int
    prefix: int

    @property
    def rows(self) -> tuple[tuple[int, ...], ...]:
        """The digits themselves."""
        shifts = range(self.precision - 1, -1, -1)
        return tuple(tuple(row >> shift & 1 for shift in shifts) for row in self.expansions)


def probability_matrix(table: Table) -> Matrix:
    """The binary expansions of a table's probabilities, from which its Knuth-Yao tree follows.

    Parameters
    ----------
    table : Table
        Any table, whatever its denominator.

    Returns
    -------
    Matrix
        The table is taken in lowest terms, unless its denominator is a power of two.

    Raises
    ------
    TypeError
        If `table` is not a Table.
    ValueError
        If the tree would have over 2^16 levels, or over 2^28 levels times values.

    Examples
    --------
    >>> oascrypt.ddg.probability_matrix(oascrypt.Table({0: 1, 1: 2})).rows
    ((0, 1), (1, 0))
    """
    if not isinstance(table, Table):
        raise TypeError(f"expected a Table, got {type(table).__name__}. approximate() makes one.")
    table = table._normal_form()
    numerators = table.numerators
    if len(numerators) == 1:
        return Matrix(tuple(numerators), (0,), 0, 0)
    k, prefix = table.precision, table.prefix
    if k > _MAX_DEPTH or k * len(numerators) > _MAX_ENTRIES:
        raise ValueError(
            f"this table's tree has {numbers.brief(k)} levels of {len(numerators)} outcomes; the "
            "limits are 2^16 levels and 2^28 entries. Use approximate() with a lower precision."
        )
    scale, period = systems.denominator(k, prefix) // table.denominator, k - prefix

    def expansion(numerator: int) -> int:
        head, repeat = divmod(numerator * scale, 2**period - 1 or 1)
        return head << period | repeat

    return Matrix(tuple(numerators), tuple(map(expansion, numerators.values())), k, prefix)


def leaves_by_level(matrix: Matrix) -> Iterator[NDArray[np.intp]]:
    """For levels 1 to k, the rows that have a leaf there: those with a 1 in that column."""
    width = (matrix.precision + 7) // 8
    flat = b"".join(row.to_bytes(width, "big") for row in matrix.expansions)
    by_byte = np.frombuffer(flat, np.uint8).reshape(len(matrix.values), width).T.copy()
    for bit in range(8 * width - matrix.precision, 8 * width):
        yield np.flatnonzero(by_byte[bit // 8] & (0x80 >> bit % 8))


def mean_depth(matrix: Matrix) -> Fraction:
    """The expected length of a walk: each branch at level j is visited with probability 2^-j."""
    k = matrix.precision
    branches, once, repeated = 1, 0, 0
    for level, leaves in enumerate(leaves_by_level(matrix)):
        if level < matrix.prefix:
            once += branches << (k - level)
        else:
            repeated += branches << (k - level)
        branches = 2 * branches - len(leaves)
    return Fraction(once, 2**k) + Fraction(repeated, systems.denominator(k, matrix.prefix))


def expected_bits(table: Table) -> Fraction:
    """The exact mean number of bits that the entropy-optimal sampler of `table` reads.

    Parameters
    ----------
    table : Table
        Any table, whatever its denominator.

    Returns
    -------
    Fraction
        The mean length of a walk, which is under the entropy plus 2.

    Raises
    ------
    TypeError
        If `table` is not a Table.
    ValueError
        If the tree would have over 2^16 levels, or over 2^28 levels times values.

    Examples
    --------
    >>> oascrypt.ddg.expected_bits(oascrypt.Table({0: 1, 1: 3}))
    Fraction(3, 2)
    """
    return mean_depth(probability_matrix(table))
