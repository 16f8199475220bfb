"""The perturbation (p1, p2): its noises and word sizes, from public bounds on the trapdoor.

p1 is drawn by a lattice sampler on the identity basis. That would choose its sizes by looking at
the covariance, which is secret here, so they are preset for the worst trapdoor that is accepted.
"""

import math
from fractions import Fraction

from ..._constants import LIMB_BITS
from ..._tables.search import fewest_bits
from ..._targets.gaussians import Bell, Variance
from ..certificate import Certificate
from ..fixed.parts import Noise
from ..fixed.sums import planned_square
from ..lattice.certify import certify
from ..lattice.gram_schmidt import Metric
from ..lattice.sizes import (
    Preset,
    Sizes,
    above_root,
    fixed_point_error,
    fraction_limbs_for,
    limbs_for,
)
from ..lattice.steps import WIDEST, Budgets, StepNoise, step_noise
from ..ring.sizes import allowance, ring_limbs, root_degree, stray
from ..smooth.noise import Smooth, integer_noise, spacing_for
from .dimensions import Dimensions

_S_ALLOWANCE = Fraction(1001, 1000)  # the true square of a width is at most so many planned ones


def lower_noise(variance: Variance, budget: Fraction) -> Smooth:
    """For one entry of p2, planned for 7/8 of `budget`."""
    if spacing_for(variance, budget) >= 2:
        return integer_noise(variance, Fraction(0), budget)
    table, error = fewest_bits(Bell(variance, Fraction(0)), budget * 7 / 8, mirror=0)
    return Smooth(Noise(((1, table),)), 0, error, Fraction(0))


def upper_preset(
    sizes: Dimensions, width: Variance, budgets: Budgets, *, floor: Fraction, centre_bound: int
) -> tuple[Preset, Certificate]:
    """For any covariance between `floor` and 1 times the square of `width`."""
    widest = next(w for w in WIDEST if planned_square(width) * _S_ALLOWANCE < w**2)
    noise, metric = step_noise(budgets, widest), Metric(width)
    centre_bits, dual = centre_bound.bit_length(), above_root(1 / floor)  # no dual is longer
    from_centre = above_root(planned_square(width) * sizes.upper * noise.reach**2)
    if sizes.is_ring:
        allowed, entry = allowance(budgets, noise.variance), 2**centre_bits + from_centre
        fraction_limbs, whole = _ring_limbs(sizes, noise, entry, dual, allowed.error)
        below = fraction_limbs + whole  # the limbs of a constant under its binary point
        proved = certify(sizes.upper, metric, budgets, noise, allowed.distance, allowed.relative)
    else:
        whole = limbs_for(3 * (2**centre_bits * sizes.upper * dual + from_centre))  # of the rest
        below = fraction_limbs = fraction_limbs_for(budgets, sizes.upper, whole, noise.variance)
        units = fixed_point_error(sizes.upper, sizes.upper, whole, noise.variance)
        proved = certify(sizes.upper, metric, budgets, noise, units / 2 ** (LIMB_BITS * below))
    constant_limbs = below + math.ceil(Fraction(dual.bit_length(), LIMB_BITS))
    words = Sizes(fraction_limbs=fraction_limbs, whole=whole, centre_bits=centre_bits)
    return Preset(noise, words, constant_limbs), proved


def _ring_limbs(
    sizes: Dimensions, noise: StepNoise, entry: int, dual: int, allowed: Fraction
) -> tuple[int, int]:
    """`entry` bounds the coefficients of the centre and of the point.

    A target has fewer than 2m terms, each of which is such a polynomial times an entry of a dual.
    """
    degree, columns = sizes.degree, sizes.columns
    gain = 2 * columns * dual
    longest = 1 + stray(degree, noise) + gain * root_degree(degree) * entry
    return ring_limbs(
        degree,
        columns,
        columns,
        longest=longest,
        gain=Fraction(gain),
        basis_gain=Fraction(2),  # the identity's 1, and room for the rounding of a size
        allowed=allowed,
    )
