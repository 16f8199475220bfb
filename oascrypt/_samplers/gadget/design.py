"""The design of a gadget sampler: a public plan, and the secret tables of one trapdoor."""

import math
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from ..._encode.gadget import multiple_limbs, split_form
from ..._encode.gadget_products import WORD, factor, products_form
from ..._encode.lattice import LatticeForm, lattice_form
from ..._encode.ring import RingForm, ring_form
from ..._exact import numbers
from ..._exact.balls import require_flint
from ..._exact.numbers import Number
from ..._host.lazy import lazy
from ..._host.progress import showing, tick
from ..._plans.fixed.parts import Noise
from ..._plans.gadget.condition import HAIR, Condition
from ..._plans.gadget.norm import NormBoundError, has_far_too_long_a_row, identity_less, is_within
from ..._plans.gadget.plan import GadgetPlan, gadget_plan, settle
from ..._plans.lattice.dense import lattice_plan
from ..._plans.lattice.gram_schmidt import Metric
from ..._plans.ring.plan import ring_plan
from ..._run import _core
from ..._run.engine import block_engine
from ..._run.kernels import chosen_kernel
from ..._targets.gaussians import Variance
from ..blocks import BlockReader
from ..budgets import read_budget
from ..composite import Composite
from ..lattice.text import hexadecimal, write_matrix
from .arguments import read_matrices, read_widths
from .tags import Tags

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
) -> "GadgetDesign":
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
    form = products_form(WORD, trapdoor.shape[-1], int(4 * square))
    matrix, columns = _core.Matrix(_core.Multiplier(form), trapdoor), []
    for row in trapdoor:
        tick()
        adjoint = np.concatenate([row[:, :1], -row[:, :0:-1]], axis=1)  # 1/x for x
        columns.append(matrix.times(np.ascontiguousarray(adjoint)))
    gram = np.stack(columns, axis=1)
    return gram if is_within(gram, square, is_ring) else None


class Draw(BlockReader):
    """One part of the design: some noises, of which each sample reads one draw."""

    def __init__(self, kernel: str, *noises: Noise) -> None:
        self.noises, self.engine = noises, block_engine(noises, kernel)


class GadgetDesign(Composite):
    """`trapdoor` and `left` have three axes, even if they are plain matrices."""

    upper_form: LatticeForm | RingForm

    def __init__(
        self,
        plan: GadgetPlan,
        trapdoor: NDArray[np.int64],
        left: NDArray[np.int64],
        gram: NDArray[np.int64],
        kernel: str,
    ) -> None:
        self.plan, self.certificate, self.sizes = plan, plan.certificate, plan.dimensions
        self.trapdoor, self.left, self.tags = trapdoor, left, Tags(plan.dimensions)
        sizes, noise, splits = self.sizes, plan.upper.noise, plan.cosets.splits
        self.lower = Draw(kernel, plan.widths.lower.noise)
        self.upper = Draw(kernel, noise.y.noise, noise.second.x.noise)
        self.splits = [Draw(kernel, split.y.noise) for split in splits]
        self.draws = self.lower, self.upper, *self.splits
        parts = [(self.lower, sizes.lower), (self.upper, sizes.upper)]
        for draw, split in zip(self.splits, splits, strict=True):
            padded = sizes.cosets + -sizes.cosets % draw.block_samples  # for each value
            parts.append((draw, len(split.cut.low_rows) * padded))
        super().__init__(parts, kernel)

        with_left = sizes.upper * sizes.modulus * plan.shifted_bound
        self._left = self._matrix(left, sizes.modulus, with_left)
        self._p1 = self._upper_steps(gram, kernel)
        self.load(trapdoor)

    def load(self, trapdoor: NDArray[np.int64]) -> None:
        """Make the core, in constant time. A check for secret branches does so again."""
        kernel, plan, p2 = self.engine.kernel, self.plan, self.lower.engine.forms[0]
        p2_words = np.array([[c % WORD for c in (p2.offset, *p2.coefficients)]], np.uint64)
        self.core = _core.Gadget(
            trapdoor=self._matrix(trapdoor, WORD, plan.product_bound),
            left=self._left,
            base=factor(self.sizes.base, self.sizes.modulus),
            engines=self.engines,
            p2=_core.Sum(kernel, p2_words, 0, 0),
            p1=self._p1,
            multiple=multiple_limbs(plan.widths.multiple),
            splits=tuple(
                _core.Split(kernel, split_form(split, draw.engine.forms[0]))
                for draw, split in zip(self.splits, plan.cosets.splits, strict=True)
            ),
        )

    def _matrix(self, entries: NDArray[np.int64], modulus: int, bound: int) -> _core.Matrix:
        form = products_form(modulus, self.sizes.degree, bound)
        return _core.Matrix(_core.Multiplier(form), entries)

    def _upper_steps(self, gram: NDArray[np.int64], kernel: str) -> _core.Steps:
        """The sampler of p1, on all the integer vectors."""
        widths, forms = self.plan.widths, self.upper.engine.forms
        covariance = identity_less(gram, widths.gram_factor)
        budgets, preset = widths.condition.upper_budgets, self.plan.upper
        basis = np.zeros(gram.shape, np.int64)
        basis[..., 0] = np.eye(len(gram), dtype=np.int64)
        if self.sizes.is_ring:
            ring = ring_plan(basis, Metric(widths.first, covariance), budgets, preset)
            self.upper_form = ring_form(basis.shape, ring, forms)
            return _core.Ring(kernel, self.upper_form)
        metric = Metric(widths.first, covariance[..., 0])
        dense = lattice_plan(basis[..., 0], metric, budgets, preset)
        self.upper_form = lattice_form(basis[..., 0], dense, forms)
        return _core.Lattice(kernel, self.upper_form)

    @property
    def trapdoor_shape(self) -> tuple[int, ...]:
        return self._as_given(self.trapdoor).shape

    @lazy
    def left_times_trapdoor(self) -> NDArray[np.int64]:
        """Modulo q, which is public. No entry of R passes the bound that `left` is ready for."""
        columns = np.ascontiguousarray(self.trapdoor.swapaxes(0, 1))
        try:
            return np.stack([self._left.times(column) for column in columns], axis=1)
        finally:
            if not np.may_share_memory(columns, self.trapdoor):
                _core.wipe(columns)

    def text(self) -> str:
        sizes, plan = self.sizes, self.plan
        widths, upper = plan.widths, plan.upper

        def line(*numbers: Any) -> str:
            return " ".join(map(hexadecimal, numbers)) + "\n"

        pieces = [
            f"gadget 1\n{'ring' if sizes.is_ring else 'plain'} ",
            line(sizes.rows, sizes.columns, sizes.degree, sizes.modulus, sizes.base),
            *(write_matrix(self._as_given(matrix)) for matrix in (self.trapdoor, self.left)),
            "s " if widths.first.from_s else "sigma ",
            line(widths.first.square, widths.second.square, plan.norm_square, widths.multiple),
            widths.lower.noise.text(),
            "upper ",
            line(upper.noise.y.fraction_bits, upper.noise.variance, upper.noise.second.exponent),
            "limbs ",
            line(upper.sizes.fraction_limbs, upper.sizes.whole, upper.constant_limbs),
            *(noise.text() for noise in self.upper.noises),
        ]
        for split in plan.cosets.splits:
            numbers = line(split.y.fraction_bits, split.fraction_limbs)
            pieces += ["split ", numbers, split.y.noise.text()]
        return "".join(pieces)

    def state(self) -> dict[str, Any]:
        widths, condition = self.plan.widths, self.plan.widths.condition
        return {
            "version": 1,
            "trapdoor": _stored(self._as_given(self.trapdoor)),
            "left": _stored(self._as_given(self.left)),
            "modulus": self.sizes.modulus,
            "base": self.sizes.base,
            "squares": (widths.first.square, widths.second.square),
            "from_s": widths.first.from_s,
            "norm_square": self.plan.norm_square,
            "tv_bound": condition.tv_bound,
            "relative_bound": condition.relative_bound,
        }

    def offer_to_pickles(self) -> None:
        """Let this process load its own pickles with no set-up, as Dask does to hash them."""
        _restored[(self.engine.kernel, *self.state().items())] = self

    def _as_given(self, matrix: NDArray[np.int64]) -> NDArray[np.int64]:
        return matrix if self.sizes.is_ring else matrix[..., 0]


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


def _stored(matrix: NDArray[np.int64]) -> tuple[tuple[int, ...], bytes]:
    return matrix.shape, matrix.astype("<i8").tobytes()


def _loaded(shape: tuple[int, ...], data: bytes) -> NDArray[Any]:
    if len(data) != 8 * math.prod(shape):
        raise ValueError("this pickle is damaged: a matrix does not fill its shape.")
    return np.frombuffer(data, "<i8").reshape(shape)
