"""The tests of what a sample's rank must not follow: the sample before, its centre, its width."""

from __future__ import annotations

import math

from .evidence import Fault, Finding, Missed, dependence, dependence_threshold
from .tally import Pairing, Tally

_PAIR = math.log(2)  # what a test pays, in nats, for looking at two pairings


def neighbours(tally: Tally, needed: float) -> Finding:
    choices = (
        ("each sample", tally.neighbours),
        ("the size of each sample", tally.neighbours_sizes),
    )
    subject, pairing = max(choices, key=lambda choice: dependence(choice[1]))
    if (evidence := dependence(pairing) - _PAIR) >= needed:
        detail = f"{subject} has a rank correlation of {_correlation(pairing):+.2g} with the next"
        return Fault("correlated", detail, evidence)
    least = dependence_threshold(tally.neighbours, needed + _PAIR)
    most = math.sqrt(tally.neighbours.cue_squares * tally.neighbours.rank_squares)
    if least >= most:
        return Missed("any correlation with the next sample")
    return Missed(f"a correlation under {least / most:.2g} with the next sample")


def parameters(tally: Tally, needed: float) -> Finding:
    """Whether each sample was drawn with its own centre and width, and not with rough ones."""
    by_centres, by_widths = (
        dependence(pairing) - _PAIR if pairing.count else -math.inf
        for pairing in (tally.centres, tally.widths)
    )
    if max(by_centres, by_widths) < needed:
        return Missed()
    if by_centres >= by_widths:
        detail = (
            f"sample - center has a rank correlation of {_correlation(tally.centres):+.2g} with "
            "center - round(center). Centres that were rounded first would do that"
        )
        return Fault("centres not followed", detail, by_centres)
    detail = (
        f"|sample - center|/sigma has a rank correlation of {_correlation(tally.widths):+.2g} with "
        "sigma. One width for all the samples would do that"
    )
    return Fault("widths not followed", detail, by_widths)


def _correlation(pairing: Pairing) -> float:
    count = pairing.count
    cues = pairing.cue_squares - pairing.cues**2 / count
    ranks = pairing.rank_squares - pairing.ranks**2 / count
    return (pairing.products - pairing.cues * pairing.ranks / count) / math.sqrt(cues * ranks)
