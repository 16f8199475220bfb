"""Exact arithmetic on arrays of integers, which are int64 where they fit, and else Python ints."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

_CHUNK = 2**14  # so that the temporary arrays of one step stay in the cache
FARTHEST = 2**450  # the square of this, summed over any number of samples, is a finite double


def chunks(count: int) -> Iterator[slice]:
    return (slice(start, min(start + _CHUNK, count)) for start in range(0, count, _CHUNK))


def extremes(values: Integers | int) -> tuple[int, int]:
    return (values, values) if isinstance(values, int) else (int(values.min()), int(values.max()))


def compact(values: Integers) -> Integers:
    """Integers of any dtype, as int64 if they fit."""
    if values.dtype == np.int64:
        return values
    return values.astype(np.int64 if _fit(*extremes(values)) else object)


def difference(values: Integers, other: Integers | int) -> Integers:
    if isinstance(other, int) and not other:
        return values
    (low, high), (other_low, other_high) = extremes(values), extremes(other)
    if not _fit(other_low, other_high, low - other_high, high - other_low):
        values = values.astype(object)
    return compact(values - other)


def remainder(values: Integers, modulus: int) -> Integers:
    return compact((values if _fit(modulus) else values.astype(object)) % modulus)


def clipped(values: Integers, low: int, high: int) -> Integers:
    """The limits may be of any size, with low <= 0 <= high."""
    least, most = extremes(values)
    if least < low:
        values = np.maximum(values, _like(values, low))
    if most > high:
        values = np.minimum(values, _like(values, high))
    return compact(values)


def as_floats(values: Integers) -> Floats:
    if values.dtype == object:
        values = clipped(values, -FARTHEST, FARTHEST)
    return values.astype(np.float64)


def _like(values: Integers, number: int) -> Integers:
    return np.array(number, values.dtype)


def _fit(*numbers: int) -> bool:
    return all(-(2**63) <= number < 2**63 for number in numbers)
