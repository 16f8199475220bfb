"""`uniform` and `fixed_weight`: the noise of a scheme that needs no table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from .._arrays.containers import first_items
from .._encode.packing import Form
from .._exact import numbers
from .._exact.numbers import Number
from .._plans.fixed.uniform import (
    placing_plan,
    residues_plan,
    residues_pmf,
    uniform_plan,
    uniform_pmf,
)
from .._run import _core
from .._run.engine import block_engine, raw_engine
from .._run.kernels import chosen_kernel
from .._run.keys import Seed
from .budgets import TV_BOUND
from .output import read_whole
from .summed import SumDesign, Summed

_MAX_RANGE = 2**8192
_MAX_MODULUS = 2**64  # so that a residue fits a word
_MAX_MODULI = 1024
_MAX_PLACES = 2**20
_MAX_KINDS = 256
_USE_MODULI = "For independent residues modulo several numbers, call uniform(moduli=[q1, q2, ...])."


def uniform(
    low: SupportsIndex | None = None,
    high: SupportsIndex | None = None,
    *,
    moduli: Iterable[SupportsIndex] | None = None,
    tv_bound: Number = TV_BOUND,
    seed: Seed = None,
) -> UniformSampler:
    """A constant-time sampler of the integers in [0, low) or [low, high), or of residues.

    Parameters
    ----------
    low, high : int
        The range, which leaves out its high end. It has up to 2^8192 values. Draw those that do
        not fit int64 with `modulus=` or `dtype=object`.
    moduli : sequence of int, optional
        In place of a range: up to 1024 moduli, each from 2 to 2^64. A sample is then an
        independent residue for each, along a new first axis, as for a uniform polynomial in RNS
        form. `sample(modulus=[...])` is not that: it reduces one integer by each modulus.
    tv_bound : number, default 2**-128
        The greatest statistical distance of one sample from uniform.
    seed : bytes or int, optional
        Makes the samples repeatable. Without one, the key comes from the operating system.

    Returns
    -------
    UniformSampler
        It is exactly uniform if the size of the range is a power of two.

    Raises
    ------
    TypeError
        If an end is a float, or both a range and `moduli` are given.
    ValueError
        If the range is empty, or an argument is past its limit.

    Examples
    --------
    >>> oascrypt.uniform(8380417).sample((4, 256)).shape
    (4, 256)
    >>> oascrypt.uniform(moduli=[12289, 40961, 65537]).sample(1024).shape
    (3, 1024)
    """
    if moduli is None:
        return UniformSampler._start(UniformDesign(low, high, tv_bound), seed)
    if low is not None or high is not None:
        raise TypeError("give either a range or moduli, as in uniform(q) or uniform(moduli=[...]).")
    return UniformSampler._start(ResiduesDesign(moduli, tv_bound), seed)


def fixed_weight(
    n: SupportsIndex,
    weight: SupportsIndex | Mapping[Any, Any],
    *,
    tv_bound: Number = TV_BOUND,
    seed: Seed = None,
) -> FixedWeightSampler:
    """A constant-time sampler of vectors of n entries, a fixed number of which are not 0.

    Parameters
    ----------
    n : int
        The length of a vector, up to 2^20.
    weight : int or mapping
        With an int, so many entries are 1 or -1 at random. With a mapping such as {1: a, -1:
        b}, each of up to 256 values occurs exactly that often. The counts are public.
    tv_bound : number, default 2**-128
        The greatest statistical distance of a whole vector from uniform among those vectors.
    seed : bytes or int, optional
        Makes the samples repeatable. Without one, the key comes from the operating system.

    Returns
    -------
    FixedWeightSampler
        Its results have a last axis of n.

    Raises
    ------
    ValueError
        If the counts add up to more than n, or an argument is past its limit.

    Examples
    --------
    >>> int(abs(oascrypt.fixed_weight(761, 286).sample()).sum())
    286
    """
    return FixedWeightSampler._start(PlacingDesign(n, weight, tv_bound), seed)


class UniformDesign(SumDesign):
    def __init__(self, low: Any, high: Any, tv_bound: Any, kernel: str | None = None) -> None:
        low, high = _read_range(low, high)
        self.arguments = {"low": low, "high": high, "tv_bound": numbers.budget(tv_bound)}
        self.noise, certificate = uniform_plan(low, high, numbers.budget(tv_bound))
        super().__init__(block_engine([self.noise], kernel or chosen_kernel()), certificate)

    def text(self) -> str:
        return f"uniform 1\n{self.noise.text()}"

    def state(self) -> dict[str, Any]:
        return {"version": 1, **self.arguments}


class ResiduesDesign(SumDesign):
    stacked = True

    def __init__(self, moduli: Any, tv_bound: Any, kernel: str | None = None) -> None:
        self.moduli, self.budget = _read_moduli(moduli), numbers.budget(tv_bound)
        self.noises, certificate = residues_plan(self.moduli, self.budget)
        super().__init__(block_engine(self.noises, kernel or chosen_kernel()), certificate)

    def text(self) -> str:
        pairs = zip(self.moduli, self.noises, strict=True)
        return "residues 1\n" + "".join(f"modulus {q:x}\n{noise.text()}" for q, noise in pairs)

    def state(self) -> dict[str, Any]:
        return {"version": 2, "moduli": self.moduli, "tv_bound": self.budget}


class UniformSampler(Summed):
    """What `uniform` returns. If it was given `moduli`, results have a first axis for them."""

    _design: UniformDesign | ResiduesDesign
    _pickle_versions = (1, 2)

    def __init__(self) -> None:
        raise TypeError("call oascrypt.uniform() to make a UniformSampler.")

    def pmf(self) -> dict[Any, Fraction]:
        """The exact probability of each value that is sampled.

        Returns
        -------
        dict
            From each value, or with `moduli` each tuple of residues, to a Fraction.

        Raises
        ------
        ValueError
            If there are over 2^20 values.

        Examples
        --------
        >>> oascrypt.uniform(2).pmf()
        {0: Fraction(1, 2), 1: Fraction(1, 2)}
        """
        if isinstance(self._design, ResiduesDesign):
            return residues_pmf(self._design.noises)
        return uniform_pmf(self._design.noise)

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> UniformDesign | ResiduesDesign:
        if state["version"] == 2:
            return ResiduesDesign(state["moduli"], state["tv_bound"])
        return UniformDesign(state["low"], state["high"], state["tv_bound"])


class PlacingDesign(SumDesign):
    def __init__(self, n: Any, weight: Any, tv_bound: Any, kernel: str | None = None) -> None:
        n, budget = read_whole(n, "n", 1, _MAX_PLACES), numbers.budget(tv_bound)
        weight = _read_weight(weight, n)
        self.arguments = {"n": n, "weight": weight, "tv_bound": budget}
        self.placing, certificate = placing_plan(n, weight, budget)
        values, counts = zip(*self.placing.counts, strict=True)
        self.entries, self.totals = (n,), np.cumsum(counts, dtype=np.uint32)
        steps = tuple(x - later for x, later in pairwise((*values, 0)))
        form = Form(0, (1, -2) if self.placing.signs else steps)
        engine = raw_engine(4 * self.placing.words, form, kernel or chosen_kernel())
        super().__init__(engine, certificate)
        self.steps = n * engine.core.unit_steps  # a unit is one place

    def feeding(self, sums: _core.Sums) -> _core.Sink:
        placing = self.placing
        return _core.Placings(placing.n, self.totals, placing.signs, placing.words, sums)

    def text(self) -> str:
        placing = self.placing
        counts = " ".join(f"{x:x}:{times:x}" for x, times in placing.counts)
        return f"fixed weight 1\n{placing.n:x} {placing.words:x} {placing.signs:x} {counts}\n"

    def state(self) -> dict[str, Any]:
        return {"version": 1, **self.arguments}


class FixedWeightSampler(Summed):
    """What `fixed_weight` returns. A sample is a vector, so results have a last axis of n."""

    _design: PlacingDesign

    def __init__(self) -> None:
        raise TypeError("call oascrypt.fixed_weight() to make a FixedWeightSampler.")

    if TYPE_CHECKING:  # the inherited methods, which here give an array even without a size

        def __call__(self) -> NDArray[np.int64]: ...  # type: ignore[override]

        def sample(  # type: ignore[override]
            self, size: Any = None, *, dtype: Any = ..., out: Any = None, modulus: Any = None
        ) -> NDArray[Any]: ...

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> PlacingDesign:
        return PlacingDesign(state["n"], state["weight"], state["tv_bound"])


def _read_range(low: Any, high: Any) -> tuple[int, int]:
    if low is None:
        raise TypeError(f"give a range, as in uniform(q) or uniform(low, high). {_USE_MODULI}")
    start, end = _read_end(low, "low"), None if high is None else _read_end(high, "high")
    start, end = (0, start) if end is None else (start, end)
    size, shown = end - start, f"the range [{numbers.rough(start)}, {numbers.rough(end)})"
    if size <= 0:
        raise ValueError(f"{shown} is empty.")
    if size > _MAX_RANGE:
        raise ValueError(f"{shown} has more than the limit of 2^8192 values. {_USE_MODULI}")
    return start, end


def _read_end(value: Any, name: str) -> int:
    if isinstance(value, (list, tuple, range, Set)) or getattr(value, "ndim", 0) > 0:
        raise TypeError(f"{name} must be one int, got a {type(value).__name__}. {_USE_MODULI}")
    if isinstance(value, int) and abs(value) > _MAX_RANGE:
        raise ValueError("the ends of a range, and its number of values, have the limit 2^8192.")
    return read_whole(value, name)


def _read_moduli(moduli: Any) -> tuple[int, ...]:
    """Their order is that of the rows, so a set or a mapping will not do."""
    is_other = isinstance(moduli, (bytearray, Set, Mapping)) or getattr(moduli, "ndim", 1) != 1
    if is_other or (listed := first_items(moduli, _MAX_MODULI + 1, "moduli")) is None:
        raise TypeError(
            f"moduli must be a list of ints, got {type(moduli).__name__}. For one modulus, call "
            "uniform(q)."
        )
    if not 0 < len(listed) <= _MAX_MODULI:
        problem = f"has more than the limit of {_MAX_MODULI} entries" if listed else "is empty"
        raise ValueError(f"moduli {problem}.")
    return tuple(read_whole(q, f"moduli[{i}]", 2, _MAX_MODULUS) for i, q in enumerate(listed))


def _read_weight(weight: Any, n: int) -> int | dict[int, int]:
    if not hasattr(weight, "items"):
        return _check_room(read_whole(weight, "weight", 0), n)
    counts = {
        read_whole(x, "a value"): read_whole(times, "a count", 0) for x, times in weight.items()
    }
    if len(counts) != len(weight):
        raise ValueError("a value is given twice in weight.")
    if len(counts) > _MAX_KINDS:
        raise ValueError(f"weight has {len(counts)} values, and the limit is {_MAX_KINDS}.")
    if _check_room(sum(counts.values()), n) < n and 0 in counts:
        raise ValueError(
            f"weight gives a count for 0, so its counts must add up to n = {n}, "
            f"got {sum(counts.values())}."
        )
    return counts


def _check_room(weight: int, n: int) -> int:
    if weight > n:
        raise ValueError(f"the weight is {numbers.rough(weight)}, but there are only {n} places.")
    return weight
