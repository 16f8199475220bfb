"""Enclose the divergence of a table from a target."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from gmpy2 import mpq

from .._exact import numbers
from .._exact.interval import Arithmetic, Interval, Operand
from .._targets.target import Target, enclose
from .cost import INFINITE, Cost, Finiteness
from .divergences import MASS_OUTSIDE, TV, Divergence, WorstCase
from .ratios import Form, log_ratios

_GUARD_BITS = 128
_MAX_EXACT_SUM_BITS = 2**20  # an exact sum of n fractions grows n-fold


@dataclass(frozen=True, repr=False)
class Bounds:
    """An enclosure of a divergence: lower <= true value <= upper.

    Parameters
    ----------
    lower : Fraction or math.inf
        The value is proved infinite only if this is infinite.
    upper : Fraction or math.inf
        If this alone is infinite, no bound is known.

    Examples
    --------
    >>> print(oascrypt.Table({0: 1, 1: 1}).divergence([1, 3]))
    2^-2 to 2^-2
    """

    lower: Fraction | float
    upper: Fraction | float

    def __str__(self) -> str:
        if self.upper == 0 or self.lower == math.inf:
            return str(self.upper)
        return f"{numbers.show_bound(self.lower, up=False)} to {numbers.show_bound(self.upper)}"

    def __repr__(self) -> str:
        return f"<Bounds: {self}>"


class Measure:
    """One divergence from one target, sharp enough for tables of up to `precision` bits.

    Its numbers are mpq where target and generator are both rational, and Intervals otherwise.
    """

    def __init__(
        self, target: Target, divergence: Divergence, precision: int, extra: Collection[int] = ()
    ) -> None:
        self.divergence, self.precision = divergence, precision
        self.infinite = target._infinite
        exact = target._integer_weights()
        self.weights = None if exact is None else dict(zip(*exact, strict=True))
        self.total = sum(self.weights.values()) if self.weights else 0
        # g(t) is about (t - 1)^2 and t - 1 about 2^-precision: hence twice the bits.
        enclosure = enclose(target, 2 * precision + _GUARD_BITS + divergence.extra_bits, extra)
        self.arithmetic = enclosure.arithmetic
        self.tail = enclosure.tail
        self.probabilities: dict[int, Operand] = enclosure.probabilities
        self.at_zero, self.slope = divergence.limits(self.arithmetic)
        size = len(self.probabilities) * (self.total.bit_length() + precision)
        self.exact = False
        if (
            self.weights
            and divergence.rational
            and (divergence is TV or size < _MAX_EXACT_SUM_BITS)
        ):
            self.exact = True
            self.probabilities = {x: mpq(w, self.total) for x, w in self.weights.items()}

    def term(self, p: Operand, q: mpq) -> Cost:
        """p g(q/p), for p > 0."""
        if not q:
            return self._at_limit(self.at_zero, p)
        if self.exact:
            return _cost(p * self.divergence.g(q / p))
        t = self.arithmetic(q) / p
        direct = self.divergence.g(t) if p.lo else self.arithmetic.between(-math.inf, math.inf)
        if direct.lo == math.inf:
            return INFINITE
        cost = _cost(p * direct)
        if cost.finiteness is Finiteness.KNOWN or t.lo <= 2:
            return cost
        # Something left MPFR's range. But a term is also (q - p) times the chord g(t)/(t - 1),
        # which rises with t towards the slope at infinity.
        far = self.arithmetic(min(t.lo, 2**self.arithmetic.bits))
        least = (self.divergence.g(far) / (far - 1)).lo
        term = (self.arithmetic(q) - p) * self.arithmetic.between(
            least, self.arithmetic(self.slope).hi
        )
        return Cost(max(cost.lo, term.lo), term.hi)

    def cost(self, numerators: Mapping[int, int]) -> Cost:
        """The divergence of a table."""
        if _equal(numerators, self.weights):
            return _cost(mpq(0))
        denominator = sum(numerators.values())
        terms = []
        for x in sorted(self.probabilities.keys() | numerators.keys()):
            p, q = self.probabilities.get(x), mpq(numerators.get(x, 0), denominator)
            terms.append(self._at_limit(self.slope, q) if p is None else self.term(p, q))
        if self.infinite and self.tail.hi:
            terms.append(self._at_limit(self.at_zero, self.tail))
        if any(term.finiteness is Finiteness.INFINITE for term in terms):
            return INFINITE
        if self.exact:
            return _cost(sum((term.hi for term in terms), mpq(0)))
        total = sum((Interval(self.arithmetic, t.lo, t.hi) for t in terms), self.arithmetic(0))
        return _cost(self.divergence.finish(total.at_least(0)))

    def bounds(self, cost: Cost) -> Bounds:
        if isinstance(cost.hi, mpq):
            value = Fraction(*map(int, cost.hi.as_integer_ratio()))
            return Bounds(value, value)
        return Bounds(*self.arithmetic.between(cost.lo, cost.hi).fractions())

    def _at_limit(self, limit: Operand, mass: Operand) -> Cost:
        """The term of an outcome to which only one side gives mass."""
        enclosed = self.arithmetic(limit)
        if enclosed.lo == math.inf:
            return INFINITE
        return _cost(mass * limit if self.exact else enclosed * mass)


def sharp_bounds(
    numerators: Mapping[int, int], target: Target, divergence: Divergence | WorstCase
) -> Bounds:
    """Enclose a divergence, to 64 correct bits if a modest precision gives them."""
    precision = max(32, sum(numerators.values()).bit_length())
    if isinstance(divergence, WorstCase):
        exact = target._integer_weights()
        if exact and _equal(numerators, dict(zip(*exact, strict=True))):
            return Bounds(Fraction(0), Fraction(0))
        return _sharpen(partial(_by_ratios, numerators, target, divergence.form), precision)
    first = _sharpen(partial(_by_terms, numerators, target, divergence), precision)
    negligible = first.lower == 0 and first.upper < 1  # the other form would cancel too
    if _is_sharp(first) or negligible or divergence.form is None:
        return first
    second = _sharpen(partial(_by_ratios, numerators, target, divergence.form), precision)
    return Bounds(max(first.lower, second.lower), min(first.upper, second.upper))


def mass_outside(numerators: Mapping[int, int], target: Target) -> Bounds:
    """The target's probability of the outcomes that a table with these numerators never gives."""
    return sharp_bounds({x: m for x, m in numerators.items() if m}, target, MASS_OUTSIDE)


def _by_terms(
    numerators: Mapping[int, int], target: Target, divergence: Divergence, precision: int
) -> Bounds:
    measure = Measure(target, divergence, precision, numerators)
    return measure.bounds(measure.cost(numerators))


def _by_ratios(numerators: Mapping[int, int], target: Target, form: Form, precision: int) -> Bounds:
    ratios = log_ratios(numerators, target, Arithmetic(2 * (precision + _GUARD_BITS)))
    return Bounds(*form(ratios).at_least(0).fractions())


def _sharpen(bounds_at: Callable[[int], Bounds], precision: int) -> Bounds:
    for doublings in range(4):
        bounds = bounds_at(precision << doublings)
        if bounds.upper == math.inf or _is_sharp(bounds):
            break
    return bounds


def _is_sharp(bounds: Bounds) -> bool:
    if bounds.upper == math.inf:
        return bounds.lower == math.inf
    return bounds.lower * 2**64 >= bounds.upper * (2**64 - 1)


def _cost(value: Operand) -> Cost:
    return Cost(value.lo, value.hi) if isinstance(value, Interval) else Cost(value, value)


def _equal(numerators: Mapping[int, int], weights: Mapping[int, int] | None) -> bool:
    if weights is None:
        return False
    total, denominator = sum(weights.values()), sum(numerators.values())
    return all(numerators.get(x, 0) * total == w * denominator for x, w in weights.items())
