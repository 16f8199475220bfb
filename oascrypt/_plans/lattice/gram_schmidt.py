"""The Gram-Schmidt data of a basis under a covariance, enclosed in balls.

A factor of the Gram matrix is found by plain rounding and checked afterwards, so that no error is
carried through the elimination. docs/proofs/lattices.md proves the check. Not constant time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._exact.balls import Balls, Integers, Undecided, largest, product
from ..._exact.interval import Arithmetic
from ..._targets.gaussians import Variance

LEAST_PIVOT_BITS = 128  # of a covariance, below its largest entry
MOST_DEFECT = Fraction(1, 4)  # the greatest eta for which Lemma 7 encloses the true factor

_SCALE_BITS = 128  # above the binary point: a scale is under 2^126


class _SmallPivot(Undecided):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Metric:
    """The covariance is `scale` times `normalised`, whose largest diagonal entry is 1."""

    scale: Variance
    normalised: NDArray[Any] | None = None  # of mpq; None for the identity
    as_variance: bool = False  # whether the user gave the scale so, which only a refusal tells

    def scaled(self, column: Balls) -> Balls:
        scale = self.scale.enclose(Arithmetic(column.precision + _SCALE_BITS))
        low, high = scale.fixed_point(column.precision)
        return column.rows_times(Balls(np.array([[low]], object), high - low, column.precision))


@dataclass(frozen=True, eq=False, repr=False)
class GramSchmidt:
    """For the basis B and the Gram matrix G = B normalised^-1 B^T, without the scale."""

    variances: Balls  # of each step, as a column
    spreads: Balls  # the diagonal of G^-1, as a column
    condition: int  # at least the norm of normalised^-1
    duals: Callable[[], Balls]  # row i gives a vector's coordinate along Gram-Schmidt vector i


def gram_schmidt(
    basis: NDArray[np.int64], normalised: NDArray[Any] | None, precision: int
) -> GramSchmidt:
    weighted = rows = Balls(basis.astype(object))
    condition = 1
    if normalised is not None:
        enclosed = Balls.around(normalised, precision)
        upper = _upper_factor(enclosed)
        trace = upper.squared_columns()
        trace = Balls(trace.mid.sum(keepdims=True), len(normalised) * trace.radius, precision)
        condition = int(trace.settled(0)[0, 0]) + 1
        if is_identity(basis):  # then G is normalised^-1, and that one factor tells all
            widths = upper.diagonal.reciprocals()
            variances = widths.rows_times(widths)
            return GramSchmidt(
                variances, enclosed.diagonal, condition, lambda: upper.rows_times(widths)
            )
        inverse = _symmetric(upper.transposed.times(upper, precision, lower=True))
        weighted = rows.times(inverse, precision)
    gram = _symmetric(weighted.times(rows.transposed, precision, lower=True))
    factor = _inverse_factor(gram, precision, 1)
    widths = factor.diagonal
    return GramSchmidt(
        widths.rows_times(widths),
        factor.squared_columns(),
        condition,
        lambda: factor.rows_times(widths).times(weighted, precision),
    )


def is_identity(basis: NDArray[np.int64]) -> bool:
    return np.array_equal(basis, np.eye(basis.shape[1], dtype=np.int8))


def _upper_factor(normalised: Balls) -> Balls:
    """The upper triangular U with a positive diagonal for which U^T U is normalised^-1."""
    precision, flipped = normalised.precision, replace(normalised, mid=np.flip(normalised.mid))
    try:
        factor = _inverse_factor(flipped, precision, 1 << precision - LEAST_PIVOT_BITS)
    except _SmallPivot:
        raise not_positive_definite() from None
    return replace(factor, mid=np.flip(factor.mid))


def not_positive_definite() -> ValueError:
    return ValueError(
        "covariance must be positive definite. It is not, or it is too near singular to tell. "
        "If it is s^2 I less another matrix, raise s."
    )


def _symmetric(lower: Balls) -> Balls:
    return replace(lower, mid=np.where(np.tri(len(lower.mid), dtype=bool), lower.mid, lower.mid.T))


def _inverse_factor(gram: Balls, precision: int, least_pivot: int) -> Balls:
    """The lower triangular T with a positive diagonal for which T G T^T is the identity."""
    n, one = len(gram.mid), 1 << precision
    lower = np.tril(gram.mid) << precision - gram.precision
    guess = Balls(_eliminate(lower, precision, least_pivot), 0, precision)
    # The lower half of guess G guess^T needs only the lower half of guess G, which is tiny off
    # its diagonal. `defect` bounds the Frobenius distance of the former from the identity.
    half = guess.times(gram, precision, lower=True)
    beside = n * Balls(np.tril(half.mid, -1), half.radius).size * guess.size
    diagonal = Balls(half.mid.diagonal() * guess.mid.diagonal() - one**2).size
    defect = Fraction(n * (beside + diagonal), one**2)
    if defect > MOST_DEFECT:
        raise Undecided
    return Balls(guess.mid, math.ceil(2 * defect * n * guess.size), precision)


def _eliminate(lower: Integers, precision: int, least_pivot: int) -> Integers:
    """Nearly that T, from the lower half of G, by halves. Both have `precision` fractional bits."""
    if len(lower) == 1:
        if lower[0, 0] < least_pivot:
            raise _SmallPivot
        return np.array([[math.isqrt((1 << 3 * precision) // int(lower[0, 0]))]], object)
    half = len(lower) // 2
    first = _eliminate(lower[:half, :half], precision, least_pivot)
    across = product(lower[half:, :half], first.T, precision)
    rest = lower[half:, half:] - product(across, across.T, precision, lower=True)
    second = _eliminate(rest, precision, least_pivot)
    corner = product(second, -product(across, first, precision), precision)
    if largest(corner).bit_length() > 2 * precision:  # it would drown the precision, and grow on
        raise Undecided
    return np.block([[first, np.zeros(corner.T.shape, object)], [corner, second]])
