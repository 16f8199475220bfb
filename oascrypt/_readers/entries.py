"""Read the numbers in a file exactly, and refuse those that could mean two things."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from .._exact import numbers
from .arrays import SYNTAXES, read_array
from .rows import Row, Sheet, check_columns, check_count, read_sheet

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([ \xa0\u202f'_])\d{3}(?:\1\d{3})*|([,.])\d{3}(?:\2\d{3})+)")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?%?")
_THOUSAND_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}[,.]\d{3}")
_LIKE_CODE = re.compile(r"(?:(?:=|<-) *[\w.%]{1,40} ?[(\[]|'\(|\.(?:byte|word|long|quad) )\s*\d")


class NegativeEntryError(ValueError):
    """No weight is negative, so the file may hold something else, such as samples."""


@dataclass(frozen=True)
class Entries:
    """A column of numbers that are not negative, with their values if the file gives them."""

    numbers: list[Fraction]
    lines: list[int]
    values: list[int] | None
    heading: str  # of the column of numbers, if any
    origin: str  # which array they are from, if any
    length: int | None  # that the array is declared with


def read_entries(text: str, array: str | None, hexadecimal: bool, limbs: int) -> Entries:
    """`limbs` is the number of words that make one entry, or 0 if entries are not split."""
    check_count(max(map(text.count, "\n,;")) // 4)  # blank rows and spare columns may add some
    if sheet := read_array(text, array, hexadecimal, limbs):
        return _entries(sheet, hexadecimal)
    try:
        return _entries(read_sheet(text, hexadecimal, limbs > 0), hexadecimal)
    except ValueError as error:
        if not _LIKE_CODE.search(text):
            raise
        raise ValueError(
            f"{error} If this is source code, its way of writing an array is not read. {SYNTAXES}"
        ) from None


def _entries(sheet: Sheet, hexadecimal: bool) -> Entries:
    check_columns(sheet)
    rows, header = sheet.rows, sheet.header
    paired = len(rows[0].cells) == 2
    if paired and len(header) != 2 and sheet.delimiter in (",", " "):
        _check_pairs(sheet)

    _check_marks(rows, sheet.delimiter)
    return Entries(
        [_number(row.cells[-1], row.line, hexadecimal) for row in rows],
        [row.line for row in rows],
        _values(rows) if paired else None,
        header[-1].lower() if header else "",
        sheet.origin,
        sheet.length,
    )


def _check_pairs(sheet: Sheet) -> None:
    """With no header, 12,5 and 9 288 are two numbers only if the first column reads as values."""
    rows = sheet.rows
    second = r"\d+" if sheet.delimiter == "," else r"\d{3}"
    if not all(re.fullmatch(rf"\d{{1,18}},{second}", ",".join(row.cells)) for row in rows):
        return
    rising = all(int(a.cells[0]) < int(b.cells[0]) for a, b in pairwise(rows))
    one_column = len(sheet.header) == 1 and " " not in sheet.header[0]
    if one_column or not rising or any(re.match(r"0\d", row.cells[1]) for row in rows):
        raise ValueError(
            f"line {rows[0].line}: {sheet.delimiter.join(rows[0].cells)} may be one number or two. "
            "Write one number as 1234.5, or put the header value,weight above two."
        )


def _check_marks(rows: list[Row], delimiter: str) -> None:
    """1,234 is a decimal only if another entry shows that the comma is the decimal mark."""
    marked = [(row.line, row.cells[-1]) for row in rows if re.search("[,.]", row.cells[-1])]
    doubtful = [(line, cell) for line, cell in marked if _THOUSAND_OR_DECIMAL.fullmatch(cell)]
    clear = [
        cell
        for _, cell in marked
        if not _THOUSAND_OR_DECIMAL.fullmatch(cell) and not _GROUPED.fullmatch(cell)
    ]
    decimal = {mark for mark in ",." if any(mark in cell for cell in clear)}
    if not decimal and delimiter != ";" and not any(_GROUPED.fullmatch(c) for _, c in marked):
        decimal = {"."}
    for line, cell in doubtful:
        if decimal != {cell[-4]}:
            raise ValueError(
                f"line {line}: {cell} may be thousands or a decimal. Write "
                f"{cell[:-4]}{cell[-3:]} or {cell[:-4]}.{cell[-3:]}0."
            )


def _number(cell: str, line: int, hexadecimal: bool) -> Fraction:
    name = f"line {line}: the entry"
    if not cell:
        raise ValueError(f"{name} is missing.")
    if hexadecimal and not cell.lower().startswith("0x"):
        cell = "0x" + cell
    elif _GROUPED.fullmatch(cell):
        cell = re.sub(r"\D", "", cell)
    elif _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    elif re.fullmatch(r"\d*[a-dfA-DF][\da-fA-F]*", cell):
        raise ValueError(f"{name} {cell[:40]} is not decimal. Write hexadecimal with 0x, or --hex.")
    number = numbers.rational(cell.removesuffix("%"), name) / (100 if cell.endswith("%") else 1)
    if number < 0:
        raise NegativeEntryError(f"{name} is negative.")
    return number


def _values(rows: list[Row]) -> list[int]:
    seen: dict[int, int] = {}
    for row in rows:
        value = numbers.integer(row.cells[0], f"line {row.line}: the value")
        if value in seen:
            raise ValueError(
                f"line {row.line}: value {row.cells[0][:40]} is already on line {seen[value]}."
            )
        seen[value] = row.line
    return list(seen)
