"""The discrete Gaussian with a hard limit, as FHE libraries cut it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

from .._exact import numbers
from .._exact.interval import Arithmetic
from .._exact.numbers import Number
from .gaussians import Bell, GaussianFamily, Sigma, Variance, read_center
from .target import Weighing, check_outcomes

_ALWAYS_LISTED = 2**11  # the outcomes within so small a limit take no time to weigh
_FAR_BITS = 512  # weights under 2^-512 are past every budget


@dataclass(frozen=True, init=False, repr=False)
class TruncatedGaussian(GaussianFamily):
    """Weight exp(-(x - center)^2 / (2 sigma^2)) on the integers within limit of center.

    A certificate against this target says nothing of the distance from the whole Gaussian, which
    is the mass that was cut off: about 2^-30 at 6 sigma.

    Parameters
    ----------
    sigma : number
        The width of the Gaussian before it is cut.
    limit : number
        The greatest distance from the centre. It is a distance, and not a multiple of sigma.
    center : number, default 0
        The centre.
    s, variance : number, optional
        The width as s = sigma * sqrt(2 pi), or as sigma^2, in place of `sigma`.

    Raises
    ------
    TypeError
        If `limit` is missing, or not exactly one width is given.
    ValueError
        If no integer is within the limit, or the Gaussian is too wide for one table.

    Examples
    --------
    >>> oascrypt.discrete(oascrypt.targets.TruncatedGaussian(3.2, 19)).certificate.support
    (-19, 19)
    """

    sigma: Sigma
    limit: Fraction
    center: Fraction

    def __init__(
        self,
        sigma: Number | None = None,
        limit: Number | None = None,
        center: Number = 0,
        *,
        s: Number | None = None,
        variance: Number | None = None,
    ) -> None:
        super().__init__(sigma, s=s, variance=variance)
        if limit is None:
            raise TypeError("give a limit, as in TruncatedGaussian(3.2, limit=19).")
        self._set(limit=numbers.rational(limit, "limit"), center=read_center(center))
        if self.limit < 0:
            raise ValueError(f"limit must not be negative{numbers.got(self.limit)}.")
        outcomes = self._outcomes()
        if outcomes.stop <= outcomes.start:
            raise ValueError("no integer is within limit of center. Give a greater limit.")
        if not self._infinite:
            check_outcomes(outcomes.stop - outcomes.start, "this truncated Gaussian")

    def __repr__(self) -> str:
        limit, center = numbers.show(self.limit), numbers.show(self.center)
        return f"TruncatedGaussian({Variance.of(self.sigma)}, limit={limit}, center={center})"

    @property
    def _infinite(self) -> bool:  # type: ignore[override]
        """A limit that is far out in the tail leaves outcomes that are bounded, and not listed."""
        return self.limit > max(_ALWAYS_LISTED, Variance.of(self.sigma).reach(_FAR_BITS))

    def _outcomes(self) -> range:
        return range(math.ceil(self.center - self.limit), math.floor(self.center + self.limit) + 1)

    def _bell(self) -> Bell:
        return Bell(Variance.of(self.sigma), self.center)

    def _weigh(self, arithmetic: Arithmetic, extra: Collection[int]) -> Weighing:
        outcomes = self._outcomes()
        if not self._infinite:
            logs = self._log_weights(arithmetic, set(outcomes))
            return {x: log.exp() for x, log in logs.items()}, arithmetic(0)
        whole, tail = super()._weigh(arithmetic, extra)  # that tail holds ours
        weights = {x: weight for x, weight in whole.items() if x in outcomes}
        return weights, tail if len(weights) < outcomes.stop - outcomes.start else arithmetic(0)

    def _count(self, bits: int) -> int:
        return super()._count(bits) if self._infinite else len(self._outcomes())

    def _needs_more_than(self, outcomes: int, budget: Fraction) -> bool:
        """The cut only raises the probabilities of the outcomes that it keeps."""
        return self.limit > outcomes // 2 + 2 and super()._needs_more_than(outcomes, budget)

    def _mirror(self) -> int | None:
        outcomes = self._outcomes()
        return 2 * outcomes.start if outcomes.stop == outcomes.start + 1 else super()._mirror()
