"""Ball arithmetic on arrays of complex numbers, entry by entry, in gmpy2's integers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from .balls import Balls, Undecided, largest


class ComplexBalls(Balls):
    """The first axis of `mid` holds the real part, and the imaginary part unless it is all 0.

    Indices and axes count from the last axis, and operands have the same `precision`. Real and
    complex arrays may be multiplied, but not added.
    """

    @classmethod
    def of_parts(cls, rationals: NDArray[Any], precision: int) -> ComplexBalls:
        floors = ((gmpy2.mpz(x.numerator) << precision) // x.denominator for x in rationals.flat)
        return cls(np.fromiter(floors, object).reshape(rationals.shape), 1, precision)

    @classmethod
    def joined(cls, arrays: Sequence[ComplexBalls], axis: int) -> ComplexBalls:
        mid = np.concatenate([array.mid for array in arrays], axis)
        return cls(mid, max(array.radius for array in arrays), arrays[0].precision)

    @property
    def real(self) -> ComplexBalls:
        return self.rearranged(self.mid[:1])

    @property
    def conjugate(self) -> ComplexBalls:
        return self.rearranged(np.concatenate([self.mid[:1], -self.mid[1:]]))

    def rearranged(self, mid: NDArray[Any]) -> ComplexBalls:
        """For midpoints that were only picked, moved or negated."""
        return ComplexBalls(mid, self.radius, self.precision)

    def __getitem__(self, index: tuple[Any, ...]) -> ComplexBalls:
        return self.rearranged(self.mid[index])

    def __neg__(self) -> ComplexBalls:
        return self.rearranged(-self.mid)

    def __add__(self, other: ComplexBalls) -> ComplexBalls:
        return ComplexBalls(self.mid + other.mid, self.radius + other.radius, self.precision)

    def __sub__(self, other: ComplexBalls) -> ComplexBalls:
        return ComplexBalls(self.mid - other.mid, self.radius + other.radius, self.precision)

    def __mul__(self, other: ComplexBalls) -> ComplexBalls:
        if len(self.mid) == len(other.mid) == 2:
            (a, b), (c, d) = self.mid, other.mid
            mid = np.stack([a * c - b * d, a * d + b * c])
        else:
            mid = self.mid * other.mid
        radius = (2 * self._spread(other) >> self.precision) + 2
        return ComplexBalls(mid >> self.precision, radius, self.precision)

    def __truediv__(self, positive: ComplexBalls) -> ComplexBalls:
        least = int(positive.mid.min()) - positive.radius
        if least <= 0:
            raise Undecided
        mid = (self.mid << self.precision) // positive.mid
        spread = (self.radius << self.precision) + (largest(mid) + 1) * positive.radius
        return ComplexBalls(mid, spread // least + 2, self.precision)

    def halved(self) -> ComplexBalls:
        return ComplexBalls(self.mid >> 1, self.radius // 2 + 2, self.precision)

    def summed(self, axis: int) -> ComplexBalls:
        """The axis stays, with the length 1."""
        mid = self.mid.sum(axis, keepdims=True)
        return ComplexBalls(mid, self.mid.shape[axis] * self.radius, self.precision)
