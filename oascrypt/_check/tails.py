"""The chances below, at and above each sample, under a discrete Gaussian of its own."""

from __future__ import annotations

import math

import numpy as np

from .integers import Floats
from .law import REACH

ROOT_2PI = math.sqrt(2 * math.pi)

_SUMMED = REACH  # a narrower Gaussian's tail is summed. For the rest, z/sigma is at most about 1
_SUM_LENGTH = 7.5  # in sigmas. The terms that are left out add under 2^-40 of the first
_CLIP = REACH + 4  # in sigmas. Whatever lies past this is in an outermost cell
# The series of (t/2)/sinh(t/2) in t^2, from its second term: the Euler-Maclaurin corrections to
# the midpoint rule. The next is under 2^-35.
_CORRECTIONS = (
    -1 / 24,
    7 / 5760,
    -31 / 967680,
    127 / 154828800,
    -73 / 3503554560,
    1414477 / 2678117105664000,
)


def masses(offsets: Floats, fractions: Floats, sigmas: Floats) -> Floats:
    """Three rows: below, at and above. The centres are `fractions`, in [-1/2, 1/2].

    A chance that is small has a small relative error, since none is a difference from 1.
    """
    result = np.empty((3, len(offsets)))
    narrow = sigmas < _SUMMED
    for method, chosen in ((_by_sums, narrow), (_by_integral, ~narrow)):
        if chosen.all():
            return method(offsets, fractions, sigmas)
        if chosen.any():
            result[:, chosen] = method(offsets[chosen], fractions[chosen], sigmas[chosen])
    return result


def normal_tail(z: Floats) -> Floats:
    """The chance that a standard normal exceeds each z."""
    return np.fromiter(map(math.erfc, (z / math.sqrt(2)).tolist()), np.float64, len(z)) / 2


def _by_sums(offsets: Floats, fractions: Floats, sigmas: Floats) -> Floats:
    rate, terms = -0.5 / sigmas**2, int(_SUM_LENGTH * sigmas.max()) + 2
    left, right = _sum_beyond(fractions, rate, terms), _sum_beyond(-fractions, rate, terms)
    total = left + 1 + right  # in units of the weight of the offset 0
    at = np.exp(rate * offsets * (offsets - 2 * fractions)) / total
    outer = at * _sum_beyond(abs(offsets - fractions), rate, terms)
    inner = 1 - at - outer
    below = np.where(offsets < 0, outer, np.where(offsets > 0, inner, left / total))
    above = np.where(offsets > 0, outer, np.where(offsets < 0, inner, right / total))
    return np.array([below, at, above])


def _sum_beyond(distances: Floats, rate: Floats, terms: int) -> Floats:
    """The weights at d + 1, d + 2, ... over the weight at d, for distances d >= -1/2."""
    ratio, decay = np.exp(rate * (2 * distances + 1)), np.exp(2 * rate)
    weight, total = ratio.copy(), ratio.copy()
    for _ in range(terms - 1):
        ratio *= decay
        weight *= ratio
        total += weight
    return total


def _by_integral(offsets: Floats, fractions: Floats, sigmas: Floats) -> Floats:
    z = np.minimum(abs(offsets - fractions) / sigmas, _CLIP)
    at = np.exp(-(z**2) / 2) / (sigmas * ROOT_2PI)
    edge = z + 0.5 / sigmas
    # The derivatives of the normal density are Hermite's polynomials times that density.
    even, odd, power = np.ones_like(edge), edge, np.ones_like(edge)
    correction, precision = np.zeros_like(edge), sigmas**-2.0
    for i, coefficient in enumerate(_CORRECTIONS):
        power *= precision
        correction += coefficient * odd * power
        even = edge * odd - (2 * i + 1) * even
        odd = edge * even - (2 * i + 2) * odd
    outer = normal_tail(edge) + correction * np.exp(-(edge**2) / 2) / ROOT_2PI
    inner, is_left = 1 - at - outer, offsets < fractions
    return np.array([np.where(is_left, outer, inner), at, np.where(is_left, inner, outer)])
