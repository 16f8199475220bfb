"""Turn the polynomials in a container into rows of n coefficients. No error shows an entry.

A library drops the zeros at a polynomial's top, so n is never taken from a bare polynomial. It
comes from the caller, from an element of a ring modulo x^n + 1, or from a list of coefficients.
"""

from typing import Any, NamedTuple

import numpy as np

from .._host.foreign import POLYNOMIALS, RING_ELEMENTS, inherits, is_a
from .coefficients import coefficients_of, least_length
from .containers import Shape, length_of, levels, objects

_MOST_COEFFICIENTS = 2**27  # 1 GiB, as Python's lists


class Entries(NamedTuple):
    """What stands at one depth of a container: polynomials, constants, lists of coefficients."""

    name: str
    shape: Shape
    items: list[Any]

    def __repr__(self) -> str:
        return f"<the entries of {self.name}>"


def as_coefficients(
    container: Any, name: str, degree: int | None = None, *, constants: bool = False
) -> Any:
    """A container with a last axis of coefficients, or `container` itself if it has no polynomial.

    Numbers beside polynomials are constants. With `constants`, so are numbers beside lists.
    """
    if (entries := find_polynomials(container, name, constants=constants)) is None:
        return container
    return padded(entries, common_degree([entries], degree))


def as_coefficient_pair(z: Any, v: Any) -> tuple[Any, Any]:
    """As `as_coefficients`, for vectors of which only inner products are taken.

    Zeros change none of those, so bare polynomials need no degree: the longest will do.
    """
    if type(z) is type(v) is np.ndarray and not (z.dtype.hasobject or v.dtype.hasobject):
        return z, v
    found = [find_polynomials(z, "z"), find_polynomials(v, "v")]
    if (first := found[0] or found[1]) is None:
        return z, v
    depth = len(first.shape)
    pair = found[0] or entries_at(z, "z", depth), found[1] or entries_at(v, "v", depth)
    both = [entries for entries in pair if entries]
    degree = None if stated_degrees(both) else max(1, *map(_longest, both))
    degree = common_degree(both, degree)
    return padded(pair[0], degree) if pair[0] else z, padded(pair[1], degree) if pair[1] else v


def find_polynomials(container: Any, name: str, *, constants: bool = False) -> Entries | None:
    """The entries at the first depth that holds a polynomial, or else None."""
    is_plain_row = type(container) is list and set(map(type, container)) <= {int, float}
    if is_plain_row or _is_numeric_array(container):  # the usual cases, which must stay quick
        return None
    for shape, items in levels(container, name):
        types = set(map(type, items))
        if any(inherits(cls, *POLYNOMIALS) for cls in types):
            return Entries(name, shape, items)
        if types <= {int, float} or all(map(_is_numeric_array, items)):
            break
        if constants and len({length_of(item) is None for item in items}) > 1:
            return Entries(name, shape, items)
    return None


def entries_at(container: Any, name: str, depth: int) -> Entries | None:
    """For a container that has no polynomial itself, but goes with one that has."""
    found = (Entries(name, *level) for level in levels(container, name) if len(level[0]) == depth)
    return next(found, None)


def stated_degrees(groups: list[Entries]) -> set[int]:
    lengths = (
        least_length(item, entries.name) if is_a(item, *RING_ELEMENTS) else length_of(item)
        for entries in groups
        for item in entries.items
    )
    return {length for length in lengths if length is not None}


def common_degree(groups: list[Entries], expected: int | None = None) -> int:
    """The one n that the caller expects or these entries state, and that each of them fits."""
    names = " and ".join(entries.name for entries in groups)
    longest = max(map(_longest, groups))
    stated = stated_degrees(groups)
    if len(stated) > 1:
        raise ValueError(
            f"the polynomials of {names} must all have the same modulus x^n + 1, and some have "
            f"{min(stated)} coefficients and some {max(stated)}."
        )
    degree = next(iter(stated), expected)
    if degree is None:
        bare = next(x for entries in groups for x in entries.items if is_a(x, *POLYNOMIALS))
        raise TypeError(
            f"the polynomials of {names}, of type {type(bare).__name__}, do not say what their "
            "modulus x^n + 1 is. Give one of them as a list of all its n coefficients, lowest "
            "first, or use a quotient ring of Sage."
        )
    if expected not in (None, degree):
        raise ValueError(f"{names} has polynomials of {degree} coefficients, but needs {expected}.")
    if longest > degree:
        raise ValueError(
            f"a polynomial of {names} is not reduced modulo x^{degree} + 1. Reduce it first."
        )
    return degree


def padded(entries: Entries, degree: int) -> Any:
    """An array of that shape, in which each entry is a row of `degree` coefficients."""
    if len(entries.items) * degree > _MOST_COEFFICIENTS:
        raise ValueError(
            f"the polynomials of {entries.name} have more than the limit of 2^27 coefficients."
        )

    def row(item: Any) -> Any:
        if length_of(item) is not None:
            return item
        known = coefficients_of(item) if is_a(item, *POLYNOMIALS) else [item]
        return known + [0] * (degree - len(known))

    rows = list(map(row, entries.items))
    return objects(rows).reshape(entries.shape) if entries.shape else rows[0]


def _longest(entries: Entries) -> int:
    polynomials = (item for item in entries.items if is_a(item, *POLYNOMIALS))
    return max((least_length(item, entries.name) for item in polynomials), default=0)


def _is_numeric_array(item: Any) -> bool:
    return isinstance(item, np.ndarray) and item.dtype != object and item.ndim > 0
