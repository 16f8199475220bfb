"""The tests of how often values come: in single cells and ranges, all at once, and in the tails."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .evidence import Fault, Finding, Missed, binomial, dirichlet
from .integers import Floats
from .law import SLACK
from .tally import Tally

_PIECES = (4, 16, 64, 256)  # the cells are also merged into about so many ranges of equal chance
_CONCENTRATIONS = (1 / 4, 2, 16)  # times the count. Each suits counts with 1 + 1/it their variance
_TAIL_CHANCES = 2.0 ** -np.arange(3, 35)
_PLACES_KEPT = 9  # decimals, so that cells on either side of the mean count as equally far


class _Tail(NamedTuple):
    """The cells from the outside in, with running sums."""

    where: str
    distances: Floats  # from the mean, in standard deviations
    chances: Floats  # of that cell and all that are farther out
    counts: Floats


def single_ranges(tally: Tally, needed: float) -> Finding:
    law, cells = tally.law, np.arange(len(tally.counts))
    middles = np.cumsum(law.chances) - law.chances / 2
    merged = [np.unique((middles * pieces).astype(int), return_index=True)[1] for pieces in _PIECES]
    cost = math.log(2 * (len(merged) + 1))
    faults = []
    for starts in (cells, *merged):
        counts, chances = (np.add.reduceat(a, starts) for a in (tally.counts, law.chances))
        shares = (chances + 1 / len(starts)) / 2  # of the level: they add up to 1
        evidence = binomial(counts, tally.count, chances) + np.log(shares) - cost
        if evidence[i := int(evidence.argmax())] >= needed:
            values = law.describe(starts[i], np.append(starts, len(cells))[i + 1] - 1)
            detail = f"{values} came {_against(counts[i], tally.count * chances[i])}"
            faults.append(Fault("wrong counts", detail, evidence[i]))
    if faults:
        return max(faults, key=lambda fault: fault.evidence)
    # By Pinsker's inequality, this much is enough for a range with a quarter of the chance.
    error = math.sqrt((needed + cost + math.log(_PIECES[0])) / (2 * tally.count))
    return Missed(f"an error of under about {min(error, 1):.2g} in the chance of a common value")


def scatter(tally: Tally, needed: float) -> Finding:
    """It does the job of a chi-squared test: many counts that are each a little off."""
    chances, count = tally.law.chances, tally.count
    evidence = max(dirichlet(tally.counts, chances, share * count) for share in _CONCENTRATIONS)
    evidence -= math.log(len(_CONCENTRATIONS))
    if evidence < needed:
        return Missed()
    expected = count * chances
    errors = np.square(tally.counts - expected).sum() / (expected * (1 - chances + SLACK)).sum()
    detail = f"the counts stray {math.sqrt(errors):.3g} times as far from the target as by chance"
    return Fault("wrong counts", detail, evidence)


def tail_weight(tally: Tally, needed: float) -> Finding:
    tails = _tails(tally)
    cost = math.log(2 * len(tails) * len(_TAIL_CHANCES))
    faults = []
    for tail in tails:
        ends = np.searchsorted(tail.chances, _TAIL_CHANCES)
        evidence = binomial(tail.counts[ends], tally.count, tail.chances[ends]) - cost
        i = ends[evidence.argmax()]
        seen, expected = tail.counts[i], tally.count * tail.chances[i]
        values = f"values {tally.law.distance(tail.distances[i])} or more {tail.where}"
        name = "a heavy tail" if seen > expected else "a thin tail"
        faults.append(Fault(name, f"{values} came {_against(seen, expected)}", evidence.max()))
    fault = max(faults, key=lambda fault: fault.evidence)
    return fault if fault.evidence >= needed else Missed()


def cut(tally: Tally, needed: float) -> Finding:
    tails, faults = _tails(tally), []
    for tail in tails:
        # For each cell, that no sample is in it or farther out.
        evidence = -tally.count * np.log(np.maximum(1 - tail.chances, 0) + SLACK)
        evidence -= math.log(len(tails))
        if (empty := int(np.count_nonzero(tail.counts == 0))) and evidence[empty - 1] >= needed:
            distance = tally.law.distance(tail.distances[empty - 1])
            due = _rounded(tally.count * tail.chances[empty - 1])
            detail = f"no sample lies {distance} or more {tail.where}, where about {due} should"
            faults.append(Fault("a tail cut short", detail, evidence[empty - 1]))
    if faults:
        return max(faults, key=lambda fault: fault.evidence)
    unseen = int(np.count_nonzero(evidence < needed))  # in the last tail, which is both
    if not unseen:
        return Missed()
    if unseen >= len(evidence) - 1:
        return Missed("a tail cut short")
    return Missed(f"tails cut at {tally.law.distance(tail.distances[unseen])} or farther out")


def wild(tally: Tally, needed: float) -> Finding:
    faults = []
    for tail, (score, index) in zip(_tails(tally), (tally.lowest, tally.highest), strict=False):
        # A sample may be spread over cells, so half of one counts. The 4 is for that, and 2 sides.
        chance = tail.chances[np.searchsorted(tail.counts, 0.5)]
        # One figure, so that the report does not give the sample away.
        detail = f"the sample at index {index} lies about {float(f'{abs(score):.1g}'):g} sigma "
        faults.append(
            Fault("a wild value", detail + tail.where, -math.log(4 * tally.count * chance))
        )
    fault = max(faults, key=lambda fault: fault.evidence)
    return fault if fault.evidence >= needed else Missed()


def _tails(tally: Tally) -> list[_Tail]:
    places, chances, counts = tally.law.places, tally.law.chances, tally.counts
    distances, pair = np.unique(-abs(places).round(_PLACES_KEPT), return_inverse=True)
    both = np.bincount(pair, chances), np.bincount(pair, counts)
    return [
        _Tail("below the mean", -places, chances.cumsum(), counts.cumsum()),
        _Tail("above the mean", places[::-1], chances[::-1].cumsum(), counts[::-1].cumsum()),
        _Tail("from the mean", -distances, both[0].cumsum(), both[1].cumsum()),
    ]


def _against(seen: float, expected: float) -> str:
    return f"{_rounded(seen)} times, where about {_rounded(expected)} would be right"


def _rounded(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
