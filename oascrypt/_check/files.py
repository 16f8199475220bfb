"""Samples from a file, with a centre and a width for each if it has those columns.

The format is told from the content, and not from the name. No error here shows an entry.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._readers.brackets import is_nested, read_nested
from .._readers.cells import Entry, read_cells
from .._readers.delimited import Grid, read_grid
from .._readers.npy import is_npy, read_npy
from .._readers.rows import Row
from .._readers.text import as_text, read_bytes
from . import printed

_MAX_BYTES = 2**30
_MAX_CELLS = 2**23  # that are looked at one by one, which takes some hundred bytes each
_HEAD_LINES = 64  # enough for a title, a header and some rows
_COLUMNS = {"sample": "samples?", "center": "cent(?:er|re)s?", "sigma": "sigmas?|\u03c3"}
_NAME = "|".join(_COLUMNS.values())
# np.savetxt puts # before a header.
_COMMENTED_HEADER = re.compile(
    rf"\A# *(?=(?:{_NAME})(?:[ \t,;]+(?:{_NAME})){{1,2}} *\n[-+ ]*[0-9])", re.IGNORECASE
)
_NUMBERED = re.compile(r"\D{0,12}\d+")  # the header of a matrix, such as x1 or 0
_LEAST_WRAPPED = 4  # with fewer in a row, the columns may as well be a sample and its parameters
_LEAST_INDEX = 8  # a first column that counts up through so many rows is an index


@dataclass(frozen=True, repr=False)
class SampleFile:
    columns: dict[str, NDArray[Any]]  # "sample", and perhaps "center" and "sigma"
    unused: list[str] = field(default_factory=list)  # the names of the other columns
    lines: Sequence[int] = ()  # of the rows, if the file has lines
    starts: Sequence[int] = ()  # the index of the first sample in each row

    def place_of(self, index: int) -> str:
        if not self.lines:
            return f"index {index}"
        return f"line {self.lines[bisect_right(self.starts, index) - 1]}"


def read_sample_file(path: str, moduli: int = 1) -> SampleFile:
    """With several moduli, the samples have a row for each, as from `sample`."""
    data = read_bytes(path, _MAX_BYTES)
    if is_npy(data):
        return SampleFile({"sample": read_npy(data)})
    text = _COMMENTED_HEADER.sub("", as_text(data))
    del data
    if is_nested(text):
        nested = read_nested(text, _MAX_CELLS)
        samples = _array(read_cells(nested.rows, None, whole=True)).reshape(nested.shape)
        if moduli > 1:  # a sample's residues are on several lines
            return SampleFile({"sample": samples})
        starts = [0, *accumulate(len(row.cells) for row in nested.rows)]
        return SampleFile({"sample": samples}, [], [row.line for row in nested.rows], starts)
    return _as_printed(text, moduli) or _cell_by_cell(text, moduli)


def _cell_by_cell(text: str, moduli: int) -> SampleFile:
    grid = read_grid(text, _MAX_CELLS)
    lines, places = [row.line for row in grid.rows], _named_places(grid)
    if not places:
        _check_all_are_samples(grid, moduli, has_one_row=len(lines) == 1)
        table = _array(read_cells(grid.rows, grid.delimiter, whole=True))
        return _all_samples(table, len(grid.rows[0].cells), lines, moduli)
    columns = _read_columns(grid, places)
    return SampleFile(columns, _unused(grid, places), lines, range(len(lines)))


def _as_printed(text: str, moduli: int) -> SampleFile | None:
    """The same result, ten times sooner, if the file goes on as a program would print it."""
    head = text.rstrip().split("\n", _HEAD_LINES)[:-1]  # never the last line, which may be short
    try:
        grid = read_grid("\n".join(head), _MAX_CELLS)
        places = _named_places(grid)
        if places:
            _read_columns(grid, places)
        else:
            _check_all_are_samples(grid, moduli, has_one_row=False)
    except ValueError:
        return None  # the whole file will show whether that is a fault
    first, width = grid.rows[0].line, len(grid.rows[0].cells)
    body = text.split("\n", first - 1)[-1].rstrip()
    lines = range(first, first + body.count("\n") + 1)
    if not places:
        is_wrapped = width >= _LEAST_WRAPPED and moduli == 1
        table = printed.integers_in(body, grid.delimiter, width, last_may_be_short=is_wrapped)
        return None if table is None else _all_samples(table, width, lines, moduli)
    found = printed.columns_in(body, grid.delimiter, width, places)
    return SampleFile(found, _unused(grid, places), lines, range(len(lines))) if found else None


def _named_places(grid: Grid) -> dict[str, int]:
    """Where each of our columns is. It is empty if every cell is a sample."""
    places: dict[str, int] = {}
    for place, title in enumerate(grid.header):
        for name, pattern in _COLUMNS.items():
            if re.fullmatch(pattern, title.strip(), re.IGNORECASE):
                if name in places:
                    raise ValueError(f"two columns are named {name}.")
                places[name] = place
    is_matrix = len(grid.header) < 2 or all(map(_NUMBERED.fullmatch, grid.header))
    if "sample" not in places and (places or not is_matrix):
        raise ValueError(
            f"the header above line {grid.rows[0].line} has no column named sample. Name the "
            "columns sample, center and sigma, of which the last two are optional."
        )
    return places if len(grid.header) > 1 else {}


def _unused(grid: Grid, places: dict[str, int]) -> list[str]:
    return [title for place, title in enumerate(grid.header) if place not in places.values()]


def _read_columns(grid: Grid, places: dict[str, int]) -> dict[str, NDArray[Any]]:
    """The others are read as zeros, so that an error counts the entries as the file does."""
    columns: dict[str, NDArray[Any]] = {}
    width = len(grid.rows[0].cells)
    for is_whole in (True, False):
        chosen = {name: i for name, i in places.items() if (name == "sample") == is_whole}
        if chosen:
            kept = [i in chosen.values() for i in range(width)]
            rows = [
                Row(
                    row.line,
                    [cell if keep else "0" for cell, keep in zip(row.cells, kept, strict=True)],
                )
                for row in grid.rows
            ]
            entries = read_cells(rows, grid.delimiter, whole=is_whole)
            columns |= {name: _array(entries[i::width]) for name, i in chosen.items()}
    return columns


def _check_all_are_samples(grid: Grid, moduli: int, *, has_one_row: bool) -> None:
    line, width = grid.rows[0].line, len(grid.rows[0].cells)
    if moduli > 1 and width != moduli:
        raise ValueError(
            f"line {line} has {width} residue(s), and there are {moduli} moduli. Give one sample "
            "a line, with a residue for each modulus."
        )
    if width == moduli or grid.header or has_one_row:
        return
    if width >= _LEAST_WRAPPED and grid.rows[0].cells == list(map(str, range(width))):
        raise ValueError(
            f"line {line}: this may be a row of samples, or a header that numbers the columns. "
            "Remove a header, as with header=False in pandas, or put one such as x1,x2 above."
        )
    firsts = [row.cells[0] for row in grid.rows[:_LEAST_INDEX]]
    is_index = any(firsts == [str(start + i) for i in range(_LEAST_INDEX)] for start in (0, 1))
    if is_index or width < _LEAST_WRAPPED:
        raise ValueError(
            f"line {line}: it is not clear which of the {width} columns hold samples. Put a header "
            "such as sample,center,sigma above them, or x1,x2 if all do. For residues, give "
            "--modulus a modulus for each column."
        )


def _all_samples(cells: NDArray[Any], width: int, lines: Sequence[int], moduli: int) -> SampleFile:
    """Every row has `width` cells, but perhaps the last."""
    if moduli > 1:
        return SampleFile({"sample": cells.reshape(-1, width).T}, [], lines, range(len(lines)))
    return SampleFile({"sample": cells}, [], lines, range(0, len(cells), width))


def _array(entries: list[Entry]) -> NDArray[Any]:
    return np.fromiter(entries, object, len(entries))
