"""JSON with exact numbers: read without repeated keys, deep nesting or endless digits."""

import json
import re
import reprlib
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from .._exact import numbers
from .._tables.measure import Bounds

MAX_DEPTH = 16

_STRING_OR_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[\[\]{}]')
_NOT_NUMBERS = {
    str: "a string, in quotes",
    bool: "true or false",
    type(None): "null",
    list: "a list",
    dict: "an object",
}


def parse(text: str) -> Any:
    return _load(
        text,
        parse_int=lambda digits: int(digits if len(digits) < 20 else _exact(digits)),
        parse_float=_exact,
        parse_constant=_exact,
    )


def list_spans(text: str) -> dict[str, tuple[int, int]]:
    """Where each list that is a field of the outermost object starts and ends in the text."""
    _load(text, parse_int=len, parse_float=len, parse_constant=len)  # for its syntax alone
    spans: dict[str, tuple[int, int]] = {}
    depth, start, name = 0, 0, ""
    for match in _STRING_OR_BRACKET.finditer(text):
        token = match[0]
        depth += (token in "[{") - (token in "]}")
        if depth == 1 and token.startswith('"'):
            name = json.loads(token)
        elif depth == 2 and token == "[":
            start = match.start()
        elif depth == 1 and token == "]":
            spans[name] = start, match.end()
    return spans


def fields(
    value: Any, what: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object with all the required fields and no unknown one."""
    if not isinstance(value, dict):
        raise ValueError(f"{what} must be a JSON object.")
    for name in required:
        if name not in value:
            raise ValueError(f'{what} lacks the field "{name}".')
    for name in value:
        if name not in required and name not in optional:
            raise ValueError(f"{what} has the unknown field {reprlib.repr(name)}.")
    return value


def items(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise ValueError(f"{what} must be a list that is not empty.")
    return value


def check_version(document: Any, kind: str, *known: int) -> None:
    """Comes before any other check, since a later version may have other fields."""
    if not isinstance(document, dict) or document.get("format") != kind:
        raise ValueError(f'not this kind of file: it lacks "format": "{kind}".')
    if "version" not in document:
        raise ValueError('unknown version: the file lacks the field "version".')
    found = document["version"]
    if type(found) not in (int, Fraction):
        raise ValueError(
            f'"version" must be a number, as in "version": {known[0]}, but it is '
            f"{_NOT_NUMBERS[type(found)]}."
        )
    check_known(found, *known)


def check_known(version: int | Fraction, *known: int) -> None:
    if version not in known:
        raise ValueError(
            f"unknown version {numbers.brief(version)}; this oascrypt reads version "
            f"{' or '.join(map(str, known))}."
        )


def portable(number: int) -> int | str:
    """A string where a reader that uses doubles would lose digits."""
    return number if abs(number) < 2**53 else str(number)


def bounds_fields(bounds: Bounds) -> dict[str, str]:
    """Each end as an exact fraction, or "inf"."""
    ends = {"lower": bounds.lower, "upper": bounds.upper}
    return {name: str(end if isinstance(end, float) else mpq(end)) for name, end in ends.items()}


def _load(text: str, **number_parsers: Any) -> Any:
    depth = 0
    for match in _STRING_OR_BRACKET.finditer(text):
        first = text[match.start()]
        depth += (first in "[{") - (first in "]}")
        if depth > MAX_DEPTH:
            line = text.count("\n", 0, match.start()) + 1
            raise ValueError(f"line {line}: nested deeper than the limit of {MAX_DEPTH}.")
    try:
        return json.loads(text, object_pairs_hook=_distinct, **number_parsers)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}: not valid JSON, or cut short ({error.msg})."
        ) from None


def _exact(text: str) -> Fraction:
    return numbers.rational(text, "a JSON number")


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"the key {reprlib.repr(key)} is given twice.")
        result[key] = value
    return result
