"""Draw the counts of a tally against those of its law."""

from __future__ import annotations

from typing import Any

import numpy as np

from .fixed import FixedLaw
from .integers import as_floats
from .tally import Tally

_MOST_BARS = 160
_LEAST_SHOWN = 0.01  # the picture ends where fewer samples than this are due, and none came
_EXACT_IN_A_PLOT = 2**50


def draw_counts(figure: Any, tally: Tally, title: str) -> None:
    law = tally.law
    due = tally.count * law.chances
    is_inside = np.minimum(due.cumsum(), due[::-1].cumsum()[::-1]) >= _LEAST_SHOWN
    first, last = np.flatnonzero(is_inside | (tally.counts >= _LEAST_SHOWN))[[0, -1]]
    merged = -(-(last - first + 1) // _MOST_BARS)
    places, label = law.places, "distance from the mean, in sigmas"
    if isinstance(law, FixedLaw) and not law.cells.shift and abs(law.origin) < _EXACT_IN_A_PLOT:
        places, label = as_floats(law.cells.keys) + law.origin, "value"

    starts = np.arange(0, last - first + 1, merged)
    seen, right, totals, sizes = (
        np.add.reduceat(cells[first : last + 1], starts)
        for cells in (tally.counts, due, places, np.ones(len(due)))
    )
    x = totals / sizes
    panels = figure.subplots(3, sharex=True)
    for axes in panels[:2]:
        axes.plot(x, right, color="0.65", linewidth=3, label="target")
        axes.plot(
            x, np.where(seen >= _LEAST_SHOWN, seen, np.nan), "o", markersize=3, label="samples"
        )
        axes.set_ylabel("count")
    panels[0].legend(loc="upper right")
    panels[1].set(yscale="log", ylim=(_LEAST_SHOWN, 2 * max(seen.max(), right.max())))
    # A count's root has the standard deviation 1/2, and a wild value does not dwarf the rest.
    panels[2].plot(x, 2 * (np.sqrt(seen) - np.sqrt(right)), "o", color="C3", markersize=3)
    panels[2].axhspan(-2, 2, color="0.9")
    panels[2].set(xlabel=label, ylabel="excess, in standard errors")
    for axes in panels:
        axes.grid(alpha=0.3)
    figure.suptitle(title, wrap=True)
