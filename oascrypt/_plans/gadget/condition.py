"""The one condition on the widths and the norm bound B, and the numbers that just meet it:

    B^2 / sigma_1^2  +  1 / sigma_2^2  <=  (alpha^2 - eta^2) / alpha^4.

eta is a smoothing width of the integers, and alpha the width of the gadget's cosets.
docs/proofs/gadget.md shows what follows from it.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from ..._exact import numbers
from ..._host.lazy import lazy
from ..._targets.gaussians import Variance
from ..lattice.steps import Budgets
from ..smooth.densities import COARSE, ripple, upper
from .dimensions import Dimensions

# The trapdoor is tested against B^2 times this, so that a norm equal to B is sure to pass. And the
# condition is met for alpha^2 times this, so that rounding alpha up cannot break it.
HAIR = 1 + Fraction(1, 2**20)
MULTIPLE_BITS = 120  # below the binary point of alpha^2 / (sigma_2^2 - alpha^2)

_TWO_PI = Fraction(710, 113)  # too high, by less than a part in 2^23
_FIGURES = 6  # of a width or a bound that is found
_SMOOTHING_WIDTHS = [Fraction(k, 256) for k in range(128, 1024)]  # 4 is past any budget


@dataclass(frozen=True)
class Condition:
    dimensions: Dimensions
    tv_bound: Fraction
    relative_bound: Fraction | None

    @property
    def allowed(self) -> Fraction:
        """The relative error. Without a bound of its own, it takes half of the total variation."""
        return self.relative_bound or self.tv_bound

    @property
    def draw_budget(self) -> Fraction:
        """For each entry of p2, and each of z. Either vector gets a quarter of the whole."""
        share = self.tv_bound / (4 * self.dimensions.lower)
        return Fraction(1, 2 ** max(32, numbers.bits_of(share)))

    @property
    def upper_budgets(self) -> Budgets:
        """For the draw of p1, which gets a quarter of each bound."""
        relative = None if self.relative_bound is None else self.relative_bound / 4
        return Budgets(self.dimensions.upper, self.tv_bound / 4, relative)

    def relative(self, eta: Fraction) -> Fraction:
        """The relative error of a preimage whose three draws are exact."""
        delta = ripple(Variance(eta**2))
        factors = 2 * self.dimensions.lower + self.dimensions.upper
        growth = COARSE(upper(delta * 2 / (1 - delta))) * factors
        return upper(growth / (1 - growth / 2)) if growth.hi < 1 else Fraction(2)

    @lazy
    def eta(self) -> Fraction:
        """The least that takes half of the relative error, and that p1's steps can have."""
        least = bisect_left(
            _SMOOTHING_WIDTHS, True, key=lambda eta: self.relative(eta) < self.allowed / 2
        )
        return max(_SMOOTHING_WIDTHS[least], self.upper_budgets.least_width())

    @property
    def least_alpha_square(self) -> Fraction:
        """At this alpha, no split of a coset is narrower than eta."""
        sizes = self.dimensions
        return self.eta**2 * (sizes.base**2 + 1 if sizes.digits > 1 else sizes.modulus**2)

    @property
    def room(self) -> Fraction:
        """The right side of the condition, at the greatest alpha that rounding can give."""
        square = self.least_alpha_square * HAIR
        return (square - self.eta**2) / square**2

    def greatest_square(self, widths: tuple[Variance, Variance]) -> Fraction:
        """Of a norm bound that these widths allow. It is negative if the second is too narrow."""
        first, second = map(_least_square, widths)
        return first * (self.room - 1 / second) / HAIR

    def least_width(self, norm_square: Fraction) -> Variance:
        """The one width, for both blocks, that allows this norm bound."""
        return Variance(rounded_root(self._least_single(norm_square), up=True) ** 2)

    def multiple(self, second: Variance) -> Fraction:
        """alpha^2 / (sigma_2^2 - alpha^2), for alpha rounded up so that this is a short number."""
        least = self.least_alpha_square / (_least_square(second) - self.least_alpha_square)
        return Fraction(math.ceil(least * 2**MULTIPLE_BITS), 2**MULTIPLE_BITS)

    def too_narrow(
        self, name: str, widths: tuple[Variance, Variance], norm_square: Fraction | None
    ) -> ValueError:
        """Names the least widths that would do. `name` is sigma, s or variance."""
        subject = "even a trapdoor of norm 1" if norm_square is None else "this norm_bound"
        square, second = norm_square or Fraction(1), _least_square(widths[1])
        advice = f"Use {name}={_as_written(name, self._least_single(square))} or more"
        if widths[0] != widths[1]:
            if (spare := self.room - 1 / second) > 0:
                first = _as_written(name, square * HAIR / spare)
                advice = f"With this second width, the first must be at least {first}"
            else:
                floor = _as_written(name, 1 / self.room)
                advice = f"The second width must be over {floor}, whatever the first. {advice}"
        for bits in (64, 32, 16):  # the usual choices of a relative bound, the safest first
            looser = replace(self, relative_bound=Fraction(1, 2**bits))
            if looser.greatest_square(widths) >= square:
                advice += f", or allow these widths with relative_bound=2**-{bits}"
                break
        return ValueError(f"{name} is too small for {subject}. {advice}.")

    def _least_single(self, norm_square: Fraction) -> Fraction:
        return (norm_square * HAIR + 1) / self.room


def rounded_root(square: Fraction, up: bool) -> Fraction:
    """The root of a number that is at least 1, as a short decimal on the given side of it."""
    units = (Fraction(10) ** power for power in count(1 - _FIGURES))
    unit = next(unit for unit in units if square < (unit * 10**_FIGURES) ** 2)
    root = math.isqrt(math.floor(square / unit**2)) * unit
    return root + unit if up and root**2 < square else root


def _least_square(width: Variance) -> Fraction:
    """sigma^2, or just under it if it is irrational."""
    return width.square / _TWO_PI if width.from_s else width.square


def _as_written(name: str, sigma_square: Fraction) -> str:
    """At least that width, as a sigma, an s or a variance."""
    squares = {"sigma": sigma_square, "s": sigma_square * _TWO_PI, "variance": sigma_square**2}
    return numbers.brief(rounded_root(squares[name], up=True))
