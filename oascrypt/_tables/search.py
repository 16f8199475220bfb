"""`approximate`: choose the denominator, and return the optimal table there."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

from .._exact import numbers, systems
from .._exact.numbers import Number
from .._exact.systems import MAX_PRECISION
from .._targets.target import Target, TargetLike, as_target
from .cost import Cost, Finiteness
from .divergences import TV, Divergence, DivergenceLike, WorstCase, as_divergence
from .measure import Bounds, Measure
from .optimiser import AlwaysInfinite, Optimiser, Undecided
from .table import Table
from .variation import Variation

Candidate = tuple[dict[int, int], Bounds]


class NoOptimum(ValueError):
    """The divergence is one that tables are measured in, but not designed for."""


def approximate(
    target: TargetLike,
    *,
    precision: int | None = None,
    denominator: int | None = None,
    bound: Number | None = None,
    divergence: DivergenceLike = "tv",
    symmetric: bool = False,
    dyadic: bool = True,
) -> Table:
    """The table closest to a target, of a given size or within a given bound.

    Give exactly one of `precision`, `denominator` and `bound`.

    Parameters
    ----------
    target : target
        A sequence of weights for 0, 1, 2, ..., a mapping from integer to weight, a `Table`, or
        one of `oascrypt.targets`.
    precision : int, optional
        k, for the denominator 2^k. It is at most 4096.
    denominator : int, optional
        Any denominator up to 2^4096.
    bound : number, optional
        The table has the least precision whose divergence is proved to be at most this.
    divergence : str or callable, default "tv"
        One of "tv" (the statistical distance), "kl", "reverse-kl", "hellinger", "pearson",
        "neyman", "triangular", "jensen-shannon", "alpha:A" and "renyi:A" for an order A, or
        your own convex generator.
    symmetric : bool, default False
        Whether the table of a symmetric target must be symmetric too.
    dyadic : bool, default True
        If False, the denominators 2^k - 2^l are tried beside 2^k. Only a power of two can be
        sampled in constant time.

    Returns
    -------
    Table
        The optimum. A value whose weight is 0 gets nothing.

    Raises
    ------
    TypeError
        If not exactly one of the three sizes is given.
    ValueError
        If every table of that size has an infinite divergence, if it cannot be proved which is
        closest, or if `symmetric` is asked of a target that is not.

    Examples
    --------
    >>> oascrypt.approximate([1, 2], precision=4)
    Table({0: 5, 1: 11})
    """
    if [precision, denominator, bound].count(None) != 2:
        raise TypeError("give exactly one of precision, denominator and bound, as in precision=64.")
    goal, metric = as_target(target), as_divergence(divergence)
    if isinstance(metric, WorstCase):
        raise NoOptimum(
            f"{metric.name} is a maximum and not a sum, so tables are not designed for it. Design "
            'for a high order such as "renyi:1000", and measure the result with Table.divergence.'
        )
    dyadic = numbers.flag(dyadic, "dyadic")
    mirror = goal._mirror() if numbers.flag(symmetric, "symmetric") else None
    if symmetric and mirror is None:
        raise ValueError(f"symmetric=True needs a symmetric target, got {goal}.")
    if bound is not None:
        return fewest_bits(goal, numbers.budget(bound, "bound"), metric, mirror, dyadic)[0]
    if precision is not None:
        bits = numbers.integer(precision, "precision", 0, MAX_PRECISION)
        choices = _denominators(bits, dyadic)
    else:
        choices = [numbers.integer(denominator, "denominator", 1, 2**MAX_PRECISION)]
        bits = (choices[0] - 1).bit_length()
    solver = _Solver(goal, metric, mirror, bits)
    usable = solver.usable(choices)
    if not usable:
        raise solver.obstacle(choices[0])
    return Table._adopt(solver.optimum(usable[0]) if len(usable) == 1 else solver.best(usable)[0])


def fewest_bits(
    target: Target,
    bound: Fraction,
    divergence: Divergence = TV,
    mirror: int | None = None,
    dyadic: bool = True,
) -> tuple[Table, Fraction]:
    """The optimal table at the least precision that meets `bound`, and its proved divergence."""
    found: dict[int, Candidate] = {}

    def fits(precision: int) -> bool:
        usable = solver.usable(_denominators(precision, dyadic))
        with suppress(AlwaysInfinite):
            found[precision] = solver.best(usable)
        return precision in found and found[precision][1].upper <= bound

    def is_proved_to_fit(precision: int) -> bool:
        with suppress(Undecided):
            return fits(precision)
        return False

    # TV <= n/2Z, and n <= 2^20. Other divergences mostly need fewer bits, and at times more.
    ceiling = numbers.bits_of(bound) + 21
    solver = _Solver(target, divergence, mirror, ceiling)
    start = numbers.bits_of(bound) + len(solver.layout.slots).bit_length()
    while not fits(start):
        if start == MAX_PRECISION:
            raise ValueError(
                f"no table of up to {MAX_PRECISION} bits is proved within "
                f"{numbers.rough(bound)} in {divergence.name}. Choose a larger bound."
            )
        start = min(2 * start, MAX_PRECISION)
        solver = _Solver(target, divergence, mirror, start)
    numerators, bounds = found[_least(is_proved_to_fit, start)]
    return Table._adopt(numerators), Fraction(bounds.upper)


def _least(fits: Callable[[int], bool], good: int) -> int:
    """The least k >= 0 that fits, given one that does. More bits never make an optimum worse."""
    bad, stride = -1, 1
    while good - bad > 1:
        trial = max(good - stride, (good + bad) // 2)
        if fits(trial):
            good, stride = trial, 2 * stride
        else:
            bad = trial
    return good


def _denominators(precision: int, dyadic: bool) -> list[int]:
    prefixes = [precision] if dyadic else range(precision, -1, -1)
    return [systems.denominator(precision, prefix) for prefix in prefixes]


class _Solver:
    """Optimal tables of up to `bits` bits: in integers for TV, and by the general method else."""

    def __init__(
        self, target: Target, divergence: Divergence, mirror: int | None, bits: int
    ) -> None:
        self.name = divergence.name
        self.optimum: Callable[[int], dict[int, int]]
        self.cost: Callable[[dict[int, int]], Cost]
        self.bounds: Callable[[Cost], Bounds]
        if divergence is TV:
            variation = Variation(target, bits, mirror)
            self.layout, self.least, self.optimum = variation.layout, 1, variation.optimum
            self.cost = lambda numerators: Cost(*variation.distance(numerators))
            self.bounds = lambda cost: Bounds(cost.lo, cost.hi)
        else:
            measure = Measure(target, divergence, bits)
            optimiser = Optimiser(measure, mirror)
            self.layout, self.least = optimiser.layout, optimiser.least_denominator()
            self.optimum, self.cost, self.bounds = optimiser.optimum, measure.cost, measure.bounds

    def usable(self, denominators: Iterable[int]) -> list[int]:
        return [z for z in denominators if z >= self.least and self.layout.admits(z)]

    def obstacle(self, denominator: int) -> ValueError:
        if denominator < self.least:
            return AlwaysInfinite(
                f"{self.name} is infinite unless each of the {self.least} outcomes gets a unit, "
                f"and the denominator is {numbers.rough(denominator)}. Use a precision of at least "
                f"{(self.least - 1).bit_length()}."
            )
        return ValueError(
            "a symmetric table with nothing at its centre needs an even denominator"
            f"{numbers.got(denominator)}."
        )

    def best(self, denominators: list[int]) -> Candidate:
        """The closest of their optima. A later one wins only if it is provably closer."""
        tables = self._finite_optima(denominators)
        if (winner := next(tables, None)) is None:
            raise AlwaysInfinite.for_coarse_tables(self.name)
        least = self.cost(winner)
        for numerators in tables:
            cost = self.cost(numerators)
            if cost.hi < least.lo:
                winner, least = numerators, cost
            elif (
                Finiteness.UNKNOWN in (cost.finiteness, least.finiteness)
                and not least.hi <= cost.lo
            ):
                raise Undecided.for_divergence(self.name)
        return winner, self.bounds(least)

    def _finite_optima(self, denominators: list[int]) -> Iterator[dict[int, int]]:
        for denominator in denominators:
            try:
                yield self.optimum(denominator)
            except AlwaysInfinite:
                continue
