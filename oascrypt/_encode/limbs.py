"""A rounding as the C core takes it: where each digit, centre and product goes among the limbs."""

import math
import struct
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._constants import LIMB_BITS, MOST_PAIRS
from .._plans.hypotheses import require
from .._plans.rounding import RoundingPlan, Widths
from .packing import Form

MOST_TERMS = 2**8 - 1  # the offset and the digits of Y that one limb can take without overflow

_WHOLE_LIMBS = 3  # above the binary point, which hold a result modulo 2^64
_NUMERATOR_BITS = 64
_TOP_PIECE_BITS = 31  # of X, beside its sign


@dataclass(frozen=True)
class WidthsForm:
    """The fields of an oas_widths, and the bits of the least and greatest width."""

    x: tuple[int, ...]
    least: int
    most: int
    variance: int
    variance_limbs: int
    digits: int
    pieces: int
    lift: int
    first: int


@dataclass(frozen=True)
class RoundingForm:
    """The fields of an oas_rounding."""

    offset: tuple[int, ...]
    limbs: bytes
    shifts: bytes
    scale: tuple[int, ...] | None
    widths: WidthsForm | None


def rounding_form(
    plan: RoundingPlan, forms: Sequence[Form], denominator: int | None, shift: Fraction | int = 0
) -> RoundingForm:
    """For doubles, or for integers over `denominator`. `shift` is added to every centre."""
    noise_bits = max(plan.y.fraction_bits, -_lowest_product(plan.widths) if plan.widths else 0)
    # The exact sum is a multiple of 2^-noise_bits / denominator. A scale that is off by half a
    # unit moves it by under 2^63 units, so with 2^63 more it is too high by less than that step.
    exact = denominator is None or denominator.bit_count() == 1
    scale_bits = (denominator or 1).bit_length() - 1
    bits = max(noise_bits, scale_bits) if exact else noise_bits + scale_bits + 1 + _NUMERATOR_BITS
    fraction_limbs = -(-bits // LIMB_BITS)
    size, lift = fraction_limbs + _WHOLE_LIMBS, 0 if exact else 1 << _NUMERATOR_BITS - 1
    one, unit = 1 << LIMB_BITS * fraction_limbs, LIMB_BITS * fraction_limbs - plan.y.fraction_bits
    offset = (forms[0].offset << unit) + math.floor(shift * one) + lift
    places = [divmod(c.bit_length() - 1 + unit, LIMB_BITS) for c in forms[0].coefficients]
    digits_in_a_limb = max(Counter(limb for limb, _ in places).values())
    require(1 + digits_in_a_limb <= MOST_TERMS, "no limb of the sum overflows")
    return RoundingForm(
        offset=_limbs(offset, size),
        limbs=bytes(limb for limb, _ in places),
        shifts=bytes(bits for _, bits in places),
        scale=None if denominator is None else _limbs(round(Fraction(one, denominator)), size),
        widths=_widths_form(plan, plan.widths, forms[1], fraction_limbs) if plan.widths else None,
    )


def double_bits(number: float) -> int:
    return int.from_bytes(struct.pack("<d", number), "little")


def _least_shift(widths: Widths) -> int:
    """K is the root, read as a fraction, times at least this power of two."""
    return math.frexp(widths.low)[1] - MOST_PAIRS - widths.widening.exponent


def _lowest_product(widths: Widths) -> int:
    """The exponent of the limb that K X starts in."""
    return LIMB_BITS * (_least_shift(widths) // LIMB_BITS - widths.digits)


def _widths_form(plan: RoundingPlan, widths: Widths, x: Form, fraction_limbs: int) -> WidthsForm:
    least, most = math.frexp(widths.low)[1], math.frexp(widths.high)[1]
    lift, x_bits = _least_shift(widths) % LIMB_BITS, widths.widening.x.noise.support[1].bit_length()
    shifted_bits = x_bits + lift + MOST_PAIRS + most - least
    return WidthsForm(
        x=tuple(c % 2**64 for c in (x.offset, *x.coefficients)),
        least=double_bits(widths.low),
        most=double_bits(widths.high),
        variance=int(plan.variance * 2**LIMB_BITS / Fraction(4) ** least),
        variance_limbs=1 - (2 * (least - most)) // LIMB_BITS,
        digits=widths.digits,
        pieces=1 - min(0, _TOP_PIECE_BITS - shifted_bits) // LIMB_BITS,
        lift=lift,
        first=fraction_limbs + _lowest_product(widths) // LIMB_BITS,
    )


def _limbs(number: int, count: int) -> tuple[int, ...]:
    """Modulo 2^(24 count), which is enough for a result modulo 2^64."""
    return tuple(number >> LIMB_BITS * k & 2**LIMB_BITS - 1 for k in range(count))
