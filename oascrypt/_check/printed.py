"""Read millions of rows quickly, if each is just as a program prints numbers.

These functions return None for anything else, and leave all errors to the careful reader.
"""

from __future__ import annotations

import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._readers.cells import MAX_CHARACTERS

_INTEGER = rf"-?(?:0|[1-9][0-9]{{0,{MAX_CHARACTERS - 2}}})"
_PAST_INT64 = re.compile(r"[0-9]{19}")
# np.savetxt writes 19 digits, and a double with this exponent is under 2^53.
_SAVED_FLOAT = r"-?[0-9]\.[0-9]{18}e(?:-[0-9]{2}|\+0[0-9]|\+1[0-4])"
_SMALL_WHOLE = rf"(?:-?(?:0|[1-9][0-9]{{0,14}})(?:\.0)?|{_SAVED_FLOAT})"
# A decimal is read as a double, which for so few digits before the point is within 2^-32 of it.
_SMALL_DECIMAL = (
    rf"(?:-?(?:0|[1-9][0-9]{{0,5}})(?:\.[0-9]{{1,40}})?(?:e-[0-9]{{2}})?|{_SAVED_FLOAT})"
)


def integers_in(
    body: str, delimiter: str, width: int, *, last_may_be_short: bool
) -> NDArray[Any] | None:
    """All the cells of rows of this width, in order."""
    padding = 0
    if last_may_be_short:
        last = body[body.rfind("\n") + 1 :].replace(delimiter, " ")
        padding = max(0, width - len(last.split()))
        body = body.rstrip(delimiter) + (delimiter + "0") * padding
    cells: NDArray[Any] | None = None
    if _all_rows_match(body, delimiter, [_INTEGER] * width):
        if _PAST_INT64.search(body):
            cells = np.array(list(map(int, body.replace(delimiter, " ").split())), object)
        else:
            cells = _load(body, delimiter, range(width), np.int64).ravel()
    elif _all_rows_match(body, delimiter, [_SMALL_WHOLE] * width):
        cells = _load(body, delimiter, range(width), np.float64).ravel()
    return None if cells is None else cells[: len(cells) - padding]


def columns_in(
    body: str, delimiter: str, width: int, places: dict[str, int]
) -> dict[str, NDArray[Any]] | None:
    """The columns at these places, in rows of `width` cells that may follow an index."""
    for index in ([], [_INTEGER]):
        patterns = [_SMALL_WHOLE if i == places["sample"] else _SMALL_DECIMAL for i in range(width)]
        if _all_rows_match(body, delimiter, index + patterns):
            table = _load(body, delimiter, [len(index) + i for i in places.values()], np.float64)
            return dict(zip(places, table.T, strict=True))
    return None


def _all_rows_match(body: str, delimiter: str, patterns: list[str]) -> bool:
    gap = " +" if delimiter == " " else f" *{re.escape(delimiter)} *"
    row = gap.join(patterns) if len(set(patterns)) > 1 else _repeated(patterns, gap)
    return not re.search(rf"^(?! *{row}(?:{gap})?$)", body, re.MULTILINE)


def _repeated(patterns: list[str], gap: str) -> str:
    """The same as joining them, and short however long a row is."""
    return f"{patterns[0]}(?:{gap}{patterns[0]}){{{len(patterns) - 1}}}"


def _load(body: str, delimiter: str, places: Any, dtype: type) -> NDArray[Any]:
    table: NDArray[Any] = np.loadtxt(
        io.BytesIO(body.encode("ascii")),
        dtype,
        delimiter=None if delimiter == " " else delimiter,
        usecols=list(places),
        ndmin=2,
    )
    return table
