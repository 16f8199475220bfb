"""From a lattice's arguments, or from its pickle, to the basis, metric and budgets of its plan."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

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
    def read(text: str) -> NDArray[Any]:
        lines = read_matrix(text)
        return lines.reshape(-1, state["columns"], lines.shape[1]) if "columns" in state else lines

    basis, normalised = read(state["basis"]).astype(np.int64), state["shape"]
    metric = Metric(Variance(state["square"], state["from_s"]), normalised and read(normalised))
    budgets = Budgets(basis[:, 0].size, state["tv_bound"], state["relative_bound"])
    return Arguments(basis, metric, budgets)
