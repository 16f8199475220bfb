"""The tests of the centre and of the width."""

from __future__ import annotations

import math

import numpy as np

from .evidence import Fault, Finding, Missed, Score
from .integers import Floats
from .tails import ROOT_2PI
from .tally import Tally
from .varying import VaryingLaw

_CLIP = 6  # in standard deviations. Rare, far values would spoil Chernoff's bound for the rest
_SIDES = math.log(2)  # what a test pays, in nats, for looking both ways
_SIGMA_IS_DEVIATION = 0.75  # from this sigma on, the two agree to 0.1%
_ROUNDING_VARIANCE = 1 / 12
_LOPSIDED = 1.2  # past this ratio of widths, the test sees less on one side than on the other


def centre(tally: Tally, needed: float) -> Finding:
    places = tally.law.places.clip(-_CLIP, _CLIP)
    seen, right = _mean(places, tally.counts), _mean(places, tally.law.chances)
    evidence = _evidence(tally, places, seen, seen > right)
    if evidence >= needed:
        distance = tally.law.distance(abs(_measured(tally)[0]))
        side = "high" if seen > right else "low"
        return Fault("off centre", f"the mean is too {side} by {distance}", evidence)
    limits = _limits(tally, places, needed)
    if len(limits) < 2:
        return Missed("a wrong centre")
    shift = max(abs(limit - right) for limit in limits)
    return Missed(f"a centre off by under {tally.law.distance(shift)}")


def width(tally: Tally, needed: float) -> Finding:
    places = tally.law.places.clip(-_CLIP, _CLIP)
    squares = places**2
    seen, right = _mean(squares, tally.counts), _mean(squares, tally.law.chances)
    is_wide = seen > right
    if is_wide:  # what a wrong centre adds is no fault of the width
        seen = max(right, seen - _mean(places, tally.counts) ** 2)
    evidence = _evidence(tally, squares, seen, is_wide)
    if evidence >= needed:
        return Fault("too wide" if is_wide else "too narrow", _width_in_words(tally), evidence)
    limits = _limits(tally, squares, needed)
    if len(limits) < 2:
        return Missed("a wrong width")
    wide, narrow = (math.sqrt(limit / right) for limit in limits)
    if wide < _LOPSIDED:
        return Missed(f"a width off by under {_percent(max(wide - 1, 1 - narrow))}")
    return Missed(f"a width from {narrow:.2g} to {wide:.3g} times the right one")


def _mean(values: Floats, weights: Floats) -> float:
    return float((values * weights).sum() / weights.sum())


def _evidence(tally: Tally, values: Floats, seen: float, is_high: bool) -> float:
    sign = 1 if is_high else -1
    return Score(sign * values, tally.law.chances).evidence(sign * seen, tally.count) - _SIDES


def _limits(tally: Tally, values: Floats, needed: float) -> list[float]:
    """The means at which the test fails, on each side where it can."""
    found = (
        (sign, Score(sign * values, tally.law.chances).threshold(needed + _SIDES, tally.count))
        for sign in (1, -1)
    )
    return [sign * limit for sign, limit in found if limit is not None]


def _measured(tally: Tally) -> tuple[float, float]:
    """The samples' mean and standard deviation, on the scale where they should be 0 and 1."""
    law = tally.law
    mean, square = tally.score_sum / tally.count, tally.score_squares / tally.count
    if isinstance(law, VaryingLaw) and law.narrowest < _SIGMA_IS_DEVIATION:
        mean, square = _mean(law.places, tally.counts), _mean(np.square(law.places), tally.counts)
    return mean, math.sqrt(max(0, square - mean**2))


def _width_in_words(tally: Tally) -> str:
    ratio, unit = _measured(tally)[1], tally.law.unit
    if ratio >= 2:
        text = f"the standard deviation is {ratio:.3g} times what it should be"
    else:
        text = f"the standard deviation is {_percent(abs(ratio - 1))} too "
        text += "great" if ratio > 1 else "small"
    if unit is not None:
        text += f": {ratio * unit:.5g} in place of {unit:.5g}"
        if math.isclose((ratio**2 - 1) * unit**2, _ROUNDING_VARIANCE, rel_tol=0.3):
            text += ". Rounding a continuous normal would do that: it adds 1/12 to the variance"
    if math.isclose(ratio, ROOT_2PI, rel_tol=0.05) or math.isclose(
        ratio * ROOT_2PI, 1, rel_tol=0.05
    ):
        text += ". Mixing up sigma and s = sigma*sqrt(2*pi) would do that"
    return text


def _percent(share: float) -> str:
    return f"{100 * share:.{2 if share < 0.1 else 3}g}%"
