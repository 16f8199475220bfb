"""Split a wide Gaussian into a sum of narrow ones, and bound what each split costs.

For X ~ D(v0, c) and Y ~ D(v1, 0), X + K Y is within delta/(1 - delta) of D(v0 + K^2 v1, c),
where tau^2 = v0 v1 / (v0 + K^2 v1) and delta = 2 sum_j exp(-2 pi^2 tau^2 j^2).
docs/proofs/tables.md proves it. The plan below only decides speed: the bound is computed
afterwards from the exact variances, whatever they are.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..._exact import numbers
from ..._targets.gaussians import Variance
from ..smooth.densities import ripple, upper

_S_TO_SIGMA_SQUARED = Fraction(7, 44)  # just under 1/(2 pi), so true widths exceed planned ones

# Weights fall under 2^-b at a squared distance of 2 ln 2 b variances. This is just over 2 ln 2.
SQUARED_REACH_PER_BIT = Fraction(7, 5)

_TAU_SQUARED_PER_BIT = Fraction(22, 625)  # just over ln 2 / (2 pi^2)
_SPARE_BITS = 2  # one for the two sides of a sum, and one for all its terms but the first
_BYTE_REACH = 256  # a magnitude under this takes one digit
_LEAST_SPLIT = 16  # a table's variance over tau^2, at which a split still has a K of 2


@dataclass(frozen=True)
class Summand:
    """One narrow Gaussian of the sum. `tau` is tau^2 of the split between it and the later ones."""

    multiplier: int
    variance: Variance
    tau: Variance | None


def plan(variance: Variance, budget: Fraction) -> list[Summand]:
    """Summands with sum multiplier^2 * variance equal to `variance`, exactly."""
    if is_narrow(variance, budget):
        return [Summand(1, variance, None)]
    whole, bits = planned_square(variance), numbers.bits_of(budget)

    def true(planned: Fraction) -> Variance:
        return Variance(planned * variance.square / whole, variance.from_s)

    # Each table and each split gets at least 2^-(bits + spare) of error.
    spare = 2
    while 2 * len(steps := _split(whole, bits + spare)) > 2**spare:
        spare += 1
    return [Summand(m, true(v), None if tau is None else true(tau)) for m, v, tau in steps]


def planned_square(variance: Variance) -> Fraction:
    """The rational that stands for sigma^2 in every plan."""
    return variance.square * (_S_TO_SIGMA_SQUARED if variance.from_s else 1)


def is_narrow(variance: Variance, budget: Fraction) -> bool:
    """Whether one table serves."""
    return planned_square(variance) <= _widest(numbers.bits_of(budget))


def smoothing_error(tau: Variance) -> Fraction:
    """An upper bound on delta/(1 - delta)."""
    delta = ripple(tau)
    return upper(delta / (1 - delta))


def _split(rest: Fraction, bits: int) -> list[tuple[int, Fraction, Fraction | None]]:
    """Peel off (multiplier, variance, tau^2) until one table can hold the rest."""
    widest, multiplier = _widest(bits), 1
    steps: list[tuple[int, Fraction, Fraction | None]] = []
    while rest > widest:
        peeled = min(Fraction(widest), rest / 2)
        spread = peeled * (rest - peeled) / rest  # K^2 tau^2
        stride = math.isqrt(math.floor(spread / least_tau(bits)))
        steps.append((multiplier, peeled, spread / stride**2))
        rest, multiplier = (rest - peeled) / stride**2, multiplier * stride
    return [*steps, (multiplier, rest, None)]


def least_tau(bits: int) -> Fraction:
    """A tau^2 for which delta/(1 - delta) <= 2^-bits."""
    return _TAU_SQUARED_PER_BIT * (bits + _SPARE_BITS)


def _widest(bits: int) -> int:
    """The largest variance whose table for an error of 2^-bits stays within 256 of its centre.

    Outcomes under about 2^-(bits + 2) of the mode round to zero. The reach doubles where it must
    to keep K >= 2.
    """
    reach, in_variances = _BYTE_REACH, SQUARED_REACH_PER_BIT * (bits + _SPARE_BITS)
    while (widest := reach**2 // in_variances) < _LEAST_SPLIT * least_tau(bits):
        reach *= 2
    return widest
