"""From a target to its cells, as it is or reduced by a modulus."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._exact import numbers
from .._targets.gaussians import Bell, GaussianFamily, HalfGaussian, RoundedGaussian
from .._targets.target import Target, enclose
from .._targets.truncated import TruncatedGaussian
from . import integers
from .fixed import Cells, FixedLaw
from .integers import Floats
from .law import REACH
from .tails import normal_tail

_CELL_BITS = 11  # a wide Gaussian has at least 2^11 cells in one sigma, and fewer than 2^12
_ENCLOSED_BITS = 160  # `enclose` works with 32 more, and so leaves out a tail of under 2^-180
_UNIFORM_RESIDUES = 2  # from a sigma of this many moduli on, residues are uniform to 2^-110


class _Curve(NamedTuple):
    """A Gaussian that is wide enough for its chances to be computed in doubles."""

    sigma: float
    origin: int
    fraction: float  # the centre, less `origin`
    low: int  # the least offset that is kept
    high: int  # and the greatest
    goes_on: tuple[bool, bool]


def fixed_law(target: Target) -> FixedLaw:
    curve = _curve_of(target)
    if curve is None:
        return FixedLaw(repr(target), _enclosed(target))
    is_cut = isinstance(target, TruncatedGaussian) and not target._infinite
    shift = 0 if is_cut else _shift_for(curve.sigma)
    keys = np.arange(curve.low >> shift, (curve.high >> shift) + 1)
    width = 2.0**shift
    starts = keys.astype(np.float64) * width - curve.fraction
    if not isinstance(target, RoundedGaussian):
        weights = _range_weights(starts, width, curve.sigma)
    elif shift:
        weights = _range_weights(starts, width, _as_discrete(curve.sigma))
    else:
        edges = (abs(starts) - 0.5) / curve.sigma
        weights = normal_tail(edges) - normal_tail(edges + 1 / curve.sigma)
    return FixedLaw(repr(target), Cells(curve.origin, keys, weights, shift, curve.goes_on))


def wrapped_law(target: Target, law: FixedLaw, modulus: int) -> FixedLaw:
    """The law of the residues, as offsets in [-(modulus // 2), modulus - modulus // 2)."""
    low = -(modulus // 2)
    if not law.cells.shift:
        residues = integers.remainder(integers.difference(law.cells.keys, low), modulus)
        distinct, cell = np.unique(residues, return_inverse=True)
        keys = integers.difference(distinct, -low)
        folded = np.asarray(np.bincount(cell, law.chances), np.float64)
        return FixedLaw(law.name, Cells(law.origin, keys, folded))
    curve = _curve_of(target)
    if curve is None or not all(curve.goes_on):
        raise ValueError(
            "the residues of a wide half Gaussian can be checked only if the modulus is over "
            f"{REACH + 1} sigma. Pass the samples before they are reduced."
        )
    shift, high = _shift_for(min(curve.sigma, modulus)), low + modulus - 1
    keys = np.arange(low >> shift, (high >> shift) + 1)
    starts, sizes = keys * 2.0**shift, np.full(len(keys), 2.0**shift)
    starts[0], sizes[0], sizes[-1] = low, 2**shift - low % 2**shift, high % 2**shift + 1
    weights = sizes
    if curve.sigma < _UNIFORM_RESIDUES * modulus:
        most = math.ceil(REACH * curve.sigma / modulus)
        laps = np.arange(-most, most + 1)[:, None] * float(modulus)
        sigma = _as_discrete(curve.sigma) if isinstance(target, RoundedGaussian) else curve.sigma
        weights = _range_weights(starts + laps - curve.fraction, sizes, sigma).sum(axis=0)
    return FixedLaw(law.name, Cells(law.origin, keys, weights, shift))


def _shift_for(scale: float) -> int:
    return max(0, int(scale).bit_length() - 1 - _CELL_BITS)


def _as_discrete(sigma: float) -> float:
    """The discrete Gaussian of this width is a rounded normal, to a factor (REACH/sigma)^4/2880."""
    return math.sqrt(sigma**2 + 1 / 12)


def _range_weights(starts: Floats, sizes: Floats | float, sigma: float) -> Floats:
    """The Gaussian weight of `sizes` integers from each start, by Taylor's series at their middle.

    It is exact for one integer. The next term is under 2^-38 of the whole, within REACH.
    """
    squares = ((starts + (sizes - 1) / 2) / sigma) ** 2
    curvature = (sizes / sigma) ** 2 - sigma**-2
    weights: Floats = sizes * np.exp(-squares / 2) * (1 + curvature * (squares - 1) / 24)
    return weights


def _curve_of(target: Target) -> _Curve | None:
    if not isinstance(target, (Bell, GaussianFamily)):
        return None
    bell = target if isinstance(target, Bell) else target._bell()
    sigma = float(bell.variance.sigma)
    if sigma < 1:
        return None
    origin, reach = round(bell.center), math.ceil(REACH * sigma) + 1
    low, high = 0 if bell.half else -reach, reach
    if isinstance(target, TruncatedGaussian) and not target._infinite:
        outcomes = target._outcomes()
        low, high = max(low, outcomes[0] - origin), min(high, outcomes[-1] - origin)
    fraction = float(bell.center - origin)
    return _Curve(sigma, origin, fraction, low, high, goes_on=(low == -reach, high == reach))


def _enclosed(target: Target) -> Cells:
    if exact := target._integer_weights():
        outcomes, total = list(exact[0]), sum(exact[1])
        weights = [weight / total for weight in exact[1]]
    else:
        chances = enclose(target, _ENCLOSED_BITS).probabilities
        outcomes, weights = list(chances), [float(chance.hi) for chance in chances.values()]
    if outcomes[-1] - outcomes[0] >= integers.FARTHEST:
        raise ValueError(
            f"the target's values must lie within {numbers.show(integers.FARTHEST)} of each other."
        )
    # The median is a value of the target, so that a key is 0.
    origin = outcomes[int(np.searchsorted(np.cumsum(weights), 0.5))]
    keys = integers.compact(np.array([x - origin for x in outcomes], object))
    below = target._infinite and not isinstance(target, HalfGaussian)
    return Cells(origin, keys, np.array(weights), goes_on=(below, target._infinite))
