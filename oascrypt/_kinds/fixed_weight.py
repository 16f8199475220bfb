"""Vectors in which each value occurs a fixed number of times."""

from dataclasses import replace
from typing import Any

from .._readers.parameters import Parameters
from .._samplers.uniform import FixedWeightSampler, PlacingDesign
from .kind import EVERY_USE, Flag, Inputs, Kind, Report, budget_of
from .probes import MAX_CHARACTERS
from .summed import SUMMED_CASES, summed_subjects

_WORD_BYTES = 4
_LONG = 2**12  # from this length on, a case holds one vector and not two


def _design(parameters: Parameters, kernel: str) -> PlacingDesign:
    budget = budget_of(parameters)
    return PlacingDesign(parameters.get("n"), parameters.get("weight"), budget, kernel)


def _plan(design: PlacingDesign) -> dict[str, Any]:
    placing = design.placing
    counts = {str(x): times for x, times in placing.counts}
    return {"n": placing.n, "counts": counts, "signs": placing.signs, "words": placing.words}


def _probes(design: PlacingDesign, characters: int) -> Inputs:
    """There is no table, but each place has a step from the last value that is left to 0."""
    placing, data = design.placing, bytearray()
    size, weight = _WORD_BYTES * placing.words, sum(times for _, times in placing.counts)
    left = weight
    for places in range(placing.n, 0, -1):
        step = -(-left * 256**size // places)  # the least input that gives 0
        # Place the values at about even distances, so that both sides are tried all along.
        placed = left > 0 and left * placing.n >= weight * places
        data += (step - 1 if placed else step).to_bytes(size, "little")
        left -= placed
    if 2 * len(data) + placing.n * characters <= MAX_CHARACTERS:
        inputs = {"random": data.hex(), "length": len(data)}
        yield "each place's input is next to a step", ["Probe"], inputs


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
        SUMMED_CASES,
        probes=_probes,
        stream=lambda design: {"count": 2 if design.placing.n < _LONG else 1},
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
