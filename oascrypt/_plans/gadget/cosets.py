"""A short z with z_0 + b z_1 + b^2 z_2 + ... = w modulo q, by halving.

The first split takes a multiple of q off w, which leaves the value v of that sum. Each later one
writes a value as low + b^h high, where low and high are the sums over the two halves of its
entries. That is Klein's sampler, in an order that gives all splits of one length the same width.
So k entries need only about 2 log2(k) noises, and no second noise to vary a width.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..._constants import LIMB_BITS
from ..._exact import numbers
from ..._host.progress import report
from ..._targets.gaussians import Variance
from ..fixed.sums import planned_square
from ..hypotheses import require
from ..lattice.sizes import above_root
from ..rounding import centre_slope
from ..smooth.densities import upper
from ..smooth.noise import Smooth, rounding_noise
from .dimensions import Dimensions

_TOP_LIMB_BITS = 31  # a product reads a signed 32-bit number
_CENTRE_SHARE = 20  # a centre is off by at most budget/20, which costs under budget/16


@dataclass(frozen=True, kw_only=True)
class Cut:
    """v = low + weight * high, where high is Gaussian around scale * v.

    The sum over the entries from j on is held in row j of z, so a split leaves its low part where
    the value was. The first split sends its high part, which is not needed, to row k.
    """

    weight: int
    scale: Fraction
    share: Fraction  # the variance of high, over alpha^2
    low_rows: tuple[int, ...]  # one for each value that is split in this way
    high_rows: tuple[int, ...]
    length: int  # the entries that such a value stands for; 0 for w itself


@dataclass(frozen=True, kw_only=True)
class Split:
    """A cut, with the noise and the word sizes that make it."""

    cut: Cut
    y: Smooth
    value_limbs: int
    fraction_limbs: int
    error: Fraction  # the total variation of one draw


@dataclass(frozen=True)
class CosetPlan:
    splits: tuple[Split, ...]
    entry_square: Fraction  # the squared length of z is at most this times its entries


def cuts(sizes: Dimensions) -> list[Cut]:
    """In the order of use: w first, and then the lengths from k down to 2."""
    base, modulus, digits = sizes.base, sizes.modulus, sizes.digits
    found = [
        Cut(
            weight=modulus,
            scale=Fraction(1, modulus),
            share=Fraction(_gadget_square(base, digits), modulus**2),
            low_rows=(0,),
            high_rows=(digits,),
            length=0,
        )
    ]
    starts = {digits: [0]}  # for each length that is still to be split, its values' rows
    while (length := max(starts)) > 1:
        rows, low, high = sorted(starts.pop(length)), (length + 1) // 2, length // 2
        high_rows = [row + low for row in rows]
        starts.setdefault(low, []).extend(rows)
        starts.setdefault(high, []).extend(high_rows)
        ratio = Fraction(_gadget_square(base, high), _gadget_square(base, length))
        found.append(
            Cut(
                weight=base**low,
                scale=base**low * ratio,
                share=_gadget_square(base, low) * ratio,
                low_rows=tuple(rows),
                high_rows=tuple(high_rows),
                length=length,
            )
        )
    return found


def coset_plan(sizes: Dimensions, alpha: Variance, budget: Fraction) -> CosetPlan:
    """`budget` is for one split."""
    all_cuts, noises = cuts(sizes), []
    for done, cut in enumerate(all_cuts):
        report("the gadget's noises", done, len(all_cuts))
        noises.append(rounding_noise(Variance(alpha.square * cut.share, alpha.from_s), budget))
    # A split ends within max|Y| + 2 of its true centre, which adds that squared, over its share,
    # to the squared length of z.
    entry_square = max(
        (Fraction(max(map(abs, y.noise.support)), 2**y.fraction_bits) + 2) ** 2 / cut.share
        for cut, y in zip(all_cuts, noises, strict=True)
    )

    def value_bound(length: int) -> int:
        """By Cauchy-Schwarz."""
        return above_root(entry_square * sizes.digits * _gadget_square(sizes.base, length))

    # The first split's high part is at most 1 + max|Y|, and its share is at most k.
    highest = value_bound(max(1, sizes.digits // 2))
    require(highest < 1 << LIMB_BITS + _TOP_LIMB_BITS, "each high part fits two limbs")
    splits = (
        _split(cut, y, value_bound(cut.length) if cut.length else sizes.modulus, alpha, budget)
        for cut, y in zip(all_cuts, noises, strict=True)
    )
    return CosetPlan(tuple(splits), entry_square)


def _split(cut: Cut, y: Smooth, value_bound: int, alpha: Variance, budget: Fraction) -> Split:
    bits = max(y.fraction_bits, numbers.bits_of(budget / (_CENTRE_SHARE * value_bound)))
    fraction_limbs = math.ceil(Fraction(bits, LIMB_BITS))
    centre_error = Fraction(value_bound, 2 ** (LIMB_BITS * fraction_limbs))
    moved = upper(centre_slope(planned_square(alpha) * cut.share) * centre_error)
    lower_limbs = math.ceil(Fraction(value_bound.bit_length() - _TOP_LIMB_BITS, LIMB_BITS))
    return Split(
        cut=cut,
        y=y,
        value_limbs=1 + max(1, lower_limbs),
        fraction_limbs=fraction_limbs,
        error=y.table_error + y.bits_error + moved,
    )


def _gadget_square(base: int, length: int) -> int:
    """The squared length of (1, base, ..., base^(length - 1))."""
    return sum(base ** (2 * j) for j in range(length))
