"""Find the cells in nested lists, as JSON, Python, NumPy, Sage, fplll and NTL write them.

No error here shows an entry.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .rows import Row, too_many_entries

MAX_AXES = 3

_CLOSERS = {"[": "]", "(": ")"}
_TOKEN = re.compile(r"[\[\]()]|[^\[\]()\n]+|\n")
_COMMENT = re.compile(r"(?<!\S)(?:#|//).*|^```.*", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\A\s*[A-Za-z_]\w* *= *(?=[\[(]|(?:np\.)?array\()")
_NUMPY_REPR = re.compile(
    r"\A(\s*)(?:np\.)?array\((\[.*\])(?:,\s*\w+=(?:\w+|\([\d, ]*\)))*\)\s*\Z", re.DOTALL
)
# Sage draws these lines between the blocks of a matrix.
_RULE_BETWEEN_ROWS = re.compile(r"^\[[-+]+\](?=\n\[)", re.MULTILINE)
_RULE_BETWEEN_COLUMNS = "|"


@dataclass(frozen=True)
class Nested:
    """The cells of an array in C order, in runs that each stand on one line."""

    shape: tuple[int, ...]
    rows: list[Row]


def is_nested(text: str) -> bool:
    return _bare(text).lstrip().startswith(tuple(_CLOSERS))


def read_nested(text: str, most_entries: int) -> Nested:
    """Lists of one length at each depth. The brackets around a matrix's rows may be left out."""
    parser = _Parser(most_entries)
    for line, token in _tokens(_bare(text)):
        if token in _CLOSERS:
            parser.open(line, token)
        elif token in _CLOSERS.values():
            parser.close(line, token)
        else:
            parser.add_cells(line, token)
    return parser.finish()


def _bare(text: str) -> str:
    """The brackets and the numbers alone, each on the line where it was."""
    text = _COMMENT.sub("", text)
    text = _ASSIGNMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    text = _NUMPY_REPR.sub(r"\1\2", text)
    return _RULE_BETWEEN_ROWS.sub("", text).replace(_RULE_BETWEEN_COLUMNS, " ")


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text):
        if match[0] == "\n":
            line += 1
        elif not match[0].isspace():
            yield line, match[0].strip()


@dataclass
class _List:
    """A list whose closing bracket is still to come."""

    line: int
    closer: str
    length: int = 0
    commas: int = 0
    after_item: bool = False


@dataclass
class _Parser:
    most_entries: int
    rows: list[Row] = field(default_factory=list)
    entries: int = 0
    axes: int = 0  # the depth at which the first number stands
    first_lists: dict[int, _List] = field(default_factory=dict)  # at each depth
    unclosed: list[_List] = field(default_factory=lambda: [_List(line=1, closer="")])

    @property
    def depth(self) -> int:
        """`unclosed` begins with the file itself, at depth 0."""
        return len(self.unclosed) - 1

    def open(self, line: int, bracket: str) -> None:
        if self.depth == MAX_AXES:
            raise ValueError(f"line {line}: the lists are nested more than {MAX_AXES} deep.")
        if self.depth == 0 and self.axes > 1:
            raise ValueError(
                f"line {line}: another list begins after the matrix has ended. Give one matrix "
                "in each file, with one pair of brackets around all of it."
            )
        if self.depth == self.axes > 0:
            raise _uneven(line)
        self.count_items(1)
        self.unclosed.append(_List(line, _CLOSERS[bracket]))

    def close(self, line: int, bracket: str) -> None:
        if bracket != self.unclosed[-1].closer:
            raise ValueError(f"line {line}: the {bracket} closes no bracket of its kind.")
        depth, closed = self.depth, self.unclosed.pop()
        first = self.first_lists.setdefault(depth, closed)
        padding = (
            " Write all n coefficients of each polynomial: NTL leaves out the zeros at the end."
            if MAX_AXES in (depth, self.axes)
            else ""
        )
        if not closed.length:
            raise ValueError(f"line {closed.line}: a list is empty.{padding}")
        if 0 < closed.commas < closed.length - 1:
            raise ValueError(
                f"line {closed.line}: a list has commas between some entries and spaces between "
                "others. Use one of the two, with no thousands separators or decimal commas."
            )
        if closed.length != first.length:
            raise ValueError(
                f"line {closed.line}: a list has length {closed.length}, but the first of its "
                f"depth, on line {first.line}, has length {first.length}.{padding}"
            )

    def add_cells(self, line: int, text: str) -> None:
        """`text` is what stands between two brackets or line breaks."""
        inner, cells = self.unclosed[-1], []
        for index, piece in enumerate(text.split(",")):
            if index:
                if not inner.after_item:
                    raise ValueError(f"line {line}: an entry is missing before a comma.")
                inner.commas, inner.after_item = inner.commas + 1, False
            if words := piece.split():
                self.count_items(len(words))
                cells += words
        if not cells:
            return
        if self.depth == 0:
            raise ValueError(
                f"line {line}: there is text outside the brackets. Start a remark with #."
            )
        if "..." in cells:
            raise ValueError(
                f"line {line}: three dots stand for entries that were left out in printing. Save "
                "the array with np.save."
            )
        if ";" in text:
            raise ValueError(f"line {line}: put each row in brackets of its own, with no ';'.")
        self.axes = self.axes or self.depth
        if self.depth != self.axes:
            raise _uneven(line)
        self.entries += len(cells)
        if self.entries > self.most_entries:
            raise too_many_entries(self.most_entries)
        self.rows.append(Row(line, [_unquoted(c) for c in cells] if _has_quotes(text) else cells))

    def count_items(self, count: int) -> None:
        self.unclosed[-1].length += count
        self.unclosed[-1].after_item = True

    def finish(self) -> Nested:
        if self.depth:
            raise ValueError(
                f"line {self.unclosed[-1].line}: a bracket is never closed. Is the file cut short?"
            )
        shape = tuple(self.first_lists[depth].length for depth in range(1, self.axes + 1))
        outermost = self.unclosed[0].length
        return Nested(shape if outermost == 1 else (outermost, *shape), self.rows)


def _has_quotes(text: str) -> bool:
    return '"' in text or "'" in text


def _unquoted(cell: str) -> str:
    """JSON for JavaScript holds its long integers as strings."""
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] and _has_quotes(cell[0]) else cell


def _uneven(line: int) -> ValueError:
    return ValueError(
        f"line {line}: numbers and lists stand at the same depth. Write every row as a list, and "
        "every polynomial as a list of all its n coefficients."
    )
