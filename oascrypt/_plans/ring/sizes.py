"""The word sizes of a ring sampler, and the error that they must keep to.

docs/formats/ring-lattices.md lists these steps under "The sizes", and docs/proofs/ring-lattices.md
derives each bound. The letters in brackets are theirs. Every constant here is part of the stream.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from ..._constants import LIMB_BITS
from ..._exact import numbers
from ..._exact.complex_balls import ComplexBalls
from ..fixed.sums import planned_square
from ..hypotheses import require
from ..lattice.gram_schmidt import Metric
from ..lattice.sizes import (
    FEWEST_LIMBS,
    INT64_LIMIT,
    USUAL_CENTRE_BITS,
    Preset,
    Sizes,
    above_root,
    fitting_centre_bits,
)
from ..lattice.steps import ARITHMETIC_SHARE, Budgets, StepNoise
from .factors import Factors
from .roots import ROOT

# A centre may be off by this share of a noise's budget. By Lemma 4 that costs 0.6 / sigma_Y times
# as much, which is under ARITHMETIC_SHARE because sigma_Y > 0.499.
CENTRE_ERROR_SHARE = Fraction(1, 10)

# Lemma 8 cuts a step's tails at w. Beyond it they weigh at most 2.08 exp(-(w - 1)^2 / 2V).
_TWO_LOG_TWO = Fraction(139, 100)  # rounded up from 1.3863, to turn bits into that exponent
_TAIL_SPARE_BITS = 5  # since 2.08 / 2^5 is under ARITHMETIC_SHARE

# The steps together may move a probability by exp(+-3/4 rho), which is within 1 +- rho up to 1/2.
EXPONENT_SHARE = Fraction(3, 4)

_TOP_LIMB_BITS = 30  # so that the difference of two still fits an int32_t
_GAIN_BITS = 16  # below the binary point, in a bound on a constant
_ROOT_BITS = 8  # below the binary point, in the bound on sqrt(n)


@dataclass(frozen=True)
class Allowance:
    """How far a computed centre may be from the true one, and what that costs a whole point."""

    error: Fraction  # [E]
    distance: Fraction
    relative: Fraction = Fraction(0)  # [rho_arith]


def allowance(budgets: Budgets, variance: Fraction) -> Allowance:
    """It follows from public numbers alone. A `relative_bound` may allow a far larger error."""
    distance = budgets.rank * budgets.step * ARITHMETIC_SHARE
    plain = Allowance(budgets.step * CENTRE_ERROR_SHARE, distance)
    if budgets.relative_bound is None:
        return plain
    used = budgets.relative(budgets.least_width())
    spare = Fraction(1, 2 ** numbers.bits_of((budgets.relative_bound - used) / (1 + used)))
    # Within the cut, each step's error moves a probability by a factor of exp(+-2 w E / V).
    cut = tail_cut(variance, numbers.bits_of(budgets.step))
    error = EXPONENT_SHARE * spare * variance / (2 * cut * budgets.rank)
    return Allowance(error, distance, spare) if error > plain.error else plain


def tail_cut(variance: Fraction, bits: int) -> int:
    """[w] The distance from a step's centre past which lies under 2^-bits / 8 of its mass."""
    return 1 + above_root(_TWO_LOG_TWO * variance * (bits + _TAIL_SPARE_BITS))


def root_degree(degree: int) -> Fraction:
    """[r] At least sqrt(n).

    A length is at most r times the largest coefficient, and a value at most r times the length.
    """
    return Fraction(above_root(degree * 4**_ROOT_BITS), 2**_ROOT_BITS)


def stray(degree: int, noise: StepNoise) -> Fraction:
    """[kappa sigma_X n r] How far a row's z can end from its target."""
    return (noise.reach << noise.second.exponent) * degree * root_degree(degree)


def ring_limbs(
    degree: int,
    rows: int,
    columns: int,
    *,
    longest: Fraction,
    gain: Fraction,
    basis_gain: Fraction,
    allowed: Fraction,
    least_whole: int = FEWEST_LIMBS,
) -> tuple[int, int]:
    """[P, I] The fewest limbs below the binary point and above it, for [Omega, g, g', E]."""
    largest_value = root_degree(degree) * longest
    whole = next(limbs for limbs in count(least_whole) if largest_value < _room(limbs))

    # Errors in units of u n. The proof sums them under "Down the tree", where the 4 covers the
    # levels and K X, and under "The point is exact", where the 1 covers the last splits.
    in_a_centre = Fraction(3, 2) * gain + rows + columns + 4
    in_the_point = 2 * basis_gain + rows + 1

    def suffices(fraction: int) -> bool:
        unit = _product_error(fraction, whole, longest) * degree
        return unit * in_a_centre <= allowed and unit * in_the_point < Fraction(1, 2)

    return next(filter(suffices, count(FEWEST_LIMBS))), whole


def choose_sizes(
    degree: int,
    factors: Factors,
    metric: Metric,
    noise: StepNoise,
    allowed: Fraction,
    preset: Preset | None = None,
) -> Sizes:
    """The fewest limbs for the usual centres, and then the largest centres that they allow."""
    rows, columns, root = len(factors.targets), len(factors.outputs), root_degree(degree)
    term_sizes = [_greatest_values(terms) for terms in factors.targets]  # by row
    gain = max(sum(sizes, Fraction(0)) for sizes in term_sizes)
    basis_gain = max(sum(_greatest_values(terms), Fraction(0)) for terms in factors.outputs)
    from_target = stray(degree, noise)
    from_projection = above_root(planned_square(metric.scale) * rows * degree * noise.reach**2)

    def largest_entry(centre_bits: int) -> int:
        """[v_max] Of a point. A projection can have larger entries than the centre has."""
        if rows == columns:
            return from_projection + (1 << centre_bits)
        return from_projection + above_root(4**centre_bits * columns * degree * factors.condition)

    def longest(centre_bits: int) -> Fraction:
        """[Omega] At least the length of every polynomial on the way. The 1 covers the errors."""
        lengths = [root * (1 << centre_bits)] * columns  # the centre's, and then each z's
        most = of_point = root * largest_entry(centre_bits)
        for sizes in term_sizes:
            target = sum(size * length for size, length in zip(sizes, lengths, strict=True))
            most = max(most, target + from_target)
            # A preset's basis is the identity, so each z is itself a polynomial of the point.
            lengths.append(of_point if preset else target + from_target)
        return 1 + most

    def limbs(centre_bits: int, least_whole: int = FEWEST_LIMBS) -> tuple[int, int]:
        return ring_limbs(
            degree,
            rows,
            columns,
            longest=longest(centre_bits),
            gain=gain,
            basis_gain=basis_gain,
            allowed=allowed,
            least_whole=least_whole,
        )

    if preset:
        fixed = preset.sizes
        fraction, whole = limbs(fixed.centre_bits, fixed.whole)
        require(largest_entry(fixed.centre_bits) < INT64_LIMIT, "each point fits int64")
        require(fraction <= fixed.fraction_limbs and whole == fixed.whole, "the limbs are enough")
        return fixed
    fitting = fitting_centre_bits(largest_entry)
    fraction, whole = limbs(min(USUAL_CENTRE_BITS, fitting[0]))
    centre_bits = next(bits for bits in fitting if limbs(bits) == (fraction, whole))
    return Sizes(fraction_limbs=fraction, whole=whole, centre_bits=centre_bits)


def _product_error(fraction: int, whole: int, length: Fraction) -> Fraction:
    """[u] The error of a polynomial of at most this length, times rounded constants.

    Each part of a complex product loses under a unit for each limb, and one to its floor. The two
    parts together lose sqrt(2) < 3/2 times that.
    """
    left_out = Fraction(3, 2) * (fraction + whole + 1)
    from_constants = length / (1 << LIMB_BITS * whole)
    return (left_out + from_constants) / (1 << LIMB_BITS * fraction)


def _room(whole: int) -> int:
    """The size of value that so many limbs above the binary point can hold."""
    return 1 << _TOP_LIMB_BITS + LIMB_BITS * (whole - 1)


def _greatest_values(terms: ComplexBalls) -> list[Fraction]:
    """For each term, a bound on its size at every root."""
    real, imaginary = abs(terms.settled(_GAIN_BITS, ROOT)) + 1
    squares = (real * real + imaginary * imaginary).max(axis=-1)
    return [Fraction(math.isqrt(square) + 1, 2**_GAIN_BITS) for square in squares]
