"""From a lattice's arguments, or from its pickle, to the basis, metric and budgets of its plan."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..._arrays.matrices import read_dense
from ..._arrays.rings import read_ring
from ..._exact import numbers
from ..._exact.numbers import Number
from ..._plans.lattice.gram_schmidt import Metric, not_positive_definite
from ..._plans.lattice.steps import Budgets
from ..._targets.gaussians import Variance, chosen_width
from ..budgets import read_budget
from .text import read_matrix

# From a basis and a covariance as they were given, either of which may be None, to their arrays.
Reader: TypeAlias = Callable[[Any, Any], tuple[NDArray[np.int64], NDArray[Any] | None]]


class Arguments(NamedTuple):
    """Over a ring, the basis and the covariance have a third axis, of coefficients."""

    basis: NDArray[np.int64]
    metric: Metric
    budgets: Budgets

    def __repr__(self) -> str:
        return "<the secret arguments of a lattice>"


def read_arguments(
    call: str,
    read: Reader,
    basis: Any,
    tv_bound: Number,
    relative_bound: Number | None,
    **widths: Any,
) -> Arguments:
    """`widths` are sigma, s, variance and covariance."""
    name, width = chosen_width(f"{call}(basis, ", **widths)
    relative = None if relative_bound is None else read_budget(relative_bound, "relative_bound")
    budget = read_budget(tv_bound, "tv_bound")
    rows, covariance = read(basis, widths["covariance"])
    if covariance is None:
        metric = Metric(Variance.read(name, width), as_variance=name == "variance")
    else:
        variances = np.atleast_3d(covariance)[..., 0].diagonal()
        if variances.min() <= 0:
            raise not_positive_definite()
        scale = variances.max()
        metric = Metric(Variance(numbers.rational(scale, "covariance")), covariance / scale)
    return Arguments(rows, metric, Budgets(rows[:, 0].size, budget, relative))


def stored_arguments(state: dict[str, Any]) -> Arguments:
    """By way of the call's own arguments, and so of their checks."""
    is_ring = state.get("kind") == "ring"
    columns = numbers.integer(state["columns"], "columns", 1) if is_ring else None
    square = numbers.positive(state["square"], "a width's square")
    from_s = numbers.flag(state["from_s"], "from_s")
    if state["shape"] is None:
        sigma, covariance = Variance(square, from_s).sigma, None
    elif from_s:
        raise ValueError("this pickle is damaged: it has both a covariance and a width s.")
    else:
        sigma, covariance = None, read_matrix(state["shape"], columns) * mpq(square)
    return read_arguments(
        "ring_lattice" if is_ring else "lattice",
        read_ring if is_ring else read_dense,
        read_matrix(state["basis"], columns),
        state["tv_bound"],
        state["relative_bound"],
        sigma=sigma,
        covariance=covariance,
    )
