"""`ring_lattice`, and the design of fast Fourier sampling on a basis over x^n + 1."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays.rings import as_centre, read_ring
from ..._encode.ring import ring_form
from ..._exact.numbers import Number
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

    The distribution is that of `lattice`, on all the m*n coefficients of a point. A centre has the
    shape (..., m, n), and so has a result. This is fast Fourier sampling.

    The certificate is for one whole point, at any centre that is accepted. It assumes that the
    random bytes are uniform, and that the centre is chosen without knowing those of its own point.
    The set-up is not constant time.

    Warning: one seed at two centres, even in one coset, gives away the basis. See `with_seed`, and
    `derive` for points that repeat safely.

    Parameters
    ----------
    basis : array of integers, of shape (k, m, n)
        k independent rows of m <= 32 polynomials, lowest coefficient first. n is a power of two up
        to 2^14. With a covariance it may be left out, for all the integer polynomials.
    sigma : number
        The width. Over each Gram-Schmidt length of the basis, it must be at least the smoothing
        parameter that the bounds need, and at most 2^48. A refusal names a width that would do.
    tv_bound : number, default 2**-128
        The most that a point's statistical distance from the ideal may be, from 2^-256 up to 1.
    s : number, optional
        The width as s = sigma * sqrt(2 pi), in place of `sigma`.
    variance : number, optional
        The width as sigma^2, in place of `sigma`.
    covariance : array of shape (m, m, n), optional
        In place of a width. `covariance[a][b][i]` is that of coefficient i of v[a] with coefficient
        0 of v[b]. It must be exactly self-adjoint, and a float means its binary value. Its
        transpose, with a and b swapped, passes every check but is another distribution.
    relative_bound : number, optional
        Lets each probability be off by a factor of 1 +- this, which allows a smaller width.
        Then `tv_bound` limits only `certificate.residual_tv`, the error beside that factor. The
        whole distance, `certificate.tv`, may be greater by half the `relative_bound`. It can also
        shorten the arithmetic.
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

    Examples
    --------
    >>> v = oascrypt.ring_lattice([[[1, 1, 0, 0]]], 20, 2**-90).sample(center=[[0.5, 100, 0, 7]])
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
) -> RingDesign:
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
