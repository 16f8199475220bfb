"""The law of samples that all have one target. A cell is one value, or a range of a wide target."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from . import integers
from .integers import Floats, Integers
from .law import Law, Placed

_LEAST_UNIT = 2.0**-30  # for a target that has, or all but has, a single value
_LEAST_CHANCE = 2.0**-500  # a smaller one is rounded up to this, so that none underflows


class Cells(NamedTuple):
    """The value origin + x is in the cell whose key is x >> shift."""

    origin: int
    keys: Integers  # in increasing order. The first is at most 0, and the last at least 0
    weights: Floats  # in proportion to the chances
    shift: int = 0
    goes_on: tuple[bool, bool] = (False, False)  # whether a tail was left out, below and above


class FixedLaw(Law):
    origin: int
    unit: float

    def __init__(self, name: str, cells: Cells) -> None:
        self.name, self.cells, self.origin = name, cells, cells.origin
        self._first, self._last = integers.extremes(cells.keys)
        self._has_gaps = self._last - self._first + 1 > len(cells.keys)
        self.span = (self._last - self._first + 1) << cells.shift
        self.chances = np.maximum(cells.weights / cells.weights.sum(), _LEAST_CHANCE)

        width = 2.0**cells.shift
        middles = integers.as_floats(cells.keys) * width + (width - 1) / 2
        self.mean = float((self.chances * middles).sum())  # as an offset
        variance = (self.chances * (middles - self.mean) ** 2).sum() + (width**2 - 1) / 12
        self.unit = max(math.sqrt(variance), _LEAST_UNIT)
        self.places = (middles - self.mean) / self.unit

        if cells.shift:
            # Only Gaussians have wide cells. They rise once, and hardly change within a cell.
            self.peak = self.roughness = 1.01 * float(self.chances.max()) / width
        else:
            self.peak = float(self.chances.max())
            rises = np.diff(self.chances, prepend=0).clip(0)
            self.roughness = 1.0 if self._has_gaps else float(rises.sum())
        up_to = np.cumsum(self.chances)
        self._below, self._above = up_to - self.chances, 1 - up_to

    def place(self, offsets: Integers, run: slice) -> Placed:
        cell = self._nearest_cell(offsets[run] >> self.cells.shift)
        return Placed(
            counts=np.bincount(cell, minlength=len(self.chances)).astype(np.float64),
            below=self._below[cell],
            above=self._above[cell],
            scores=(integers.as_floats(offsets[run]) - self.mean) / self.unit,
        )

    def strays(self, offsets: Integers) -> NDArray[np.bool_]:
        """Which samples are in no cell."""
        keys = offsets >> self.cells.shift
        found: NDArray[np.bool_] = self.cells.keys[self._nearest_cell(keys)] != keys
        return found

    def is_in_tail(self, offset: int) -> bool:
        """Whether a value that is in no cell is possible all the same."""
        key, (below, above) = offset >> self.cells.shift, self.cells.goes_on
        return (below and key < self._first) or (above and key > self._last)

    def describe(self, first: int, last: int) -> str:
        if self.cells.shift:
            return super().describe(first, last)
        low, high = (numbers.brief(self.origin + int(self.cells.keys[i])) for i in (first, last))
        return f"the value {low}" if first == last else f"the values from {low} to {high}"

    def _nearest_cell(self, keys: Integers) -> NDArray[Any]:
        keys = integers.clipped(keys, self._first, self._last)
        return np.searchsorted(self.cells.keys, keys) if self._has_gaps else keys - self._first
