"""What the kinds share whose samples take no input: their cases, and what `timing` varies."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from .._constants import BLOCK
from .._plans.fixed.parts import Bits, Noise
from .._samplers.summed import SumDesign, Summed
from . import subjects
from .fields import STREAM_COUNT, count_of, output_for, pattern
from .kind import Case, Cases, Inputs
from .probes import probes_for
from .subjects import Subject


def _run(sampler: Summed, case: Case, data: bytes | None) -> Any:
    output = output_for(sampler, case)
    if data is None:
        return sampler.sample(count_of(case), **output)
    return sampler.transform(data, **output)


def _transforms(design: SumDesign) -> Inputs:
    if design.block_samples > BLOCK:  # some table is split
        marks = pattern(design.block_bytes, zeros=True)
        yield "marks, in some lanes past the reserve", ["Reserve"], marks
    else:
        yield "bytes to samples", [], pattern(design.block_bytes)
        for comment, byte in (("the least input", "00"), ("the greatest input", "ff")):
            yield comment, ["Extreme"], {"random": byte, "length": design.block_bytes}


def summed_probes(noises: Sequence[Noise], characters: int) -> Inputs:
    if not all(isinstance(part, Bits) for noise in noises for _, part in noise.parts):
        probes = probes_for(noises, characters * len(noises))
        yield probes.comment, ["Probe"], probes.fields()


def summed_subjects(sampler: Summed, output: dict[str, Any]) -> dict[str, Subject]:
    per_block = (sampler.block_samples or 1) * math.prod(sampler._design.entries)
    data = subjects.random_bytes(-(-subjects.SAMPLES // per_block) * (sampler.block_bytes or 1))
    return {"": Subject(partial(sampler.transform, **output), subjects.varying([data], 0))}


SUMMED_CASES = Cases(
    fields=("count", "modulus"),
    run=_run,
    transforms=_transforms,
    stream=lambda design: {"count": STREAM_COUNT},
    bytes_only=True,
    notes={"Reserve": ("EDGE_CASE", "Far more inputs are marks than chance would give.")},
)
