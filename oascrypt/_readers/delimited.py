"""Find the cells of a matrix in CSV, or in rows with tabs or spaces between their numbers.

A row or a column is left out only if it cannot be part of the matrix. No error here shows an entry.
"""

import re
from dataclasses import dataclass
from itertools import pairwise

from .rows import EMPTY_CELL, Row, content_lines, split_cells, too_many_entries

_DELIMITERS = "\t;|,"  # a comma is last, since beside any other it may be a decimal mark
_CELL_BREAK = re.compile(f"[{_DELIMITERS}]")
_STARTS_AS_NUMBER = re.compile(
    r"""[\s"'=\[({]*[-+\u2010-\u2015\u2212\uff0d]?"""  # any dash may be meant as a minus
    r"(?:\.?\d|(?:nan|inf|n/?a|null|none|true|false)\b|#[A-Z#])",
    re.IGNORECASE,
)
_NUMBER_AS_WORD = re.compile(r"(?<!\S)[-+]?[\d.]+(?!\S)")
_NAMES_AN_INDEX = re.compile(r"(?:index|idx|id|unnamed: 0)?", re.IGNORECASE)
_MAY_NAME_AN_INDEX = re.compile(r"i|n|row|line|vector|number|n[or]\.?", re.IGNORECASE)
_NUMBERED_NAME = re.compile(r"(\D*)([0-9]{1,9})")
_GROUPING_SPACE = re.compile(r"\d[\xa0\u2009\u202f]\d{3}(?!\d)")


@dataclass(frozen=True)
class Grid:
    """Rows of equally many cells, none of them empty."""

    rows: list[Row]
    header: list[str]  # a name for each column, or nothing
    delimiter: str  # a space stands for any white space


def read_grid(text: str, most_entries: int) -> Grid:
    """The rows under any titles, without comments, empty margins or a column of row labels."""
    if text.startswith("%%MatrixMarket"):
        raise ValueError("line 1: Matrix Market files are not read. Save the array as .npy.")
    most_cells = 2 * most_entries + 1  # labels or blanks may take as many as the entries do
    if max(map(text.count, "\n" + _DELIMITERS)) > most_cells:
        raise too_many_entries(most_entries)
    lines = list(content_lines(text))
    start = next((i for i, (_, line) in enumerate(lines) if _has_numbers(line)), None)
    if start is None:
        raise ValueError("the file has no rows of numbers.")
    delimiter = _delimiter(lines[start:])
    rows, cells = [], 0
    for number, line in lines[start:]:
        rows.append(Row(number, split_cells(line, number, delimiter)))
        cells += len(rows[-1].cells) - rows[-1].cells.count("")
        if cells > most_cells:
            raise too_many_entries(most_entries)

    header: list[str] = []
    if _numbers_the_columns(rows):
        header = rows.pop(0).cells
    elif start:
        header = _header(*lines[start - 1], delimiter, rows[0])
    grid = _without_labels(_without_margins(Grid(rows, header, delimiter)))
    _check_full(grid.rows)
    if len(grid.rows) * len(grid.rows[0].cells) > most_entries:
        raise too_many_entries(most_entries)
    return grid


def check_unlabelled(grid: Grid) -> None:
    """Refuse numbers that may describe the matrix, such as a first row or column that counts up."""
    rows = grid.rows
    if len(rows) == 1 and _opens_with_its_shape(rows[0].cells):
        raise ValueError(
            f"line {rows[0].line}: this may be one row, or a shape and then all the entries, as "
            "FLINT's C library prints them. Put each row in brackets, and a pair around them all."
        )
    if len(rows) < 2 or len(rows[0].cells) < 2:
        return
    way_out = "If it belongs to the matrix, put the header x1, x2, ... above, or save it as JSON."
    if not grid.header and _counts(rows[0].cells):
        raise ValueError(
            f"line {rows[0].line}: this may be a row, or a header that numbers the columns. "
            f"Remove a header, as with header=False in pandas. {way_out}"
        )
    may_be_index = not grid.header or _MAY_NAME_AN_INDEX.fullmatch(grid.header[0])
    if may_be_index and _counts([row.cells[0] for row in rows]):
        raise ValueError(
            f"line {rows[0].line}: the first column may hold entries, or an index that numbers "
            f"the rows. Remove an index, as with index=False in pandas. {way_out}"
        )


def check_column_order(grid: Grid) -> None:
    """Refuse a header such as x2, x1, since it may or may not ask for the columns to be moved."""
    names = [match for name in grid.header if (match := _NUMBERED_NAME.fullmatch(name))]
    positions = [int(name[2]) for name in names]
    if len({name[1] for name in names}) == 1 and positions != sorted(positions):
        raise ValueError(
            f"the header above line {grid.rows[0].line} numbers the columns out of order. Put them "
            "in order, or remove the header to have them read from left to right."
        )


def check_one_block(grid: Grid) -> None:
    """Refuse blocks of one size with gaps between them, as the slices of three axes are saved."""
    rows = grid.rows
    steps = [below.line - above.line for above, below in pairwise(rows)]
    closest = min(steps, default=1)
    starts = [i for i, step in enumerate(steps, 1) if step > closest]
    heights = {end - start for start, end in pairwise([0, *starts, len(rows)])}
    if starts and len(heights) == 1:
        raise ValueError(
            f"line {rows[starts[0]].line}: after a gap, this may go on with the matrix or begin "
            "another. Close the gaps, or save an array of three axes as JSON or .npy."
        )


def _has_numbers(line: str) -> bool:
    return line == EMPTY_CELL or any(map(_STARTS_AS_NUMBER.match, _CELL_BREAK.split(line)))


def _delimiter(lines: list[tuple[int, str]]) -> str:
    for delimiter in _DELIMITERS:
        if any(delimiter in line.strip() for _, line in lines):
            return delimiter
    for number, line in lines:
        if _GROUPING_SPACE.search(line):
            raise ValueError(
                f"line {number}: a no-break space may part two entries, or the thousands of one. "
                "Use plain spaces between entries, and none inside them."
            )
    return " "


def _numbers_the_columns(rows: list[Row]) -> bool:
    """As pandas does by default: a first row that counts up, after a corner with no number."""
    corner, *names = rows[0].cells
    if len(rows) < 2 or not names or not _NAMES_AN_INDEX.fullmatch(corner):
        return False
    return all(row.cells[0] for row in rows[1:]) and (names == ["0"] or _counts(names))


def _header(number: int, line: str, delimiter: str, first_row: Row) -> list[str]:
    """The names in the last line above the numbers, or nothing if that line is a title."""
    names = split_cells(line, number, delimiter)
    if delimiter == " " and _NUMBER_AS_WORD.search(line):
        raise ValueError(
            f"line {number}: this may be a title or a row. Start a title with #, and write a row "
            "as bare numbers."
        )
    if len(first_row.cells) > 1 and not any(names[1:]):
        return []  # a spreadsheet pads a title with empty cells
    if len(names) == len(first_row.cells) - 1 and line.startswith('"'):
        return ["", *names]  # R puts no name above its row labels
    return names if len(names) == len(first_row.cells) else []


def _without_margins(grid: Grid) -> Grid:
    """An empty column that has a name or lies between others stays, as its entries are missing."""
    if not any("" in row.cells for row in grid.rows):
        return grid
    used = {i for cells in (grid.header, *(r.cells for r in grid.rows)) for i in _filled(cells)}
    kept = slice(min(used, default=0), max(used, default=0) + 1)
    rows = [Row(row.line, row.cells[kept]) for row in grid.rows]
    return Grid(rows, grid.header[kept], grid.delimiter)


def _without_labels(grid: Grid) -> Grid:
    """Labels are a first column that the header leaves unnamed, or calls an index."""
    if not all(grid.header[1:]):
        return Grid(grid.rows, [], grid.delimiter)  # a title over some of the columns
    if len(grid.header) < 2 or not _NAMES_AN_INDEX.fullmatch(grid.header[0]):
        return grid
    labels = [cell for row in grid.rows for cell in row.cells[:1]]
    if not (labels in (["0"], ["1"]) or _counts(labels, 2) or not any(map(_has_numbers, labels))):
        raise ValueError(
            f"line {grid.rows[0].line}: the header marks the first column as an index, but it "
            "does not count the rows in order. Remove that column, or give it another name."
        )
    rows = [Row(row.line, row.cells[1:]) for row in grid.rows]
    return Grid(rows, grid.header[1:], grid.delimiter)


def _check_full(rows: list[Row]) -> None:
    first = rows[0]
    for row in rows:
        if len(row.cells) != len(first.cells):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} column(s), but line {first.line} has "
                f"{len(first.cells)}. Give rows of one length, with no thousands separators, and "
                "start any other line with #."
            )
        if "" in row.cells or not row.cells:
            column = [*row.cells, ""].index("") + 1
            raise ValueError(f"line {row.line}: entry {column} is missing. Write a zero as 0.")


def _opens_with_its_shape(cells: list[str]) -> bool:
    shape = [int(cell) for cell in cells[:2] if re.fullmatch(r"[1-9][0-9]{0,8}", cell)]
    return len(shape) == 2 and shape[0] * shape[1] == len(cells) - 2


def _filled(cells: list[str]) -> list[int]:
    return [i for i, cell in enumerate(cells) if cell]


def _counts(cells: list[str], least_from_one: int = 3) -> bool:
    """Whether they read 0, 1, ... or 1, 2, 3, ... By default 1, 2 alone is too common to doubt."""
    if len(cells) < 2 or cells[0] not in ("0", "1"):
        return False
    start = int(cells[0])
    if start == 1 and len(cells) < least_from_one:
        return False
    return all(cell == str(i) for i, cell in enumerate(cells, start))
