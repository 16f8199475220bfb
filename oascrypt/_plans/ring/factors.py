"""The Gram-Schmidt data of a ring basis: first at each root, and then down each row's tree.

Rows are in the order of their use, which is from the last to the first. Arrays have the axes
(part, row, column, root). docs/proofs/ring-lattices.md derives the formulas.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._exact.balls import Balls
from ..._exact.complex_balls import ComplexBalls
from ..._host.progress import report
from ..lattice.gram_schmidt import LEAST_PIVOT_BITS, not_positive_definite
from .roots import ROOT, evaluate, roots_by_level

_ROWS, _COLUMNS = -3, -2


@dataclass(frozen=True, eq=False, repr=False)
class Factors:
    """The scale of the covariance is not yet in these."""

    roots: list[ComplexBalls]  # by level, from the lowest
    ratios: list[ComplexBalls]  # by level, from the lowest, and then by row
    variances: Balls  # of each step, as a column
    condition: int  # at least the norm of the normalised covariance's inverse
    # Each combination has the axes (part, term, root). These give a row's target, from the centre
    # and the z of the rows before it, and a column of the point, from every z.
    targets: list[ComplexBalls]
    outputs: list[ComplexBalls]


def factorise(basis: NDArray[np.int64], normalised: NDArray[Any] | None, precision: int) -> Factors:
    degree = basis.shape[-1]
    roots = roots_by_level(degree, precision)
    inverse, condition = None, 1
    if normalised is not None:
        inverse = _inverse(evaluate(normalised, roots, precision))
        trace = inverse.rearranged(np.moveaxis(inverse.mid[:1].diagonal(0, 1, 2), -1, 1))
        condition = int(trace.summed(-2).settled(0, ROOT).max()) + 1
    values = evaluate(basis, roots, precision)
    lengths, targets = _orthogonalise(values, inverse)
    trees = []
    for done, length in enumerate(reversed(lengths)):
        report("trees", done, len(lengths))
        trees.append(_tree(length))
    leaves = ComplexBalls.joined([leaves for leaves, _ in trees], -2)
    variances = Balls(leaves.mid[0], leaves.radius, precision).reciprocals()
    return Factors(
        roots,
        [ratios[level] for level in range(len(roots)) for _, ratios in trees],
        Balls(variances.mid.repeat(min(2, degree), axis=0), variances.radius, precision),
        condition,
        targets[::-1],
        [values[..., ::-1, column, :] for column in range(basis.shape[1])],
    )


def _inverse(normalised: ComplexBalls) -> ComplexBalls:
    """By Gauss and Jordan, at every root. The pivots are all positive if the matrix is."""
    size = normalised.mid.shape[_ROWS]
    identity = np.zeros_like(normalised.mid)
    identity[0] = np.eye(size, dtype=object)[..., None] << normalised.precision
    rows = ComplexBalls.joined(
        [normalised, ComplexBalls(identity, 0, normalised.precision)], _COLUMNS
    )
    for passed in range(size):  # each clears the first column, and moves the first row to the end
        report("covariance", passed, size)
        pivot = rows[..., :1, :1, :].real
        if pivot.settled(LEAST_PIVOT_BITS, ROOT).min() <= 0:
            raise not_positive_definite()
        done = rows[..., :1, 1:, :] / pivot
        others = [rows[..., 1:, 1:, :] - rows[..., 1:, :1, :] * done] if size > 1 else []
        rows = ComplexBalls.joined([*others, done], _ROWS)
    return rows


def _orthogonalise(
    rows: ComplexBalls, inverse: ComplexBalls | None
) -> tuple[list[ComplexBalls], list[ComplexBalls]]:
    """From the first row on: its Gram-Schmidt vector's squared length, and its target."""
    lengths, targets, count = [], [], rows.mid.shape[_ROWS]
    for done in range(count):
        report("Gram-Schmidt", done, count)
        first, rows = rows[..., :1, :, :], rows[..., 1:, :, :]
        # The inner product of x and y is conj(y) normalised^-1 x, with x a column.
        weighted = first.conjugate
        if inverse is not None:
            weighted = (weighted.rearranged(weighted.mid.swapaxes(1, 2)) * inverse).summed(_ROWS)
        length = (first * weighted).real.summed(_COLUMNS)
        dual = weighted / length
        terms = [dual[..., 0, :, :]]
        if rows.mid.shape[_ROWS]:
            along = (rows * dual).summed(_COLUMNS)
            terms.append(-along[..., ::-1, 0, :])
            rows = rows - along * first
        lengths.append(length[..., 0, :, :])
        targets.append(ComplexBalls.joined(terms, -2))
    return lengths, targets


def _tree(lengths: ComplexBalls) -> tuple[ComplexBalls, list[ComplexBalls]]:
    """The squared length at each leaf, and each level's ratios. The axes are (part, node, root).

    If a node has p and q at two opposite roots, its even half has their arithmetic mean at the
    square of those roots, and its odd half, which is drawn first, has their harmonic mean.
    """
    ratios: list[ComplexBalls] = []
    while pairs := lengths.mid.shape[-1] // 2:
        plus, minus = lengths[..., :pairs], lengths[..., pairs:]
        mean, gap = (plus + minus).halved(), (plus - minus).halved()
        ratios.insert(0, gap / mean)
        both = ComplexBalls.joined([mean - ratios[0] * gap, mean], -1)
        lengths = both.rearranged(both.mid.reshape(1, -1, pairs))
    return lengths, ratios
