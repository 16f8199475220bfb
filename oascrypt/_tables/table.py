"""`Table`: a distribution given exactly, by integer numerators."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from .._exact import numbers, systems
from .._host.caller import first_warning_only
from .._host.lazy import lazy
from .._targets.target import TargetLike, as_target, check_outcomes
from .divergences import DivergenceLike, as_divergence
from .measure import Bounds, sharp_bounds


class Table:
    """A distribution given exactly: x has the probability numerators[x] / denominator.

    A table never changes. `Sampler(table)` draws from it.

    Parameters
    ----------
    numerators : mapping
        From each integer value to a whole number that is not negative. Their sum is the
        denominator.

    Raises
    ------
    TypeError
        If `numerators` is not a mapping of numbers.
    ValueError
        If a numerator is negative or not whole, if all are 0, or if there are over 2^20.

    Examples
    --------
    >>> oascrypt.Table({-1: 1, 0: 6, 1: 1}).denominator
    8
    """

    def __init__(self, numerators: Mapping[Any, Any]) -> None:
        if not hasattr(numerators, "items"):
            raise TypeError(
                f"a Table takes a mapping from value to numerator, got {type(numerators).__name__}."
                " For a list, write Table(dict(enumerate(numerators)))."
            )
        check_outcomes(len(numerators), "the table")
        with first_warning_only():
            read = {
                numbers.integer(x, "a table's value"): numbers.integer(m, "a numerator", 0)
                for x, m in numerators.items()
            }
        if len(read) != len(numerators):
            raise ValueError("a table's value is given twice.")
        self._numerators = {x: read[x] for x in sorted(read) if read[x]}
        self._denominator = sum(self._numerators.values())
        if not self._denominator:
            raise ValueError("a table needs at least one positive numerator.")

    @classmethod
    def _adopt(cls, numerators: dict[int, int]) -> Table:
        """Take over an optimiser's positive numerators, in order, without a check or a copy."""
        table = cls.__new__(cls)
        table._numerators, table._denominator = numerators, sum(numerators.values())
        return table

    @property
    def numerators(self) -> dict[int, int]:
        """A new dict of the numerators that are not zero, in increasing order of value."""
        return dict(self._numerators)

    @property
    def denominator(self) -> int:
        """Z, the sum of the numerators."""
        return self._denominator

    @property
    def precision(self) -> int:
        """k, the binary digits that write out each probability over this denominator."""
        return self._system[0]

    @property
    def prefix(self) -> int:
        """l, the digits before the part that repeats; equal to `precision` when dyadic."""
        return self._system[1]

    def pmf(self) -> dict[int, Fraction]:
        """The exact probability of each value.

        Returns
        -------
        dict
            From each value that can occur to a Fraction.

        Examples
        --------
        >>> oascrypt.Table({0: 1, 5: 3}).pmf()
        {0: Fraction(1, 4), 5: Fraction(3, 4)}
        """
        return {x: Fraction(m, self._denominator) for x, m in self._numerators.items()}

    def divergence(self, target: TargetLike, divergence: DivergenceLike = "tv") -> Bounds:
        """Proved bounds on this table's divergence from a target.

        Parameters
        ----------
        target : target
            A sequence of weights for 0, 1, 2, ..., a mapping from integer to weight, a `Table`, or
            one of `oascrypt.targets`.
        divergence : str or callable, default "tv"
            One of "tv" (the statistical distance), "kl", "reverse-kl", "hellinger", "pearson",
            "neyman", "triangular", "jensen-shannon", "alpha:A" and "renyi:A" for an order A, or
            your own convex generator. "renyi:inf" and "max-log" are taken too.

        Returns
        -------
        Bounds
            `lower` and `upper` enclose the true value. Logarithms are natural.

        Raises
        ------
        ValueError
            If the divergence is unknown, or the target needs more than 2^20 values.

        Examples
        --------
        >>> oascrypt.Table({0: 1, 1: 1}).divergence([1, 3]).upper
        Fraction(1, 4)
        """
        return sharp_bounds(self._numerators, as_target(target), as_divergence(divergence))

    @lazy
    def _system(self) -> tuple[int, int]:
        return systems.least_system(self._denominator)

    @property
    def _dyadic(self) -> bool:
        return self._denominator.bit_count() == 1

    @property
    def _support(self) -> tuple[int, int]:
        return next(iter(self._numerators)), next(reversed(self._numerators))

    def _normal_form(self) -> Table:
        """The table that an engine encodes: this one if dyadic, and else its lowest terms."""
        common = 1 if self._dyadic else math.gcd(*self._numerators.values())
        return self if common == 1 else Table({x: m // common for x, m in self._numerators.items()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._numerators == other._numerators

    def __hash__(self) -> int:
        return hash(tuple(self._numerators.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._numerators,)

    def __repr__(self) -> str:
        if len(self._numerators) <= 8:
            entries = (": ".join(map(numbers.digits, entry)) for entry in self._numerators.items())
            return f"Table({{{', '.join(entries)}}})"
        low, high = map(numbers.brief, self._support)
        size = numbers.brief(self._denominator)
        return f"<Table: {len(self._numerators)} values in [{low}, {high}], denominator {size}>"
