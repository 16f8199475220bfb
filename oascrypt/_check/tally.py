"""One pass over the samples, which gathers the sums that the tests judge."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from . import integers
from .integers import Floats, Integers
from .law import Law
from .varying import VaryingLaw

_LEAST_LENGTH = 2.0**-60  # stands in for the length of an interval that has none


@dataclass
class Pairing:
    """Sums over samples of a cue, known before the sample was drawn, and of the sample's rank."""

    count: int = 0
    cues: float = 0
    ranks: float = 0
    cue_squares: float = 0
    rank_squares: float = 0
    products: float = 0

    def add(self, cues: Floats, ranks: Floats) -> None:
        self.count += len(cues)
        self.cues += float(cues.sum())
        self.ranks += float(ranks.sum())
        self.cue_squares += _dot(cues, cues)
        self.rank_squares += _dot(ranks, ranks)
        self.products += _dot(cues, ranks)


@dataclass
class Tally:
    law: Law
    offsets: Integers
    counts: Floats  # for each cell
    score_sum: float = 0
    score_squares: float = 0
    lowest: tuple[float, int] = (math.inf, 0)  # a score, and the index of its sample
    highest: tuple[float, int] = (-math.inf, 0)
    neighbours: Pairing = field(default_factory=Pairing)
    neighbours_sizes: Pairing = field(default_factory=Pairing)
    centres: Pairing = field(default_factory=Pairing)  # their fractions, with the ranks
    widths: Pairing = field(default_factory=Pairing)  # with the ranks of the sizes

    @property
    def count(self) -> int:
        return len(self.offsets)


def tally_of(law: Law, offsets: Integers) -> Tally:
    tally = Tally(law, offsets, np.zeros(len(law.chances)))
    last_rank = last_size = 0.0
    for run in integers.chunks(len(offsets)):
        counts, below, above, scores = law.place(offsets, run)
        tally.counts += counts
        tally.score_sum += float(scores.sum())
        tally.score_squares += _dot(scores, scores)
        low, high = int(scores.argmin()), int(scores.argmax())
        tally.lowest = min(tally.lowest, (float(scores[low]), run.start + low))
        tally.highest = max(tally.highest, (float(scores[high]), run.start + high))

        ranks, sizes = _ranks(below, above)
        tally.neighbours.add(np.append(last_rank, ranks[:-1]), ranks)
        tally.neighbours_sizes.add(np.append(last_size, sizes[:-1]), sizes)
        last_rank, last_size = ranks[-1], sizes[-1]
        if isinstance(law, VaryingLaw):
            tally.centres.add(2 * law.fractions[run], ranks)
            if law.widest > law.narrowest:
                middle = (law.widest + law.narrowest) / 2
                tally.widths.add(
                    (law.sigmas[run] - middle) / (law.widest - law.narrowest) * 2, sizes
                )
    return tally


def _ranks(below: Floats, above: Floats) -> tuple[Floats, Floats]:
    """The means of t and of 2|t| - 1 over each sample's interval, where t runs over [-1, 1].

    For a uniform t both are uniform on [-1, 1]. One ranks the sample, and the other its size.
    """
    start, end = 2 * below - 1, 1 - 2 * above
    ranks = (start + end) / 2
    negative, positive = np.maximum(-start, 0), np.maximum(end, 0)
    # The second term is 0 unless the interval has 0 inside it.
    mean_size = abs(ranks) + np.minimum(negative, positive) ** 2 / np.maximum(
        negative + positive, _LEAST_LENGTH
    )
    return ranks, 2 * mean_size - 1


def _dot(a: Floats, b: Floats) -> float:
    """Without BLAS, whose threads would cost more than they save."""
    return float(np.einsum("i,i", a, b))
