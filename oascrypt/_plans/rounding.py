"""The plan and certificate of a rounder: floor(centre + Y), or floor(centre + Y + K X).

Y is smooth noise of the least variance V. For a secret width, X is a discrete Gaussian of width
2^t and K = sqrt(sigma^2 - V) / 2^t. docs/proofs/rounding.md proves the certificate.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import count

from .._constants import LIMB_BITS, MOST_PAIRS
from .._exact import numbers
from .._exact.interval import Arithmetic, Interval
from .._tables.search import fewest_bits
from .._targets.gaussians import Bell, Variance
from .certificate import Certificate, check_budget, round_up
from .fixed.convolution import check_size, denominator_bits, floor_masses, mixture, pmf
from .fixed.parts import Noise
from .fixed.sums import is_narrow, least_tau, planned_square
from .hypotheses import require
from .smooth.densities import COARSE, ripple, upper
from .smooth.noise import PLANNED_SHARE, Smooth, integer_noise, rounding_noise, spacing_for

MIN_BUDGET = Fraction(1, 2**256)

MAX_CENTRE = 2**62  # with noise that is no larger, a result fits int64

# Lemma 4: from this width on, moving a centre by d costs at most CENTRE_SLOPE d / sigma.
LEAST_SIGMA = Fraction(49, 100)
CENTRE_SLOPE = Fraction(3, 5)

GAP = Fraction(1, 4**MOST_PAIRS)  # V stays this share under the least sigma^2, to bound K's shift

# Y and X each get half of the budget, and plan for 7/8 of that. The last eighth goes to these two.
_ROOT_SHARE = Fraction(1, 16)
_RELATIVE_SHARE = Fraction(1, 8)  # a relative error counts half in the distance

_TAU_SPARE_BITS = 7  # X's smoothing error is this far under a bound, to leave nearly all to Y's
_FEWEST_DIGITS = 3  # the core's root is proved exact from its third digit on
_LEAST_EXPONENT = -2 - MOST_PAIRS  # sigma^2 - V is at least 4 to this power
_DOUBLE_BITS = 53
_MAX_MIXED = 2**12  # distributions that pmf() will add up
_ROOT_TWO_PI = Fraction("2.50663")  # rounded up, for advice only


@dataclass(frozen=True)
class Widening:
    """The second noise X, which brings Y's variance up to any that is at most `highest`."""

    x: Smooth
    exponent: int  # X has the width 2^exponent


@dataclass(frozen=True)
class Widths:
    """The doubles that a rounder takes as widths, and the limbs to which it works out K."""

    low: float
    high: float
    widening: Widening
    digits: int


@dataclass(frozen=True, eq=False)
class RoundingPlan:
    variance: Fraction  # V. For one width given as s, Y has the true V and this is just under it
    y: Smooth
    widths: Widths | None
    certificate: Certificate

    @property
    def noises(self) -> tuple[Noise, ...]:
        return (self.y.noise, self.widths.widening.x.noise) if self.widths else (self.y.noise,)

    def pmf(self, center: Fraction, sigma: float | None) -> dict[int, Fraction]:
        noise, fraction_bits = self.y.noise, self.y.fraction_bits
        terms, (low, high) = Noise(noise.parts).terms(), self.certificate.support
        advice = "Choose a narrower rounder."
        check_size(high - low + 1, denominator_bits(terms), advice)
        shifts = {Fraction(0): 1}
        if self.widths and sigma is not None:
            x, factor = self.widths.widening.x.noise, self._factor(self.widths, Fraction(sigma))
            if x.support[1] - x.support[0] > _MAX_MIXED:
                raise ValueError(f"pmf() would mix more than 2^12 distributions. {advice}")
            chances = pmf(x.terms())
            whole = math.lcm(*(p.denominator for p in chances.values()))
            shifts = {factor * value: int(p * whole) for value, p in chances.items()}
        return mixture(
            (
                times,
                floor_masses(
                    noise.offset + math.floor((center + by) * 2**fraction_bits),
                    terms,
                    fraction_bits,
                ),
            )
            for by, times in shifts.items()
        )

    def _factor(self, widths: Widths, sigma: Fraction) -> Fraction:
        """K, cut to `digits` limbs from its leading bit on."""
        excess = sigma**2 - self.variance
        exponent = next(g for g in count(_LEAST_EXPONENT) if excess < Fraction(4) ** g)
        scale = Fraction(2) ** (LIMB_BITS * widths.digits - exponent)
        return (
            Fraction(math.isqrt(math.floor(excess * scale**2)), 1 << widths.widening.exponent)
            / scale
        )


@lru_cache(maxsize=32)
def public_width(variance: Variance, budget: Fraction) -> RoundingPlan:
    y = rounding_noise(variance, budget)
    name = f"Gaussian({variance}, center=any)"
    certificate = _certify(name, budget, _floor_support(y, 0), [y], [])
    return RoundingPlan(planned_square(variance), y, None, check_budget(certificate))


@lru_cache(maxsize=32)
def secret_width(
    ends: tuple[Variance, Variance], budget: Fraction, relative_bound: Fraction | None
) -> RoundingPlan:
    low, high = _double_sigma(ends[0], up=False), _double_sigma(ends[1], up=True)
    variance = _least_variance(low)
    relative = _check_relative(variance, budget, relative_bound)
    y = rounding_noise(variance, budget / 2)
    second = widening(variance, Fraction(high) ** 2, _tau(budget, relative_bound), budget / 2)
    # The root's last place is at most 2^(E - 24 digits), where 2^E bounds the widths.
    slope = upper(centre_slope(variance) * Fraction(2) ** math.frexp(high)[1])
    allowed = budget * _ROOT_SHARE
    digits = next(n for n in count(_FEWEST_DIGITS) if slope / 2 ** (LIMB_BITS * n) <= allowed)
    reach = max(map(abs, second.x.noise.support)) * Fraction(high) / 2**second.exponent
    certificate = _certify(
        f"Gaussian({ends[0]} to {numbers.show(numbers.root(ends[1].square))}, center=any)",
        budget,
        _floor_support(y, reach),
        [y, second.x],
        [("the square root", slope / 2 ** (LIMB_BITS * digits))],
        relative,
    )
    check_budget(certificate, relative_allowed=relative_bound is not None)
    return RoundingPlan(variance, y, Widths(low, high, second, digits), certificate)


def widening(variance: Fraction, highest: Fraction, tau: Fraction, budget: Fraction) -> Widening:
    """X, planned for 7/8 of `budget`, with variance * 4^exponent >= tau * highest."""
    exponent = next(t for t in count() if variance * 4**t >= tau * highest)
    x_variance = Variance(Fraction(4**exponent))
    if is_narrow(x_variance, budget) or spacing_for(x_variance, budget) < 2:
        table, error = fewest_bits(Bell(x_variance, Fraction(0)), budget * PLANNED_SHARE, mirror=0)
        return Widening(Smooth(Noise(((1, table),)), 0, error, Fraction(0)), exponent)
    return Widening(integer_noise(x_variance, Fraction(0), budget), exponent)


def relative_error(variance: Fraction, tau: Fraction) -> Fraction:
    """How far from 1 the ratio of a probability to the ideal one can be, with exact Y, X and K."""
    first, second = ripple(Variance(variance)), ripple(Variance(tau))
    return upper((first + second) * 2 / ((1 - first) * (1 - second)))


def centre_slope(variance: Fraction) -> Interval:
    """Moving the centre by d moves the distribution by at most d times this."""
    require(variance >= LEAST_SIGMA**2, "the first noise is wide enough for its centre to move")
    return COARSE(CENTRE_SLOPE) / COARSE(variance).sqrt()


def small_tau(bound: Fraction) -> Fraction:
    """A tau^2 whose share of the relative error is small beside this bound."""
    return least_tau(numbers.bits_of(bound) + _TAU_SPARE_BITS)


def _tau(budget: Fraction, relative_bound: Fraction | None) -> Fraction:
    return small_tau(min(budget, relative_bound or budget))


def _least_variance(low: float) -> Fraction:
    """Just under low^2, and one limb long."""
    unit = Fraction(4) ** math.frexp(low)[1] / 2**LIMB_BITS
    return Fraction(Fraction(low) ** 2 * (1 - GAP) // unit * unit)


def _check_relative(variance: Fraction, budget: Fraction, bound: Fraction | None) -> Fraction:
    """Without a bound, the relative error must fit in the eighth of the budget that is left."""
    allowed = bound or budget * _RELATIVE_SHARE

    def error(variance: Fraction, bound: Fraction | None) -> Fraction:
        return relative_error(variance, _tau(budget, bound))

    if (relative := round_up(error(variance, bound), min(allowed, budget))) <= allowed:
        return relative
    powers = (Fraction(1, 2**bits) for bits in range(numbers.bits_of(allowed), 0, -1))
    enough = next(power for power in powers if error(variance, power) < power)
    steps = (Fraction(n, 1000) for n in count(500))  # widths to advise, from 1/2 on
    fine = (low for low in steps if low**2 > least_tau(numbers.bits_of(allowed) - 2))
    least = next(low for low in fine if error(low**2 * (1 - 2 * GAP), bound) < allowed)
    asked = "tv_bound" if bound is None else "relative_bound"
    raise ValueError(
        f"secret widths that start this low cannot meet {asked}: each probability may be off by "
        f"a factor of 1 +- {numbers.show_bound(relative)}. Allow that with relative_bound="
        f"2**-{numbers.bits_of(enough)}, or start the range at {numbers.show(least)} or more "
        f"(s={numbers.show(_thousandths_above(least * _ROOT_TWO_PI))}, "
        f"variance={numbers.show(_thousandths_above(least**2))})."
    )


def _thousandths_above(number: Fraction) -> Fraction:
    return Fraction(math.ceil(number * 1000), 1000)


def _double_sigma(variance: Variance, up: bool) -> float:
    """The nearest double to sigma, on the given side of it."""
    if not variance.from_s:
        return _double_root(variance.square, up)
    # This sigma is irrational, so a narrow enough enclosure lies between two doubles.
    enclosures = (variance.enclose(Arithmetic(64 << doublings)) for doublings in count(1))
    roots = ({_double_root(Fraction(end), up) for end in e.fractions()} for e in enclosures)
    return next(found.pop() for found in roots if len(found) == 1)


def _double_root(square: Fraction, up: bool) -> float:
    """The nearest double to the square root, on the given side of it."""
    exponent = next(e for e in count(-1) if square < Fraction(4) ** e)
    scaled = square * Fraction(4) ** (_DOUBLE_BITS - exponent)
    root = math.isqrt(math.floor(scaled))
    return math.ldexp(root + (up and root**2 < scaled), exponent - _DOUBLE_BITS)


def _floor_support(y: Smooth, reach: Fraction | int) -> tuple[int, int]:
    low, high = (Fraction(end, 2**y.fraction_bits) for end in y.noise.support)
    return math.floor(low - reach), math.ceil(high + reach)


def _certify(
    target: str,
    budget: Fraction,
    support: tuple[int, int],
    noises: list[Smooth],
    others: list[tuple[str, Fraction]],
    relative: Fraction = Fraction(0),
) -> Certificate:
    others = [("the uniform bits", sum(n.bits_error for n in noises) + Fraction(0)), *others]
    require(max(map(abs, support)) < 2**63 - MAX_CENTRE, "each result fits int64")
    return Certificate(
        target=target,
        budget=budget,
        support=support,
        multipliers=tuple(n.noise.tables[0][0] for n in noises),
        denominators=tuple(n.noise.tables[0][1].denominator for n in noises),
        table_errors=tuple(round_up(n.table_error, budget) for n in noises),
        smoothing_errors=(),
        other_errors=tuple((cause, round_up(error, budget)) for cause, error in others),
        relative=relative,
    )
