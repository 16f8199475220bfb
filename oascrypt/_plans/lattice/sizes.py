"""The word sizes of a lattice sampler. docs/proofs/lattices.md shows that they cannot overflow."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ..._constants import LIMB_BITS
from ..._exact import numbers
from ..._exact.balls import largest, product
from ..fixed.sums import planned_square
from ..rounding import centre_slope
from ..smooth.densities import upper
from .gram_schmidt import GramSchmidt, Metric
from .steps import Budgets, StepNoise

CENTRE_BITS, USUAL_CENTRE_BITS = range(61, 0, -5), 41

SKEWED = "this basis is too skewed to sample with. Reduce it first, as with LLL."
PAST_INT64 = "results could pass int64 at this width. Use a smaller one."


@dataclass(frozen=True)
class Sizes:
    """These are public, so they are coarse."""

    fraction_limbs: int  # limbs below the binary point
    whole: int  # limbs of the rest
    centre_bits: int  # centres are under 2^centre_bits in size


def choose_sizes(
    basis: NDArray[np.int64], data: GramSchmidt, metric: Metric, noise: StepNoise, budgets: Budgets
) -> Sizes:
    """Two limbs for the rest if that allows centres of 41 bits; if not, enough for any centre."""
    (rank, columns), square = basis.shape, planned_square(metric.scale)
    spreads = [[above_root(int(g) + 1) for g in metric.scaled(data.spreads).settled(32).flat]]
    growth = largest(product(np.array(spreads, object), np.abs(basis).astype(object)))
    stretch = columns * data.condition

    def result(bits: int) -> int:
        projected: int = 2**bits if rank == columns else above_root(4**bits * stretch)
        return projected + above_root(square * rank * noise.reach**2)

    def rest(bits: int) -> Fraction:
        length = above_root(4**bits * stretch / square) + above_root(rank * noise.reach**2)
        return Fraction(growth * length, 2**16) + (1 << bits)

    fitting = [bits for bits in CENTRE_BITS if result(bits) < 2**63]
    if not fitting:
        raise ValueError(PAST_INT64)
    quick = (b for b in fitting if b >= min(USUAL_CENTRE_BITS, fitting[0]) and rest(b) < _room(2))
    bits = next(quick, fitting[0])
    whole = limbs_for(rest(bits))
    fraction_limbs = fraction_limbs_for(budgets, columns, whole, noise.variance)
    return Sizes(fraction_limbs, whole, bits)


def limbs_for(entry: Fraction | int) -> int:
    """The limbs above the binary point that a rest with entries of this size needs."""
    return next(limbs for limbs in count(2) if entry < _room(limbs))


def _room(whole: int) -> int:
    """The size of entry that so many limbs of the rest can hold."""
    return 1 << 31 + LIMB_BITS * (whole - 1)


def fraction_limbs_for(budgets: Budgets, columns: int, whole: int, variance: Fraction) -> int:
    error = fixed_point_error(budgets.rank, columns, whole, variance)
    return -(-numbers.bits_of(budgets.step * budgets.rank / 8 / error) // LIMB_BITS)


def fixed_point_error(rank: int, columns: int, whole: int, variance: Fraction) -> Fraction:
    """The distance that rounding adds, in units of the last place of a dual."""
    return upper(centre_slope(variance) * (rank * (columns + 2) * (_room(whole) + 2**53)))


def above_root(square: Fraction | int) -> int:
    return math.isqrt(math.floor(square)) + 1
