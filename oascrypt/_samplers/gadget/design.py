"""The design of a gadget sampler: a public plan, and the secret tables of one trapdoor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._encode.gadget import multiple_limbs, split_form
from ..._encode.gadget_products import WORD, factor, products_form
from ..._encode.lattice import LatticeForm, lattice_form
from ..._encode.ring import RingForm, ring_form
from ..._host.lazy import lazy
from ..._plans.fixed.parts import Noise
from ..._plans.gadget.norm import identity_less
from ..._plans.gadget.plan import GadgetPlan
from ..._plans.lattice.dense import lattice_plan
from ..._plans.lattice.gram_schmidt import Metric
from ..._plans.ring.plan import ring_plan
from ..._run import _core
from ..._run.engine import block_engine
from ..blocks import BlockReader
from ..composite import Composite
from ..lattice.text import hexadecimal, write_matrix
from .tags import Tags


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
        self.split_cores = tuple(
            _core.Split(kernel, split_form(split, draw.engine.forms[0]))
            for draw, split in zip(self.splits, splits, strict=True)
        )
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
            splits=self.split_cores,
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
        return self._as_users_see_it(self.trapdoor).shape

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
            *(write_matrix(self._as_users_see_it(matrix)) for matrix in (self.trapdoor, self.left)),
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
            "trapdoor": _stored(self._as_users_see_it(self.trapdoor)),
            "left": _stored(self._as_users_see_it(self.left)),
            "modulus": self.sizes.modulus,
            "base": self.sizes.base,
            "squares": (widths.first.square, widths.second.square),
            "from_s": widths.first.from_s,
            "norm_square": self.plan.norm_square,
            "tv_bound": condition.tv_bound,
            "relative_bound": condition.relative_bound,
        }

    def _as_users_see_it(self, matrix: NDArray[np.int64]) -> NDArray[np.int64]:
        return matrix if self.sizes.is_ring else matrix[..., 0]


def _stored(matrix: NDArray[np.int64]) -> tuple[tuple[int, ...], bytes]:
    return matrix.shape, matrix.astype("<i8").tobytes()
