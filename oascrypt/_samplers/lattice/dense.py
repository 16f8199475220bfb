"""`lattice`, and the design of Klein's sampler on a dense basis."""

from __future__ import annotations

from typing import Any

from ..._arrays.matrices import read_dense
from ..._encode.lattice import lattice_form
from ..._exact.balls import require_flint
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

    The point v has the weight `exp(-|v - center|^2 / (2 sigma^2))`. With a covariance, it has the
    weight exp(-(v - center) covariance^-1 (v - center) / 2). This is Klein's sampler.

    The certificate is for one whole point, at any centre that is accepted. It assumes that the
    random bytes are uniform, and that the centre is chosen without knowing those of its own point.
    The set-up is not constant time.

    Warning: one seed at two centres, even in one coset, gives away the basis. See `with_seed`, and
    `derive` for points that repeat safely.

    Parameters
    ----------
    basis : matrix of integers
        Up to 2048 independent rows of up to 4096 entries, each under 2^63 in size. With a
        covariance it may be left out, for all the integer vectors.
    sigma : number
        The width. Over each Gram-Schmidt length of the basis, it must be at least the smoothing
        parameter that the bounds need, and at most 2^48. A refusal names a width that would do.
    tv_bound : number, default 2**-128
        The most that a point's statistical distance from the ideal may be, from 2^-256 up to 1.
    s : number, optional
        The width as s = sigma * sqrt(2 pi), in place of `sigma`.
    variance : number, optional
        The width as sigma^2, in place of `sigma`.
    covariance : matrix, optional
        In place of a width. It must be exactly symmetric, and a float means its binary value.
    relative_bound : number, optional
        Lets each probability be off by a factor of 1 +- this, which allows a smaller width.
        Then `tv_bound` limits only `certificate.residual_tv`, the error beside that factor. The
        whole distance, `certificate.tv`, may be greater by half the `relative_bound`.
    seed : bytes or int, optional
        Makes the output reproducible. Without one, the keys come from the operating system.
    progress : bool, optional
        Whether to show the set-up's progress. By default a terminal shows it after two seconds.

    Returns
    -------
    LatticeSampler
        Its `sample` draws points around secret centres.

    Raises
    ------
    TypeError
        If not exactly one width or covariance is given, or an argument is of the wrong type.
    ValueError
        If the rows are dependent or too far from orthogonal, the width is too small or too large
        for them, the covariance is not positive definite, or an argument is out of its range.
    MemoryError
        If the memory that the set-up is expected to need cannot be had.
    ImportError
        If python-flint, which the set-up needs, is not installed.

    Examples
    --------
    >>> x, y = oascrypt.lattice([[1, 1], [0, 2]], 20, 2**-90).sample(center=[0.5, 100])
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
) -> LatticeDesign:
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
