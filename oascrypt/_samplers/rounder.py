"""`Rounder`: one discrete Gaussian draw around each secret centre, at a public or secret width."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._exact import values
from .._exact.numbers import Number
from .._run import _core
from .._run.keys import Seed
from .budgets import TV_BOUND
from .keyed import Keyed
from .output import check_out, dtype_of, empty
from .rounder_design import RounderDesign, restored_design, rounder_design
from .secret_input import all_between, all_under, entries, read_denominator, secret_array
from .transform import random_bytes

Widths: TypeAlias = Number | tuple[Number, Number] | None

MAX_CENTER = 2**62

_BAD_CENTER = "every center must be finite and less than 2^62 in size, and one is not."


def rounder(
    sigma: Widths = None,
    tv_bound: Number = TV_BOUND,
    *,
    s: Widths = None,
    variance: Widths = None,
    relative_bound: Number | None = None,
    seed: Seed = None,
) -> Rounder:
    """A constant-time sampler of the discrete Gaussian around secret centres.

    The certificate assumes that the random bytes are uniform, and that a centre and width are
    chosen without knowing the bytes of their own draw.

    Parameters
    ----------
    sigma : number or pair of numbers
        One public width, or a pair (low, high) for secret widths in that range. However the range
        is given, the secret widths of each call are sigmas, and never values of s or variances.
    tv_bound : number
        Without a `relative_bound`, each draw is proved within this statistical distance of the
        ideal, whatever its centre and width.
    s : number or pair of numbers, optional
        In place of `sigma`: sigma * sqrt(2 pi).
    variance : number or pair of numbers, optional
        In place of `sigma`: sigma^2.
    relative_bound : number, optional
        The factor by which a probability may be off, which a range that starts under a sigma of
        about 2 needs. Then `tv_bound` limits only `certificate.residual_tv`, and the whole
        distance, `certificate.tv`, can be far greater.
    seed : bytes or int, optional
        Makes the output reproducible. Warning: the noise of one seed at two centres or widths
        cancels and gives away their difference, so see `Rounder.with_seed` first.

    Returns
    -------
    Rounder

    Raises
    ------
    ValueError
        If a sigma is not between 1/2 and 2^48, or a range starts too low for the bounds.
    TypeError
        Unless exactly one of `sigma`, `s` and `variance` is given.

    Examples
    --------
    >>> oascrypt.rounder(1.32, 2**-90).round(np.array([0.25, -17.5, 1e9])).shape
    (3,)
    >>> falcon = oascrypt.rounder((1.2778, 1.8205), 2**-90, relative_bound=2**-43)
    >>> -130 < falcon(-91.9, 1.7) < -50
    True
    >>> falcon.certificate.residual_tv <= 2**-90, 2**-46 < falcon.certificate.tv < 2**-45
    (True, True)
    """
    design = rounder_design(sigma, tv_bound, relative_bound, s=s, variance=variance)
    return Rounder._start(design, seed)


class Rounder(Keyed, _core.RoundingDispenser):
    """What `rounder` returns. Centres, widths and results are secret.

    Warning: the same noise at two centres cancels, and gives away their difference. `with_seed`
    says when noise repeats, and has the safe recipe.

    Attributes
    ----------
    certificate : Certificate
        The proved statistical distance of one draw from the ideal, at any centre and width.
    block_bytes, block_samples : int
        `transform` takes so many bytes for each so many centres begun.
    """

    _design: RounderDesign
    _pickle_versions = (1, 2)

    def __init__(self) -> None:
        raise TypeError("call oascrypt.rounder() to make a Rounder.")

    def with_seed(self, seed: Seed) -> Rounder:
        """A new rounder, as `seed=` would have made it, with no new set-up.

        Warning: one seed at two different centres or widths adds the same noise to both, which
        cancels and gives away their difference. So does a seeded rounder with its copy, pickle or
        fork. For results that repeat safely, bind the seed to all the centres and widths with a
        keyed hash, and use it for that one call, as `round_by_key` does below.

        That key is secret, has 32 random bytes, and serves one rounder. For integer centres, hash
        them as "<i8", followed by any widths, and keep one denominator for each key.

        Parameters
        ----------
        seed : bytes, int or None
            None means keys from the operating system.

        Returns
        -------
        Rounder

        Raises
        ------
        TypeError
            If the seed is not bytes, an int or None.
        ValueError
            If it is empty or negative.

        Examples
        --------
        >>> import hmac, oascrypt
        >>> def round_by_key(rounder, key, *arrays):  # float64 centres, and any widths
        ...     data = np.stack(np.broadcast_arrays(*arrays), dtype="<f8", casting="equiv")
        ...     seed = hmac.digest(key, data.tobytes(), "sha256")
        ...     return rounder.with_seed(seed).round(*arrays)
        >>> round_by_key(oascrypt.rounder(4), bytes(range(32)), np.array([0.25, 7.0])).shape
        (2,)
        """
        return super().with_seed(seed)

    def round(
        self,
        center: ArrayLike,
        sigma: ArrayLike | None = None,
        *,
        denominator: int | None = None,
        out: NDArray[np.int64] | None = None,
    ) -> NDArray[np.int64]:
        """One draw around each centre.

        Parameters
        ----------
        center : array
            Float64, which mean their exact binary values, or integers. Each is under 2^62 in size.
        sigma : array of float64, optional
            For a range of widths only. They are sigmas even if it was given as `s` or `variance`.
        denominator : int, optional
            A public number up to 2^63, by which integer centres are divided exactly.
        out : ndarray of int64, optional
            A writable, C-contiguous array to fill.

        Returns
        -------
        ndarray of int64
            In the broadcast shape of `center` and `sigma`.

        Raises
        ------
        ValueError
            If a centre or a width is out of range, or the shapes do not fit.
        TypeError
            If an array has another dtype, or `sigma` is missing for a range or given without one.

        Examples
        --------
        >>> oascrypt.rounder(4).round([1, 2, 3], denominator=12289).shape
        (3,)
        """
        sink = self._sink(center, sigma, denominator, out)
        return self._pool.fill(sink)  # type: ignore[no-any-return]

    def transform(
        self,
        data: Any,
        center: ArrayLike,
        sigma: ArrayLike | None = None,
        *,
        denominator: int | None = None,
    ) -> NDArray[np.int64]:
        """As `round`, but from the caller's own uniform bytes. The stream is not touched.

        Warning: the noise of the same bytes at two centres or widths cancels, and gives away their
        difference. Use fresh bytes, or expand them from a keyed hash, as in `with_seed`.

        Parameters
        ----------
        data : bytes-like
            `block_bytes` for each `block_samples` centres begun.
        center : array
            Float64, which mean their exact binary values, or integers. Each is under 2^62 in size.
        sigma : array of float64, optional
            For a range of widths only. They are sigmas even if it was given as `s` or `variance`.
        denominator : int, optional
            A public number up to 2^63, by which integer centres are divided exactly.

        Returns
        -------
        ndarray of int64
            In the broadcast shape of `center` and `sigma`.

        Raises
        ------
        ValueError
            If `data` has the wrong length, or as for `round`.
        TypeError
            If `data` is not made of bytes, or as for `round`.

        Examples
        --------
        >>> import secrets
        >>> r = oascrypt.rounder(4)
        >>> r.transform(secrets.token_bytes(r.block_bytes), [0.25, 7.0]).shape
        (2,)
        """
        sink = self._sink(center, sigma, denominator, None)
        with random_bytes(data) as random:
            self._design.transform(random, sink, "centre")
        result: NDArray[np.int64] = sink.result
        return result

    def pmf(self, center: Number, sigma: Number | None = None) -> dict[int, Fraction]:
        """The exact probability of each result for one centre and width. It is not constant time.

        Parameters
        ----------
        center : number
            A float, which means its binary value, or any exact number.
        sigma : float, optional
            For a range of widths only.

        Returns
        -------
        dict of int to Fraction

        Raises
        ------
        ValueError
            If the centre or the width is out of range, or there are too many results to list.
        TypeError
            If either is an array, or `sigma` is missing for a range or given without one.

        Examples
        --------
        >>> round(float(oascrypt.rounder(1, 2**-20).pmf(0)[0]), 4)
        0.3989
        """
        widths = self._widths(None if sigma is None else _single_width(sigma))
        return self._design.plan.pmf(
            _single_center(center), None if widths is None else widths.item()
        )

    def _single_sink(self, center: Any, sigma: Any) -> _core.Sink:
        """For one call with Python numbers. An exact centre goes in as a constant of the form."""
        exact, design = _single_center(center), self._design
        widths = self._widths(None if sigma is None else _single_width(sigma))
        if isinstance(center, float):
            rounding, centres = design.shortcut, np.array(center)
        else:
            rounding = design.shifted(1, exact % 1) if exact % 1 else design.rounding(1)
            centres = np.array(math.floor(exact), np.int64)
        sink = _roundings(rounding, centres, widths, np.empty((), np.int64))
        sink.finish = np.ndarray.item
        return sink

    def _sink(self, center: Any, sigma: Any, denominator: Any, out: Any) -> _core.Sink:
        centres, widths = secret_array(center, "center"), self._widths(sigma)
        divisor = read_denominator(denominator, centres)
        shape = centres.shape
        if widths is not None and widths.shape != shape:
            try:
                shape = np.broadcast_shapes(shape, widths.shape)
            except ValueError:
                raise ValueError(
                    f"center has shape {shape} and sigma {widths.shape}, which do not broadcast."
                ) from None
        if out is None:
            out = empty(shape, np.int64)
        elif dtype_of(out, np.int64) != np.int64:
            raise TypeError(f"out must have dtype int64, got {out.dtype}.")
        elif any(np.may_share_memory(out, array) for array in (centres, widths)):
            raise ValueError("out overlaps center or sigma. Pass a separate array.")
        else:
            check_out(out, shape)
        if not all_under(centres, MAX_CENTER * divisor):
            raise ValueError(_BAD_CENTER)
        doubles = centres.dtype.kind == "f" and centres.size
        return _roundings(self._design.rounding(None if doubles else divisor), centres, widths, out)

    def _widths(self, sigma: Any) -> NDArray[np.float64] | None:
        allowed = self._design.plan.widths
        if allowed is None:
            if sigma is None:
                return None
            raise TypeError(
                "this rounder has one public width, so it takes no sigma. For secret widths, "
                "make one with a range: rounder((low, high))."
            )
        if sigma is None:
            raise TypeError("this rounder has a range of widths, so each call needs a sigma.")
        widths = secret_array(sigma, "sigma")
        if widths.dtype.kind != "f":
            if isinstance(sigma, np.ndarray) and sigma.dtype != object:
                raise TypeError(f"sigma must hold float64, got {widths.dtype}.")
            widths = widths.astype(np.float64)  # Python ints, and those in range are exact
        if not all_between(widths, allowed.low, allowed.high):
            raise ValueError(
                f"every sigma must be between {self._design.sigmas()}, and one is not. Each is a "
                "sigma, even if the range was given as s or variance."
            )
        return widths

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> RounderDesign:
        return restored_design(state)


def _roundings(
    rounding: _core.Rounding, centres: NDArray[Any], widths: NDArray[Any] | None, out: NDArray[Any]
) -> _core.Sink:
    spread = None if widths is None else entries(widths, out.shape)
    return _core.Roundings(rounding, entries(centres, out.shape), spread, out)


def _single_center(center: Any) -> Fraction:
    exact = values.fraction(_single(center, "center"), "center")
    if abs(exact) >= MAX_CENTER:
        raise ValueError(_BAD_CENTER)
    return exact


def _single_width(sigma: Any) -> float:
    """NaN, which no range holds, stands for any number that is far out of range."""
    try:
        exact = values.fraction(_single(sigma, "sigma"), "sigma")
    except ValueError:
        return math.nan
    if abs(exact) > 2**64:
        return math.nan
    if float(exact) != exact:
        raise ValueError("a secret sigma must be a number that a float holds. Pass float(sigma).")
    return float(exact)


def _single(number: Any, name: str) -> Any:
    if getattr(number, "ndim", 0) or isinstance(number, (list, tuple)):
        raise TypeError(f"{name} must be one number here. For arrays, call round().")
    return number
