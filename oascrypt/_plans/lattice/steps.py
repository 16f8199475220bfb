"""The noise of each step of Klein's sampler. It follows from the rank and the budgets alone.

A step draws floor(centre + Y + K X), as a rounder does. docs/proofs/lattices.md has the bounds.
Every constant here is part of the stream.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ..._exact import numbers
from ..hypotheses import require
from ..rounding import Widening, relative_error, small_tau, widening
from ..smooth.densities import COARSE, upper
from ..smooth.noise import Smooth, rounding_noise

WIDEST = tuple(2**bits for bits in (3, 11, 19, 27, 35, 43, 48))  # public bounds on a step's width

SETTLED_BITS = 32  # below the binary point, of the variance by which a step is accepted
SETTLING = Fraction(1, 2**SETTLED_BITS)  # the true variance is nearer to that one than this
ARITHMETIC_SHARE = Fraction(1, 8)  # of a noise's budget, which each step may lose to fixed point
GAP = Fraction(1, 2**16)  # Y's variance stays this far under the least width's, to keep K from 0
X_LIMIT = 2**55  # what two limbs of the rest can hold

_LEAST_STEP_BITS = 32  # however loose the budget, a centre is then off by far less than 1
_WIDTH_BITS = 8  # below the binary point
# From 1/2, where Lemma 4 holds, up to 4, which is enough for 2^-256 at the greatest rank.
_WIDTHS = [Fraction(k, 2**_WIDTH_BITS) for k in range(2**_WIDTH_BITS // 2, 4 * 2**_WIDTH_BITS)]
_STEP_SLACK = 2  # a step is moved by under 1 by its floor, and by under 1 by its centre's error
_REACH_SPARE = Fraction(101, 100)  # covers a width given as s, which plans take a little too small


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
        """For each of Y and X, in each step. Together they take the other half."""
        share = self.tv_bound / (4 * self.rank)
        return Fraction(1, 2 ** max(_LEAST_STEP_BITS, numbers.bits_of(share)))

    @property
    def tau(self) -> Fraction:
        return small_tau(self.allowed / self.rank)

    def relative(self, least: Fraction) -> Fraction:
        """The relative error of a whole vector, if no step is narrower than `least`.

        Where Lemma 5 does not hold, it is 2, which no budget allows.
        """
        each = relative_error(least**2 - GAP, self.tau)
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
        width = Fraction(math.isqrt(math.floor(self.variance * 4**_WIDTH_BITS)), 2**_WIDTH_BITS)
        near = (Fraction(y, 2**self.y.fraction_bits) + _STEP_SLACK) / width
        return math.ceil((near + Fraction(x, 2**self.second.exponent)) * _REACH_SPARE)


def step_noise(budgets: Budgets, widest: int) -> StepNoise:
    """For steps whose settled variances are at most `widest` squared."""
    variance = budgets.least_width() ** 2 - GAP
    # With tau^2 at least V, X is as wide as any step, and so no K passes 1.
    second = _widening(variance, Fraction(widest**2), max(budgets.tau, variance), budgets.step)
    require(max(map(abs, second.x.noise.support)) < X_LIMIT, "the second noise fits two limbs")
    return StepNoise(variance, _rounding_noise(variance, budgets.step), second)


_rounding_noise = lru_cache(maxsize=32)(rounding_noise)
_widening = lru_cache(maxsize=32)(widening)
