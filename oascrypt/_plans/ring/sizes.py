"""The word sizes of a ring sampler. docs/proofs/ring-lattices.md derives each bound."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from ..._constants import LIMB_BITS
from ..._exact import numbers
from ..._exact.complex_balls import ComplexBalls
from ..fixed.sums import planned_square
from ..lattice.gram_schmidt import Metric
from ..lattice.sizes import CENTRE_BITS, PAST_INT64, USUAL_CENTRE_BITS, Sizes, above_root
from ..lattice.steps import Budgets, StepNoise
from .factors import Factors
from .roots import ROOT

_TOP_LIMB_BITS = 30  # so that the difference of two still fits an int32_t


@dataclass(frozen=True)
class Allowance:
    """How far a computed centre may be from the true one, and what that costs a whole point."""

    error: Fraction
    distance: Fraction
    relative: Fraction = Fraction(0)


def allowance(budgets: Budgets, variance: Fraction) -> Allowance:
    """It follows from public numbers alone. A `relative_bound` may allow a far larger error."""
    plain = Allowance(budgets.step / 10, budgets.rank * budgets.step / 8)
    if budgets.relative_bound is None:
        return plain
    used = budgets.relative(budgets.least_width())
    spare = Fraction(1, 2 ** numbers.bits_of((budgets.relative_bound - used) / (1 + used)))
    tail = 1 + above_root(Fraction(139, 100) * variance * (numbers.bits_of(budgets.step) + 5))
    error = 3 * spare * variance / (8 * budgets.rank * tail)
    return Allowance(error, plain.distance, spare) if error > plain.error else plain


def choose_sizes(
    degree: int, factors: Factors, metric: Metric, noise: StepNoise, allowed: Fraction
) -> Sizes:
    """The fewest limbs for centres of 41 bits, and then the largest centres that they allow."""
    rows, columns = len(factors.targets), len(factors.outputs)
    targets = [_greatest_values(terms) for terms in factors.targets]
    gain = max(map(sum, targets))
    basis_gain = max(sum(_greatest_values(terms)) for terms in factors.outputs)
    root_n = Fraction(above_root(degree << 16), 2**8)
    stray = (noise.reach << noise.second.exponent) * degree * root_n  # of a z from its target
    reach = above_root(planned_square(metric.scale) * rows * degree * noise.reach**2)

    def result(bits: int) -> int:
        stretch = columns * degree * factors.condition
        return reach + (1 << bits if rows == columns else above_root(4**bits * stretch))

    def longest(bits: int) -> Fraction:
        """At least the length of every polynomial on the way."""
        lengths = [root_n * 2**bits] * columns
        for gains in targets:
            lengths.append(
                stray + sum(g * length for g, length in zip(gains, lengths, strict=True))
            )
        return 1 + max(*lengths, root_n * result(bits))

    def limbs(bits: int) -> tuple[int, int]:
        length = longest(bits)
        whole = next(w for w in count(2) if root_n * length < _room(w))

        def suffices(fraction_limbs: int) -> bool:
            each = Fraction(3, 2) * (fraction_limbs + whole + 1) + length / 2 ** (LIMB_BITS * whole)
            unit = each * degree / 2 ** (LIMB_BITS * fraction_limbs)
            in_a_centre = unit * (Fraction(3, 2) * gain + rows + columns + 4)
            in_the_point = unit * (2 * basis_gain + rows + 1)
            return bool(in_a_centre <= allowed and in_the_point < Fraction(1, 2))

        return next(filter(suffices, count(2))), whole

    fitting = [bits for bits in CENTRE_BITS if result(bits) < 2**63]
    if not fitting:
        raise ValueError(PAST_INT64)
    fewest = limbs(min(USUAL_CENTRE_BITS, fitting[0]))
    return Sizes(*fewest, next(bits for bits in fitting if limbs(bits) == fewest))


def _room(whole: int) -> int:
    return 1 << _TOP_LIMB_BITS + LIMB_BITS * (whole - 1)


def _greatest_values(terms: ComplexBalls) -> list[Fraction]:
    """For each term, a bound on its size at every root."""
    real, imaginary = abs(terms.settled(16, ROOT)) + 1
    squares = (real * real + imaginary * imaginary).max(axis=-1)
    return [Fraction(math.isqrt(square) + 1, 2**16) for square in squares]
