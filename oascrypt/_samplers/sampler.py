"""`Sampler`: fixed noise from tables, on either engine and in either stream version."""

from __future__ import annotations

from dataclasses import asdict
from fractions import Fraction
from typing import Any

from .._exact import numbers
from .._plans.fixed.convolution import pmf
from .._plans.fixed.parts import Terms, part_fields
from .._plans.fixed.recipe import Recipe, exact_recipe, in_version
from .._plans.fixed.stored import stored_recipe
from .._run.engine import block_engine, tree_engine
from .._run.kernels import chosen_kernel
from .._run.keys import Seed
from .._tables.table import Table
from .summed import SumDesign, Summed


class TableDesign(SumDesign):
    def __init__(self, recipe: Recipe, constant_time: bool, kernel: str | None = None) -> None:
        self.recipe, kernel = recipe, kernel or chosen_kernel()
        if check_engine(constant_time, recipe.stream_version):
            super().__init__(block_engine([recipe.noise], kernel), recipe.certificate)
        else:
            super().__init__(tree_engine(recipe.terms, kernel), recipe.certificate)

    def text(self) -> str:
        name = "alias" if self.engine.constant_time else "tree"
        if self.recipe.stream_version == 2:
            name += " 2"
        return f"{name}\n{self.recipe.noise.text()}"

    def state(self) -> dict[str, Any]:
        noise, proved = self.recipe.noise, asdict(self.certificate)
        if self.recipe.stream_version == 2:
            parts = [(multiplier, part_fields(part)) for multiplier, part in noise.parts]
            return {"version": 2, "parts": parts, "offset": noise.offset, "certificate": proved}
        del proved["other_errors"], proved["relative"]  # so that release 1.0.0 can load it
        return {
            "version": 1,
            "terms": noise.parts,
            "certificate": proved,
            "constant_time": self.engine.constant_time,
        }


def check_engine(constant_time: Any, stream_version: int) -> bool:
    """The flag `constant_time`, if that engine has this version."""
    if not numbers.flag(constant_time, "constant_time") and stream_version == 2:
        raise ValueError(
            "stream version 2 is for the constant-time engine only. The tree engine of "
            "constant_time=False already reads the fewest bits: use it with version 1."
        )
    return bool(constant_time)


class Sampler(Summed):
    """Draws exactly from a table. `gaussian` and `discrete` choose the table, and return one.

    The ideal of a sampler that is made from a `Table` is that table. So its certificate says
    nothing of the distance from a Gaussian: for that, use `Table.divergence`.

    A pickle holds the tables and their certificate. Loading checks that the two agree, but does not
    prove the distance from the target again. Like any pickle, it must come from someone you trust.

    Parameters
    ----------
    table : Table
        With `constant_time`, it needs a power of two as its denominator, and at most 2^16 outcomes.
    seed : bytes or int, optional
        Makes the output reproducible. Without one, the keys come from the operating system.
    constant_time : bool, default True
        False reads the fewest random bits, and leaks the samples by timing.
    stream_version : {1, 2}, default 1
        Version 2 reads fewer bytes, at a statistical distance under 2^-128 that the certificate
        states. It needs `constant_time`.

    Attributes
    ----------
    certificate : Certificate
        The proved statistical distance of one sample from the ideal, for uniform random bytes.
    terms : tuple of (int, Table)
        A sample is the sum of each multiplier times an independent draw from its table.
    constant_time : bool
        Whether the time is independent of the samples.
    stream_version : int
        The format in which random bytes become samples.

    Raises
    ------
    TypeError
        If `table` is no `Table`, or another argument is of the wrong type.
    ValueError
        If the table is past the limits above, or another argument is out of its range.

    Examples
    --------
    >>> noise = oascrypt.Sampler(oascrypt.Table({-1: 1, 0: 2, 1: 1}), seed=1)
    >>> noise.sample(8, modulus=17).shape
    (8,)
    """

    _design: TableDesign
    _pickle_versions = (1, 2)

    def __init__(
        self,
        table: Table,
        *,
        seed: Seed = None,
        constant_time: bool = True,
        stream_version: int = 1,
    ) -> None:
        if not isinstance(table, Table):
            raise TypeError(
                f"Sampler takes a Table, got {type(table).__name__}. For weights, call discrete()."
            )
        recipe = in_version(exact_recipe(((1, table),)), stream_version)
        self._seed(TableDesign(recipe, constant_time), seed)

    @property
    def terms(self) -> Terms:
        """((multiplier, Table), ...): a sample is the sum of multiplier * draw."""
        return self._design.recipe.terms

    @property
    def constant_time(self) -> bool:
        """Whether this is the constant-time engine."""
        return self._design.engine.constant_time

    @property
    def stream_version(self) -> int:
        """The format in which random bytes become samples."""
        return self._design.recipe.stream_version

    def pmf(self) -> dict[int, Fraction]:
        """The exact probability of each value that is sampled.

        Returns
        -------
        dict of int to Fraction
            The values in increasing order. One that is never drawn is left out.

        Raises
        ------
        ValueError
            If a sum of tables has over 2^20 values, or their fractions over 2^28 bits. `terms`
            describes such a distribution.

        Examples
        --------
        >>> oascrypt.discrete([1, 3]).pmf()
        {0: Fraction(1, 4), 1: Fraction(3, 4)}
        """
        return pmf(self.terms)

    def _name(self) -> str:
        return "Sampler"

    def _manner(self) -> str:
        if not self.constant_time:
            return "entropy-optimal, leaks by timing"
        return super()._manner() + (", stream version 2" if self.stream_version == 2 else "")

    @classmethod
    def _of(
        cls, recipe: Recipe, seed: Seed, constant_time: bool, kernel: str | None = None
    ) -> Sampler:
        return cls._start(TableDesign(recipe, constant_time, kernel), seed)

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> TableDesign:
        return TableDesign(stored_recipe(state), state["version"] == 2 or state["constant_time"])
