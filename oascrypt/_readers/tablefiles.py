"""Weights and tables in files: our JSON, and the forms in which others publish them."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from .._exact import numbers
from .._plans.certificate import Certificate
from .._tables.table import Table
from . import strict_json
from .conventions import FORMS, Convention, Reading, interpret
from .doubts import like_sums, likely_limbs
from .entries import Entries, read_entries
from .strict_json import portable
from .text import read_text

_FORMAT, _VERSION = "oascrypt-table", 1
_CDT_VERSION = re.compile(r'\s*"?# oascrypt-cdt version ([^\s,;]*?)"?(?![^\s,;])')
_JSON_FIELD = re.compile(r'"(format|version|numerators)"\s*:')


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Put the file's name in front of any complaint about its content."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None


def table_fields(table: Table) -> dict[str, Any]:
    return {
        "denominator": portable(table.denominator),
        "numerators": {str(x): portable(m) for x, m in table.numerators.items()},
    }


def table_from_fields(document: dict[str, Any]) -> Table:
    table = Table(document["numerators"])
    if table.denominator != numbers.integer(document["denominator"], "denominator"):
        raise ValueError("the numerators do not add up to the denominator.")
    return table


def table_json(table: Table, certificate: Certificate) -> str:
    document = {"format": _FORMAT, "version": _VERSION, "comment": str(certificate).splitlines()}
    return json.dumps(document | table_fields(table), indent=1) + "\n"


def read_weights(
    path: str, array: str | None = None, hexadecimal: bool = False
) -> dict[int, Fraction]:
    with naming(path):
        entries = read_content(path, Convention(array=array, hexadecimal=hexadecimal))
        if isinstance(entries, Table):
            return entries.pmf()
        values = entries.values or range(len(entries.numbers))
        if not any(entries.numbers):
            raise ValueError("every weight is zero.")
        return dict(zip(values, entries.numbers, strict=True))


def read_content(path: str | os.PathLike[str], convention: Convention) -> Entries | Table:
    """A file's numbers, or its table if it is our JSON."""
    text = read_text(path)
    if stamp := _CDT_VERSION.match(text):
        strict_json.check_known(numbers.integer(stamp[1], "the file's version"), _VERSION)
    if text.lstrip().startswith(("# oascrypt-cdt", '"# oascrypt-cdt')):
        text = re.sub(r'(?m)^"#', "#", text)  # a spreadsheet may have quoted our comments
    is_json = convention.array is None and text.lstrip().startswith("{")
    if not (_JSON_FIELD.search(text) and (is_json or f'"{_FORMAT}"' in text)):
        limbs = convention.limbs[0] if convention.limbs else 0
        return read_entries(text, convention.array, convention.hexadecimal, limbs)
    document = strict_json.parse(text)
    strict_json.check_version(document, _FORMAT, _VERSION)
    required = ("format", "version", "denominator", "numerators")
    return table_from_fields(strict_json.fields(document, "the table", required, ["comment"]))


def reading_of(content: Entries | Table, convention: Convention) -> Reading:
    if isinstance(content, Entries):
        return interpret(content, convention)
    precision = convention.precision
    contradicted = {
        "--form": convention.form not in (None, "numerators"),
        "--folded": convention.folded,
        "--precision": precision is not None and content.denominator != 2**precision,
        "--first": convention.first not in (None, content._support[0]),
        "--limbs": convention.limbs is not None,
        "--hex": convention.hexadecimal,
    }
    overruled = [flag for flag, wrong in contradicted.items() if wrong]
    return Reading(content, ["a table exported as JSON"], overruled)


def read_for_use(path: str | os.PathLike[str], convention: Convention, dyadic: bool) -> Reading:
    """A table to sample from. No report may follow, so a doubt about its reading is an error.

    With `dyadic`, entries that look like running sums must add up to a power of two.
    """
    with naming(path):
        reading = reading_of(read_content(path, convention), convention)
        table = reading.table
        if reading.overruled:
            raise ValueError(
                f"the file says otherwise than {' and '.join(reading.overruled)}. Leave that out."
            )
        if convention.centred and not reading.about_centre:
            raise ValueError("the values are given already, so --center cannot place them.")
        summed = dyadic and reading.assumed and like_sums(reading.assumed)
        if summed and not table._normal_form()._dyadic:
            raise ValueError(
                f"these entries add up to {numbers.brief(table.denominator)}, which is not a power "
                "of two, and they look like running sums or one side of a table. Say what they "
                f"are with --form ({', '.join(FORMS)}), and --folded if they are one side."
            )
        return reading


def check_dyadic(reading: Reading) -> None:
    """For a command that needs constant time. The file may be misread, so that is said first."""
    if reading.table._normal_form()._dyadic:
        return
    advice = "If the file is read rightly,"
    if reading.assumed:
        looks = ""
        if limbs := next(likely_limbs(reading.assumed), None):
            order = " --low-limb-first" if limbs[2] else ""
            looks = f" They look like sums in --limbs {limbs[0]}x{limbs[1]}{order}."
        advice = (
            f"The entries were taken for numerators.{looks} Say what they are with --form "
            f"({', '.join(FORMS)}), --limbs if each is split into words, and --folded if they are "
            "one side. If they are numerators,"
        )
    raise ValueError(
        f"the table's total is {numbers.brief(reading.table.denominator)}, and the constant-time "
        f"engine needs a power of two. {advice} approximate it with --weights in place of --table, "
        "or sample it with --no-constant-time."
    )
