"""The splits of a gadget's cosets, as src_c/gadget/gadget.h takes them. All of this is public."""

import math
from dataclasses import dataclass
from fractions import Fraction

from .._constants import LIMB_BITS, RECIPROCAL_LIMBS
from .._plans.gadget.cosets import Split
from .packing import Form

_WHOLE_LIMBS = 3  # above the binary point, which is enough for a result modulo 2^64


@dataclass(frozen=True, kw_only=True)
class SplitForm:
    """The fields of an oas_split, and the rows of z that it is used on.

    Y's digit r goes to bit shifts[r] of limb limbs[r]. The binding sorts the digits by limb.
    """

    value_limbs: int
    weight: int
    offset: tuple[int, ...]
    scale: tuple[int, ...]
    limbs: bytes
    shifts: bytes
    low_rows: bytes
    high_rows: bytes


def split_form(split: Split, y: Form) -> SplitForm:
    """The coefficients of Y's digits are powers of two."""
    bits, size = LIMB_BITS * split.fraction_limbs, split.fraction_limbs + _WHOLE_LIMBS
    lift = bits - split.y.fraction_bits
    places = [divmod(c.bit_length() - 1 + lift, LIMB_BITS) for c in y.coefficients]
    return SplitForm(
        value_limbs=split.value_limbs,
        weight=split.cut.weight,
        offset=_limbs(y.offset << lift, size),
        scale=_limbs(math.floor(split.cut.scale * 2**bits), size),
        limbs=bytes(limb for limb, _ in places),
        shifts=bytes(shift for _, shift in places),
        low_rows=bytes(split.cut.low_rows),
        high_rows=bytes(split.cut.high_rows),
    )


def multiple_limbs(multiple: Fraction) -> tuple[int, ...]:
    """From its whole part down, as src_c/lattice/centres.h takes one over a denominator."""
    bits = LIMB_BITS * (RECIPROCAL_LIMBS - 1)
    return _limbs(math.floor(multiple * 2**bits), RECIPROCAL_LIMBS)[::-1]


def _limbs(number: int, count: int) -> tuple[int, ...]:
    """The lowest first, modulo 2^(24 count)."""
    return tuple((number >> LIMB_BITS * k) % 2**LIMB_BITS for k in range(count))
