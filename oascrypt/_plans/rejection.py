"""The rejection step's constant M, the whole numbers of its coin, and its certificate.

docs/formats/rejection.md defines each number as the floor of an exact real, so none depends on
the working precision. docs/proofs/rejection.md proves the bounds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import takewhile

import gmpy2

from .._constants import MAX_ENTRIES
from .._exact import numbers
from .._exact.interval import Arithmetic, Interval
from .._targets.gaussians import Variance
from .certificate import Certificate, check_budget, round_up

MAX_ENTRY = 2**62  # every entry is less than this in size
MAX_REPETITIONS = 2**32

_SUM_BITS = 150  # <v, v> + 2 |<z, v>| is under 2^150, for 2^24 such entries
_CUT_SHARE, _COIN_SHARE = Fraction(7, 8), Fraction(1, 16)  # of the budget
_ONE_BITS = 8  # of the odds, above the binary point
_COIN_ERROR = 2**16  # the chance to accept is off by at most so many values of the coin
_COIN_SLACK = 2**13  # of those, which the arithmetic never uses, and which pay for the range


@dataclass(frozen=True)
class Masking:
    """What is to be hidden, and how: all that M depends on but the budget."""

    variance: Variance
    limit: int  # the greatest <v, v>, which is a whole number
    bimodal: bool

    def rate(self, arithmetic: Arithmetic) -> Interval:
        """1 / (2 sigma^2), by which every whole exponent is multiplied."""
        return arithmetic(Fraction(1, 2)) / self.variance.enclose(arithmetic)

    def log_needed(self, arithmetic: Arithmetic, cut: Fraction) -> Interval:
        """The log of the M for which the bound on the mass cut off is `cut`."""
        base = self.rate(arithmetic) * self.limit  # 1 / (2 alpha^2)
        if self.bimodal:
            return base + arithmetic(1 - cut).log()
        return base + (base * arithmetic(1 / cut).log()).sqrt() * 2

    def cut(self, arithmetic: Arithmetic, repetitions: Fraction) -> Interval:
        """A bound on the mass that is cut off by capping the chance to accept at 1."""
        base = self.rate(arithmetic) * self.limit
        spare = arithmetic(repetitions).log() - base
        if self.bimodal:
            return (1 - spare.exp()).at_least(0)
        return (-(spare.at_least(0) ** 2) / (base * 4)).exp()

    def out_of_range(self, arithmetic: Arithmetic) -> Interval:
        """A bound on the chance that an ideal mask gives z an entry that the core refuses."""
        room = max(0, MAX_ENTRY - 1 - math.isqrt(self.limit))
        return (self.rate(arithmetic).sqrt() * room).erfc() * MAX_ENTRIES

    @property
    def closeness(self) -> int:
        """A b with 2^-b <= min(1, 1/alpha^2): the places that M may spend on being near 1."""
        return (self.variance.square // self.limit).bit_length()


@dataclass(frozen=True)
class RejectionPlan:
    """With Z = 2^(64 words), the odds count in units of 256 / Z and the factors in 1 / Z."""

    masking: Masking
    repetitions: Fraction
    words: int  # of 64 bits, in a coin
    peak: int  # the greatest exponent that takes a product
    start: int  # the top of the odds at that exponent
    factors: tuple[int, ...]  # exp(-2^k rate) for each bit k of an exponent, until one is 0
    in_range: Certificate  # as if no entry of z could be too great, which is what vectors record
    certificate: Certificate

    @property
    def limit(self) -> int:
        """The limit on <v, v>, lowered where no vector could reach it."""
        return min(self.masking.limit, 2**_SUM_BITS)


def rejection_plan(
    width: Variance, norm_square: Fraction, budget: Fraction, given: Fraction | None, bimodal: bool
) -> RejectionPlan:
    """`given` is the user's M, if any."""
    masking = Masking(width, math.floor(norm_square), bimodal)
    _check_reach(masking, budget)
    repetitions = _usual(masking, budget) if given is None else given
    if repetitions > MAX_REPETITIONS:
        if given is None:
            raise _too_narrow(masking)
        raise ValueError("repetitions must be at most 2^32.")
    if repetitions < 1 or (cut := _cut(masking, repetitions, budget)) > _CUT_SHARE * budget:
        raise _too_few(masking, repetitions, budget)

    spread = repetitions * _COIN_ERROR
    words = -(-numbers.bits_of(_COIN_SHARE * budget / spread) // 64)
    whole = 2 ** (64 * words)
    errors = [("capping the chance at 1", cut), ("the coin", round_up(spread / whole, budget))]
    shown, norm = (numbers.show(numbers.root(square)) for square in (width.square, norm_square))
    in_range = Certificate(
        f"Gaussian({'s' if width.from_s else 'sigma'}={shown}, center=0) hiding a norm of {norm}",
        budget,
        (1 - MAX_ENTRY, MAX_ENTRY - 1),
        (),
        (),
        (),
        (),
        tuple((cause, error) for cause, error in errors if error),
    )
    peak = _peak(masking, repetitions)
    start = _start(masking, peak, (whole >> _ONE_BITS) * (1 + bimodal) / repetitions)
    factors = takewhile(bool, (_factor(masking, k, whole) for k in range(_SUM_BITS + 1)))
    certificate = _charge_range(check_budget(in_range), masking, repetitions, whole)
    return RejectionPlan(
        masking, repetitions, words, peak, start, tuple(factors), in_range, certificate
    )


def _charge_range(
    proved: Certificate, masking: Masking, tries: Fraction, whole: int
) -> Certificate:
    """Add the chance that some try is refused, unless the coin's slack already covers it."""
    assert proved.budget is not None
    _, chance = masking.out_of_range(Arithmetic(256)).fractions()
    if chance <= Fraction(_COIN_SLACK, whole):
        return proved
    error = min(round_up(tries * Fraction(chance), proved.budget), 1 - proved.tv)
    charge = (f"an entry of z reaching {numbers.show(MAX_ENTRY)}", error)
    return replace(proved, other_errors=(*proved.other_errors, charge))


def _floor(enclose: Callable[[Arithmetic], Interval]) -> int:
    """The floor of a real number, at whatever precision decides it."""
    for doublings in range(9):
        arithmetic = Arithmetic(256 << doublings)
        number = enclose(arithmetic)
        low, high = map(arithmetic.down.rint_floor, (number.lo, number.hi))
        if low == high and gmpy2.is_finite(low):
            return int(low)
    raise ArithmeticError("a constant of the rejection step is undecided; please report this.")


def _check_reach(masking: Masking, budget: Fraction) -> None:
    """Refuse a hopeless width before its M, which may have billions of digits, is worked out."""
    if masking.log_needed(Arithmetic(1024), _CUT_SHARE * budget).lo > 23:  # e^23 > 2^32
        raise _too_narrow(masking)


def _usual(masking: Masking, budget: Fraction) -> Fraction:
    """The bimodal M is rounded down, at a small cut, so that it too is at most the formula's."""
    if not masking.limit:
        return Fraction(1)
    if masking.bimodal:
        unit, cut, up = 2 ** (32 + numbers.bits_of(budget)), Fraction(0), 0
    else:
        unit, cut, up = 2 ** (32 + masking.closeness), _CUT_SHARE * budget, 1
    return Fraction(_floor(lambda a: masking.log_needed(a, cut).exp() * unit) + up, unit)


def _cut(masking: Masking, repetitions: Fraction, budget: Fraction) -> Fraction:
    """`Masking.cut`, up to a multiple of budget / 2^64."""
    if not masking.limit or (masking.bimodal and _level(masking, repetitions) >= masking.limit):
        return Fraction(0)
    step = budget / 2**64
    return step * (_floor(lambda a: masking.cut(a, repetitions) * (1 / step)) + 1)


def _level(masking: Masking, repetitions: Fraction) -> int:
    """The greatest exponent e with exp(e rate) <= M."""
    return _floor(lambda a: a(repetitions).log() * masking.variance.enclose(a) * 2)


def _peak(masking: Masking, repetitions: Fraction) -> int:
    return min(masking.limit if masking.bimodal else _level(masking, repetitions), 2**_SUM_BITS)


def _start(masking: Masking, peak: int, scale: Fraction) -> int:
    if not peak:  # the product is rational, and no enclosure could tell if it is whole
        return math.floor(scale)
    return _floor(lambda a: (masking.rate(a) * peak).exp() * scale)


def _factor(masking: Masking, bit: int, whole: int) -> int:
    return _floor(lambda a: (masking.rate(a) * -(2**bit)).exp() * whole)


def _too_narrow(masking: Masking) -> ValueError:
    other = "" if masking.bimodal else " bimodal=True needs far fewer."
    return ValueError(
        "sigma is too small for this norm_bound: the mean number of tries, M, would be over 2^32. "
        f"Take a greater sigma or a smaller norm_bound.{other}"
    )


def _too_few(masking: Masking, given: Fraction, budget: Fraction) -> ValueError:
    """Both ways out are rounded so that they work as they are printed."""
    least = Fraction(1)
    if masking.limit:
        unit = 10 ** (6 + masking.closeness * 3 // 10)
        needed = _floor(lambda a: masking.log_needed(a, _CUT_SHARE * budget).exp() * unit) + 1
        least = max(least, Fraction(needed, unit))
    if least > MAX_REPETITIONS:
        return _too_narrow(masking)
    enough = _cut(masking, given, budget) / _CUT_SHARE if given >= 1 else Fraction(1)
    if enough <= Fraction(1, 4):
        looser = f"tv_bound=2**-{math.floor(1 / enough).bit_length() - 1}"
    elif enough <= Fraction(999, 1000):
        looser = f"tv_bound={numbers.show(Fraction(math.ceil(enough * 1000), 1000))}"
    else:
        looser = "no tv_bound"
    return ValueError(
        f"repetitions is too few for a tv_bound of {numbers.brief(budget)}. "
        f"The least that would do is {numbers.show(least)}, and the given M would do for {looser}."
    )
