"""From the arguments of `gadget`, or from a pickle, through every check to a design."""

import math
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from ..._encode.gadget_products import WORD, products_form
from ..._exact import numbers
from ..._exact.balls import require_flint
from ..._exact.numbers import Number
from ..._host.progress import showing, tick
from ..._plans.gadget.condition import HAIR, Condition
from ..._plans.gadget.norm import NormBoundError, has_far_too_long_a_row, is_within
from ..._plans.gadget.plan import gadget_plan, settle
from ..._run import _core
from ..._run.kernels import chosen_kernel
from ..._targets.gaussians import Variance
from ..budgets import read_budget
from .arguments import read_matrices, read_widths
from .design import GadgetDesign

# Unpickled samplers of one trapdoor share a set-up. Its secrets are kept no longer than they are.
_restored: "WeakValueDictionary[tuple[Any, ...], GadgetDesign]" = WeakValueDictionary()


def gadget_design(
    trapdoor: Any,
    left: Any,
    modulus: Any,
    *,
    base: Any,
    norm_bound: Number | None,
    tv_bound: Number,
    relative_bound: Number | None,
    kernel: str | None = None,
    **widths: Any,
) -> GadgetDesign:
    """`widths` are sigma, s and variance. A trapdoor that is too long is refused early."""
    name, pair = read_widths(**widths)
    if pair is None and norm_bound is None:
        raise TypeError(
            "give a width as sigma, s or variance, or norm_bound, the greatest spectral norm of a "
            "trapdoor, or both: gadget(trapdoor, left, modulus, norm_bound=100)."
        )
    asked = None if norm_bound is None else numbers.square(norm_bound, "norm_bound")
    relative = None if relative_bound is None else read_budget(relative_bound, "relative_bound")
    budget = read_budget(tv_bound, "tv_bound")
    secret, public, sizes = read_matrices(trapdoor, left, modulus, base)
    if not sizes.is_ring:
        require_flint()
    settled, norm_square = settle(Condition(sizes, budget, relative), name, pair, asked)
    gram = _gram_if_within(secret, norm_square * HAIR, sizes.is_ring)
    if gram is None:
        bound = "norm_bound"
        if asked is None:
            bound = f"{numbers.show(numbers.root(norm_square))}, the most that this {name} allows"
        raise NormBoundError(
            f"the trapdoor's spectral norm is over {bound}. Draw another trapdoor, or give a "
            "greater norm_bound and leave the width out. Its entries must be centred: pass -1, "
            "and not modulus - 1."
        )
    plan = gadget_plan(settled, norm_square)
    return GadgetDesign(plan, secret, public, gram, kernel or chosen_kernel())


def _gram_if_within(
    trapdoor: NDArray[np.int64], square: Fraction, is_ring: bool
) -> NDArray[np.int64] | None:
    """R R*, if the squared norm of R is proved to be under `square`."""
    if has_far_too_long_a_row(trapdoor, square):
        return None
    gram = gram_of(trapdoor, 4 * square)
    return gram if is_within(gram, square, is_ring) else None


def gram_of(trapdoor: NDArray[np.int64], row_square: Fraction) -> NDArray[np.int64]:
    """R R*, if no row's squared length is over `row_square`, which is under 2^63."""
    form = products_form(WORD, trapdoor.shape[-1], math.floor(row_square))
    matrix, columns = _core.Matrix(_core.Multiplier(form), trapdoor), []
    for row in trapdoor:
        tick()
        adjoint = np.concatenate([row[:, :1], -row[:, :0:-1]], axis=1)  # 1/x for x
        columns.append(matrix.times(np.ascontiguousarray(adjoint)))
    return np.stack(columns, axis=1)


def offer_to_pickles(design: GadgetDesign) -> None:
    """Let this process load its own pickles with no set-up, as Dask does to hash them."""
    _restored[(design.engine.kernel, *design.state().items())] = design


def restore(state: dict[str, Any]) -> GadgetDesign:
    """The design of a pickle, through every check of `gadget`. Its fields must be hashable."""
    key = (chosen_kernel(), *state.items())
    if (design := _restored.get(key)) is None:
        from_s = numbers.flag(state["from_s"], "from_s")
        squares = [numbers.positive(square, "a width's square") for square in state["squares"]]
        with showing(None, "unpickling a gadget"):
            design = _restored[key] = gadget_design(
                _loaded(*state["trapdoor"]),
                _loaded(*state["left"]),
                state["modulus"],
                base=state["base"],
                norm_bound=numbers.root(numbers.positive(state["norm_square"], "norm_bound")),
                tv_bound=state["tv_bound"],
                relative_bound=state["relative_bound"],
                sigma=[Variance(square, from_s).sigma for square in squares],
            )
    return design


def _loaded(shape: tuple[int, ...], data: bytes) -> NDArray[Any]:
    if len(data) != 8 * math.prod(shape):
        raise ValueError("this pickle is damaged: a matrix does not fill its shape.")
    return np.frombuffer(data, "<i8").reshape(shape)
