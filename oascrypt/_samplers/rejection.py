"""`Rejection`: the decision that makes a masked secret independent of the secret."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._exact.numbers import Number
from .._host.caller import warn
from .._run import _core
from .._run.keys import Seed
from . import secret_input
from .budgets import TV_BOUND
from .keyed import Keyed
from .output import empty
from .rejection_design import RejectionDesign, core_rule, read_design, restored_design
from .rejection_input import read_vectors, refusal, wrong_mask
from .transform import random_bytes

Axis: TypeAlias = SupportsIndex | tuple[SupportsIndex, ...]
Vector: TypeAlias = ArrayLike | Sequence[ArrayLike]  # one array, or one for each block


def rejection(
    sigma: Number | Sequence[Number] | None = None,
    norm_bound: Number | Sequence[Number] | None = None,
    tv_bound: Number = TV_BOUND,
    *,
    s: Number | Sequence[Number] | None = None,
    variance: Number | Sequence[Number] | None = None,
    repetitions: Number | None = None,
    bimodal: bool = False,
    leak_sign: bool = False,
    seed: Seed = None,
) -> Rejection:
    """The constant-time rejection step of signatures with aborts and of zero-knowledge proofs.

    It keeps or rejects z = y + v, where the mask y is a centred discrete Gaussian and v is secret.
    A kept z is proved within the statistical distance `certificate.tv` of that Gaussian, and the
    chance to keep one is within a factor 1 +- `certificate.tv` of 1/M.

    That is for an ideal mask. A real one of n entries adds M times its `certificate.for_samples(n)`
    to both. The rest is yours to keep: each try needs a new y of the step's own width, each block's
    independent of the others and of v, and a rejected z must stay secret.

    Parameters
    ----------
    sigma : number, or list of numbers
        The mask's width, as for `gaussian`. A list gives one for each block of z and v, up to 256,
        and one decision then covers all blocks. Errors count the blocks from 0.
    norm_bound : number, or list of numbers
        A public bound on the Euclidean norm of v, or of each of its blocks. `"sqrt(5)"` is exact.
    tv_bound : number
        The budget for the statistical distance, from 2^-512 up to 1.
    s, variance : number, or list of numbers
        The width in another convention, in place of `sigma`: s = sigma*sqrt(2*pi).
    repetitions : number, optional
        M, up to 2^32, if a specification fixes it. A root is rounded up. Left out, it is the least
        that the proof allows.
    bimodal : bool
        The rule for z = y + v or y - v, which allows a far narrower mask. The sign must be fair,
        secret, new for each try, and the same for all blocks.
    leak_sign : bool
        A cheaper rule for z = y + v, only for a secret that is used once, under a proof that allows
        for it. **Each kept z shows one bit about v: that `<z, v> >= 0`**, or with blocks that the
        sum of `<z_j, v_j> / sigma_j^2` is. The certificate is measured against the Gaussian
        restricted to those z, which depends on v. The mean number of tries is up to 2M, and also
        depends on v, through the chance of a tie. A real mask adds 2M times its distance.
    seed : int or bytes, optional
        Makes the coins repeatable. Never use one seed for two signatures or proofs: see
        `with_seed`.

    Returns
    -------
    Rejection

    Raises
    ------
    ValueError
        If M would be over 2^32, `repetitions` is too few for the budget, the lists differ in
        length, or both rules are asked for.
    TypeError
        Unless there is exactly one width and a `norm_bound`, both numbers or both lists.

    Warns
    -----
    UserWarning
        If `tv_bound` is not met, as happens from about sigma = 2^58 on. An entry of z that reaches
        2^62 in size is refused, and the certificate charges the chance of that.

    Examples
    --------
    >>> step, mask = oascrypt.rejection(1100, 100), oascrypt.gaussian(1100)
    >>> round(float(step.repetitions), 2)
    3.37
    >>> v = np.array([60, 0, -80])
    >>> while not step.accept(z := mask.sample(3) + v, v):
    ...     pass
    >>> round(float(oascrypt.rejection([1100, 5500], [100, 500]).repetitions), 2)
    5.6
    """
    design = read_design(
        sigma=sigma,
        s=s,
        variance=variance,
        norm_bound=norm_bound,
        tv_bound=tv_bound,
        repetitions=repetitions,
        bimodal=bimodal,
        leak_sign=leak_sign,
    )
    return Rejection._start(_with_warning(design), seed)


class Rejection(Keyed):
    """What `rejection` returns. z, v and the coins are secret, and the decisions are public.

    Never use one seed for two signatures or proofs, since coins that repeat make what is kept
    depend on v: see `with_seed`.

    Attributes
    ----------
    repetitions : Fraction
        M, the mean number of tries for each z that is kept. With `leak_sign` that mean is up to 2M.
    certificate : Certificate
        The proved distance of a whole kept z from its ideal, for an ideal mask.
    block_bytes : int
        The bytes of one coin, which `transform` takes for each decision.
    """

    _design: RejectionDesign
    _pickle_versions = (1, 2)

    def __init__(self) -> None:
        raise TypeError("call oascrypt.rejection() to make a Rejection.")

    @property
    def repetitions(self) -> Fraction:
        """M, the mean number of tries for each kept z. With `leak_sign` that mean is up to 2M."""
        return self._design.plan.repetitions

    @overload
    def accept(self, z: Vector, v: Vector, *, axis: None = None) -> bool: ...
    @overload
    def accept(self, z: Vector, v: Vector, *, axis: Axis) -> NDArray[np.bool_]: ...

    def accept(self, z: Vector, v: Vector, *, axis: Axis | None = None) -> Any:
        """Decide, in constant time, whether to keep the masked secret z.

        Parameters
        ----------
        z, v : integer arrays of one shape, or lists of such arrays
            The masked secret and the secret. If the step has a list of widths, each is a list with
            an array for each block, and the blocks may differ in shape.
        axis : int or tuple of ints, optional
            For a batch: the vectors lie along this axis of every array. Left out, the whole of an
            array is one vector.

        Returns
        -------
        bool, or array of bool
            With an `axis`, one decision for each vector, in the shape of the other axes.

        Raises
        ------
        ValueError
            If v is longer than its bound, an entry reaches 2^62 in size, a vector has over 2^24
            entries, a block is missing, or shapes do not match. No coin is then used.
        TypeError
            If z or v holds anything but integers.

        Warns
        -----
        UserWarning
            If a block of 256 entries or more is too long or too short to be v plus a right mask.
            From about 500 entries this notices s taken for sigma. An ideal mask sets it off with a
            chance under 2^-128 for each decision, and the decision is made all the same.

        Examples
        --------
        >>> step = oascrypt.rejection([1100, 90], [100, 5])
        >>> v = [np.ones((10, 4), int), np.ones((10, 25), int)]
        >>> y = [oascrypt.gaussian(1100).sample((10, 4)), oascrypt.gaussian(90).sample((10, 25))]
        >>> step.accept([y[0] + v[0], y[1] + v[1]], v, axis=1).shape
        (10,)
        """
        sink, unlikely = self._weigh(z, v, axis)
        if secret_input.reveal(unlikely):
            warn(wrong_mask(self._design, int(unlikely[0]) - 1))
        return self._pool.fill(sink)

    @overload
    def transform(self, data: Any, z: Vector, v: Vector, *, axis: None = None) -> bool: ...
    @overload
    def transform(self, data: Any, z: Vector, v: Vector, *, axis: Axis) -> NDArray[np.bool_]: ...

    def transform(self, data: Any, z: Vector, v: Vector, *, axis: Axis | None = None) -> Any:
        """Decide as `accept` does, but from your own coins. The stream is not touched.

        Parameters
        ----------
        data : bytes-like
            `block_bytes` bytes for each decision. They must be uniform, secret, independent of z
            and v, and used only once.
        z, v : integer arrays of one shape, or lists of such arrays
            As for `accept`, but nothing warns of a wrong mask.
        axis : int or tuple of ints, optional
            As for `accept`.

        Returns
        -------
        bool, or array of bool
            As for `accept`.

        Raises
        ------
        ValueError, TypeError
            As for `accept`, or if `data` has the wrong length.

        Examples
        --------
        >>> step = oascrypt.rejection(1100, 100)
        >>> step.transform(bytes(step.block_bytes), [900, 70], [60, 80])
        True
        """
        with random_bytes(data) as random:
            sink, _ = self._weigh(z, v, axis)
            self._design.transform(random, sink, "decision")
        return sink.finish(sink.result) if sink.finish else sink.result

    def probability(self, z: Vector, v: Vector) -> Fraction:
        """The exact chance that `accept(z, v)` is True. Not constant time.

        Parameters
        ----------
        z, v : integer arrays of one shape, or lists of such arrays
            One pair of vectors, as for `accept`.

        Returns
        -------
        Fraction
            It depends on v, so it is as secret as v.

        Raises
        ------
        ValueError, TypeError
            As for `accept`.

        Examples
        --------
        >>> round(float(oascrypt.rejection(1100, 100).probability([-2000, 0], [60, 80])), 4)
        0.3287
        """
        sink, _ = self._weigh(z, v, None)
        top, bottom = sink.first_odds()
        coins = 256**self.block_bytes
        return Fraction(min(coins, -(-top * coins // bottom)), coins)

    def _weigh(self, z: Any, v: Any, axis: Any) -> tuple[_core.Decisions, NDArray[np.uint64]]:
        """All that a call does before it needs a coin, so that a refusal uses none.

        Beside the sink comes the core's finding of an unlikely z, which is still secret.
        """
        design = self._design
        vectors = read_vectors(design, z, v, axis)
        kept = empty((1,) if axis is None else vectors.batch, np.bool_)
        sink = _core.Decisions(core_rule(design, vectors.lengths), kept)
        findings = np.empty(2, np.uint64)
        sink.weigh(vectors.z, vectors.v, findings)
        refused, unlikely = findings[:1], findings[1:]
        if secret_input.reveal(refused):
            raise refusal(design, int(refused[0]) - 1)
        if axis is None:
            sink.finish = secret_input.reveal
        return sink, unlikely

    def _manner(self) -> str:
        rule = self._design.plan.masking.rule.name.lower()
        return f"{rule} rule, M = {float(self.repetitions):.6g}, constant time"

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> RejectionDesign:
        return _with_warning(restored_design(state))


def _with_warning(design: RejectionDesign) -> RejectionDesign:
    if design.shortfall:
        warn(design.shortfall)
    return design
