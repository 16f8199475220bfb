"""Vectors in which each value occurs a fixed number of times."""

from dataclasses import replace
from typing import Any

from .._readers.parameters import Parameters
from .._samplers.uniform import FixedWeightSampler, PlacingDesign
from .kind import EVERY_USE, Flag, Kind, Report, budget_of
from .summed import SUMMED_CASES, summed_subjects

_LONG = 2**12  # from this length on, a case holds one vector and not two


def _design(parameters: Parameters, kernel: str) -> PlacingDesign:
    budget = budget_of(parameters)
    return PlacingDesign(parameters.get("n"), parameters.get("weight"), budget, kernel)


def _plan(design: PlacingDesign) -> dict[str, Any]:
    placing = design.placing
    counts = {str(x): times for x, times in placing.counts}
    return {"n": placing.n, "counts": counts, "signs": placing.signs, "words": placing.words}


def _length_and_weight(text: str) -> dict[str, Any]:
    n, _, weight = text.partition(",")
    pairs = [pair.split(":") for pair in weight.split(",")]
    if weight and pairs == [[weight]]:
        return {"n": n, "weight": weight}
    if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        raise ValueError(
            "--fixed-weight takes N,WEIGHT, or N and one VALUE:COUNT for each value, as in "
            "761,286 or 64,1:9,-1:8."
        )
    return {"n": n, "weight": {pair[0]: pair[1] for pair in pairs}}


FIXED_WEIGHT = Kind(
    name="FixedWeight",
    function="fixed_weight",
    sampler=FixedWeightSampler,
    keys=("n", "weight", "tvBound"),
    design=_design,
    plan=_plan,
    cases=replace(
        SUMMED_CASES, stream=lambda design: {"count": 2 if design.placing.n < _LONG else 1}
    ),
    flags=(
        Flag(
            name="--fixed-weight",
            metavar="N,WEIGHT",
            help="vectors of N entries, with WEIGHT of them 1 or -1, or with counts as in "
            "64,1:9,-1:8",
            read=_length_and_weight,
            commands=EVERY_USE,
            modulus=True,
        ),
    ),
    subjects=summed_subjects,
    report=lambda sampler: Report(unit="vector"),
)
