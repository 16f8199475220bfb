"""Plans and certificates for uniform integers, and for vectors of fixed weight.

Both take floor(q u / Z) for a uniform u below Z. With r = Z mod q, r of the q values then have one
input more than the others, so the distance from uniform is exactly r (q - r) / (q Z) <= q / 4Z.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, product

from ..._exact import numbers
from ..certificate import Certificate, round_up
from .convolution import check_size
from .parts import Below, Bits, Noise

_CAUSE = "scaling the random words"


@dataclass(frozen=True)
class Placing:
    """Vectors of n entries, of which so many have each value; the others are 0."""

    n: int
    counts: tuple[tuple[int, int], ...]  # (value, count), in increasing order of value
    signs: bool  # the one value is 1, and each entry that has it gets a random sign
    words: int  # of 32 random bits, for each entry


def uniform_plan(low: int, high: int, budget: Fraction) -> tuple[Noise, Certificate]:
    noise, error = _range_noise(low, high, budget)
    start = f"-{numbers.show(-low)}" if low < 0 and high - low > 2**64 else numbers.show(low)
    target = f"Uniform({start}, {numbers.show(high)})"
    return noise, _certificate(target, budget, noise.support, error)


def residues_plan(moduli: Sequence[int], budget: Fraction) -> tuple[list[Noise], Certificate]:
    """The moduli share the budget equally, and the distances of independent draws add up."""
    planned = [_range_noise(0, q, budget / len(moduli)) for q in moduli]
    error = round_up(sum((error for _, error in planned), Fraction(0)), budget)
    target = f"Uniform(moduli=[{', '.join(map(numbers.show, moduli))}])"
    certificate = _certificate(target, budget, (0, max(moduli) - 1), error)
    return [noise for noise, _ in planned], certificate


def uniform_pmf(noise: Noise) -> dict[int, Fraction]:
    (low, high), whole = noise.support, _inputs(noise)
    size = high - low + 1
    check_size(size, whole.bit_length(), "The certificate gives its exact distance from uniform.")
    firsts = [-(-x * whole // size) for x in range(size + 1)]  # the least u that gives each x
    return {low + x: Fraction(firsts[x + 1] - firsts[x], whole) for x in range(size)}


def residues_pmf(noises: Sequence[Noise]) -> dict[tuple[int, ...], Fraction]:
    size = math.prod(noise.support[1] + 1 for noise in noises)
    bits = sum(_inputs(noise).bit_length() for noise in noises)
    check_size(size, bits, "The certificate bounds its distance from uniform.")
    return {
        tuple(x for x, _ in pairs): math.prod((p for _, p in pairs), start=Fraction(1))
        for pairs in product(*(uniform_pmf(noise).items() for noise in noises))
    }


def placing_plan(
    n: int, weight: int | dict[int, int], budget: Fraction
) -> tuple[Placing, Certificate]:
    signs = isinstance(weight, int)
    counts = {1: weight} if isinstance(weight, int) else weight
    spread = Fraction(n * (n + 1) << signs, 8)  # the sum of q/4 over the places
    words = next(w for w in count(1) if spread <= budget * 2 ** (32 * w))
    listed = tuple((x, counts[x]) for x in sorted(counts) if x and counts[x]) or ((1, 0),)
    values = [x for x, times in listed if times]
    if signs:
        values += [-x for x in values]
    if sum(times for _, times in listed) < n:
        values.append(0)
    shown = weight if signs else dict(listed)
    error = round_up(spread / 2 ** (32 * words), budget)
    target, support = f"FixedWeight(n={n}, weight={shown})", (min(values), max(values))
    return Placing(n, listed, signs, words), _certificate(target, budget, support, error)


def _range_noise(low: int, high: int, budget: Fraction) -> tuple[Noise, Fraction]:
    """The noise for [low, high), and its exact distance from uniform."""
    size = high - low
    if size > 1 and size.bit_count() == 1:
        bits = size.bit_length() - 1
        parts = tuple((1 << at, Bits(min(8, bits - at), 1, 0)) for at in range(0, bits, 8))
        return Noise(parts, low), Fraction(0)
    words = next(w for w in count(1) if size <= 2 ** (32 * w) and _bias(size, w) <= budget)
    return Noise(((1, Below(size, words)),), low), _bias(size, words)


def _inputs(noise: Noise) -> int:
    """Z, the number of equally likely inputs behind a draw from a range."""
    (low, high), part = noise.support, noise.parts[0][1]
    return 1 << 32 * part.words if isinstance(part, Below) else high - low + 1


def _certificate(
    target: str, budget: Fraction, support: tuple[int, int], error: Fraction
) -> Certificate:
    return Certificate(target, budget, support, (), (), (), (), ((_CAUSE, error),) if error else ())


def _bias(size: int, words: int) -> Fraction:
    whole = 2 ** (32 * words)
    return Fraction(whole % size * (size - whole % size), size * whole)
