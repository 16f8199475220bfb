"""The one way in for an array of numbers, in any container. No error here shows an entry.

Left to itself, NumPy rounds an integer that stands beside a float, and drops a mask or a modulus.
So containers are opened here, and their numbers share a dtype only if they all came with it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._exact import values
from .._host.foreign import POLYNOMIALS, SEQUENCE_POLYNOMIALS, is_a, refused_type
from .coefficients import as_sequence
from .containers import MAX_AXES as MAX_AXES
from .containers import Shape as Shape
from .containers import UnreadableError as UnreadableError
from .containers import (
    as_ndarray,
    is_array,
    is_leaf,
    joined,
    levels,
    matrix_shape,
    objects,
    sequence_items,
)

CheckShape: TypeAlias = Callable[[Shape], None]


class PolynomialError(UnreadableError):
    """A polynomial stands where numbers must. A caller that can read it catches this."""


class _RaggedError(Exception):
    """The fast reading does not keep track of where it is, so `levels` then finds the place."""


def whole_array(container: Any, name: str, check_shape: CheckShape) -> NDArray[np.int64]:
    """A private copy in C order, whose entries are under 2^63 in size."""
    array = gather(container, name, check_shape)
    if array.dtype.kind == "f" and _plainly_whole(array):
        return np.array(array, np.int64, order="C")
    if array.dtype.kind not in "iub":
        array = objects([_whole(x, name) for x in array.ravel()]).reshape(array.shape)
    if array.size and max(-int(array.min()), int(array.max())) >= 2**63:
        raise _past_int64(name)
    return np.array(array, np.int64, order="C")


def exact_array(container: Any, name: str, check_shape: CheckShape) -> NDArray[Any]:
    """An array of mpq. A float means its binary value."""
    array = gather(container, name, check_shape)
    return objects([exact_entry(x, name) for x in array.ravel().tolist()]).reshape(array.shape)


def gather(
    container: Any, name: str, check_shape: CheckShape, *, lift: bool = False
) -> NDArray[Any]:
    """The numbers as they were given: bools, integers or floats of one dtype, or else objects.

    `check_shape` is called before the entries are read. An array of numbers is not copied. With
    `lift`, an array over a finite field means the integers that it stores.
    """
    if isinstance(container, np.ma.MaskedArray):
        raise _masked(name)
    reader = _Reader(name, lift)
    shape = reader.shape(container)
    if len(shape) > MAX_AXES:
        raise _too_deep(name)
    check_shape(shape)
    with suppress(_RaggedError):
        entries = reader.one(container, shape) if shape else reader.numbers([container])
        return entries.reshape(shape)
    for _ in levels(container, name):  # which raises at the place, unless that lies too far in
        pass
    raise UnreadableError(f"{name} is ragged: it must hold numbers only, or rows of one length.")


def exact_entry(entry: Any, name: str) -> mpq:
    try:
        return values.exact(entry, f"each entry of {name}")
    except TypeError:
        raise _no_number(name, type(entry)) from None


@dataclass(frozen=True)
class _Reader:
    name: str
    lift: bool

    def shape(self, container: Any) -> Shape:
        """The shape that the first entries claim for the whole."""
        shape: Shape = ()
        for _ in range(MAX_AXES + 1):
            if type(container) in (list, tuple) and container:
                shape, container = (*shape, len(container)), container[0]
            elif is_a(container, *SEQUENCE_POLYNOMIALS):
                container = as_sequence(container, self.name)
            elif is_leaf(container):
                self.check_leaf(container)
                return shape
            elif rows_and_columns := matrix_shape(container):
                shape += rows_and_columns
                if 0 in rows_and_columns:
                    return shape
                container = container[0, 0]
            elif is_array(container):
                array = np.asarray(container)
                shape += array.shape
                if array.dtype != object or not array.size:
                    return shape
                container = array[(0,) * array.ndim]
            elif len(container):
                shape += (len(container),)
                [container] = sequence_items(container, 1, self.name)
            else:
                return (*shape, 0)
        raise _too_deep(self.name)

    def one(self, container: Any, shape: Shape) -> NDArray[Any]:
        """The entries of a container that must have this shape, in C order."""
        if type(container) in (list, tuple):
            return self.several([container], shape)
        if is_a(container, *SEQUENCE_POLYNOMIALS):
            return self.several([as_sequence(container, self.name)], shape)
        if is_leaf(container):
            self.check_leaf(container)
            raise _RaggedError
        if rows_and_columns := matrix_shape(container):
            if rows_and_columns != shape[:2]:
                raise _RaggedError
            entries = [container[i, j] for i in range(shape[0]) for j in range(shape[1])]
            return self.several(entries, shape[2:])
        if not is_array(container):
            if len(container) != shape[0]:
                raise _RaggedError
            return self.several(sequence_items(container, shape[0], self.name), shape[1:])
        array = self.array(container)
        if array.dtype == object and array.shape == shape[: array.ndim]:
            return self.several(list(array.ravel()), shape[array.ndim :])
        if array.shape != shape:
            raise _RaggedError
        return array

    def several(self, items: list[Any], shape: Shape) -> NDArray[Any]:
        """The entries of items that must each have this shape, one item after another."""
        while shape and set(map(type, items)) <= {list, tuple}:
            if set(map(len, items)) - {shape[0]}:
                raise _RaggedError
            items, shape = list(chain.from_iterable(items)), shape[1:]
        return joined([self.one(x, shape) for x in items]) if shape else self.numbers(items)

    def numbers(self, items: list[Any]) -> NDArray[Any]:
        types = set(map(type, items))
        if types <= {float, np.float64}:
            return np.array(items, np.float64)
        if types <= {int, bool, np.int64}:
            with suppress(OverflowError):
                return np.array(items, np.int64)
        return objects(items if types <= {int, float} else [self.number(x) for x in items])

    def number(self, item: Any) -> Any:
        if type(item) in (int, float):
            return item
        if is_a(item, *POLYNOMIALS):
            advice = " Or else call ring_lattice()." if self.name == "basis" else ""
            raise PolynomialError(f"{_no_number(self.name, type(item))}{advice}")
        if hasattr(item, "modulus"):
            raise self.residues()
        if is_leaf(item):
            return item
        if not is_array(item) or (array := self.array(item)).ndim:
            raise _RaggedError
        return array[()]

    def array(self, container: Any) -> NDArray[Any]:
        if isinstance(container, np.ma.MaskedArray) and np.ma.is_masked(container):
            raise _masked(self.name)
        if hasattr(type(container), "characteristic") and not self.lift:  # an array of galois
            raise self.residues()
        array = as_ndarray(container)
        if array.dtype.kind not in "biufOUT":
            raise _no_number(self.name, array.dtype.type)
        return array if array.dtype.kind in "biufO" else array.astype(object)

    def check_leaf(self, leaf: Any) -> None:
        """What is no number may have been meant as a container, so its type is the true cause."""
        if type(leaf) not in (int, float):
            number = self.number(leaf)
            with suppress(ValueError):  # a number with no usable value is told so in its turn
                exact_entry(number, self.name)

    def residues(self) -> TypeError:
        advice = (
            "; a q-ary lattice also needs its multiples of q"
            if self.name == "basis"
            else ", centred on 0 if they are meant to be short"
        )
        return TypeError(f"{self.name} holds residues. Lift them to integers{advice}.")


def _plainly_whole(floats: NDArray[Any]) -> bool:
    limit = 2 ** min(int(np.finfo(floats.dtype).nmant) + 1, 63)
    return bool((abs(floats) < limit).all() and (floats == np.rint(floats)).all())


def _whole(entry: Any, name: str) -> int:
    value = exact_entry(entry, name)
    if value.denominator != 1:
        raise ValueError(
            f"{name} must hold whole numbers, and one entry is not. Multiply the {name}, the width "
            "and the centres by a common denominator."
        )
    # With p bits, 2^p + 1 is stored as 2^p.
    if (bits := values.float_bits(entry)) and value.numerator.bit_length() > bits:
        raise ValueError(
            f"{name} has a float of 2^{bits} or more in size, which may have lost its low bits. "
            "Use ints."
        )
    if value.numerator.bit_length() > 63:
        raise _past_int64(name)
    return int(value)


def _past_int64(name: str) -> ValueError:
    advice = "Reduce it by the modulus first."
    if name == "basis":
        advice = "If its rows are not reduced, shorten them with LLL."
    return ValueError(
        f"{name} has an entry of 2^63 or more in size, and results are int64. {advice}"
    )


def _too_deep(name: str) -> ValueError:
    return ValueError(
        f"{name} is nested more than {MAX_AXES} deep, which is NumPy's limit of axes."
    )


def _masked(name: str) -> TypeError:
    return TypeError(f"{name} is or holds a masked array. Say what its gaps hold, with .filled().")


def _no_number(name: str, cls: type) -> TypeError:
    return TypeError(
        f"{name} must hold real numbers, such as integers or float64, {refused_type(cls)}"
    )
