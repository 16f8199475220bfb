"""The rejection step's constant M: the least that meets a budget, or the check of a given one."""

import math
from fractions import Fraction

from ..._exact import numbers
from ..._exact.interval import Arithmetic
from .masking import Masking, Rule, exact_floor

MAX_REPETITIONS = 2**32
CUT_SHARE = Fraction(7, 8)  # of the budget, for the mass that is cut off

_HOPELESS_LOG = 23  # e^23 > MAX_REPETITIONS
_SPARE_BITS = 32  # of a found M, beyond the places that matter, so that rounding it costs nothing
_SHOWN_PLACES = 6  # the same in decimals, for the least M that an error names
_FLOAT_ERROR = Fraction(1, 2**44)  # relative, of math.exp(x) for an x < 23 that was itself rounded


def settle(masking: Masking, budget: Fraction, asked: Fraction | None) -> tuple[Fraction, Fraction]:
    """M, which is `asked` unless that is None, and a bound on the mass that it cuts off."""
    # A hopeless width is refused before its M, which may have billions of digits, is worked out.
    if masking.log_needed(Arithmetic(1024), CUT_SHARE * budget).lo > _HOPELESS_LOG:
        raise _too_narrow(masking)
    repetitions = _usual(masking, budget) if asked is None else asked
    if repetitions > MAX_REPETITIONS:
        if asked is None:
            raise _too_narrow(masking)
        raise ValueError("repetitions must be at most 2^32.")
    if repetitions < 1 or (cut := _cut(masking, repetitions, budget)) > CUT_SHARE * budget:
        raise _too_few(masking, repetitions, budget)
    return repetitions, cut


def _usual(masking: Masking, budget: Fraction) -> Fraction:
    """An M of exp(b) is rounded down, at a small cut, so that it too is at most the papers'."""
    if not masking.limit:
        return Fraction(1)
    if masking.rule is Rule.STANDARD:
        unit, cut, up = 2 ** (_SPARE_BITS + masking.closeness), CUT_SHARE * budget, 1
    else:
        unit, cut, up = 2 ** (_SPARE_BITS + numbers.bits_of(budget)), Fraction(0), 0
    return Fraction(exact_floor(lambda a: masking.log_needed(a, cut).exp() * unit) + up, unit)


def _cut(masking: Masking, repetitions: Fraction, budget: Fraction) -> Fraction:
    """`Masking.cut`, up to a multiple of budget / 2^64."""
    if not masking.limit:
        return Fraction(0)
    if masking.rule is not Rule.STANDARD and masking.level(repetitions) >= masking.limit:
        return Fraction(0)
    step = budget / 2**64
    return step * (exact_floor(lambda a: masking.cut(a, repetitions) * (1 / step)) + 1)


def _too_narrow(masking: Masking) -> ValueError:
    other = " bimodal=True needs far fewer." if masking.rule is Rule.STANDARD else ""
    return ValueError(
        "sigma is too small for this norm_bound: the mean number of tries, M, would be over 2^32. "
        f"Take a greater sigma or a smaller norm_bound.{other}"
    )


def _too_few(masking: Masking, asked: Fraction, budget: Fraction) -> ValueError:
    """Each way out is rounded so that it works as it is printed."""
    least = Fraction(1)
    if masking.limit:
        unit = 10 ** (_SHOWN_PLACES + masking.closeness * 3 // 10)  # a bit is 0.3 decimal places
        needed = exact_floor(lambda a: masking.log_needed(a, CUT_SHARE * budget).exp() * unit) + 1
        least = max(least, Fraction(needed, unit))
    if least > MAX_REPETITIONS:
        return _too_narrow(masking)
    too_few = f"repetitions is too few for a tv_bound of {numbers.brief(budget)}."
    if _is_rounded_down(masking, asked, budget):
        return ValueError(
            f"{too_few} It is a float that is just under the exact M. Leave repetitions out, and "
            f"M is found to every digit needed, or else round it up to {numbers.show(least)}."
        )
    enough = _cut(masking, asked, budget) / CUT_SHARE if asked >= 1 else Fraction(1)
    if enough <= Fraction(1, 4):
        looser = f"tv_bound=2**-{math.floor(1 / enough).bit_length() - 1}"
    elif enough <= Fraction(999, 1000):
        looser = f"tv_bound={numbers.show(Fraction(math.ceil(enough * 1000), 1000))}"
    else:
        looser = "no tv_bound"
    return ValueError(
        f"{too_few} The least that would do is {numbers.show(least)}, and the given M would do "
        f"for {looser}."
    )


def _is_rounded_down(masking: Masking, asked: Fraction, budget: Fraction) -> bool:
    """Whether an M that is too small is a double, and too small only by a double's error."""
    if asked < 1 or numbers.rational(float(asked), "repetitions") != asked:
        return False
    return _cut(masking, asked * (1 + _FLOAT_ERROR), budget) <= CUT_SHARE * budget
