"""The law of samples that each have a Gaussian of their own.

Lay one sample's possible values side by side on [0, 1], each as long as its chance. The cells are
fixed pieces of [0, 1], and a sample is spread evenly over its value's interval. Its expected share
of a cell is then that cell's length, whatever its centre and width.
"""

from __future__ import annotations

import math

import numpy as np

from . import integers
from .integers import Floats, Integers
from .law import REACH, Law, Placed
from .tails import ROOT_2PI, masses, normal_tail

_CELLS_PER_SIGMA = 8
# The edges of the cells in [0, 1/2], at the quantiles of a normal. The rest mirror them.
_QUANTILES = np.arange(REACH * _CELLS_PER_SIGMA, -1, -1) / _CELLS_PER_SIGMA
_EDGES = np.append(0.0, normal_tail(_QUANTILES))
_LENGTHS = np.diff(_EDGES)
_MIDDLES = _QUANTILES + 0.5 / _CELLS_PER_SIGMA
_TINY = 1e-300  # stands in for a chance that underflowed


class VaryingLaw(Law):
    origin: Integers
    unit = None

    def __init__(self, name: str, origin: Integers, fractions: Floats, sigmas: Floats) -> None:
        """Each centre is its `origin` plus its entry of `fractions`, which is in [-1/2, 1/2]."""
        self.name, self.origin, self.fractions, self.sigmas = name, origin, fractions, sigmas
        self.narrowest, self.widest = float(sigmas.min()), float(sigmas.max())
        self.span = 2 * math.ceil(REACH * self.widest) + 3
        self.chances = np.append(_LENGTHS, _LENGTHS[::-1])
        self.places = np.append(-_MIDDLES, _MIDDLES[::-1])
        # The likeliest value is likeliest when it is the centre, and these bound the total weight.
        total = max(self.narrowest * ROOT_2PI, 1 + 2 * math.exp(-0.5 / self.narrowest**2))
        self.peak = self.roughness = 1 / total

    def place(self, offsets: Integers, run: slice) -> Placed:
        values = integers.as_floats(offsets[run])
        fractions, sigmas = self.fractions[run], self.sigmas[run]
        below, at, above = masses(values, fractions, sigmas)
        # Each half of [0, 1] is measured from its own end, where doubles are dense.
        on_left = np.clip((0.5 - below) / np.maximum(at, _TINY), 0, 1)
        left, right = _spread(below, at, on_left), _spread(above, at, 1 - on_left)
        return Placed(np.append(left, right[::-1]), below, above, (values - fractions) / sigmas)


def _spread(starts: Floats, lengths: Floats, shares: Floats) -> Floats:
    """Each share, spread evenly over the part of its interval that is in [0, 1/2], by cell."""
    present, size = np.flatnonzero(shares), len(_LENGTHS)
    starts, shares = np.minimum(starts[present], 0.5), shares[present]
    ends = np.minimum(starts + lengths[present], 0.5)
    first, last = (np.searchsorted(_EDGES[1:-1], end, side="right") for end in (starts, ends))
    counts = np.zeros(size)
    counts += np.bincount(first, shares * (first == last), size)

    cut = np.flatnonzero(first != last)
    starts, ends, first, last = starts[cut], ends[cut], first[cut], last[cut]
    densities = shares[cut] / (ends - starts)
    counts += np.bincount(first, densities * (_EDGES[first + 1] - starts), size)
    counts += np.bincount(last, densities * (ends - _EDGES[last]), size)
    # The cells between are covered whole. These sums have no negative term, so nothing cancels.
    by_ends = np.bincount(first * size + last, densities, size**2).reshape(size, size)
    covering = by_ends.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]  # first <= i, last >= j
    counts[1:-1] += _LENGTHS[1:-1] * covering.diagonal(2)
    return counts
