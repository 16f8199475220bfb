"""Smooth noise: one optimal table on a coarse grid, refined level by level with uniform bits.

The noise is h X plus the sum of a_j B_j, where a_j = h / 2^(j + 1) and B_j counts m_j random bits.
docs/proofs/smooth-noise.md proves the error bounds, and states the plan as a format.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from ..._exact import numbers
from ..._exact.interval import Interval
from ..._tables.search import fewest_bits
from ..._tables.table import Table
from ..._targets.gaussians import Variance
from ..._targets.target import Weights
from ..fixed.parts import BYTE_LEVELS, MOST_BITS, Bits, Noise, Part
from ..fixed.sums import SQUARED_REACH_PER_BIT, least_tau, planned_square
from ..hypotheses import require
from .densities import COARSE, Density, Flooring, Normal, upper
from .sharpening import Sharpened, TooCoarse, sharpen

# These constants are part of the stream. The errors are bounded afterwards, whatever they are.

# Of the budget, in total variation: the levels take 1/2, the table 1/4 and the remainder 1/16.
PLANNED_SHARE = Fraction(7, 8)
_TABLE_SHARE = Fraction(1, 4)
_REMAINDER_SHARE = Fraction(1, 8)  # in L1, which is twice the total variation

_SPARE_BITS = 8  # below the budget, at which a table's tails are reckoned to end
_GRID_BITS = 48  # below the budget, to which the table's weights are rounded
_GUARD_BITS = 32  # below that grid, to which they are worked out
_FEWEST_COLUMNS = 64
_COLUMNS_PER_BIT = Fraction(7, 4)  # a finer grid has a larger table, and needs fewer uniform bits
_MOST_COARSE_BITS = 260  # for more, the usual grid would need an order in the hundreds
_WIDE = 4  # times the least tau^2: from there on, the normal density's ripple is negligible
_NARROW_SPACING = 5  # times variance / bits: a narrow density is smooth only on this scale


@dataclass(frozen=True)
class Smooth:
    """The noise is `noise` / 2^fraction_bits. Both errors are in total variation."""

    noise: Noise
    fraction_bits: int
    table_error: Fraction
    bits_error: Fraction  # all that is not the table's


def integer_noise(variance: Variance, center: Fraction, budget: Fraction) -> Smooth:
    """Discrete Gaussian noise, planned for 7/8 of `budget`. Its spacing must be at least 2."""
    spacing = spacing_for(variance, budget)
    require(spacing >= 2, "the uniform bits end on the integers")
    groups, sharpened, error = _plan(Normal(variance, boxed=False), spacing, 1, center, budget)
    parts = _stack(groups, 1)
    middle = Fraction(Noise(parts).support[1], 2)
    offset = math.floor(center - middle)
    table, table_error = _table(sharpened, offset + middle - center, budget)
    return Smooth(Noise(((int(spacing), table), *parts), offset), 0, table_error, error)


def rounding_noise(width: Variance | Fraction, budget: Fraction) -> Smooth:
    """Noise Y that makes floor(c + Y) Gaussian for every c, planned for 7/8 of `budget`."""
    variance = width if isinstance(width, Variance) else Variance(width)
    square, bits = planned_square(variance), numbers.bits_of(budget) + _SPARE_BITS
    spacing = spacing_for(variance, budget)
    density: Density = Normal(variance, boxed=True)
    if square < _WIDE * least_tau(bits):
        density = Flooring(variance)
        while spacing > _NARROW_SPACING * square / bits:
            spacing /= 2
    try:
        return _rounding_noise(density, spacing, budget)
    except TooCoarse:
        return _rounding_noise(density, spacing / 2, budget)


def _rounding_noise(density: Density, spacing: Fraction, budget: Fraction) -> Smooth:
    finest = min(spacing, Fraction(2)) / 2
    while (density.norm(1) * finest).hi > budget / 2:
        finest /= 2
    groups, sharpened, error = _plan(density, spacing, finest, None, budget)
    table, table_error = _table(sharpened, Fraction(0), budget)
    parts, scale = _stack(groups, 2), int(2 / finest)
    offset = (scale - Noise(parts).support[1]) // 2  # which centres the noise at 1/2
    noise = Noise(((int(spacing * scale), table), *parts), offset)
    return Smooth(noise, scale.bit_length() - 1, table_error, error)


def spacing_for(variance: Variance, budget: Fraction) -> Fraction:
    """The least power of two at which the table fills no more than its share of columns."""
    bits, columns = numbers.bits_of(budget) + _SPARE_BITS, _FEWEST_COLUMNS
    while columns < _COLUMNS_PER_BIT * bits:
        columns *= 2
    if numbers.bits_of(budget) > _MOST_COARSE_BITS:
        columns *= 2
    least = SQUARED_REACH_PER_BIT * bits * planned_square(variance) / columns**2  # squared
    exponent = (least.numerator.bit_length() - least.denominator.bit_length()) // 2 - 1
    return next(Fraction(2) ** e for e in count(exponent) if Fraction(4) ** e >= least)


def bytes_of_bits(variance: Variance, budget: Fraction) -> int:
    """About how many bytes of uniform bits `integer_noise` reads, without designing it."""
    density, spacing = Normal(variance, boxed=False), spacing_for(variance, budget)
    groups = _groups(density, list(_levels(spacing, 1)), budget / 2)
    return sum(group.whole + group.pairs for group in groups)


def _plan(
    density: Density,
    spacing: Fraction,
    finest: Fraction | int,
    center: Fraction | None,
    budget: Fraction,
) -> tuple[list[Bits], Sharpened, Fraction]:
    """The bits of each level, and their error. `center` is None for noise that is to be floored."""
    levels, bits, tried = list(_levels(spacing, finest)), numbers.bits_of(budget), None
    for halvings in count(1):
        groups = _groups(density, levels, budget / 2**halvings)
        if center is not None and (2 * center - groups[-1].whole) % 2 == 1:
            groups[-1] = replace(groups[-1], whole=groups[-1].whole + 1)  # to allow a mirror
        counts = [m for group in groups for m in group.counts]

        def error(norm: Callable[[int], Interval], counts: list[int] = counts) -> Interval:
            each = (_level_error(norm, a, m) for a, m in zip(levels, counts, strict=True))
            grid = norm(1) * finest if center is None else COARSE(0)
            return sum(each, grid + density.mismatch)

        # G's norms exceed f's, so a plan that fails with f's needs no closer look.
        if counts != tried and error(density.norm).hi <= budget:
            tried = counts
            sharpened = sharpen(density, spacing, counts, budget * _REMAINDER_SHARE, bits)
            norms = {m: sharpened.norm(m) for m in {1, *counts, *(m + 1 for m in counts)}}
            if (total := error(norms.__getitem__)).hi <= budget:
                return groups, sharpened, upper(total + sharpened.remainder) / 2
    raise AssertionError


def _levels(spacing: Fraction, finest: Fraction | int) -> Iterator[Fraction]:
    while (spacing := spacing / 2) >= finest:
        yield spacing


def _level_error(norm: Callable[[int], Interval], size: Fraction, bits: int) -> Interval:
    """In L1. Below 1, the floor sums neighbouring errors, which nearly cancel: a free bit."""
    if size < 1:
        return norm(bits + 1) * COARSE(size / 2) ** (bits + 1) * 2
    return norm(bits) * COARSE(size / 2) ** bits


def _groups(density: Density, levels: list[Fraction], tolerance: Fraction) -> list[Bits]:
    """Levels go in eights. Each four get the bits that the highest of them needs."""

    def need(size: Fraction) -> int:
        counts = range(1, MOST_BITS)  # which leaves room for the bit that allows a mirror
        return next(m for m in counts if _level_error(density.norm, size, m).hi <= tolerance)

    groups = []
    for first in range(0, len(levels), BYTE_LEVELS):
        eight = levels[first : first + BYTE_LEVELS]
        high, low = need(eight[0]), need(eight[4]) if eight[4:] else 0
        pairs = (high - low) // 2
        groups.append(Bits(len(eight), high - 2 * pairs, pairs))
    return groups


def _stack(groups: list[Bits], multiplier: int) -> tuple[tuple[int, Part], ...]:
    """Gives the last group this multiplier, and each of the others room for those after it."""
    parts: list[tuple[int, Part]] = []
    for group in reversed(groups):
        parts.insert(0, (multiplier, group))
        multiplier <<= group.levels
    return tuple(parts)


def _table(sharpened: Sharpened, origin: Fraction, budget: Fraction) -> tuple[Table, Fraction]:
    """The optimal table for G's weights, and half its L1 distance from them."""
    grid = numbers.bits_of(budget) + _GRID_BITS
    weights, slack = sharpened.weights(origin, grid + _GUARD_BITS)
    target = Weights((x, max(0, round(w * 2**grid))) for x, w in weights.items())
    table, _ = fewest_bits(target, budget * _TABLE_SHARE, mirror=None if origin else 0)
    drawn = table.pmf()
    distance = sum(abs(drawn.get(x, 0) - w) for x, w in weights.items())
    return table, upper(slack + distance) / 2
