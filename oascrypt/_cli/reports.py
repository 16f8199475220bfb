"""The reports of `design`, as lines of text and as JSON."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from .._encode.matrix import expected_bits
from .._encode.packing import Packed, pack_noise
from .._exact import numbers
from .._kinds.fields import as_plain_data
from .._kinds.kind import Kind, Report
from .._plans.certificate import Certificate
from .._plans.fixed.parts import Bits, Split
from .._plans.fixed.recipe import Recipe
from .._plans.fixed.reserve import ROWS
from .._readers.parameters import Parameters
from .._readers.strict_json import bounds_fields, portable
from .._readers.tablefiles import table_fields
from .._tables.measure import Bounds
from .._writers.export import noise_fields

_FORMAT = "oascrypt-design"
_TYPED = 3  # the version of a report with a `type`. Those of a target have its stream version


def _costs(recipe: Recipe) -> tuple[Fraction | None, int | None, Fraction | None]:
    """Random and table bytes of the constant-time engine, and the tree engine's mean bits.

    Each is None if its engine refuses the table.
    """
    tables = [table for _, table in recipe.terms]
    random_bytes = table_bytes = bits = None
    with suppress(ValueError):
        parts, _ = pack_noise(recipe.noise)
        reserves = sum(part.reserve * part.rest[1] for part in parts if part.rest)
        random_bytes = sum(part.planes for part in parts) + Fraction(reserves, ROWS)
        table_bytes = _table_bytes(parts)
    if recipe.stream_version == 2:
        return random_bytes, table_bytes, None
    with suppress(ValueError):
        means = {table: expected_bits(table) for table in set(tables)}
        bits = sum((means[table] for table in tables), Fraction(0))
    return random_bytes, table_bytes, bits


def recipe_summary(recipe: Recipe, divergences: dict[str, Bounds], notes: list[str]) -> list[str]:
    random_bytes, table_bytes, bits = _costs(recipe)
    lines = [str(recipe.certificate), *(f"{name:<9} {b}" for name, b in divergences.items())]
    if notes:
        lines.append("read      " + "\n          ".join(notes))
    alias = (
        f"{numbers.show(random_bytes or 0)} random bytes a sample, {table_bytes} bytes of tables"
    )
    lines.append(f"cost      constant time: {alias if random_bytes else 'not for this table'}")
    if bits is not None:
        lines.append(f"          entropy-optimal: {float(bits):.4f} random bits a sample")
    for multiplier, part in recipe.noise.parts:
        if isinstance(part, Split):
            split = f"a head of {part.head_bytes} bytes and a reserve of {part.reserve} rows"
            lines.append(f"part      {multiplier} * a table, with {split}")
        elif isinstance(part, Bits):
            counts = " ".join(map(str, part.counts))
            lines.append(f"part      {multiplier} * uniform bits, so many a level: {counts}")
    if recipe.noise.offset:
        lines.append(f"offset    {recipe.noise.offset}")
    return lines


def recipe_rows(recipe: Recipe) -> list[str]:
    """Each table under its heading, with a blank line before it."""
    terms, lines = recipe.noise.tables, []
    for table in dict.fromkeys(table for _, table in terms):
        times = ", ".join(str(m) for m, other in terms if other == table)
        width = max(5, *(len(str(end)) for end in table._support))
        note = f", with multiplier {times}" if len(recipe.terms) > 1 else ""
        lines += ["", f"{'value':>{width}}  numerator over {table.denominator}{note}"]
        lines += [f"{x:>{width}}  {m}" for x, m in table.numerators.items()]
    return lines


def recipe_json(recipe: Recipe, divergences: dict[str, Bounds], notes: list[str]) -> dict[str, Any]:
    random_bytes, table_bytes, bits = _costs(recipe)
    proved = recipe.certificate
    whole_bytes = random_bytes is None or random_bytes.denominator == 1
    document: dict[str, Any] = {
        "format": _FORMAT,
        "version": recipe.stream_version,
        "target": proved.target,
        "certificate": _certificate_fields(proved),
        "divergences": {name: bounds_fields(bounds) for name, bounds in divergences.items()},
        "costs": {
            "bytesPerSample": (random_bytes and int(random_bytes))
            if whole_bytes
            else str(random_bytes),
            "tableBytes": table_bytes,
            "expectedBits": None if bits is None else str(bits),
        },
        "terms": [{"multiplier": portable(m)} | table_fields(table) for m, table in recipe.terms],
        "reading": notes,
    }
    if recipe.stream_version == 2:
        document["certificate"]["otherErrors"] = {k: str(e) for k, e in proved.other_errors}
        document["plan"] = noise_fields(recipe.noise)
    return document


def sampler_summary(kind: Kind, sampler: Any) -> list[str]:
    """For a sampler that a flag names in place of a target."""
    report = kind.report(sampler)
    costs, unit = _sampler_costs(sampler, report), report.unit
    tables = f"{costs['tableBytes']} bytes of tables" if costs["tableBytes"] else "no tables"
    each = f"each {costs['blockSamples']} {unit}s" if costs["blockSamples"] > 1 else f"each {unit}"
    return [
        str(sampler.certificate),
        *report.lines,
        f"cost      constant time: {costs['bytesPerSample']} random bytes a {unit}, {tables}",
        f"          transform takes {costs['blockBytes']} bytes for {each}",
    ]


def sampler_json(kind: Kind, sampler: Any, parameters: Parameters) -> dict[str, Any]:
    proved, report = sampler.certificate, kind.report(sampler)
    public = {k: v for k, v in kind.of_design(parameters).items() if k not in kind.secret_keys}
    others: dict[str, Fraction] = defaultdict(Fraction)
    for cause, error in proved.other_errors:
        others[cause] += error
    more = {
        "otherErrors": {cause: str(error) for cause, error in others.items()},
        "relative": str(proved.relative),
        "residualTv": str(proved.residual_tv),
    }
    return {
        "format": _FORMAT,
        "version": _TYPED,
        "type": kind.name,
        "parameters": as_plain_data(public),
        "target": proved.target,
        "certificate": _certificate_fields(proved) | more,
        **report.fields,
        "costs": _sampler_costs(sampler, report),
    }


def _sampler_costs(sampler: Any, report: Report) -> dict[str, int]:
    return {
        "bytesPerSample": sampler.block_bytes // sampler.block_samples,
        "tableBytes": _table_bytes(
            part for noise in report.noises for part in pack_noise(noise)[0]
        ),
        "blockBytes": sampler.block_bytes,
        "blockSamples": sampler.block_samples,
    }


def _certificate_fields(proved: Certificate) -> dict[str, Any]:
    return {
        "tv": str(proved.tv),
        "budget": proved.budget and str(proved.budget),
        "support": [portable(end) for end in proved.support],
        "tableErrors": list(map(str, proved.table_errors)),
        "smoothingErrors": list(map(str, proved.smoothing_errors)),
    }


def _table_bytes(parts: Iterable[Packed]) -> int:
    return sum(len(held.planes) for part in set(parts) for held in (part.table, part.rest) if held)
