"""A sampler's whole public description: the parts to sum, and their certificate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..._exact import numbers
from ..._exact.numbers import Number
from ..._host.lazy import lazy
from ..._tables.search import fewest_bits
from ..._tables.table import Table
from ..._targets.gaussians import Bell
from ..._targets.target import Target
from ..certificate import Certificate, check_budget, round_up
from ..smooth import noise as smooth
from . import reserve
from .parts import Noise, Terms
from .sums import plan, smoothing_error

_EXACT_BUDGET = Fraction(1, 2**128)  # for the reserve of a table that came with no budget

# What a table costs in time, as bytes of uniform bits: so many, and one for so many of its bits.
_TABLE_BYTES = 2
_TABLE_BITS_FOR_A_BYTE = 16


@dataclass(frozen=True, eq=False)
class Recipe:
    noise: Noise
    certificate: Certificate
    stream_version: int = 1

    @lazy
    def terms(self) -> Terms:
        """A sample is the sum of multiplier * draw, each table drawn independently."""
        return self.noise.terms()


def read_stream_version(version: Any) -> int:
    number = numbers.integer(version, "stream_version")
    if number not in (1, 2):
        raise ValueError(
            f"stream_version must be 1 or 2{numbers.got(number)}. "
            "A later version needs a later release of oascrypt."
        )
    return number


def gaussian_recipe(
    sigma: Number | None,
    s: Number | None,
    center: Number,
    tv_bound: Number,
    variance: Number | None = None,
    stream_version: int = 1,
) -> Recipe:
    bell, budget = Bell.read(sigma, s, center, variance), numbers.budget(tv_bound)
    return _gaussian(bell, budget, read_stream_version(stream_version))


def target_recipe(target: Target, budget: Fraction) -> Recipe:
    table, error = fewest_bits(target, budget)
    return _certify(Noise(((1, table),)), repr(target), budget, [error])


def table_recipe(table: Table, target: Target) -> Recipe:
    """For a table that was chosen by some other rule than a budget in total variation."""
    error = Fraction(table.divergence(target).upper)
    return _certify(Noise(((1, table),)), repr(target), None, [error])


def exact_recipe(terms: Terms) -> Recipe:
    """For tables that are their own target."""
    return _certify(Noise(terms), "the given table", None, [Fraction(0)] * len(terms))


def in_version(recipe: Recipe, stream_version: int) -> Recipe:
    """Version 2 splits each table, and shares among the reserves what is left of the budget."""
    if read_stream_version(stream_version) == 1:
        return recipe
    proved, tables = recipe.certificate, [table for _, table in recipe.noise.tables]
    left = _EXACT_BUDGET if proved.budget is None else proved.budget - proved.tv
    splits = {table: reserve.split(table, left / len(tables)) for table in set(tables)}
    parts = tuple(
        (multiplier, splits[part][0] if isinstance(part, Table) else part)
        for multiplier, part in recipe.noise.parts
    )
    if error := sum(splits[table][1] for table in tables):
        others = (*proved.other_errors, (reserve.CAUSE, error))
        proved = check_budget(replace(proved, other_errors=others))
    return Recipe(Noise(parts, recipe.noise.offset), proved, 2)


@lru_cache(maxsize=32)
def _gaussian(whole: Bell, budget: Fraction, stream_version: int) -> Recipe:
    parts = plan(whole.variance, budget)
    if stream_version == 2 and _smooth_is_cheaper(whole, budget, len(parts)):
        refined = smooth.integer_noise(whole.variance, whole.center, budget)
        others = [("the uniform bits", refined.bits_error)]
        return in_version(
            _certify(refined.noise, repr(whole), budget, [refined.table_error], (), others), 2
        )
    share = budget if len(parts) == 1 else budget / (2 * len(parts))
    bells = [
        Bell(part.variance, Fraction(0) if i else whole.center) for i, part in enumerate(parts)
    ]
    designs = {bell: fewest_bits(bell, share, mirror=bell._mirror()) for bell in set(bells)}
    terms = ((part.multiplier, designs[bell][0]) for part, bell in zip(parts, bells, strict=True))
    recipe = _certify(
        Noise(tuple(terms)),
        repr(whole),
        budget,
        [designs[bell][1] for bell in bells],
        [smoothing_error(part.tau) for part in parts if part.tau],
    )
    return in_version(recipe, stream_version)


def _smooth_is_cheaper(whole: Bell, budget: Fraction, tables: int) -> bool:
    """Each table but one is weighed as so many bytes of uniform bits. The rule is part of the
    stream, so it is a formula and not a measurement."""
    if tables == 1 or smooth.spacing_for(whole.variance, budget) < 2:
        return False
    table_cost = _TABLE_BYTES + Fraction(numbers.bits_of(budget), _TABLE_BITS_FOR_A_BYTE)
    return smooth.bytes_of_bits(whole.variance, budget) < (tables - 1) * table_cost


def _certify(
    noise: Noise,
    target: str,
    budget: Fraction | None,
    table_errors: Sequence[Fraction],
    smoothing_errors: Sequence[Fraction] = (),
    other_errors: Sequence[tuple[str, Fraction]] = (),
) -> Recipe:
    tables = noise.tables
    scale = budget or Fraction(1, tables[0][1].denominator)
    certificate = Certificate(
        target=target,
        budget=budget,
        support=noise.support,
        multipliers=tuple(multiplier for multiplier, _ in tables),
        denominators=tuple(table.denominator for _, table in tables),
        table_errors=tuple(round_up(error, scale) for error in table_errors),
        smoothing_errors=tuple(round_up(error, scale) for error in smoothing_errors),
        other_errors=tuple((cause, round_up(error, scale)) for cause, error in other_errors),
    )
    return Recipe(noise, check_budget(certificate))
