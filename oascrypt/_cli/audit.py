"""`oascrypt audit`."""

import json
import math
from argparse import Namespace
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from .._exact import numbers
from .._readers.conventions import Convention, Reading
from .._readers.doubts import like_samples
from .._readers.entries import Entries, NegativeEntryError
from .._readers.parameters import TARGET_KEYS, target_of
from .._readers.rows import TooManyEntriesError
from .._readers.strict_json import bounds_fields, portable
from .._readers.tablefiles import naming, read_content, reading_of
from .._readers.text import BinaryFileError
from .._tables.divergences import as_divergence
from .._tables.measure import Bounds, mass_outside
from .._tables.optimiser import AlwaysInfinite, Undecided
from .._tables.search import NoOptimum, approximate
from .._tables.table import Table
from .._targets.target import Target, mirror_of
from .._writers.atomic import writing
from . import flags, hints
from .kinds import add_kinds

_DEFAULT_DIVERGENCES = ["tv", "hellinger", "kl", "renyi:2"]
_FOR_SAMPLES = (
    "If the file holds samples, and not a sampler's table, test them with: oascrypt check FILE."
)
_FAR = Fraction(1, 16)  # no table that was made for its target is at this statistical distance


@dataclass(frozen=True)
class _Report:
    table: Table
    target: Target
    notes: list[str]  # on how the file was read
    outside: Bounds  # the target's mass on values that the table never gives
    symmetric: bool
    results: dict[str, tuple[Bounds, Bounds | None]]  # for the table, and for the optimum
    hint: str | None


def register(commands: Any) -> None:
    example = (
        "audit falcon.txt --form reverse-cumulative --precision 72 \\\n"
        "      --target half-gaussian --sigma 1.8205 --divergence renyi:513"
    )
    parser = flags.add_command(commands, "audit", run, example)
    parser.add_argument(
        "file",
        metavar="FILE",
        help="source code that declares the table, a spreadsheet, or a column of numbers",
    )
    parser.add_argument(
        "--divergence",
        metavar="NAME",
        action="append",
        help="a measure of distance to report, such as renyi:200, renyi:inf or max-log; repeat the "
        "flag for several "
        f"(default {', '.join(_DEFAULT_DIVERGENCES)})",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    flags.add_output(parser)
    flags.add_convention(parser, "how FILE is written", "0, or such that a Gaussian is centred")(
        "--precision",
        metavar="K",
        help="the table's denominator is 2^K; for a folded table, count the sign as one bit",
    )
    flags.add_target(parser)
    add_kinds(parser, "audit")


def run(options: Namespace) -> None:
    """prove how far a table is from a target, and compare it with the best table

    The best table has the same denominator, and is symmetric if the table and the target are.
    If the table is far from the target, the report suggests flags under which it would fit.
    """
    parameters = flags.target_from(options, TARGET_KEYS)
    target = target_of(parameters)
    names = options.divergence or _DEFAULT_DIVERGENCES
    for name in names:
        as_divergence(name)
    convention = hints.placed(replace(flags.convention_from(options), any_total=False), target)
    with naming(options.file):
        try:
            content = read_content(options.file, convention)
        except (NegativeEntryError, TooManyEntriesError, BinaryFileError) as error:
            raise ValueError(f"{error} {_FOR_SAMPLES}") from None
        try:
            reading = reading_of(content, convention)
        except ValueError as error:
            advice = _advice(content, convention, parameters, None)
            raise ValueError(f"{error} {advice or ''}".strip()) from None
    table, mirror = reading.table, target._mirror()
    symmetric = mirror is not None and mirror_of(table.numerators) == mirror
    results = {
        name: (table.divergence(target, name), _optimum(table, target, name, symmetric))
        for name in names
    }
    advice = _advice(content, convention, parameters, table)
    notes, outside = _notes(reading, convention), mass_outside(table.numerators, target)
    report = _Report(table, target, notes, outside, symmetric, results, advice)
    with writing(options.output) as file:
        file.write((_as_json if options.json else _as_text)(report).encode() + b"\n")


def _advice(
    content: Entries | Table,
    convention: Convention,
    parameters: dict[str, Any],
    table: Table | None,
) -> str | None:
    """Another reading that fits, or else a word on samples if the numbers look like those."""
    if hint := hints.hint(content, convention, parameters, table):
        return hint
    if isinstance(content, Table) or content.values or not like_samples(content.numbers):
        return None
    is_far = table is None or table.divergence(target_of(parameters)).lower > _FAR
    return _FOR_SAMPLES if is_far else None


def _notes(reading: Reading, convention: Convention) -> list[str]:
    notes = reading.notes + [f"the file overrules {flag}" for flag in reading.overruled]
    moved = convention.mirror if convention.folded else convention.centred
    if reading.about_centre and moved:
        centre = numbers.show(Fraction(convention.mirror or 0, 2))
        notes.append(f"the centre is the target's; with --table, give --center {centre}")
    return notes


def _optimum(table: Table, target: Target, name: str, symmetric: bool) -> Bounds | None:
    """None if no table can be designed for this divergence, or proved to be the best."""
    try:
        best = approximate(
            target, denominator=table.denominator, divergence=name, symmetric=symmetric
        )
    except AlwaysInfinite:
        return Bounds(math.inf, math.inf)
    except (NoOptimum, Undecided):
        return None
    return best.divergence(target, name)


def _as_text(report: _Report) -> str:
    table = report.table
    low, high = table._support
    rows = [
        ("divergence", "this table", "symmetric optimum" if report.symmetric else "optimum"),
        *(
            (name, str(found), str(best or "not known"))
            for name, (found, best) in report.results.items()
        ),
    ]
    return "\n".join(
        [
            f"target  {report.target}",
            f"table   {len(table.numerators)} values in [{low}, {high}], "
            f"denominator {numbers.show(table.denominator)}",
            "read    " + "\n        ".join(report.notes),
            f"outside the table's support, the target's mass is {report.outside}",
            *([f"hint    The table is far from the target. {report.hint}"] if report.hint else []),
            "",
            *("{:<15} {:<27} {}".format(*row) for row in rows),
        ]
    )


def _as_json(report: _Report) -> str:
    document = {
        "format": "oascrypt-audit",
        "version": 1,
        "target": repr(report.target),
        "denominator": portable(report.table.denominator),
        "support": [portable(end) for end in report.table._support],
        "symmetric": report.symmetric,
        "divergences": {
            name: {"table": bounds_fields(found), "optimum": best and bounds_fields(best)}
            for name, (found, best) in report.results.items()
        },
        "outsideSupport": bounds_fields(report.outside),
        "reading": report.notes,
        "hint": report.hint,
    }
    return json.dumps(document, indent=1)
