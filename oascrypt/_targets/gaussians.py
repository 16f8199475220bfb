"""The Gaussian targets, whose infinite tails are bounded, not cut."""

from __future__ import annotations

import math
from collections.abc import Collection, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from gmpy2 import mpq

from .._exact import numbers
from .._exact.interval import Arithmetic, Interval
from .._exact.numbers import Number, Root
from .target import Family, Target, Weighing, check_outcomes

MAX_SIGMA = 2**256
MAX_CENTER = 2**8000

_GUARD_BITS = 128  # a design weighs the tail at least this far past its own precision
_MEANINGS = {"s": "s = sigma*sqrt(2*pi)", "variance": "variance = sigma^2"}


def read_width(sigma: Any, s: Any, variance: Any, call: str = "gaussian(") -> Variance:
    """Exactly one of the three, of any size. `call` begins the examples in the error."""
    return Variance.read(*chosen_width(call, sigma=sigma, s=s, variance=variance))


def chosen_width(call: str, **widths: Any) -> tuple[str, Any]:
    """The name and the value of the only one of `widths` that was given."""
    present = [(name, value) for name, value in widths.items() if value is not None]
    if len(present) != 1:
        *others, last = (_MEANINGS.get(name, name) for name in widths)
        raise TypeError(
            f"give exactly one of {', '.join(others)} and {last}, as in {call}sigma=3.2) or "
            f"{call}s=8). Every argument after s= or variance= needs its name."
        )
    return present[0]


def read_variance(variance: Number) -> Fraction:
    return _read_limited(None, None, variance, "gaussian(").square


def _read_limited(sigma: Any, s: Any, variance: Any, call: str) -> Variance:
    name, width = chosen_width(call, sigma=sigma, s=s, variance=variance)
    spread = Variance.read(name, width)
    if spread.exceeds(MAX_SIGMA**2):
        most = {"sigma": "2^256", "s": "2^256*sqrt(2*pi)", "variance": "2^512"}[name]
        raise ValueError(f"{name} must be at most {most}.")
    return spread


def read_center(center: Number) -> Fraction:
    value = numbers.rational(center, "center")
    if abs(value) > MAX_CENTER:
        raise ValueError(f"center must be at most 2^8000 in size{numbers.got(value)}.")
    return value


@dataclass(frozen=True)
class SigmaOfS:
    """The width s / sqrt(2 pi), for the s that has this square."""

    square: Fraction

    def __float__(self) -> float:
        return float(Variance.of(self).enclose(Arithmetic(128)).sqrt().fractions()[0])

    def __repr__(self) -> str:
        return f"{numbers.show(numbers.root(self.square))}/sqrt(2*pi)"


Sigma: TypeAlias = Fraction | Root | SigmaOfS


@dataclass(frozen=True)
class Variance:
    """An exact sigma^2: `square` itself, or `square`/(2 pi) when it comes from a parameter s."""

    square: Fraction
    from_s: bool = False

    @classmethod
    def read(cls, name: str, width: Any) -> Variance:
        """One width, given as "sigma", "s" or "variance"."""
        if isinstance(width, SigmaOfS) and name == "sigma":
            return cls(width.square, from_s=True)
        square = numbers.square(width, name)
        if name != "variance":
            return cls(square, from_s=name == "s")
        if isinstance(value := numbers.root(square), Root):
            raise ValueError(
                f"variance must be rational{numbers.got(value)}. "
                "Write a decimal, or give this as sigma if it is the width."
            )
        return cls(value)

    @classmethod
    def of(cls, sigma: Sigma) -> Variance:
        return cls.read("sigma", sigma)

    @property
    def sigma(self) -> Sigma:
        return SigmaOfS(self.square) if self.from_s else numbers.root(self.square)

    def __str__(self) -> str:
        return f"{'s' if self.from_s else 'sigma'}={numbers.show(numbers.root(self.square))}"

    def enclose(self, arithmetic: Arithmetic) -> Interval:
        square = arithmetic(self.square)
        return square / (arithmetic.pi() * 2) if self.from_s else square

    def exceeds(self, limit: Fraction | int) -> bool:
        """Whether sigma^2 is over `limit`. For an s, one within 2^-60 of it may pass."""
        return bool((self.enclose(Arithmetic(64)).lo if self.from_s else self.square) > limit)

    def reach(self, bits: int) -> int:
        """A distance d >= 2 with exp(-d^2/(2 sigma^2)) <= 2^-bits, as 2 ln 2 < 7/5 and 6 < 2 pi."""
        most = self.square / 6 if self.from_s else self.square
        return math.isqrt(math.ceil(most * bits * 7 / 5)) + 2

    def outweighs(self, distance: int, budget: Fraction) -> bool:
        """Whether each outcome within `distance` of the centre has probability over `budget`."""
        variance = self.enclose(Arithmetic(64))
        # The weights add up to at most 1 + sigma sqrt(2 pi).
        least = (-(variance.arithmetic(distance**2) / (variance * 2))).exp() / (
            variance.sqrt() * 3 + 1
        )
        return least.fractions()[0] > budget


@dataclass(frozen=True, repr=False)
class Bell(Target):
    """Weight exp(-(x - center)^2 / (2 variance)) on all integers, or on x >= center if `half`."""

    variance: Variance
    center: Fraction
    half: bool = False
    name: str = field(default="a Gaussian", compare=False)
    _infinite = True

    @classmethod
    def read(
        cls, sigma: Number | None, s: Number | None, center: Number, variance: Number | None = None
    ) -> Bell:
        """The Gaussian that a user means. Equal widths give equal results, in name too."""
        spread = _read_limited(sigma, s, variance, "gaussian(")
        middle = read_center(center)
        return cls(spread, middle, name=f"Gaussian({spread}, center={numbers.show(middle)})")

    def __repr__(self) -> str:
        return self.name

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        reach = self.variance.reach(arithmetic.bits)
        first = math.floor(self.center) - (0 if self.half else reach)
        last = math.ceil(self.center) + reach
        check_outcomes(last - first + 1, "a table for this Gaussian")

        rate, center, nearest = self._exponent(arithmetic)
        by_distance: dict[object, Interval] = {}

        def weight(x: int) -> Interval:
            excess = (x - center) ** 2 - nearest
            if excess not in by_distance:
                by_distance[excess] = (rate * excess).exp()
            return by_distance[excess]

        def tail_from(x: int) -> Interval:
            # Ratios of successive weights only fall, so a geometric series bounds the rest.
            ratio: Interval = (rate * (2 * abs(x - center) + 1)).exp()
            return weight(x) / (1 - ratio)

        outcomes = {*range(first, last + 1), *(x for x in extra if x >= first or not self.half)}
        tail = tail_from(last + 1) + (0 if self.half else tail_from(first - 1))
        return {x: weight(x) for x in outcomes}, arithmetic.between(0, tail.hi)

    def _log_weights(self, arithmetic: Arithmetic, outcomes: Set[int]) -> dict[int, Interval]:
        rate, center, nearest = self._exponent(arithmetic)
        return {x: rate * ((x - center) ** 2 - nearest) for x in outcomes}

    def _exponent(self, arithmetic: Arithmetic) -> tuple[Interval, mpq, mpq]:
        """The parts of the log weight, rate * ((x - center)^2 - nearest).

        Weights are relative to the mode's, so the total is at least 1 however small sigma is.
        """
        center = mpq(self.center)
        rate = arithmetic(-1) / (self.variance.enclose(arithmetic) * 2)
        return rate, center, (round(self.center) - center) ** 2

    def _count(self, bits: int) -> int:
        return self.variance.reach(bits + _GUARD_BITS) * (1 if self.half else 2)

    def _needs_more_than(self, outcomes: int, budget: Fraction) -> bool:
        return self.variance.outweighs(outcomes if self.half else outcomes // 2 + 2, budget)

    def _mirror(self) -> int | None:
        twice = 2 * self.center
        return twice.numerator if twice.denominator == 1 and not self.half else None


class GaussianFamily(Family):
    """A public Gaussian, which leaves to the `Bell` of its width whatever it does not redefine."""

    sigma: Sigma
    _infinite = True

    def __init__(
        self,
        sigma: Number | None = None,
        *,
        s: Number | None = None,
        variance: Number | None = None,
    ) -> None:
        self._set(sigma=_read_limited(sigma, s, variance, f"{type(self).__name__}(").sigma)

    def __repr__(self) -> str:
        center = f", center={numbers.show(self.center)}" if isinstance(self, Gaussian) else ""
        return f"{type(self).__name__}({Variance.of(self.sigma)}{center})"

    def _bell(self) -> Bell:
        return Bell(Variance.of(self.sigma), Fraction(0))

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        return self._bell()._weigh(arithmetic, extra)

    def _log_weights(self, arithmetic: Arithmetic, outcomes: Set[int]) -> dict[int, Interval]:
        return self._bell()._log_weights(arithmetic, outcomes)

    def _count(self, bits: int) -> int:
        return self._bell()._count(bits)

    def _needs_more_than(self, outcomes: int, budget: Fraction) -> bool:
        return self._bell()._needs_more_than(outcomes, budget)

    def _mirror(self) -> int | None:
        return self._bell()._mirror()

    def __getstate__(self) -> dict[str, Any]:
        """An irrational sigma is stored as its square, so that no pickle names a private class."""
        state = dict(vars(self))
        if isinstance(self.sigma, Root):
            state["variance"] = state.pop("sigma").square
        elif isinstance(self.sigma, SigmaOfS):
            state["s_squared"] = state.pop("sigma").square
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = dict(state)
        if "s_squared" in arguments:
            arguments["sigma"] = SigmaOfS(numbers.positive(arguments.pop("s_squared"), "s^2"))
        super().__setstate__(arguments)


@dataclass(frozen=True, init=False, repr=False)
class Gaussian(GaussianFamily):
    """The discrete Gaussian: weight exp(-(x - center)^2 / (2 sigma^2)) on every integer x.

    Parameters
    ----------
    sigma : number
        The width, up to 2^256.
    center : number, default 0
        The centre.
    s, variance : number, optional
        The width as s = sigma * sqrt(2 pi), or as sigma^2, in place of `sigma`.

    Raises
    ------
    TypeError
        If not exactly one width is given.
    ValueError
        If the width is not positive, or is too great.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.Gaussian(1), precision=4)
    Table({-2: 1, -1: 4, 0: 6, 1: 4, 2: 1})
    """

    sigma: Sigma
    center: Fraction

    def __init__(
        self,
        sigma: Number | None = None,
        center: Number = 0,
        *,
        s: Number | None = None,
        variance: Number | None = None,
    ) -> None:
        super().__init__(sigma, s=s, variance=variance)
        self._set(center=read_center(center))

    def _bell(self) -> Bell:
        return Bell(Variance.of(self.sigma), self.center)


@dataclass(frozen=True, init=False, repr=False)
class HalfGaussian(GaussianFamily):
    """Weight exp(-x^2 / (2 sigma^2)) on every integer x >= 0, as in the base sampler of Falcon.

    Parameters
    ----------
    sigma : number
        The width, up to 2^256.
    s, variance : number, optional
        The width as s = sigma * sqrt(2 pi), or as sigma^2, in place of `sigma`.

    Raises
    ------
    TypeError
        If not exactly one width is given.
    ValueError
        If the width is not positive, or is too great.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.HalfGaussian(1), precision=4)
    Table({0: 9, 1: 6, 2: 1})
    """

    sigma: Sigma

    def _bell(self) -> Bell:
        return Bell(Variance.of(self.sigma), Fraction(0), half=True)


@dataclass(frozen=True, init=False, repr=False)
class RoundedGaussian(GaussianFamily):
    """A continuous normal of mean 0, rounded to the nearest integer, as in FrodoKEM.

    Parameters
    ----------
    sigma : number
        The standard deviation of the continuous normal, up to 2^256.
    s, variance : number, optional
        The width as s = sigma * sqrt(2 pi), or as sigma^2, in place of `sigma`.

    Raises
    ------
    TypeError
        If not exactly one width is given.
    ValueError
        If the width is not positive, or is too great.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.RoundedGaussian(1), precision=4)
    Table({-2: 1, -1: 4, 0: 6, 1: 4, 2: 1})
    """

    sigma: Sigma

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        variance = Variance.of(self.sigma)
        reach = variance.reach(arithmetic.bits)
        check_outcomes(2 * reach + 1, "a table for this Gaussian")
        scale = (variance.enclose(arithmetic) * 2).sqrt()
        outcomes = {*range(-reach, reach + 1), *extra}
        edges = {abs(x) + step for x in outcomes for step in (0, 1)}
        # above[n] = P(normal > n - 1/2)
        above = {n: (arithmetic(mpq(2 * n - 1, 2)) / scale).erfc() / 2 for n in edges}
        weights = {x: (above[abs(x)] - above[abs(x) + 1]).at_least(0) for x in outcomes}
        return weights, arithmetic.between(0, (above[reach + 1] * 2).hi)

    def _log_weights(self, arithmetic: Arithmetic, outcomes: Set[int]) -> dict[int, Interval]:
        scale = (Variance.of(self.sigma).enclose(arithmetic) * 2).sqrt()

        def log_above(n: int) -> Interval:
            """log P(normal > n - 1/2) for n >= 1, from the classical bounds on Mills's ratio.

            erfc(z)/2 is exp(-z^2) / (sqrt(pi) (z + sqrt(z^2 + c))), for some c in [4/pi, 2].
            """
            z = arithmetic(mpq(2 * n - 1, 2)) / scale
            divisor = (z + (z**2 + arithmetic.between(1, 2)).sqrt()) * arithmetic.pi().sqrt()
            log: Interval = -(z**2) - divisor.log()
            return log

        def log_weight(n: int) -> Interval:
            # The tail from n + 1 is at most exp(-2n/scale^2) times the tail from n.
            least = 1 - (arithmetic(-2 * n) / scale**2).exp()
            return log_above(n) + arithmetic.between(least.lo, 1).log()

        return {x: log_weight(abs(x)) for x in outcomes}
