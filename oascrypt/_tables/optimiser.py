"""The error-minimal table for any divergence: Algorithm 3 of Saad et al., with heaps."""

import heapq
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from .._exact.interval import Operand, Real
from .cost import INFINITE, Cost, Finiteness
from .layout import Layout
from .measure import Measure

_TOLERANCE_BITS = 96  # beyond twice the table's
_CACHED_COSTS = 2**18  # a slot needs about three


class AlwaysInfinite(ValueError):
    """Every table of the size asked for has an infinite divergence."""

    @classmethod
    def for_coarse_tables(cls, name: str) -> "AlwaysInfinite":
        return cls(f"{name} is infinite for every table of this size. Use a higher precision.")


class Undecided(ValueError):
    """Costs without a known bound hide which table is the closest."""

    @classmethod
    def for_divergence(cls, name: str) -> "Undecided":
        return cls(
            f"no table is proved to be the closest in {name}, because some of its terms have no "
            "known bound. Leave out the lightest outcomes, or choose another divergence. A "
            "generator of your own should return its limit at t = 0."
        )


class Change(NamedTuple):
    """What a move does to a cost. Changes sort from best to worst."""

    tier: int  # 0 between known costs; below 0 towards a better kind, and above 0 otherwise
    amount: Real = 0  # in tier 0, the difference of the upper ends


class Optimiser:
    """Finds optimal tables for one measure, at any denominator that it is sharp enough for."""

    def __init__(self, measure: Measure, mirror: int | None) -> None:
        self.measure = measure
        self.layout = Layout.of(measure.probabilities, mirror)
        self.masses = [measure.probabilities[x] * self.layout.size(x) for x in self.layout.slots]
        # With g(0) infinite, so is the divergence of any table that leaves an outcome out.
        at_zero = measure.arithmetic(measure.at_zero)
        self.needs_all = at_zero.lo == math.inf or (
            at_zero.hi == math.inf and measure.divergence.soars()
        )
        if self.needs_all and measure.infinite:
            raise AlwaysInfinite(
                f"{measure.divergence.name} is infinite for every finite table that leaves an "
                "outcome out, and the target's tail has no end within reach. Choose another, such "
                'as "kl" or "tv".'
            )

    def least_denominator(self) -> int:
        """The least denominator at which some table has a finite divergence."""
        return len(self.measure.probabilities) if self.needs_all else 1

    def optimum(self, denominator: int) -> dict[int, int]:
        measure, layout = self.measure, self.layout

        def share(slot: int, count: int) -> mpq:
            spare = layout.spare(layout.slots[slot], denominator)
            return mpq(layout.unit * count + spare, denominator)

        @lru_cache(maxsize=_CACHED_COSTS)
        def cost(slot: int, count: int) -> Cost:
            q = share(slot, count)
            return INFINITE if self.needs_all and not q else measure.term(self.masses[slot], q)

        def floor(mass: Operand) -> int:
            ideal = mass * mpq(denominator, layout.unit)
            return int(ideal // 1) if measure.exact else ideal.fixed_point(0)[0]

        floors = [floor(mass) for mass in self.masses]
        counts = _allocate(cost, self._subtract, floors, denominator // layout.unit)
        name = measure.divergence.name
        if any(cost(*slot).finiteness is Finiteness.INFINITE for slot in enumerate(counts)):
            raise AlwaysInfinite.for_coarse_tables(name)
        if not measure.exact and not self._is_optimal(counts, cost, share, denominator):
            raise Undecided.for_divergence(name)
        return layout.numerators(counts, denominator)

    def _subtract(self, after: Real, before: Real) -> Real:
        measure = self.measure
        return after - before if measure.exact else measure.arithmetic.up.sub(after, before)

    def _is_optimal(
        self,
        counts: list[int],
        cost: Callable[[int, int], Cost],
        share: Callable[[int, int], mpq],
        denominator: int,
    ) -> bool:
        """Whether the enclosures prove that no unit is better off in another slot, up to rounding.

        Costs are convex, so then no other table is better.
        """
        arithmetic = self.measure.arithmetic
        slots = list(enumerate(counts))

        def least_change(slot: int, count: int, step: int) -> Real:
            there = cost(slot, count + step) if count + step >= 0 else INFINITE
            if there.finiteness is Finiteness.INFINITE:
                return math.inf
            return arithmetic.down.sub(there.lo, cost(slot, count).hi)

        # Giving a unit up adds at least `loss`, so taking it must add at least -loss.
        loss = min(least_change(slot, count, -1) for slot, count in slots)
        if loss in (math.inf, -math.inf):
            return bool(loss > 0)
        scale = abs(arithmetic(loss)) * denominator + 1
        tolerance = scale / 2 ** (2 * self.measure.precision + _TOLERANCE_BITS)
        needed = (-(tolerance + loss)).lo

        def outgrows(slot: int, count: int) -> bool:
            """A convex cost that is 0 at q = p rises, past p, at least as fast as it has so far."""
            q = share(slot, count)
            excess = arithmetic(q) - self.masses[slot]
            if excess.lo <= 0:
                return False
            rate = arithmetic.between(cost(slot, count).lo, math.inf) / excess
            return bool((rate * (share(slot, count + 1) - q)).lo >= needed)

        return all(least_change(*slot, +1) >= needed or outgrows(*slot) for slot in slots)


def _allocate(
    cost: Callable[[int, int], Cost],
    subtract: Callable[[Real, Real], Real],
    floors: list[int],
    total: int,
) -> list[int]:
    """Counts with the given total that minimise the sum of cost(slot, count), convex in count."""
    counts = list(floors)
    # Entries are (change in cost, tie-break, slot, the count it was computed at). Of equal
    # moves, the lowest slot gains first and the highest loses first.
    heaps: dict[int, list[tuple[Change, int, int, int]]] = {+1: [], -1: []}

    def change(slot: int, count: int, step: int) -> Change:
        before, after = cost(slot, count), cost(slot, count + step)
        old, new = before.finiteness, after.finiteness
        if new < old:
            return Change(-old)
        return Change(new) if new else Change(0, subtract(after.hi, before.hi))

    def settle(slot: int, count: int) -> None:
        counts[slot] = count
        for step, heap in heaps.items():
            if count + step >= 0:
                heapq.heappush(heap, (change(slot, count, step), step * slot, slot, count))

    def best(step: int) -> tuple[Change, int]:
        heap = heaps[step]
        while heap and counts[heap[0][2]] != heap[0][3]:
            heapq.heappop(heap)
        return (heap[0][0], heap[0][2]) if heap else (Change(Finiteness.INFINITE), -1)

    def move(slot: int, step: int) -> None:
        settle(slot, counts[slot] + step)

    # Start each slot at the better of its two neighbouring integers.
    for slot, floor in enumerate(floors):
        settle(slot, floor + (change(slot, floor, +1) < Change(0)))

    # Move a unit between slots while that lowers the sum; only a generator with negative
    # values needs it. The paper bounds the moves by n, which also keeps rounding from cycling.
    for _ in counts:
        (gain, taker), (loss, giver) = best(+1), best(-1)
        if taker == giver or not gain < Change(-loss.tier, subtract(0, loss.amount)):
            break
        move(taker, +1)
        move(giver, -1)

    # Make up the total by the cheapest steps, each of which keeps the counts optimal.
    shortfall = total - sum(counts)
    step = +1 if shortfall > 0 else -1
    for _ in range(abs(shortfall)):
        move(best(step)[1], step)
    return counts
