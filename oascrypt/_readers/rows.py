"""Find the cells in rows of numbers, as people type them and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from .._exact import numbers
from .._targets.target import MAX_OUTCOMES
from .tokens import BLOCK_COMMENT, HASH_COMMENT

EMPTY_CELL = '""'  # how CSV writes a row of one missing entry
_BREAK = "\N{SYMBOL FOR NEWLINE}"  # stands for a line break inside a cell
# A quote that stands alone in its cell is a ditto mark, and must not swallow the rows below.
_QUOTED_OR_COMMENT = re.compile(
    r'(?P<quoted>(?<![^\n\t,;|]) *"(?!\n[-\d]| *[\t,;|][^"]*\n)'
    r'[^"]*(?:""[^"]*)*"(?= *(?:[\t,;|]|$)))'
    rf"|{BLOCK_COMMENT}|(?://|^```).*|(?<!\S){HASH_COMMENT}",
    re.MULTILINE,
)
_UNIT = re.compile(r"\(.*\)|\[.*\]|[-%]?")
_NUMERIC = re.compile(r"[-+\N{MINUS SIGN}]?(?:\.?\d\S*|nan|inf|infinity|n/?a|null|none|#.*)", re.I)
_DATE = re.compile(r"\d+([-/.])\d+\1\d+")
_VALUE_HEADER = re.compile(r"\b(value|outcome|x\b|z\b|index)", re.I)
_WEIGHT_HEADER = re.compile(r"\b(weight|prob|numerator|count|cumulative|freq|p\b)", re.I)
_BARE_HEX = re.compile(r"[\da-fA-F]{2,}")


class TooManyEntriesError(ValueError):
    """So long a file may hold something else, such as samples."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """Rows of equally many cells, one or two, under an optional header."""

    rows: list[Row]
    header: list[str]
    delimiter: str  # empty for an array
    origin: str = ""  # which array it is
    length: int | None = None  # that the array is declared with


def check_columns(sheet: Sheet) -> None:
    if not sheet.rows:
        raise ValueError("the file has no numbers.")
    check_count(len(sheet.rows))
    first = sheet.rows[0]
    for row in sheet.rows:
        if len(row.cells) > 2:
            raise ValueError(
                f"line {row.line}: {len(row.cells)} columns. Give one (weight) or two (value, "
                "weight), without thousands separators. Name them so if there are others, and "
                "put a wrapped list in braces."
            )
        if len(row.cells) != len(first.cells):
            raise ValueError(
                f"line {row.line}: {len(row.cells)} column(s), but line {first.line} has "
                f"{len(first.cells)}. Write numbers without thousands separators or decimal commas."
            )


def check_count(entries: int) -> None:
    if entries > MAX_OUTCOMES:
        raise too_many_entries(MAX_OUTCOMES)


def too_many_entries(limit: int) -> TooManyEntriesError:
    return TooManyEntriesError(
        f"the file has more entries than the limit of {numbers.brief(limit)}."
    )


def read_sheet(text: str, hexadecimal: bool, flat: bool) -> Sheet:
    """With `flat`, every cell is an entry of its own."""
    lines = list(content_lines(text))
    start = next((i for i, (_, line) in enumerate(lines) if _has_data(line, hexadecimal)), None)
    if start is None:
        return Sheet([], [], "")
    while start and lines[start - 1][1] == EMPTY_CELL:
        start -= 1
    data = lines[start:]
    check_count(len(data))
    delimiter = _delimiter(lines[start - 1][1] if start else "", [line for _, line in data])
    rows = [Row(number, split_cells(line, number, delimiter)) for number, line in data]
    header = _header_above(lines[:start], delimiter, rows)

    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    if named := _named_columns(header, rows):
        used, header = named, [header[i] for i in named]
        rows = [Row(row.line, row.cells + [""] * (max(used) + 1 - len(row.cells))) for row in rows]
    rows = [Row(row.line, [row.cells[i] for i in used if i < len(row.cells)]) for row in rows]
    header = [name for name in header if name]
    if flat:
        rows = [Row(row.line, [cell]) for row in rows for cell in row.cells if cell]
    elif len(rows) == 1 and not (len(header) == len(used) == 2):  # a list along one line
        rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
        header = []
    return Sheet(rows, header, delimiter)


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each row that is not blank, without comments, and the line on which it starts."""
    number = 1
    for line in _QUOTED_OR_COMMENT.sub(_disarmed, text).split("\n"):
        if line.replace("\xa0", "").strip(' \t,;|"') or line == EMPTY_CELL:
            yield number, line
        number += 1 + line.count(_BREAK)


def _disarmed(match: re.Match[str]) -> str:
    """A comment goes. In a quoted cell, nothing is left that could end a row or a cell."""
    if match["quoted"] is None:
        return " " + "\n" * match[0].count("\n")
    return re.sub(r"[\t;|]", "\N{MIDDLE DOT}", match[0]).replace("\n", _BREAK)


def _delimiter(header: str, data: list[str]) -> str:
    """The one that the header names its columns with, whatever else a remark may hold."""
    found = [d for d in "\t;|," if any(d in line.strip() for line in data)]
    named = [d for d in found if all(_columns(header.split(d))) and all(d in line for line in data)]
    return next(iter(named + found), " ")


def _has_data(line: str, hexadecimal: bool) -> bool:
    """Anything that may be a number, however broken, is data. Only words are skipped as titles."""
    cells = [cell.strip(" \xa0\"'=") for cell in re.split(r"[\t;|,]", line)]
    words = " ".join(cells).split()
    if not words:
        return False
    if all(map(_is_numeric, words[:2])) or any(map(_is_numeric, cells)):
        return True
    if hexadecimal and all(re.fullmatch(r"[\da-fA-F]+", word) for word in words):
        return True
    mistyped = _BARE_HEX.fullmatch(words[0]) or re.fullmatch(r"\W*[Ol]?[\d.]+", words[0][:99])
    return len(words) == 1 and bool(mistyped)


def _is_numeric(word: str) -> bool:
    return bool(_NUMERIC.fullmatch(word)) and not _DATE.match(word)


def _header_above(titles: list[tuple[int, str]], delimiter: str, rows: list[Row]) -> list[str]:
    """The names of the columns, which may have a row of units under them."""
    if len(titles) > 1:
        upper, lower = (_cells(*title, delimiter) for title in titles[-2:])
        units = bool(lower) and all(map(_UNIT.fullmatch, lower))
        if units and len(upper) >= len(lower):
            return upper
        if all(_columns(upper)) and not all(_columns(lower)):
            _header(*titles[-1], delimiter)  # refuses a broken row of numbers
            if _named_columns(upper, rows):
                return upper
    return _header(*titles[-1], delimiter) if titles else []


def _header(number: int, line: str, delimiter: str) -> list[str]:
    """The last line above the numbers, unless it looks like one of them with a word added."""
    words = line.replace(",", " ").replace('"', "").split()
    if len(words) <= 2 + (delimiter != " ") and any(map(_is_numeric, words)):
        raise ValueError(
            f"line {number}: {line.strip()[:40]!r} may be a title or an entry. Start a title "
            "with #, and write an entry as a bare number."
        )
    return _cells(number, line, delimiter)


def _cells(number: int, line: str, delimiter: str) -> list[str]:
    separator = next((d for d in "\t;|," if d in line), " ") if delimiter == " " else delimiter
    cells = split_cells(line, number, separator)
    return cells if separator != " " or len(cells) <= 2 else []


def _columns(header: list[str]) -> tuple[list[int], list[int]]:
    """Which names speak of values, and which of weights."""
    weights = [i for i, name in enumerate(header) if _WEIGHT_HEADER.search(name)]
    values = [i for i, name in enumerate(header) if _VALUE_HEADER.search(name) and i not in weights]
    return values, weights


def _named_columns(header: list[str], rows: list[Row]) -> list[int]:
    """Where the header puts the values and the weights, if it names both."""
    values, weights = _columns(header)
    width = max(len(row.cells) for row in rows)
    if len(weights) == len(values) == 1 and width <= len(header):
        return values + weights
    if weights == [0] and len(header) == 2 >= width:
        if not any(_is_numeric(cell) for row in rows for cell in row.cells[1:]):
            return weights  # the other column is remarks
        raise ValueError(
            f"line {rows[0].line}: what is column {header[1]!r}? Name it value, or remove it."
        )
    return []


def split_cells(line: str, number: int, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip("\"'") for cell in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"line {number}: {error}.") from None
    return [cell.strip().strip("'") for cell in cells]
