"""A basis, a covariance, a centre or a trapdoor from a file of JSON, .npy, CSV or brackets.

The format is told from the content, and not from the name. No error here shows an entry.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arrays.arrays import Shape, whole_array
from . import strict_json
from .brackets import Nested, is_nested, read_nested
from .cells import Entry, read_cells
from .delimited import check_column_order, check_one_block, check_unlabelled, read_grid
from .npy import is_npy, read_npy
from .rows import too_many_entries
from .tablefiles import naming
from .text import as_text, read_bytes

Path: TypeAlias = str | os.PathLike[str]

MAX_ENTRIES = 2**23  # the greatest dense basis, of 2048 rows and 4096 columns
MAX_BYTES = 2**27  # 16 bytes for each of those entries
MAX_DENOMINATOR = 2**63  # what the samplers take with integer centres

_VECTORS = ("center", "syndrome")
# A JSON object may hold several arrays under these names, so one is never taken for another.
_FIELDS = ("basis", "covariance", "trapdoor", "left", *_VECTORS)
_COMMENT_LINE = re.compile(r"^[ \t]*(?:#|//|```).*", re.MULTILINE)
_JSON_OBJECT = re.compile(r'\s*\{\s*["}]')
_TYPED_IN_PLACE = re.compile(r"\s*[\[({].*|[-+\d\s,;./eE]*\d[\s,;][-+\d\s,;./eE]*", re.DOTALL)


class Centre(NamedTuple):
    """The arguments `center` and `denominator` of a sampler."""

    entries: NDArray[Any]
    denominator: int | None

    def __repr__(self) -> str:
        return "<a secret centre>"


def read_integer_matrix(path: Path, name: str = "basis") -> NDArray[np.int64]:
    """Two axes, or three over a ring. `name` is also the field to take from a JSON object."""
    with _reading(path, name):
        matrix = _as_matrix(_read_array(path, name, whole=True), name)
        return whole_array(matrix, name, lambda shape: None)


def read_covariance_file(path: Path) -> NDArray[Any]:
    """Two axes, or three over a ring, of integers, Fractions or floats."""
    with _reading(path, "covariance"):
        return _as_matrix(_read_array(path, "covariance", whole=False), "covariance")


def read_centre_file(path: Path, shape: Shape) -> Centre:
    """One centre of this shape, which is (m,) or (m, n). A vector may be a row or a column."""
    with _reading(path, "center"):
        array = _as_vector(_read_array(path, "center", whole=False), "center", shape)
        if array.dtype != object:
            return Centre(array, None)
        entries, denominator = _exact_centre(array.ravel().tolist())
        return Centre(entries.reshape(shape), denominator)


def read_integer_vector(path: Path, name: str, shape: Shape) -> NDArray[np.int64]:
    """As `read_centre_file`, for a vector of whole numbers such as a syndrome."""
    with _reading(path, name):
        vector = _as_vector(_read_array(path, name, whole=True), name, shape)
        return whole_array(vector, name, lambda shape: None)


@contextmanager
def _reading(path: Path, name: str) -> Iterator[None]:
    """Errors begin with the file's name, so the entries must not have been typed in its place."""
    if _TYPED_IN_PLACE.fullmatch(os.fspath(path)) and not os.path.exists(path):
        raise ValueError(f"give the name of a file that holds the {name}, and not its entries.")
    with naming(path):
        yield


def _read_array(path: Path, name: str, *, whole: bool) -> NDArray[Any]:
    data = read_bytes(path, MAX_BYTES)
    if is_npy(data):
        return _from_npy(read_npy(data), whole)
    text = as_text(data)
    uncommented = _COMMENT_LINE.sub("", text)
    if _JSON_OBJECT.match(uncommented):
        text = _json_field(uncommented, name)
    elif uncommented.lstrip().startswith("{"):
        raise ValueError("write the lists in square brackets, and a JSON field's name in quotes.")
    if is_nested(text):
        nested, delimiter = read_nested(text, MAX_ENTRIES), None
    else:
        grid = read_grid(text, MAX_ENTRIES)
        check_column_order(grid)
        if name not in _VECTORS:  # whose known shape leaves no doubt about labels or gaps
            check_unlabelled(grid)
            check_one_block(grid)
        nested = Nested((len(grid.rows), len(grid.rows[0].cells)), grid.rows)
        delimiter = grid.delimiter
    entries = read_cells(nested.rows, delimiter, whole=whole)
    return _array_of(entries).reshape(nested.shape)


def _from_npy(array: NDArray[Any], whole: bool) -> NDArray[Any]:
    if array.size > MAX_ENTRIES:
        raise too_many_entries(MAX_ENTRIES)
    if array.dtype.kind != "f":
        return array
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(f"the entry at index {place} is not finite.")
    # A float that must be whole keeps its type, which says from what size on it may be rounded.
    return array if whole else array.astype(np.float64)


def _json_field(text: str, name: str) -> str:
    """The list of that name, or else the object's only list, on the lines where it stands."""
    spans = strict_json.list_spans(text)
    meant = {field: field.strip().lower().replace("centre", "center") for field in spans}
    found = [field for field in spans if meant[field] == name]
    if not found and len(spans) == 1:
        found = [field for field in spans if meant[field] not in _FIELDS]
    if len(found) != 1:
        raise ValueError(f'the JSON object must have one list under the name "{name}".')
    start, end = spans[found[0]]
    return "\n" * text.count("\n", 0, start) + text[start:end]


def _array_of(entries: list[Entry]) -> NDArray[Any]:
    types = set(map(type, entries))
    if types == {float}:
        return np.array(entries, np.float64)
    if types == {int} and max(max(entries), -min(entries)) < 2**63:
        return np.array(entries, np.int64)
    return np.fromiter(entries, object, len(entries))


def _as_matrix(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.ndim not in (2, 3):
        raise ValueError(
            f"{name} must be a list of rows, whose entries are numbers or polynomials, got shape "
            f"{array.shape}. A single row takes two pairs of brackets."
        )
    return array


def _as_vector(array: NDArray[Any], name: str, shape: Shape) -> NDArray[Any]:
    if [n for n in array.shape if n != 1] != [n for n in shape if n != 1]:
        raise ValueError(f"{name} must have shape {shape}, to fit the matrix, got {array.shape}.")
    return array.reshape(shape)


def _exact_centre(entries: list[Entry]) -> tuple[NDArray[Any], int | None]:
    """Integers over their least common denominator, or doubles where that is what they were."""
    if float in map(type, entries) and all(map(_is_double, entries)):
        return np.array(entries, np.float64), None
    fractions, denominator = [Fraction(entry) for entry in entries], 1
    for fraction in fractions:
        denominator = math.lcm(denominator, fraction.denominator)
        if denominator > MAX_DENOMINATOR:
            break
    if denominator > MAX_DENOMINATOR or max(map(abs, fractions)) * denominator >= 2**63:
        raise ValueError(
            "the entries of center do not fit in 63 bits over one denominator. Write smaller "
            "numbers or fewer digits, or save it as float64 in an .npy file."
        )
    numerators = np.array([int(fraction * denominator) for fraction in fractions], np.int64)
    return numerators, denominator if denominator > 1 else None


def _is_double(entry: Entry) -> bool:
    return type(entry) is float or (-(2**63) < entry < 2**63 and float(entry) == entry)
