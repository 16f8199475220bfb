"""`lattice`, and the design of Klein's sampler on a dense basis."""

from typing import Any

from ..._encode.lattice import lattice_form
from ..._exact.balls import require_flint
from ..._exact.matrices import read_dense
from ..._exact.numbers import Number
from ..._host.progress import showing
from ..._plans.lattice.dense import lattice_plan
from ..._run import _core, keys
from ..._run.kernels import chosen_kernel
from ..._run.keys import Seed
from ..budgets import TV_BOUND
from .arguments import Arguments, read_arguments
from .design import KINDS, PointDesign
from .sampler import LatticeSampler


def lattice(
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
    """A constant-time sampler of the discrete Gaussian on the lattice that these rows span.

    The point v has the weight exp(-|v - center|^2 / (2 sigma^2)), with s = sigma sqrt(2 pi) and
    variance = sigma^2, or exp(-(v - center) covariance^-1 (v - center) / 2). A covariance with no
    basis means all the integer vectors.

    Without a `relative_bound`, each whole point is proved within `tv_bound` of that. A
    `relative_bound`, the factor by which a probability may be off, allows a smaller width. Then
    `tv_bound` limits only `certificate.residual_tv`, the error beside that factor, and the whole
    distance `certificate.tv` may reach half the `relative_bound` more.

    The set-up needs python-flint, and is not constant time. On a terminal it shows its progress
    after two seconds, and `progress` forces that on or off.

    Warning: one seed at two centres gives away the basis, even if they are in one coset. That goes
    for `seed`, `with_seed`, copies, pickles and forks of a seeded sampler, and the bytes given to
    `transform`. For points that can be made again, use `derive(key, center)`.

    >>> x, y = lattice([[1, 1], [0, 2]], 20, 2**-90).sample(center=[0.5, 100])
    >>> int(x + y) % 2
    0
    """
    keys.seed_material(seed)  # a bad seed is refused before the long set-up
    with showing(progress, "lattice set-up"):
        widths = {"sigma": sigma, "s": s, "variance": variance, "covariance": covariance}
        return LatticeSampler._start(
            lattice_design(basis, tv_bound, relative_bound, **widths), seed
        )


def lattice_design(
    basis: Any,
    tv_bound: Number,
    relative_bound: Number | None,
    kernel: str | None = None,
    **widths: Any,
) -> "LatticeDesign":
    require_flint()
    arguments = read_arguments("lattice", read_dense, basis, tv_bound, relative_bound, **widths)
    return LatticeDesign(arguments, kernel or chosen_kernel())


class LatticeDesign(PointDesign):
    def __init__(self, arguments: Arguments, kernel: str) -> None:
        plan = lattice_plan(*arguments)
        super().__init__(arguments, plan, kernel)
        self.form = lattice_form(self.basis, plan, self.engine.forms)
        self.core = _core.Lattice(kernel, self.form)

    def text(self) -> str:
        return f"lattice 1\n{self.shared_text()}"

    def state(self) -> dict[str, Any]:
        return {"version": 1, **self.shared_state()}


KINDS["dense"] = LatticeDesign
