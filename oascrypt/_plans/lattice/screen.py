"""Refuse a hopeless dense lattice before its long set-up.

Floats only guess where the trouble lies. A refusal then rests on integers alone, and is made only
if the set-up would be sure to refuse too. So what is accepted does not depend on this module.
"""

import math
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._constants import MAX_DUAL_LIMBS
from ..._exact.balls import Balls, largest, require_flint, without_workers
from ..._exact.interval import Arithmetic
from .gram_schmidt import MOST_DEFECT, Metric, is_identity, not_positive_definite
from .sizes import SKEWED, fraction_limbs_for, limbs_for
from .steps import SETTLING, WIDEST, Budgets
from .widths import TOO_WIDE, is_unreduced, too_narrow

_LEAST_RANK = 64  # below this, the set-up itself is quick
_FIRST_ROWS = 192  # often show the skew, and are far quicker to solve for
_SUSPECT = 2.0**45  # the product of the largest entries of a basis and of its factor
_HUGE = 2.0**900  # a guess under this can be scaled without overflow
_CLEARLY = 1 - Fraction(1, 2**12)  # a step that is nearer the limit is left to the set-up
_WORD_BITS = 61  # the most that a guess is scaled to
_FINE_BITS = 24  # beyond the sizes at hand, so that rounding a guess hardly lengthens its row
_BLOCK = 128  # rows that are multiplied at a time
_CHECK_BITS = 50  # the bits to which a guess is checked


def screen(basis: NDArray[np.int64], metric: Metric, budgets: Budgets) -> None:
    """The rows must be independent."""
    if len(basis) < _LEAST_RANK:
        return
    if metric.normalised is not None:
        _check_covariance(basis[0], metric.normalised, metric.scale.square, budgets)
        if is_identity(basis):
            return
    with np.errstate(all="ignore"):
        guess = _orthonormalise(basis.astype(np.float64))
    size = float(abs(guess).max())  # perhaps NaN, which is under nothing
    if not size * largest(basis) < _SUSPECT:
        for rows in sorted({min(_FIRST_ROWS, len(basis)), len(basis)}):
            _check_skew(basis[:rows], budgets)
    if metric.normalised is None and size < _HUGE:
        _check_width(basis, guess, metric, budgets)


def _check_covariance(
    first: NDArray[np.int64], normalised: NDArray[Any], scale: Fraction, budgets: Budgets
) -> None:
    """By Cauchy and Schwarz, the first row b has a variance of at most b covariance b / |b|^4."""
    used = np.flatnonzero(first)
    row = first[used].astype(object)
    along = row @ normalised[np.ix_(used, used)] @ row
    variance = scale * Fraction(int(along.numerator), int(along.denominator) * (row @ row) ** 2)
    if variance <= 0:
        raise not_positive_definite()
    if variance < Fraction(1, 4) * _CLEARLY:  # under the least width for any bounds
        raise ValueError(
            "covariance is too small for this basis. Multiply it by more than "
            f"{budgets.least_width() ** 2 // variance}. No relative_bound would allow this one."
        )


def _check_skew(basis: NDArray[np.int64], budgets: Budgets) -> None:
    """Any z with entries far larger than z B shows how large the rest can get, under any metric.

    The plan's bound on the rest is at least sqrt((B B^T)^-1_jj), which is at least |z_j| / |z B|
    by Cauchy and Schwarz. Solving for a short z B exactly is quick, as it is only one system.
    `basis` may be only the first rows, for a z that is 0 in the others.
    """
    (rank, columns), matrix = basis.shape, require_flint().fmpz_mat
    rows = matrix(basis.tolist())
    short = matrix([[k**3 % 17 - 7] for k in range(rank)])  # any small, irregular entries will do

    def least_rest() -> int:
        system = rows.transpose() if rank == columns else rows * rows.transpose()
        z = system.solve(short).numer_denom()[0].transpose()
        square = sum(x * x for x in (z * rows).entries())
        return math.isqrt(int(max(x * x for x in z.entries()) // square))

    rest = without_workers(least_rest)
    if (
        fraction_limbs_for(budgets, columns, limbs_for(rest), budgets.least_width() ** 2)
        > MAX_DUAL_LIMBS
    ):
        raise ValueError(SKEWED)


def _check_width(
    basis: NDArray[np.int64], guess: NDArray[np.float64], metric: Metric, budgets: Budgets
) -> None:
    """Without the scale, the width of step i is near guess[i, i]."""
    low, high = (Fraction(end) for end in metric.scale.enclose(Arithmetic(64)).fractions())
    least, most = budgets.least_width() ** 2, WIDEST[-1] ** 2
    squares = [Fraction(width) ** 2 for width in guess.diagonal().tolist()]
    narrow = next((i for i, v in enumerate(squares) if high * v < least * _CLEARLY), None)
    if narrow is None and low * max(squares) <= most:
        return
    if narrow is not None:
        variance = _last_variance_at_most(guess[: narrow + 1, : narrow + 1], basis[: narrow + 1])
        if variance is None or high * variance + SETTLING >= least:
            return
    variances = _variances_at_least(guess, basis)
    narrowest, widest = min(variances), max(variances)
    if narrow is not None and narrowest:
        settled = low * narrowest - SETTLING
        raise too_narrow(metric, budgets, narrowest, settled, is_unreduced(variances))
    if low * widest - SETTLING > most:
        raise ValueError(TOO_WIDE)


def _last_variance_at_most(guess: NDArray[np.float64], rows: NDArray[np.int64]) -> Fraction | None:
    """By the set-up's lemma, a step's width is the guess's, over a number within `defect` of 1."""
    bits = max(_CHECK_BITS, _WORD_BITS - math.frexp(abs(guess).max())[1])
    whole = map(int, np.ldexp(guess, bits).ravel().tolist())
    factor = Balls(np.fromiter(whole, object).reshape(guess.shape), 0, bits)
    units = factor.times(Balls(rows.astype(object)), _CHECK_BITS)
    gram = units.times(units.transposed, _CHECK_BITS, lower=True)
    gram.mid[np.diag_indices(len(rows))] -= 1 << _CHECK_BITS
    defect = Fraction(len(rows) * (largest(gram.mid) + gram.radius), 1 << _CHECK_BITS)
    if defect > MOST_DEFECT:
        return None
    width = Fraction(factor.mid[-1, -1], 1 << bits) / (1 - defect)
    return width * width


def _variances_at_least(guess: NDArray[np.float64], basis: NDArray[np.int64]) -> list[Fraction]:
    """No sum of a row and multiples of earlier ones is shorter than its Gram-Schmidt vector."""
    sizes = np.frexp(abs(guess).max(axis=1, keepdims=True))[1]
    needed = int((sizes[:, 0] - np.frexp(guess.diagonal())[1]).max()) + largest(basis).bit_length()
    multiples = np.ldexp(guess, min(_WORD_BITS, _FINE_BITS + needed) - sizes).astype(np.int64)
    squares = []
    for end in range(_BLOCK, len(basis) + _BLOCK, _BLOCK):  # later rows have the multiple 0
        sums = _whole_dots(multiples[end - _BLOCK : end, :end], basis[:end].T)
        squares += (sums * sums).sum(axis=1).tolist()
    diagonal = multiples.diagonal().tolist()
    return [Fraction(m**2, square or 1) for m, square in zip(diagonal, squares, strict=True)]


def _whole_dots(left: NDArray[np.int64], right: NDArray[np.int64]) -> NDArray[Any]:
    """left @ right.T in Python's integers, from pieces so short that no sum passes int64."""

    def pieces(matrix: NDArray[np.int64], width: int) -> list[tuple[int, NDArray[np.int64]]]:
        shifts = range(0, max(1, largest(matrix).bit_length()), width)
        return [(s, np.sign(matrix) * (abs(matrix) >> s & (1 << width) - 1)) for s in shifts]

    room = 63 - left.shape[1].bit_length()
    width = min(largest(right).bit_length(), room // 2)
    pairs = product(pieces(left, room - width), pieces(right, width))
    return np.asarray(sum(_dots(a, b).astype(object) << s + t for (s, a), (t, b) in pairs))


def _orthonormalise(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Nearly the lower triangular T for which T rows is orthonormal. That replaces the rows."""
    if len(rows) == 1:
        factor: NDArray[np.float64] = 1 / np.sqrt(_dots(rows, rows))
        rows *= factor
        return factor
    top, bottom = np.split(rows, [len(rows) // 2])
    first = _orthonormalise(top)
    across = _dots(bottom, top)
    bottom -= _dots(across, top.T)
    second = _orthonormalise(bottom)
    corner = -_dots(second, _dots(first.T, across))
    return np.block([[first, np.zeros(corner.T.shape)], [corner, second]])


def _dots(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """left @ right.T without BLAS, whose threads and locks may not survive a fork."""
    result: NDArray[Any] = np.einsum("ik,jk->ij", *map(np.ascontiguousarray, (left, right)))
    return result
