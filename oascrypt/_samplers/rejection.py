"""`Rejection`: the decision that makes a masked secret independent of the secret."""

import math
import operator
from fractions import Fraction
from functools import lru_cache
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._constants import MAX_ENTRIES, SUM_WORDS
from .._encode.packing import Form
from .._encode.rejection import rule_form
from .._exact import numbers
from .._exact.numbers import Number
from .._host.caller import warn
from .._plans.rejection import rejection_plan
from .._run import _core
from .._run.engine import raw_engine
from .._run.kernels import chosen_kernel
from .._run.keys import Seed
from .._targets.gaussians import MAX_SIGMA, Variance, read_width
from . import secret_input
from .budgets import TV_BOUND
from .keyed import Design, Keyed
from .output import empty
from .secret_input import entries, secret_array
from .transform import random_bytes

Axis: TypeAlias = SupportsIndex | tuple[SupportsIndex, ...]


def rejection(
    sigma: Number | None = None,
    norm_bound: Number | None = None,
    tv_bound: Number = TV_BOUND,
    *,
    s: Number | None = None,
    variance: Number | None = None,
    repetitions: Number | None = None,
    bimodal: bool = False,
    seed: Seed = None,
) -> "Rejection":
    """The constant-time rejection step of signatures with aborts and of zero-knowledge proofs.

    It keeps or rejects z = y + v, where the mask y is a centred discrete Gaussian of width `sigma`
    (or `s`, or `variance`, as for `gaussian`), and the secret v has a Euclidean norm of at most
    the public `norm_bound`. With `bimodal=True`, z must be y + v or y - v by a fair, secret sign.

    If y is ideal and independent of v, a kept z is proved within `tv_bound` of that Gaussian, and
    the chance to keep one is within a factor 1 +- `tv_bound` of 1/M. A real mask of n entries adds
    M times its `certificate.for_samples(n)` to both. Each try needs a new y, and a rejected z must
    stay secret. M is found for you, unless `repetitions` gives it.

    An entry of z that reaches 2^62 in size is refused. The certificate charges that chance, and a
    warning says if `tv_bound` is then not met, as happens from about sigma = 2^58 on.

    Never use one `seed` for two signatures or proofs. It repeats the coins, so that what is kept
    depends on v; and a mask that repeats gives away a difference of secrets outright. A copy, a
    pickle or a fork of a seeded step repeats its coins too.

    >>> step, mask, v = rejection(1100, 100), gaussian(1100), np.array([60, 0, -80])
    >>> round(float(step.repetitions), 2)
    3.37
    >>> while not step.accept(z := mask.sample(3) + v, v):
    ...     pass
    >>> z.shape
    (3,)
    """
    design = read_design(sigma, norm_bound, tv_bound, s, variance, repetitions, bimodal)
    return Rejection._start(_warn_of_budget(design), seed)


def read_design(
    sigma: Any = None,
    norm_bound: Any = None,
    tv_bound: Any = TV_BOUND,
    s: Any = None,
    variance: Any = None,
    repetitions: Any = None,
    bimodal: Any = False,
) -> "RejectionDesign":
    if norm_bound is None:
        raise TypeError("give norm_bound, the greatest norm of a secret: rejection(1100, 100).")
    width = read_width(sigma, s, variance, "rejection(norm_bound=1, ")
    if width.exceeds(MAX_SIGMA**2):
        raise ValueError("sigma must be at most 2^256, as for gaussian.")
    return _cached_design(
        width,
        numbers.square(norm_bound, "norm_bound"),
        numbers.budget(tv_bound),
        None if repetitions is None else numbers.rational(repetitions, "repetitions"),
        numbers.flag(bimodal, "bimodal"),
        chosen_kernel(),
    )


def _warn_of_budget(design: "RejectionDesign") -> "RejectionDesign":
    proved = design.certificate
    if proved.budget is not None and proved.tv > proved.budget:
        warn(
            f"the budget tv_bound = {numbers.brief(proved.budget)} is not met: this step is proved "
            f"only within {numbers.show_bound(proved.tv)}. An entry of z may reach 2^62 in size, "
            "and is then refused. Take a smaller sigma or norm_bound."
        )
    return design


class RejectionDesign(Design):
    def __init__(
        self,
        width: Variance,
        norm_square: Fraction,
        budget: Fraction,
        repetitions: Fraction | None,
        bimodal: bool,
        kernel: str,
    ) -> None:
        self.plan = plan = rejection_plan(width, norm_square, budget, repetitions, bimodal)
        self.norm_square, self.certificate = norm_square, plan.certificate
        self.engine = raw_engine(8 * plan.words, Form(0, ()), kernel)
        self.rule = _core.Rule(rule_form(plan, SUM_WORDS))

    def text(self) -> str:
        plan, masking = self.plan, self.plan.masking
        width = masking.variance
        fields = (
            *(masking.bimodal, width.from_s, *width.square.as_integer_ratio(), masking.limit),
            *(*plan.repetitions.as_integer_ratio(), plan.words),
        )
        return f"rejection 1\n{' '.join(f'{field:x}' for field in fields)}\n"

    def state(self) -> dict[str, Any]:
        masking = self.plan.masking
        return {
            "version": 1,
            "square": masking.variance.square,
            "from_s": masking.variance.from_s,
            "norm_square": self.norm_square,
            "tv_bound": self.certificate.budget,
            "repetitions": self.plan.repetitions,
            "bimodal": masking.bimodal,
        }


_cached_design = lru_cache(maxsize=32)(RejectionDesign)


class Rejection(Keyed):
    """What `rejection` returns. z, v and the coins are secret, and the decisions are public.

    Warning: one seed must serve only one signature or proof, whether it comes by `with_seed`, or by
    a copy, a pickle or a fork of a seeded step. Coins that repeat make what is kept depend on v.
    """

    _design: RejectionDesign

    def __init__(self) -> None:
        raise TypeError("call oascrypt.rejection() to make a Rejection.")

    @property
    def repetitions(self) -> Fraction:
        """M, the mean number of tries for each z that is kept, to within the certificate."""
        return self._design.plan.repetitions

    @property
    def block_bytes(self) -> int:
        """The bytes that `transform` takes for each decision."""
        return self._design.engine.core.unit_bytes

    @property
    def block_samples(self) -> int:
        """The decisions that one block of bytes serves."""
        return 1

    @property
    def bytes_per_sample(self) -> int:
        """The random bytes that each decision reads."""
        return self.block_bytes

    @overload
    def accept(self, z: ArrayLike, v: ArrayLike, *, axis: None = None) -> bool: ...
    @overload
    def accept(self, z: ArrayLike, v: ArrayLike, *, axis: Axis) -> NDArray[np.bool_]: ...

    def accept(self, z: ArrayLike, v: ArrayLike, *, axis: Axis | None = None) -> Any:
        """Whether to keep z, the masked secret v. Both are integer arrays of one shape.

        The whole of each array is one vector. With an `axis`, or a tuple of them, the vectors lie
        along it, and the result has one decision for each, in the shape of the other axes.
        """
        sink = self._sink(z, v, axis)
        return self._pool.fill(sink)

    @overload
    def transform(self, data: Any, z: ArrayLike, v: ArrayLike, *, axis: None = None) -> bool: ...
    @overload
    def transform(
        self, data: Any, z: ArrayLike, v: ArrayLike, *, axis: Axis
    ) -> NDArray[np.bool_]: ...

    def transform(self, data: Any, z: ArrayLike, v: ArrayLike, *, axis: Axis | None = None) -> Any:
        """As `accept`, but from the caller's own uniform bytes. The stream is not touched.

        The bytes must be secret, independent of z and v, and used only once.
        """
        with random_bytes(data) as random:
            sink = self._sink(z, v, axis)
            if len(random) != (needed := sink.result.size * self.block_bytes):
                raise ValueError(
                    f"data must be {needed} bytes ({self.block_bytes} for each decision), "
                    f"got {len(random)}."
                )
            self._design.engine.core.transform(random, sink)
        return sink.finish(sink.result) if sink.finish else sink.result

    def probability(self, z: ArrayLike, v: ArrayLike) -> Fraction:
        """The exact chance that `accept(z, v)` is True. It depends on v, so it is as secret as v.

        Not constant time.
        """
        top, bottom = self._sink(z, v, None).first_odds()
        coins = 256**self.block_bytes
        return Fraction(min(coins, -(-top * coins // bottom)), coins)

    def _sink(self, z: Any, v: Any, axis: Any) -> _core.Decisions:
        """All that a call does before it needs a coin, so that a refusal uses none."""
        masked, secret = _integers(z, "z"), _integers(v, "v")
        if masked.shape != secret.shape:
            raise ValueError(
                f"z has shape {masked.shape} and v {secret.shape}, but they must match. For one "
                "secret against many z, pass np.broadcast_to(v, z.shape) and an axis."
            )
        shape: tuple[int, ...] = ()
        if axis is not None:
            inner = _read_axes(axis, masked.ndim)
            outer = [a for a in range(masked.ndim) if a not in inner]
            masked, secret = masked.transpose(outer + inner), secret.transpose(outer + inner)
            shape = masked.shape[: len(outer)]
        length = math.prod(masked.shape[len(shape) :])
        if length > MAX_ENTRIES:
            raise ValueError(
                f"a vector may have at most 2^24 entries, got {length}. "
                "If the arrays hold many vectors, give the axis along which each lies."
            )
        sink = _core.Decisions(self._design.rule, empty((1,) if axis is None else shape, np.bool_))
        refused = np.empty(1, np.uint64)
        sink.weigh(entries(masked), entries(secret), length, refused)
        if secret_input.reveal(refused):
            bound = numbers.brief(numbers.root(self._design.norm_square))
            raise ValueError(
                f"v is longer than norm_bound = {bound}, or else an entry of z or v is not less "
                "than 2^62 in size. Residues must be centred: pass -1, and not q - 1."
            )
        if axis is None:
            sink.finish = secret_input.reveal
        return sink

    def _manner(self) -> str:
        rule = "bimodal" if self._design.plan.masking.bimodal else "standard"
        return f"{rule} rule, M = {float(self.repetitions):.6g}, constant time"

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> RejectionDesign:
        width = Variance(state["square"], state["from_s"])
        arguments = (state[name] for name in ("norm_square", "tv_bound", "repetitions", "bimodal"))
        return _warn_of_budget(_cached_design(width, *arguments, chosen_kernel()))


def _integers(given: Any, name: str) -> NDArray[Any]:
    """An empty list has no dtype of its own, so it may be read as floats."""
    floats = isinstance(given, (np.ndarray, np.generic)) and given.dtype.kind in "fc"
    if floats or ((array := secret_array(given, name)).dtype.kind == "f" and array.size):
        raise TypeError(f"{name} must hold integers, and not floats, even if they are whole.")
    return array


def _read_axes(axis: Any, dimensions: int) -> list[int]:
    """No error shows the axis, in case a secret was passed in its place."""
    listed = axis if isinstance(axis, tuple) else (axis,)
    try:
        if any(isinstance(a, bool) for a in listed):
            raise TypeError
        axes = [operator.index(a) for a in listed]
    except TypeError:
        raise TypeError("axis must be an int, a tuple of ints or None.") from None
    if not all(-dimensions <= a < dimensions for a in axes):
        raise ValueError(f"axis is out of range, as the shape of z has length {dimensions}.")
    if len(distinct := {a % dimensions for a in axes}) < len(axes):
        raise ValueError("axis names one axis twice.")
    return sorted(distinct)
