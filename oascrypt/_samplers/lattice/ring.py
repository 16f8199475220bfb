"""`ring_lattice`, and the design of fast Fourier sampling on a basis over x^n + 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._encode.ring import ring_form
from ..._exact.numbers import Number
from ..._exact.polynomials import as_centre, read_ring
from ..._host.progress import showing
from ..._plans.ring.plan import ring_plan
from ..._run import _core, keys
from ..._run.kernels import chosen_kernel
from ..._run.keys import Seed
from ..budgets import TV_BOUND
from .arguments import Arguments, read_arguments
from .design import KINDS, PointDesign
from .sampler import LatticeSampler


def ring_lattice(
    basis: Any = None,
    sigma: Number | None = None,
    tv_bound: Number = TV_BOUND,
    *,
    s: Number | None = None,
    variance: Number | None = None,
    covariance: Any = None,
    relative_bound: Number | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> LatticeSampler:
    """A constant-time sampler of the discrete Gaussian on a module modulo x^n + 1.

    The basis has shape (k, m, n): k rows of m polynomials, lowest coefficient first, where n is a
    power of two. A centre has shape (..., m, n), and so has a result. The widths mean what they do
    for `lattice`, on all m*n coefficients. `covariance[a][b][i]` is that of coefficient i of v[a]
    with coefficient 0 of v[b], and with no basis it means all the integer polynomials.

    Without a `relative_bound`, each whole point is proved within `tv_bound` of the Gaussian. A
    `relative_bound`, the factor by which a probability may be off, allows a smaller width and
    shorter arithmetic. Then `tv_bound` limits only `certificate.residual_tv`, the error beside
    that factor, and the whole distance `certificate.tv` may reach half the `relative_bound` more.

    The set-up is not constant time. On a terminal it shows its progress after two seconds, and
    `progress` forces that on or off.

    Warning: one seed at two centres gives away the basis, even if they are in one coset. That goes
    for `seed`, `with_seed`, copies, pickles and forks of a seeded sampler, and the bytes given to
    `transform`. For points that can be made again, use `derive(key, center)`.

    >>> v = ring_lattice([[[1, 1, 0, 0]]], 20, 2**-90).sample(center=[[0.5, 100, 0, 7]])
    >>> v.shape, int(v.sum()) % 2  # a multiple of 1 + x, modulo x^4 + 1
    ((1, 4), 0)
    """
    keys.seed_material(seed)  # a bad seed is refused before the long set-up
    with showing(progress, "ring lattice set-up"):
        widths = {"sigma": sigma, "s": s, "variance": variance, "covariance": covariance}
        return LatticeSampler._start(ring_design(basis, tv_bound, relative_bound, **widths), seed)


def ring_design(
    basis: Any,
    tv_bound: Number,
    relative_bound: Number | None,
    kernel: str | None = None,
    **widths: Any,
) -> "RingDesign":
    arguments = read_arguments("ring_lattice", read_ring, basis, tv_bound, relative_bound, **widths)
    return RingDesign(arguments, kernel or chosen_kernel())


class RingDesign(PointDesign):
    def __init__(self, arguments: Arguments, kernel: str) -> None:
        plan = ring_plan(*arguments)
        super().__init__(arguments, plan, kernel)
        self.form = ring_form(self.basis.shape, plan, self.engine.forms)
        self.core = _core.Ring(kernel, self.form)

    def read_centres(self, center: Any) -> NDArray[Any]:
        if not isinstance(center, np.ndarray) or center.dtype == object:
            center = as_centre(center, self.point_shape[-1])
        return super().read_centres(center)

    def text(self) -> str:
        rows, columns, degree = self.basis.shape
        return f"ring lattice 1\n{rows:x} {columns:x} {degree:x}\n{self.shared_text()}"

    def state(self) -> dict[str, Any]:
        """Version 2, since a release that knows only version 1 would take it for a dense one."""
        return {"version": 2, "kind": "ring", "columns": self.basis.shape[1], **self.shared_state()}


KINDS["ring"] = RingDesign
