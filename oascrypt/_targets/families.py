"""The named targets with finite support."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Iterator, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any

from gmpy2 import mpq

from .._exact import numbers
from .._exact.interval import Arithmetic, Interval
from .._exact.numbers import Number
from .target import MAX_OUTCOMES, Family, IntegerWeights, Weighing, check_outcomes, common_multiples


class _Recurrent(Family):
    """Consecutive outcomes, each weighing a rational multiple of the one before."""

    @abstractmethod
    def _outcomes(self) -> range:
        """The outcomes of positive probability."""

    @abstractmethod
    def _ratio(self, x: int) -> Any:
        """p(x + 1) / p(x)."""

    def _count(self, bits: int) -> int:
        return len(self._outcomes())

    def _running(self, weight: Any) -> Iterator[tuple[int, Any]]:
        outcomes = self._outcomes()
        yield outcomes[0], weight
        for x in outcomes[:-1]:
            weight = weight * self._ratio(x)
            yield x + 1, weight

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        weights = dict(self._running(arithmetic(1)))
        if any(weight.hi.is_infinite() for weight in weights.values()):
            raise ValueError("the target's weights span more than 2^(2^30); use milder parameters.")
        return weights, arithmetic(0)

    def _log_weights(self, arithmetic: Arithmetic, outcomes: Set[int]) -> dict[int, Interval]:
        span = range(self._outcomes()[0], max(outcomes) + 1)
        steps = (arithmetic(self._ratio(x)).log() for x in span[:-1])
        logs = zip(span, accumulate(steps, initial=arithmetic(0)), strict=True)
        return {x: log for x, log in logs if x in outcomes}

    def _integer_weights(self) -> IntegerWeights | None:
        return common_multiples(self._running(mpq(1)), len(self._outcomes()))

    def _mirror(self) -> int | None:
        outcomes = self._outcomes()
        mirror = outcomes[0] + outcomes[-1]
        undone = (self._ratio(x) * self._ratio(mirror - x - 1) == 1 for x in outcomes[:-1])
        return mirror if all(undone) else None


@dataclass(frozen=True, init=False, repr=False)
class Binomial(_Recurrent):
    """The number of successes in n trials, each of probability p.

    Parameters
    ----------
    n : int
        The number of trials, under 2^20.
    p : number
        The chance of each success, from 0 to 1.

    Raises
    ------
    ValueError
        If a parameter is outside its range.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.Binomial(2, "1/4"), precision=4)
    Table({0: 9, 1: 6, 2: 1})
    """

    n: int
    p: Fraction

    def __init__(self, n: int, p: Number) -> None:
        self._set(n=numbers.integer(n, "n", 0, MAX_OUTCOMES - 1), p=numbers.rational(p, "p"))
        if not 0 <= self.p <= 1:
            raise ValueError(f"p must be between 0 and 1{numbers.got(self.p)}.")

    def _outcomes(self) -> range:
        return range(self.n if self.p == 1 else 0, 1 if self.p == 0 else self.n + 1)

    def _ratio(self, x: int) -> Any:
        top, bottom = self.p.numerator, self.p.denominator
        return mpq((self.n - x) * top, (x + 1) * (bottom - top))


@dataclass(frozen=True, init=False, repr=False)
class CenteredBinomial(_Recurrent):
    """The heads in eta fair tosses minus the heads in eta more, as in ML-KEM.

    Parameters
    ----------
    eta : int
        The greatest value, under 2^19.

    Raises
    ------
    ValueError
        If a parameter is outside its range.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.CenteredBinomial(2), precision=4)
    Table({-2: 1, -1: 4, 0: 6, 1: 4, 2: 1})
    """

    eta: int

    def __init__(self, eta: int) -> None:
        self._set(eta=numbers.integer(eta, "eta", 0, MAX_OUTCOMES // 2 - 1))

    def _outcomes(self) -> range:
        return range(-self.eta, self.eta + 1)

    def _ratio(self, x: int) -> Any:
        return mpq(self.eta - x, self.eta + x + 1)


@dataclass(frozen=True, init=False, repr=False)
class BetaBinomial(_Recurrent):
    """The number of successes in n trials whose common probability is Beta(alpha, beta).

    Parameters
    ----------
    n : int
        The number of trials, under 2^20.
    alpha, beta : number
        The positive parameters of the beta distribution.

    Raises
    ------
    ValueError
        If a parameter is outside its range.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.BetaBinomial(3, 1, 1), precision=4)
    Table({0: 4, 1: 4, 2: 4, 3: 4})
    """

    n: int
    alpha: Fraction
    beta: Fraction

    def __init__(self, n: int, alpha: Number, beta: Number) -> None:
        self._set(
            n=numbers.integer(n, "n", 0, MAX_OUTCOMES - 1),
            alpha=numbers.positive(alpha, "alpha"),
            beta=numbers.positive(beta, "beta"),
        )

    def _outcomes(self) -> range:
        return range(self.n + 1)

    def _ratio(self, x: int) -> Any:
        return mpq(self.n - x, x + 1) * (mpq(self.alpha) + x) / (mpq(self.beta) + self.n - x - 1)


@dataclass(frozen=True, init=False, repr=False)
class Hypergeometric(_Recurrent):
    """The marked items among `draws` taken from a `population` with `successes` marked.

    Parameters
    ----------
    population : int
        The number of items.
    successes, draws : int
        How many of them are marked, and how many are taken.

    Raises
    ------
    ValueError
        If a parameter is outside its range.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.Hypergeometric(4, 2, 2), denominator=6)
    Table({0: 1, 1: 4, 2: 1})
    """

    population: int
    successes: int
    draws: int

    def __init__(self, population: int, successes: int, draws: int) -> None:
        population = numbers.integer(population, "population", 0)
        self._set(
            population=population,
            successes=numbers.integer(successes, "successes", 0, population),
            draws=numbers.integer(draws, "draws", 0, population),
        )
        check_outcomes(self._outcomes().stop - self._outcomes().start, "this target")

    def _outcomes(self) -> range:
        least = max(0, self.draws + self.successes - self.population)
        return range(least, min(self.draws, self.successes) + 1)

    def _ratio(self, x: int) -> Any:
        unmarked_left = self.population - self.successes - self.draws + x + 1
        return mpq((self.successes - x) * (self.draws - x), (x + 1) * unmarked_left)


@dataclass(frozen=True, init=False, repr=False)
class Benford(Family):
    """Leading digits: weight log(1 + 1/d) on d = 1, ..., base - 1.

    Parameters
    ----------
    base : int, default 10
        The base of the digits, from 2 to 2^20.

    Raises
    ------
    ValueError
        If a parameter is outside its range.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.Benford(3), precision=4)
    Table({1: 10, 2: 6})
    """

    base: int

    def __init__(self, base: int = 10) -> None:
        self._set(base=numbers.integer(base, "base", 2, MAX_OUTCOMES))

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        return {d: arithmetic(mpq(d + 1, d)).log() for d in range(1, self.base)}, arithmetic(0)

    def _count(self, bits: int) -> int:
        return self.base - 1

    def _integer_weights(self) -> IntegerWeights | None:
        return ([1], [1]) if self.base == 2 else None

    def _mirror(self) -> int | None:
        return 2 if self.base == 2 else None


@dataclass(frozen=True, init=False, repr=False)
class Boltzmann(Family):
    """The truncated exponential: weight exp(-rate x) on x = 0, ..., n - 1.

    Parameters
    ----------
    rate : number
        The positive rate at which the weights fall.
    n : int
        The number of values, from 1 to 2^20.

    Raises
    ------
    ValueError
        If a parameter is outside its range.

    Examples
    --------
    >>> oascrypt.approximate(oascrypt.targets.Boltzmann(1, 2), precision=4)
    Table({0: 12, 1: 4})
    """

    rate: Fraction
    n: int

    def __init__(self, rate: Number, n: int) -> None:
        self._set(rate=numbers.positive(rate, "rate"), n=numbers.integer(n, "n", 1, MAX_OUTCOMES))

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        rate = mpq(self.rate)
        return {x: arithmetic(-rate * x).exp() for x in range(self.n)}, arithmetic(0)

    def _log_weights(self, arithmetic: Arithmetic, outcomes: Set[int]) -> dict[int, Interval]:
        return {x: arithmetic(-self.rate * x) for x in outcomes}

    def _count(self, bits: int) -> int:
        return self.n

    def _integer_weights(self) -> IntegerWeights | None:
        return ([0], [1]) if self.n == 1 else None

    def _mirror(self) -> int | None:
        return 0 if self.n == 1 else None
