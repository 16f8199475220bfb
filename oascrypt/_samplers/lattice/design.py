"""What every kind of lattice design shares: its noise, its centres and its unpickling."""

from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from ..._constants import RECIPROCAL_LIMBS
from ..._encode.centres import reciprocal_limbs
from ..._host.progress import showing
from ..._plans.lattice.dense import LatticePlan
from ..._plans.ring.plan import RingPlan
from ..._run import _core
from ..._run.engine import block_engine
from ..._run.kernels import chosen_kernel
from ..batches import Batched
from ..keyed import Design
from ..output import empty
from ..secret_input import all_under, read_denominator, secret_array
from .arguments import Arguments, stored_arguments
from .text import hexadecimal, write_matrix

_CENTRES = Batched(
    keyword="center", noun="centre", sample="point", without_one="points around the origin"
)

# For each "kind" of pickle, the class of its design. A kind's module adds it.
KINDS: dict[str, Callable[[Arguments, str], "PointDesign"]] = {}

# Unpickled samplers of one lattice share a set-up. Its secrets are kept no longer than they are.
_restored: "WeakValueDictionary[tuple[Any, ...], PointDesign]" = WeakValueDictionary()


class PointDesign(Design):
    """A kind of lattice makes its plan and its `core`, and gives its `text` and `state`."""

    core: _core.Steps
    _offered = False

    def __init__(self, arguments: Arguments, plan: LatticePlan | RingPlan, kernel: str) -> None:
        self.basis, metric, self.budgets = arguments
        self.scale = metric.scale
        self.normalised = None if metric.normalised is None else write_matrix(metric.normalised)
        self.noise, self.sizes, self.certificate = plan.noise, plan.sizes, plan.certificate
        self.point_shape = self.basis.shape[1:]  # (m,), or (m, n) over a ring
        self.steps = self.budgets.rank  # draws of noise for each point
        self.centre_bits = plan.sizes.centre_bits
        self.engine = block_engine([plan.noise.y.noise, plan.noise.second.x.noise], kernel)

    def offer_to_pickles(self) -> None:
        """Let this process load its own pickles with no set-up, as Dask does to hash them."""
        if not self._offered:
            key = (self.engine.kernel, *self.state().items())
            _restored[key], self._offered = self, True

    def shared_text(self) -> str:
        """The lines of `text` from the basis on."""
        noise, name = self.noise, "s" if self.scale.from_s else "sigma"
        return (
            f"{write_matrix(self.basis)}{name} {hexadecimal(self.scale.square)}\n"
            f"{self.normalised or ''}"
            f"point {noise.y.fraction_bits:x}\n{noise.y.noise.text()}"
            f"widths {hexadecimal(noise.variance)} {noise.second.exponent:x} "
            f"{self.sizes.fraction_limbs:x}\n{noise.second.x.noise.text()}"
        )

    def shared_state(self) -> dict[str, Any]:
        """The fields of `state` from the basis on."""
        return {
            "basis": write_matrix(self.basis),
            "square": self.scale.square,
            "from_s": self.scale.from_s,
            "shape": self.normalised,
            "tv_bound": self.budgets.tv_bound,
            "relative_bound": self.budgets.relative_bound,
        }

    def sink(self, size: Any, center: Any, denominator: Any = None) -> _core.Sink:
        centres = self.read_centres(center)
        divisor = read_denominator(denominator, centres)
        shape = centres.shape
        if size is not None:
            shape = _CENTRES.lengths(size, self.point_shape, center is None) + self.point_shape
        out, repeated = empty(shape, np.int64), _CENTRES.repeated(centres, shape)
        self.check_centres(centres, divisor)
        doubles = centres.dtype.kind == "f"
        if divisor == 1 or doubles:  # only an empty array has both doubles and a divisor
            return _core.Points(self.core, repeated, doubles, out)
        reciprocal = reciprocal_limbs(divisor, RECIPROCAL_LIMBS)
        return _core.Points(self.core, repeated, False, out, reciprocal)

    def read_centres(self, center: Any) -> NDArray[Any]:
        shape = self.point_shape
        if center is None:
            return np.zeros(shape, np.int64)
        centres = secret_array(center, "center", degree=shape[-1])
        if centres.shape[-len(shape) :] != shape:
            wanted = f"shape {shape}" if shape[1:] else f"length {shape[0]}"
            raise ValueError(
                f"center must have {wanted}, as the rows of the basis do, or shape "
                f"(..., {', '.join(map(str, shape))}) for one centre each, "
                f"got shape {centres.shape}."
            )
        return centres

    def check_centres(self, centres: NDArray[Any], divisor: int = 1) -> None:
        if not all_under(centres, divisor << self.centre_bits):
            centre = "center / denominator" if divisor > 1 else "center"
            raise ValueError(
                f"every entry of {centre} must be finite and less "
                f"than 2^{self.centre_bits} in size for this lattice, and one is not. Subtract a "
                "nearby lattice point first."
            )


def restore(state: dict[str, Any]) -> PointDesign:
    """The design of a pickle, whose fields must be hashable. A dense one names no kind."""
    kind = state.get("kind", "dense")
    if kind not in KINDS:
        raise ValueError(f"this sampler is of the unknown kind {kind!r}. Upgrade oascrypt.")
    kernel = chosen_kernel()
    key = (kernel, *state.items())
    if (design := _restored.get(key)) is None:
        with showing(None, "unpickling a lattice"):
            design = _restored[key] = KINDS[kind](stored_arguments(state), kernel)
    return design
