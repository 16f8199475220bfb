"""The word sizes of a lattice sampler. docs/proofs/lattices.md shows that they cannot overflow.

The letters in brackets are that page's. Every constant here is part of the stream.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ..._constants import LIMB_BITS
from ..._exact import numbers
from ..._exact.balls import Integers, largest, product
from ..fixed.sums import planned_square
from ..hypotheses import require
from ..rounding import centre_slope
from ..smooth.densities import upper
from .gram_schmidt import GramSchmidt, Metric
from .steps import ARITHMETIC_SHARE, SETTLED_BITS, Budgets, StepNoise

CENTRE_BITS = range(61, 0, -5)  # the limits on a centre, coarse so as to tell little of a basis
USUAL_CENTRE_BITS = 41  # more than any usual modulus, so larger centres are worth no more limbs
FEWEST_LIMBS = 2  # on each side of the binary point, as the core needs
INT64_LIMIT = 2**63

_TOP_LIMB_BITS = 31  # the top limb of the rest is an int32_t
_DROPPED_TERMS = 2**53  # in each column: the products and centre bits that the core leaves out

SKEWED = "this basis is too skewed to sample with. Reduce it first, as with LLL."
_PAST_INT64 = "results could pass int64 at this width. Use a smaller one."


@dataclass(frozen=True)
class Sizes:
    """These are public, so they are coarse."""

    fraction_limbs: int  # [P] limbs below the binary point
    whole: int  # [I] limbs above it
    centre_bits: int  # centres are under 2^centre_bits [C] in size


@dataclass(frozen=True)
class Preset:
    """What a plan would choose from its secrets, fixed instead from public bounds on them.

    The plan still checks that each is enough, so a wrong bound gives no false certificate.
    """

    noise: StepNoise
    sizes: Sizes
    constant_limbs: int  # of a dual, or of an entry of a ring's matrix


def constant_limbs(constants: Integers, least: int, preset: Preset | None) -> int:
    """The limbs, from `least` on, that hold each of these whole numbers."""
    needed = max(least, -(-(largest(constants) - 1).bit_length() // LIMB_BITS))
    if preset is None:
        return needed
    require(needed <= preset.constant_limbs, "each constant fits its limbs")
    return preset.constant_limbs


def check_scale(metric: Metric) -> None:
    """Refuse at once a width that is itself past int64."""
    if planned_square(metric.scale) >= INT64_LIMIT**2:
        raise ValueError(_PAST_INT64)


def fitting_centre_bits(largest_entry: Callable[[int], int]) -> list[int]:
    """The limits on a centre whose points fit int64, from the greatest down."""
    fitting = [bits for bits in CENTRE_BITS if largest_entry(bits) < INT64_LIMIT]
    if not fitting:
        raise ValueError(_PAST_INT64)
    return fitting


def choose_sizes(
    basis: NDArray[np.int64],
    data: GramSchmidt,
    metric: Metric,
    noise: StepNoise,
    budgets: Budgets,
    preset: Preset | None = None,
) -> Sizes:
    """The fewest limbs for the rest if they allow the usual centres; if not, enough for any."""
    (rank, columns), square = basis.shape, planned_square(metric.scale)
    settled = metric.scaled(data.spreads).settled(SETTLED_BITS)
    spreads = np.array([[above_root(int(g) + 1) for g in settled.flat]], object)
    # No entry of any part of the sum z B exceeds this times the length of the whole.
    growth = Fraction(
        largest(product(spreads, np.abs(basis).astype(object))), 2 ** (SETTLED_BITS // 2)
    )
    stretch = columns * data.condition  # [m lambda]

    def largest_entry(bits: int) -> int:
        projected: int = 2**bits if rank == columns else above_root(4**bits * stretch)
        return projected + above_root(square * rank * noise.reach**2)

    def rest(bits: int) -> Fraction:
        """The proof's bound (2)."""
        length = above_root(4**bits * stretch / square) + above_root(rank * noise.reach**2)
        return growth * length + (1 << bits)

    if preset:
        sizes = preset.sizes
        require(largest_entry(sizes.centre_bits) < INT64_LIMIT, "each point fits int64")
        require(rest(sizes.centre_bits) < _room(sizes.whole), "the rest fits its limbs")
        return sizes
    fitting = fitting_centre_bits(largest_entry)
    usual = (bits for bits in fitting if bits >= min(USUAL_CENTRE_BITS, fitting[0]))
    centre_bits = next((bits for bits in usual if rest(bits) < _room(FEWEST_LIMBS)), fitting[0])
    whole = limbs_for(rest(centre_bits))
    return Sizes(
        fraction_limbs=fraction_limbs_for(budgets, columns, whole, noise.variance),
        whole=whole,
        centre_bits=centre_bits,
    )


def limbs_for(entry: Fraction | int) -> int:
    """The limbs above the binary point that a rest with entries of this size needs."""
    return next(limbs for limbs in count(FEWEST_LIMBS) if entry < _room(limbs))


def _room(whole: int) -> int:
    """[R] The size of entry that so many limbs of the rest can hold."""
    return 1 << _TOP_LIMB_BITS + LIMB_BITS * (whole - 1)


def fraction_limbs_for(budgets: Budgets, columns: int, whole: int, variance: Fraction) -> int:
    error = fixed_point_error(budgets.rank, columns, whole, variance)
    allowed = budgets.rank * budgets.step * ARITHMETIC_SHARE
    return -(-numbers.bits_of(allowed / error) // LIMB_BITS)


def centre_error(columns: int, whole: int) -> int:
    """[E] In units of the last place of a dual. K X counts as two more columns."""
    return (columns + 2) * (_room(whole) + _DROPPED_TERMS)


def fixed_point_error(rank: int, columns: int, whole: int, variance: Fraction) -> Fraction:
    """The distance that rounding adds to a whole point, in the same units."""
    return upper(centre_slope(variance) * (rank * centre_error(columns, whole)))


def above_root(square: Fraction | int) -> int:
    return math.isqrt(math.floor(square)) + 1
