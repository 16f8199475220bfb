"""The exact numbers in the cells of a file that may be secret. No error here shows an entry."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from .rows import Row

Entry: TypeAlias = int | Fraction | float

MAX_CHARACTERS = 600  # under 640, the fewest digits to which Python's int() can be limited
MAX_EXPONENT = 330  # every double can be written with less
_SAFE_DIGITS = 15  # a decimal of so many digits comes back whole from a double

_WHOLE = r"(?:0|[1-9][0-9]*)"
_NO_SHORT_INTEGER = re.compile(r"^(?!-?(?:0|[1-9][0-9]{0,18})$)", re.MULTILINE)
_INTEGER = re.compile(rf"[-+]?(?:{_WHOLE}|0[xX][0-9a-fA-F]+)")
_FRACTION = re.compile(rf"[-+]?{_WHOLE}/[1-9][0-9]*")
_DECIMAL = re.compile(rf"[-+]?(?=\.?[0-9]){_WHOLE}?(?:\.[0-9]*)?(?:[eE]([-+]?[0-9]+))?")
_WITH_DECIMAL_COMMA = re.compile(rf"[-+]?{_WHOLE},[0-9]+(?:[eE][-+]?[0-9]+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_CAUSES = {
    r"[-+]?0[0-9]+": "has a leading zero, as a group of thousands would. Write it without",
    r"[-+]?[0-9]{1,3}(?:[\s,.'\u2019_][0-9]{3})+(?:[,.][0-9]+)?": (
        "has thousands separators, or is several entries. Write each with digits alone"
    ),
    r"[-+]?(?:nan|inf|infinity)": "is not finite",
    r"n/?a|null|none|#.*": "is missing. Write a zero as 0",
    r".*[0-9]\s+[-+]?[0-9].*": "is several numbers. Use one kind of separator in the whole file",
}


def read_cells(rows: list[Row], delimiter: str | None, *, whole: bool) -> list[Entry]:
    """The entries in order. `delimiter` is None for cells that stood in brackets.

    A decimal means exactly what it says, unless the file was printed from doubles. Then it means
    its double, so that the file and the array that was saved in it give the same sampler.
    """
    texts = [row if _is_plain(row) else _with_ascii_minus(row) for row in rows]
    if delimiter is not None:
        texts = _with_decimal_points(texts, delimiter)
    entries: list[int | Fraction | Decimal] = []
    for line, runs in groupby(texts, lambda row: row.line):  # JSON may put all its rows on one
        above = len(entries)
        for run in runs:
            if _is_plain(run):
                entries += map(int, run.cells)
            else:
                places = enumerate(run.cells, len(entries) - above + 1)
                entries += (_number(cell, line, place, whole) for place, cell in places)
    as_doubles = not whole and _printed_from_doubles([x for x in entries if type(x) is Decimal])
    convert = float if as_doubles else Fraction
    return [convert(x) if isinstance(x, Decimal) else x for x in entries]


def _is_plain(row: Row) -> bool:
    """Most rows are of small integers, which need no closer look."""
    return not _NO_SHORT_INTEGER.search("\n".join(row.cells))


def _with_ascii_minus(row: Row) -> Row:
    return Row(row.line, [cell.replace("\N{MINUS SIGN}", "-") for cell in row.cells])


def _with_decimal_points(rows: list[Row], delimiter: str) -> list[Row]:
    """1,234 or 1.234 is a decimal only if the file shows which mark it uses for those."""
    marks = set()
    for _, _, cell in _marked(rows):
        if not _THOUSANDS_OR_DECIMAL.fullmatch(cell):
            if _DECIMAL.fullmatch(cell):
                marks.add(".")
            elif _WITH_DECIMAL_COMMA.fullmatch(cell):
                marks.add(",")
    if not marks and delimiter in ", " and len(rows[0].cells) > 1:
        marks.add(".")  # where a point marks thousands, spreadsheets part cells with ; or tabs
    for line, column, cell in _marked(rows):
        if _THOUSANDS_OR_DECIMAL.fullmatch(cell) and marks != {cell[-4]}:
            raise ValueError(
                f"line {line}: entry {column} may have thousands or three decimals. Take a "
                "thousands separator out, or add a 0 to the decimals."
            )
        if len(marks) > 1 and _WITH_DECIMAL_COMMA.fullmatch(cell):
            raise ValueError(
                f"line {line}: entry {column} has a decimal comma, and others have a decimal "
                "point. Use one of the two."
            )
    if marks != {","}:
        return rows
    return [Row(row.line, [_with_point(cell) for cell in row.cells]) for row in rows]


def _marked(rows: list[Row]) -> Iterator[tuple[int, int, str]]:
    """The line, the column and the text of each cell that has a point or a comma."""
    for row in rows:
        if not _is_plain(row):
            yield from (
                (row.line, i, c) for i, c in enumerate(row.cells, 1) if "." in c or "," in c
            )


def _with_point(cell: str) -> str:
    return cell.replace(",", ".") if _WITH_DECIMAL_COMMA.fullmatch(cell) else cell


def _number(cell: str, line: int, column: int, whole: bool) -> int | Fraction | Decimal:
    try:
        number = _parse(cell)
        return _whole(number) if whole else number
    except ValueError as cause:
        raise ValueError(f"line {line}: entry {column} {cause}.") from None


def _parse(cell: str) -> int | Fraction | Decimal:
    if len(cell) > MAX_CHARACTERS:
        raise ValueError(f"is longer than the limit of {MAX_CHARACTERS} characters")
    if _INTEGER.fullmatch(cell):
        return int(cell, 0)
    if decimal := _DECIMAL.fullmatch(cell):
        if abs(int(decimal[1] or 0)) > MAX_EXPONENT:
            raise ValueError(f"has an exponent past the limit of {MAX_EXPONENT}")
        return Decimal(cell)
    if _FRACTION.fullmatch(cell):
        return Fraction(cell)
    for pattern, cause in _CAUSES.items():
        if re.fullmatch(pattern, cell, re.IGNORECASE):
            raise ValueError(cause)
    raise ValueError("is not a number. Write an integer, a decimal, or a fraction with /")


def _whole(number: int | Fraction | Decimal) -> int:
    integer, denominator = number.as_integer_ratio()
    if denominator != 1:
        raise ValueError("is not a whole number")
    if not isinstance(number, Decimal) or not integer:
        return integer
    # Spreadsheets and MATLAB shorten 123456789012 to 1.23457E+11, and a double rounds 2^53 + 1.
    if int(number.as_tuple().exponent) > 0 or abs(integer) >= 2**53:
        raise ValueError(
            "is written as a float, which may have lost its last digits. Save it as an integer, "
            "with every digit"
        )
    return integer


def _printed_from_doubles(decimals: list[Decimal]) -> bool:
    """Whether some are longer than a person would type, and each is how a double is printed."""
    if all(_significant_digits(decimal) <= _SAFE_DIGITS for decimal in decimals):
        return False
    return all(map(_is_printed_double, decimals))


def _is_printed_double(decimal: Decimal) -> bool:
    """In the shortest form, as by JSON, or to a fixed number of digits, as by np.savetxt."""
    double = float(decimal)
    if not math.isfinite(double):
        return False
    rounded = f"{double:.{len(decimal.as_tuple().digits) - 1}e}"
    return decimal == Decimal(rounded) or decimal == Decimal(repr(double))


def _significant_digits(decimal: Decimal) -> int:
    return len(bytes(decimal.as_tuple().digits).rstrip(b"\0"))
