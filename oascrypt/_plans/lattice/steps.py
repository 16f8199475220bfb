"""The noise of each step of Klein's sampler. It follows from the rank and the budgets alone.

A step draws floor(centre + Y + K X), as a rounder does. docs/proofs/lattices.md has the bounds.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ..._exact import numbers
from ..fixed.sums import least_tau
from ..rounding import Widening, relative_error, widening
from ..smooth.densities import COARSE, upper
from ..smooth.noise import Smooth, rounding_noise

WIDEST = tuple(2**bits for bits in (3, 11, 19, 27, 35, 43, 48))  # public bounds on a step's width

_GAP = Fraction(1, 2**16)  # Y's variance stays this far under the least width's, to keep K from 0
_X_LIMIT = 2**55  # what two limbs of the rest can hold
_WIDTHS = [Fraction(k, 256) for k in range(128, 1024)]


@dataclass(frozen=True)
class Budgets:
    rank: int
    tv_bound: Fraction
    relative_bound: Fraction | None

    @property
    def allowed(self) -> Fraction:
        """The relative error. Without a bound of its own, it takes half of the total variation."""
        return self.relative_bound or self.tv_bound

    @property
    def step(self) -> Fraction:
        """For each of Y and X, in each step."""
        return Fraction(1, 2 ** max(32, numbers.bits_of(self.tv_bound / (4 * self.rank))))

    @property
    def tau(self) -> Fraction:
        return least_tau(numbers.bits_of(self.allowed / self.rank) + 7)

    def relative(self, least: Fraction) -> Fraction:
        """The relative error of a whole vector, if no step is narrower than `least`."""
        each = relative_error(least**2 - _GAP, self.tau)
        growth = COARSE(each) * self.rank  # (1 + each)^rank - 1 <= e^growth - 1 <= what follows
        return upper(growth / (1 - growth / 2)) if growth.hi < 1 else Fraction(2)

    def least_width(self) -> Fraction:
        """The least multiple of 1/256 from 1/2 on that keeps the relative error within bounds."""
        return _WIDTHS[bisect_left(_WIDTHS, True, key=lambda w: self.relative(w) < self.allowed)]


@dataclass(frozen=True)
class StepNoise:
    variance: Fraction  # Y's
    y: Smooth
    second: Widening

    @property
    def reach(self) -> int:
        """The most widths by which a step can end from its centre, with a hundredth to spare."""
        y, x = (max(map(abs, smooth.noise.support)) for smooth in (self.y, self.second.x))
        width = Fraction(math.isqrt(math.floor(self.variance * 2**16)), 2**8)
        near = (Fraction(y, 2**self.y.fraction_bits) + 2) / width
        return math.ceil((near + Fraction(x, 2**self.second.exponent)) * Fraction(101, 100))


def step_noise(budgets: Budgets, widest: int) -> StepNoise:
    variance = budgets.least_width() ** 2 - _GAP
    second = _widening(variance, Fraction(widest**2), max(budgets.tau, variance), budgets.step)
    if max(map(abs, second.x.noise.support)) >= _X_LIMIT:
        raise ArithmeticError("a step's noise is too large for the core. Please report this.")
    return StepNoise(variance, _rounding_noise(variance, budgets.step), second)


_rounding_noise = lru_cache(maxsize=32)(rounding_noise)
_widening = lru_cache(maxsize=32)(widening)
