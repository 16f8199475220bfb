"""The inequalities. Each gives evidence in nats, which right samples take past t with a chance of
at most exp(count*SLACK - t). docs/proofs/check.md proves that for each.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .integers import Floats
from .law import SLACK
from .tally import Pairing

_TILT_BITS = (-20.0, 12.0)  # the range of log2 of a tilt. Any tilt gives a true bound
_HALVINGS = 14  # of that range, which leaves the evidence within 10^-5 of the best
_UNIFORM_VARIANCE = 1 / 3  # on [-1, 1]
_PRIOR_SHARE = 1 / 300  # of the count: a thirtieth of the variance of a sum of ranks times ranks


class Fault(NamedTuple):
    name: str
    detail: str
    evidence: float


class Missed(NamedTuple):
    """What a test that found nothing would probably not have found, if that can be said."""

    detail: str = ""


Finding: TypeAlias = Fault | Missed


@dataclass(frozen=True)
class Score:
    """A number for each cell, whose mean over the samples Chernoff's inequality bounds above."""

    values: Floats
    chances: Floats

    def evidence(self, mean: float, count: int) -> float:
        tilt = _least_tilt(lambda tilt: self._tilted(tilt)[0] >= mean)
        return count * (tilt * mean - self._tilted(tilt)[1])

    def threshold(self, needed: float, count: int) -> float | None:
        """The least mean that gives this evidence, if any does."""

        def is_enough(tilt: float) -> bool:
            mean, log_total = self._tilted(tilt)
            return count * (tilt * mean - log_total) >= needed

        tilt = _least_tilt(is_enough)
        return self._tilted(tilt)[0] if is_enough(tilt) else None

    def _tilted(self, tilt: float) -> tuple[float, float]:
        """The mean under the chances times exp(tilt*value), and the logarithm of their total."""
        top = float(self.values.max())
        weights = self.chances * np.exp(tilt * (self.values - top))
        total = float(weights.sum())
        return float((weights * self.values).sum()) / total, math.log(total) + tilt * top


def binomial(hits: Floats, count: int, chances: Floats) -> Floats:
    """That so many hits are too many, or too few. Each of the two is a test of its own."""

    def term(seen: Floats, expected: Floats) -> Floats:
        return seen * np.log(np.where(seen > 0, seen, expected) / expected)

    # A chance near 1 leaves a complement that is all rounding error, so that is rounded up.
    rest = np.maximum(1 - chances, 0) + SLACK
    return term(hits, count * chances) + term(np.maximum(count - hits, 0), count * rest)


def dirichlet(counts: Floats, chances: Floats, concentration: float) -> float:
    """The log of the odds for chances that were themselves drawn at random, near the right ones."""
    seen = counts > 0
    counts, chances, total = counts[seen], chances[seen], float(counts.sum())
    prior = concentration * chances
    rising = _log_gamma(prior + counts) - _log_gamma(prior) - counts * np.log(chances)
    return float(rising.sum()) + math.lgamma(concentration) - math.lgamma(concentration + total)


def dependence(pairing: Pairing) -> float:
    """That the ranks move with the cues, or against them."""
    count = pairing.count
    about_means = pairing.products - pairing.cues * pairing.ranks / count
    # The lesser of the two, so that a wrong mean is not taken for a dependence.
    excess = max(0, min(abs(pairing.products), abs(about_means)) - count * SLACK)
    variance, cost = _mixture(pairing)
    return excess**2 / (2 * variance) - cost


def dependence_threshold(pairing: Pairing, needed: float) -> float:
    """The least sum of products that gives this evidence."""
    variance, cost = _mixture(pairing)
    return math.sqrt(2 * variance * (needed + cost))


def _mixture(pairing: Pairing) -> tuple[float, float]:
    prior = pairing.count * _PRIOR_SHARE
    variance = prior + pairing.cue_squares * _UNIFORM_VARIANCE
    return variance, math.log(variance / prior) / 2


def _least_tilt(is_enough: Callable[[float], bool]) -> float:
    low, high = _TILT_BITS
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_enough(2**middle) else (middle, high)
    return float(2**high)


def _log_gamma(values: Floats) -> Floats:
    return np.fromiter(map(math.lgamma, values.tolist()), np.float64, len(values))
