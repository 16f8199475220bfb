"""The smooth densities that noise imitates: their values on a grid, and their derivatives' norms.

docs/proofs/smooth-noise.md proves the bounds.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from fractions import Fraction

from gmpy2 import mpq

from ..._exact.interval import Arithmetic, Interval
from ..._targets.gaussians import Variance
from ..hypotheses import require

COARSE = Arithmetic(256)  # for bounds, of which only the upper ends count

_RADII = [Fraction(eighths, 8) for eighths in range(1, 129)]  # in widths, for Cauchy's estimate


class Density(ABC):
    """An even probability density f."""

    boxed = False  # whether the noise is to imitate f only after a uniform on [-1/2, 1/2] is added

    def __init__(self, variance: Variance) -> None:
        self.variance = variance
        self.sigma = variance.enclose(COARSE).sqrt()
        self._norms: dict[int, Interval] = {}

    def norm(self, order: int) -> Interval:
        """Its upper end bounds the integral of |f^(order)|."""
        if order not in self._norms:
            self._norms[order] = self._norm(order)
        return self._norms[order]

    @property
    @abstractmethod
    def mismatch(self) -> Interval:
        """The L1 distance between the discrete Gaussian and what f itself would give."""

    @abstractmethod
    def values(
        self, arithmetic: Arithmetic, step: Fraction, origin: Fraction, reach: int
    ) -> list[Interval]:
        """f(origin + step * x), for x from -reach to reach."""

    @abstractmethod
    def _norm(self, order: int) -> Interval: ...


class Normal(Density):
    """The normal density."""

    def __init__(self, variance: Variance, boxed: bool) -> None:
        super().__init__(variance)
        self.boxed = boxed

    @property
    def mismatch(self) -> Interval:
        return ripple(self.variance)

    def values(
        self, arithmetic: Arithmetic, step: Fraction, origin: Fraction, reach: int
    ) -> list[Interval]:
        twice = self.variance.enclose(arithmetic) * 2
        rate, peak = arithmetic(-1) / twice, arithmetic(1) / (twice * arithmetic.pi()).sqrt()
        squares = [(mpq(origin) + mpq(step) * x) ** 2 for x in range(-reach, reach + 1)]
        by_square = {square: (rate * square).exp() * peak for square in set(squares)}
        return [by_square[square] for square in squares]

    def _norm(self, order: int) -> Interval:
        return COARSE(math.factorial(order)).sqrt() / self.sigma**order


class Flooring(Density):
    """The density of Y - 1/2, for the Y that makes floor(c + Y) exactly Gaussian at every c."""

    def __init__(self, variance: Variance) -> None:
        super().__init__(variance)
        sizes = ((self.sigma * widths, self._size_on_circle(widths)) for widths in _RADII)
        self._circles = [(radius, size) for radius, size in sizes if size]

    @property
    def mismatch(self) -> Interval:
        return COARSE(0)

    def values(
        self, arithmetic: Arithmetic, step: Fraction, origin: Fraction, reach: int
    ) -> list[Interval]:
        """Y's distribution function at 1/2 - t is S / theta, where S sums the Gaussian weights
        at t + 1/2, t + 3/2, ... and theta sums them over the whole coset.
        """
        require(origin == 0 and (1 / step) % 2 == 0, "the table's grid holds every half-integer")
        variance, period = self.variance.enclose(arithmetic), int(1 / step)
        rate, count = arithmetic(-1) / (variance * 2), reach + 2 * period
        sums, moments = {}, {}  # of the weights from j * step on, and of weight times distance
        for j in reversed(range(count)):
            t = mpq(step) * j
            weight = (rate * t**2).exp()
            if j + period >= count:  # later terms fall by at least this ratio
                ratio = (rate * (2 * t)).exp() * (1 + 1 / t)
                sums[j + period] = arithmetic.between(0, (weight * ratio / (1 - ratio)).hi)
                moments[j + period] = sums[j + period] * t
            sums[j], moments[j] = sums[j + period] + weight, moments[j + period] + weight * t

        def value(j: int) -> Interval:
            near, far = j % period, period - j % period
            theta, slope = sums[near] + sums[far], moments[near] - moments[far]
            return arithmetic(moments[j] - sums[j] * slope / theta) / (theta * variance)

        half = [value(x + period // 2) for x in range(reach + 1)]
        return half[:0:-1] + half

    def _size_on_circle(self, widths: Fraction) -> Interval | None:
        """A bound on the integral over t of the distribution function's size around t.

        The circle has a radius of so many widths. None if theta may vanish on it.
        """
        radius = self.sigma * widths
        exponent = COARSE.pi() ** 2 * self.sigma**2 * -2
        first, lifted = exponent.exp(), (exponent + COARSE.pi() * radius * 2).exp()
        least_theta: Interval = 1 - (first + lifted) / (1 - first**2)
        if least_theta.lo <= 0:
            return None
        growth: Interval = COARSE(widths**2 / 2).exp()
        spread: Interval = (radius * 2 + self.sigma + 1) * (ripple(self.variance) + 1)
        return growth * spread / least_theta

    def _norm(self, order: int) -> Interval:
        """Cauchy's estimate, on the circle that gives the least.

        Its logarithm is convex in that of the radius, so that is the first after which it rises.
        """

        def bound(circle: int) -> Interval:
            radius, size = self._circles[circle]
            return size / radius ** (order + 1)

        circles = range(len(self._circles) - 1)
        best = bisect_left(circles, True, key=lambda at: bound(at).hi <= bound(at + 1).hi)
        return bound(best) * math.factorial(order + 1)


def ripple(variance: Variance) -> Interval:
    """Its upper end bounds delta = 2 sum_j exp(-2 pi^2 variance j^2), as j^2 >= 1 + 3 (j - 1)."""
    first = (COARSE.pi() ** 2 * variance.enclose(COARSE) * -2).exp()
    return first * 2 / (1 - first**3)


def upper(bound: Interval) -> Fraction:
    return Fraction(bound.fractions()[1])
