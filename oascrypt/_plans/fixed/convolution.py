"""The exact distribution of a sum of tables, and of its floor."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import gmpy2

from ..._exact import numbers
from ..._tables.table import Table
from ..._targets.target import MAX_OUTCOMES
from .parts import Terms

_MAX_BITS = 2**28


@dataclass(frozen=True)
class Masses:
    """Integer weights of the consecutive values from `first` on."""

    first: int
    weights: list[int]

    def plus(self, multiplier: int, table: Table) -> "Masses":
        """Convolves by multiplying integers whose digits are the weights."""
        low, high = table._support
        digits = [0] * (multiplier * (high - low) + 1)
        for x, numerator in table.numerators.items():
            digits[multiplier * (x - low)] = numerator
        width = (sum(self.weights) * table.denominator).bit_length()
        product = gmpy2.pack(self.weights, width) * gmpy2.pack(digits, width)
        return Masses(self.first + multiplier * low, gmpy2.unpack(product, width))

    def floored(self, bits: int) -> "Masses":
        """The weights of floor(value / 2^bits)."""
        first = self.first >> bits
        weights = [0] * ((self.first + len(self.weights) - 1 >> bits) - first + 1)
        for value, weight in enumerate(self.weights, self.first):
            weights[(value >> bits) - first] += weight
        return Masses(first, weights)


def check_size(values: int, bits: int, advice: str) -> None:
    if values > MAX_OUTCOMES or (values - 1) * bits > _MAX_BITS:
        raise ValueError(
            f"pmf() would list {numbers.brief(values)} fractions of {bits} bits; the "
            f"limit is 2^20 values and 2^28 bits. {advice}"
        )


def denominator_bits(terms: Terms) -> int:
    return 1 + sum((table.denominator - 1).bit_length() for _, table in terms)


def pmf(terms: Terms) -> dict[int, Fraction]:
    """The exact distribution of the sum of multiplier * draw."""
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1].pmf()
    span = sum(m * (table._support[1] - table._support[0]) for m, table in terms)
    advice = "Use .terms, which describes the same distribution."
    check_size(span + 1, denominator_bits(terms), advice)
    masses = Masses(0, [1])
    for multiplier, table in sorted(terms, key=lambda term: term[0]):
        masses = masses.plus(multiplier, table)
    return mixture([(1, masses)])


def floor_masses(start: int, terms: Terms, fraction_bits: int) -> Masses:
    """The weights of floor((start + the sum) / 2^fraction_bits). Multipliers are powers of two.

    The bits under the next multiplier are final, so they go at once and the lists stay short.
    """
    masses, dropped = Masses(start, [1]), 0
    for multiplier, table in sorted(terms, key=lambda term: term[0]):
        final = min(multiplier.bit_length() - 1, fraction_bits)
        masses, dropped = masses.floored(final - dropped).plus(multiplier >> final, table), final
    return masses.floored(fraction_bits - dropped)


def mixture(weighted: Iterable[tuple[int, Masses]]) -> dict[int, Fraction]:
    """The distribution that these masses make, each counted so many times."""
    totals: dict[int, int] = {}
    for times, masses in weighted:
        for value, weight in enumerate(masses.weights, masses.first):
            totals[value] = totals.get(value, 0) + times * weight
    whole = int(sum(totals.values()))
    return {x: Fraction(int(totals[x]), whole) for x in sorted(totals) if totals[x]}
