"""Tell a number from a matrix, an array or a sequence, and open each. No error shows an entry.

A sequence is read to the length that it states, since its iterator need never end.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from itertools import chain, islice
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import xmpz
from numpy.typing import NDArray

from .._host.foreign import PARI, POLYNOMIALS, is_a, refused_type

Shape: TypeAlias = tuple[int, ...]

MAX_AXES = 32 if np.__version__.startswith("1.") else 64  # as in NumPy
_MOST_OPENED = 2**22  # a short list that repeats its rows can stand for more than the memory holds


class UnreadableError(TypeError, ValueError):
    """For a fault that is as much one of type as of value, so that either may be caught."""


def is_leaf(value: Any) -> bool:
    """Whether it is no container. Some numbers and most polynomials have a length all the same."""
    cls = type(value)
    if cls in (list, tuple) or _has_fields(value):
        return False
    if isinstance(value, (np.generic, xmpz, str, bytes, Mapping, Set, type)):
        return True
    if hasattr(cls, "as_integer_ratio") or is_a(value, "sage.Expression", *PARI, *POLYNOMIALS):
        return True
    if matrix_shape(value) or is_array(value):
        return False
    if not hasattr(cls, "__iter__") and not hasattr(cls, "__getitem__"):
        return True
    try:
        len(value)
    except (TypeError, NotImplementedError, OverflowError):
        return True
    return False


def is_array(value: Any) -> bool:
    """Whether NumPy can take it through one of its protocols."""
    if type(value) in (list, tuple) or _has_fields(value):
        return False
    if hasattr(value, "__array__") or "shape" in getattr(value, "__array_interface__", ()):
        return True
    try:
        memoryview(value)
    except TypeError:
        return False
    return True


def matrix_shape(value: Any) -> tuple[int, int] | None:
    """The rows and columns of a matrix whose entries are `value[i, j]`, and None for all else."""
    if is_a(value, "sage.Matrix", "flint.flint_mat"):
        return int(value.nrows()), int(value.ncols())
    if is_a(value, "mpmath._matrix") and min(value.rows, value.cols) > 1:  # or else a vector
        return value.rows, value.cols
    rows, columns = getattr(value, "nrows", None), getattr(value, "ncols", None)
    if isinstance(rows, (int, np.integer)) and isinstance(columns, (int, np.integer)):
        return (int(rows), int(columns)) if hasattr(value, "__getitem__") else None  # fpylll
    return None


def as_ndarray(container: Any) -> NDArray[Any]:
    """As np.asarray, but the columns of a data frame are never rounded to one dtype."""
    if (columns := _columns(container)) is None:
        return np.asarray(container)
    return joined([np.asarray(column) for column in columns]).reshape(len(columns), -1).T


def length_of(value: Any) -> int | None:
    """The length of the first axis, or None for a leaf."""
    if type(value) in (list, tuple):
        return len(value)
    if is_leaf(value):
        return None
    if shape := matrix_shape(value):
        return shape[0]
    return next(iter(np.asarray(value).shape), None) if is_array(value) else len(value)


def items_of(container: Any, name: str) -> Sequence[Any]:
    """The items along the first axis. The rows of an array keep any mask or modulus."""
    if type(container) in (list, tuple):
        return container  # type: ignore[no-any-return]
    if shape := matrix_shape(container):
        return [[container[i, j] for j in range(shape[1])] for i in range(shape[0])]
    if isinstance(container, np.ndarray) and not isinstance(container, np.matrix):
        return list(container)
    if is_array(container):
        return list(as_ndarray(container))
    return sequence_items(container, len(container), name)


def sequence_items(sequence: Any, count: int, name: str) -> list[Any]:
    """The first `count` items of a sequence that states at least that length."""
    iterator = iter(sequence)
    items = list(islice(iterator, count))
    # An iterator of another's making may run over the entries where the length counts the rows.
    may_run_on = isinstance(sequence, Iterable) and not isinstance(sequence, Sequence)
    if len(items) < count or (may_run_on and count == len(sequence) and list(islice(iterator, 1))):
        raise UnreadableError(
            f"{name} is or holds a {type(sequence).__name__} whose items are not as many as its "
            "length says. Pass lists or an array."
        )
    return items


def first_items(container: Any, most: int, name: str) -> list[Any] | None:
    """Up to `most` items of a sequence or an iterator, or None if it is neither.

    This is for a public list, such as the moduli, whose caller then reads each item as a number.
    """
    if is_a(container, *PARI, "numpy.poly1d", "galois.Poly"):  # the last two run from the top down
        raise UnreadableError(f"{name} must hold numbers, {refused_type(type(container))}")
    cls = type(container)
    if isinstance(container, (str, bytes, xmpz)) or hasattr(cls, "as_integer_ratio"):
        return None
    if getattr(container, "ndim", 1) == 0:
        return None
    if hasattr(cls, "__len__") and (hasattr(cls, "__iter__") or hasattr(cls, "__getitem__")):
        with suppress(OverflowError):  # from the length of range(10**30)
            return sequence_items(container, min(len(container), most), name)
    return list(islice(container, most)) if isinstance(container, Iterable) else None


def levels(container: Any, name: str) -> Iterator[tuple[Shape, list[Any]]]:
    """The container, then its items, then all of theirs, each time with the shape that they fill.

    It ends at the leaves, or where the items would be too many to hold. A level whose items differ
    in length is given, and the error comes only if the next one is asked for.
    """
    shape: Shape = ()
    items = [container]
    for _ in range(MAX_AXES + 1):
        yield shape, items
        lengths = list(map(length_of, items))
        if len(set(lengths)) > 1:
            raise _ragged(name, shape, lengths)
        if not lengths[0] or sum(map(_size_when_opened, items, lengths)) > _MOST_OPENED:
            return
        shape += (lengths[0],)
        items = list(chain.from_iterable(items_of(item, name) for item in items))


def joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """Their entries in one flat array, which holds objects unless they share a dtype."""
    if len({part.dtype for part in parts}) == 1:
        return np.concatenate([part.ravel() for part in parts])
    return objects([x for part in parts for x in part.ravel()])


def objects(items: list[Any]) -> NDArray[Any]:
    return np.fromiter(items, object, len(items))


def _ragged(name: str, shape: Shape, lengths: list[int | None]) -> UnreadableError:
    def described(position: int) -> str:
        index = "".join(f"[{i}]" for i in np.unravel_index(position, shape))
        length = lengths[position]
        return f"{name}{index} {'is a single entry' if length is None else f'has length {length}'}"

    odd = next(i for i, length in enumerate(lengths) if length != lengths[0])
    return UnreadableError(f"{name} is ragged: {described(odd)}, but {described(0)}.")


def _size_when_opened(item: Any, length: Any) -> int:
    """A matrix, which may be sparse, is opened along both its axes at once."""
    shape = None if type(item) in (list, tuple) else matrix_shape(item)
    return int(length) if shape is None else shape[0] * shape[1]


def _has_fields(value: Any) -> bool:
    """A record of NumPy is read as a row, and an array of them as a list of rows."""
    return isinstance(value, (np.ndarray, np.void)) and value.dtype.names is not None


def _columns(container: Any) -> list[Any] | None:
    """The columns of a data frame, each of which has a dtype of its own."""
    shape: Shape = getattr(container, "shape", ())
    if not hasattr(type(container), "columns") or len(shape) != 2 or 0 in shape:
        return None
    if hasattr(container, "iloc"):  # pandas, whose titles may repeat
        return [container.iloc[:, j] for j in range(shape[1])]
    titles = getattr(container, "column_names", container.columns)  # Arrow's, or else Polars'
    return [container[title] for title in titles] if isinstance(titles, list) else None
