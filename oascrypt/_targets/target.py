"""What the optimiser needs of a target distribution, and targets given as lists of weights."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from fractions import Fraction
from itertools import pairwise
from typing import Any, Protocol, TypeAlias, cast

from .._arrays.containers import first_items
from .._exact import numbers
from .._exact.interval import Arithmetic, Interval
from .._host.caller import first_warning_only

MAX_OUTCOMES = 2**20
MAX_EXACT_BITS = 2**28  # rational weights larger than this in all are enclosed instead
USE_GAUSSIAN = (
    "For a wide Gaussian, call gaussian(): the support of its certificate is a hard limit on its "
    "samples."
)

Weighing: TypeAlias = tuple[dict[int, Interval], Interval]
IntegerWeights: TypeAlias = tuple[Sequence[int], Sequence[int]]  # outcomes in order, and weights


class Target(ABC):
    """A distribution on the integers. Outcomes of probability zero are never listed."""

    _infinite = False

    @abstractmethod
    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        """Unnormalised weights by outcome, and the total weight of all the outcomes left out.

        An infinite target leaves out about 2^-arithmetic.bits of its mass, but none of `extra`.
        """

    def _log_weights(self, arithmetic: Arithmetic, outcomes: Set[int]) -> dict[int, Interval]:
        """Logarithms of the weights of `_weigh`. Targets whose weights can underflow do better."""
        weights, _ = self._weigh(arithmetic, outcomes)
        return {x: weights[x].log() for x in outcomes}

    def _integer_weights(self) -> IntegerWeights | None:
        """The exact weights, if they are rational and of a workable size."""
        return None

    def _mirror(self) -> int | None:
        """Twice the centre if the target is symmetric, so that p(x) = p(mirror - x)."""
        return None

    def _count(self, bits: int) -> int:
        """About how many outcomes a table of so many bits must weigh. 0 if the user listed them."""
        return 0

    def _needs_more_than(self, outcomes: int, budget: Fraction) -> bool:
        """True if a quick look proves that no table of so many outcomes is within `budget`."""
        return False

    def _set(self, **parameters: object) -> None:
        """Replace what was passed to a frozen dataclass by its exact reading."""
        vars(self).update(parameters)

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))  # type: ignore[arg-type]
        listed = ", ".join(f"{name}={numbers.show(value)}" for name, value in values)
        return f"{type(self).__name__}({listed})"


class Family(Target):
    """A public target, whose fields are the arguments of its class."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle passes the same checks as the call."""
        type(self).__init__(self, **state)


class _Tabulated(Protocol):
    @property
    def numerators(self) -> dict[int, int]: ...


TargetLike: TypeAlias = Target | _Tabulated | Mapping[Any, Any] | Iterable[Any]


@dataclass(frozen=True)
class Enclosure:
    """A target's probabilities in increasing order of outcome, and the mass of the rest."""

    arithmetic: Arithmetic
    probabilities: dict[int, Interval]
    tail: Interval


def enclose(target: Target, bits: int, extra: Collection[int] = ()) -> Enclosure:
    """Enclose the probabilities of `target` to about `bits` bits."""
    arithmetic = Arithmetic(bits + 32)  # room for the rounding errors of 2^20 additions
    weights, tail = target._weigh(arithmetic, extra)
    total = sum(weights.values(), tail)
    return Enclosure(arithmetic, {x: weights[x] / total for x in sorted(weights)}, tail / total)


def check_outcomes(count: int, what: object) -> None:
    if count > MAX_OUTCOMES:
        raise ValueError(
            f"{what} needs more than the limit of 2^20 outcomes, and so is too wide for one "
            f"table. {USE_GAUSSIAN}"
        )


def mirror_of(weights: Mapping[int, object]) -> int | None:
    """Twice the centre about which these weights are symmetric, if they are."""
    mirror = min(weights) + max(weights)
    return mirror if all(weights.get(mirror - x) == w for x, w in weights.items()) else None


def common_multiples(weights: Iterable[tuple[int, Any]], count: int) -> IntegerWeights | None:
    """Scale `count` rational weights to integers, unless that would take too much room."""
    seen, multiple, allowed = [], 1, MAX_EXACT_BITS // count
    for x, weight in weights:
        top, bottom = int(weight.numerator), int(weight.denominator)
        multiple = math.lcm(multiple, bottom)
        if max(multiple, top).bit_length() > allowed:
            return None
        seen.append((x, top, bottom))
    return [x for x, _, _ in seen], [top * (multiple // bottom) for _, top, bottom in seen]


class Weights(Target):
    """A finite target with rational weights, from pairs in increasing order of outcome."""

    def __init__(self, pairs: Iterable[tuple[int, Any]]) -> None:
        self._outcomes: list[int] = []
        self._weights: list[Fraction | int] = []
        with first_warning_only():
            for x, weight in pairs:
                if type(weight) is not int or weight < 0:  # so that a million ints stay cheap
                    weight = _read_weight(x, weight)
                if weight:
                    self._outcomes.append(x)
                    self._weights.append(weight)
        if not self._weights:
            raise ValueError("the target needs at least one positive weight.")

    def _pairs(self) -> Iterable[tuple[int, Fraction | int]]:
        return zip(self._outcomes, self._weights, strict=True)

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        return {x: arithmetic(weight) for x, weight in self._pairs()}, arithmetic(0)

    def _integer_weights(self) -> IntegerWeights | None:
        if all(type(weight) is int for weight in self._weights):
            return self._outcomes, cast(list[int], self._weights)
        return common_multiples(self._pairs(), len(self._weights))

    def _mirror(self) -> int | None:
        return mirror_of(dict(self._pairs()))

    def _needs_more_than(self, outcomes: int, budget: Fraction) -> bool:
        if len(self._weights) <= outcomes:
            return False
        least = budget * max(self._weights) * len(self._weights)  # at least budget * total
        return sum(weight > least for weight in self._weights) > outcomes

    def __repr__(self) -> str:
        return f"{len(self._weights)} given weights"


def _read_weight(x: int, value: Any) -> Fraction:
    name = f"the weight of outcome {numbers.brief(x)}"
    weight = numbers.rational(value, name)
    if weight < 0:
        raise ValueError(f"{name} is negative.")
    return weight


def as_target(target: TargetLike) -> Target:
    """Accept a Target, a mapping from outcome to weight, or the weights of 0, 1, 2, ..."""
    if isinstance(target, Target):
        return target
    mapping: Any = getattr(target, "numerators", target)  # a Table is a target too
    if hasattr(mapping, "items"):
        check_outcomes(len(mapping), "the target")
        with first_warning_only():
            pairs = [(numbers.integer(x, "an outcome"), weight) for x, weight in mapping.items()]
        pairs.sort(key=lambda pair: pair[0])
        for (x, _), (y, _) in pairwise(pairs):
            if x == y:
                raise ValueError(f"outcome {numbers.digits(x)} is given twice.")
        return Weights(pairs)
    if (
        isinstance(target, Set)
        or (weights := first_items(target, MAX_OUTCOMES + 1, "target")) is None
    ):
        raise TypeError(
            "target must be a sequence of weights, a mapping from integer to weight, "
            f"or one of oascrypt.targets, got {type(target).__name__}."
        )
    check_outcomes(len(weights), "the target")
    return Weights(enumerate(weights))
