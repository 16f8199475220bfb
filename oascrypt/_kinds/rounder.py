"""Rounders, whose centres and perhaps widths are secret."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from .._readers.parameters import Parameters
from .._readers.strict_json import items, portable
from .._samplers.rounder import Rounder
from .._samplers.rounder_design import RounderDesign, rounder_design
from .._writers.export import noise_fields
from . import subjects
from .fields import STREAM_COUNT, doubles, pattern, spread_centre, written
from .kind import RELATIVE_BOUND, WIDTH_KEYS, Case, Cases, Flag, Inputs, Kind, Report, budget_of
from .probes import probes_for
from .subjects import Subject

_EXTREMES = (0.0, 5e-324, 2.0**-1022, 2.0**-100, 0.5, 1.0, 2.0**52 - 0.5, 2.0**62 - 512)
_CENTRE_BITS = 24  # a wrong entry moves the sum by far more than 2^-24
_CENTRE_CHARACTERS = 40  # of a centre and a width, in a file
_TIMED_CENTRE_BITS = 55  # well under the limit of 2^62, even times a normal number


def _design(parameters: Parameters, kernel: str) -> RounderDesign:
    return rounder_design(
        parameters.get("sigma"),
        budget_of(parameters),
        parameters.get("relativeBound"),
        kernel,
        s=parameters.get("s"),
        variance=parameters.get("variance"),
    )


def _plan(design: RounderDesign) -> dict[str, Any]:
    plan, widths = design.plan, design.plan.widths
    fields = {"point": plan.y.fraction_bits, "y": noise_fields(plan.y.noise)}
    if widths:
        fields |= {
            "variance": str(plan.variance),
            "exponent": widths.widening.exponent,
            "digits": widths.digits,
            "x": noise_fields(widths.widening.x.noise),
        }
    return fields


def _run(rounder: Rounder, case: Case, data: bytes | None) -> NDArray[np.int64]:
    sigmas = doubles(case["sigmas"], "sigmas") if "sigmas" in case else None
    if (denominator := case.get("denominator")) is None:
        centres: NDArray[Any] = doubles(case.get("centers"), "centers")
    else:
        whole = items(case.get("centers"), "centers")
        centres = np.array([numbers.integer(x, "a centre", -(2**63), 2**63 - 1) for x in whole])
    if data is None:
        return rounder.round(centres, sigmas, denominator=denominator)
    return rounder.transform(data, centres, sigmas, denominator=denominator)


def _spread(design: RounderDesign, count: int) -> dict[str, Any]:
    """Widths from one end of the range to the other, if it has a range."""
    if (widths := design.plan.widths) is None:
        return {}
    low, span = Fraction(widths.low), Fraction(widths.high) - Fraction(widths.low)
    return {
        "sigmas": written([float(low + span * Fraction(i, count - 1) ** 3) for i in range(count)])
    }


def _stream(design: RounderDesign) -> dict[str, Any]:
    centres = [spread_centre(i) for i in range(STREAM_COUNT)]
    return {"centers": written(centres)} | _spread(design, STREAM_COUNT)


def _transforms(design: RounderDesign) -> Inputs:
    block = design.engine.core.unit_bytes
    yield "moving centres", [], pattern(2 * block) | _stream(design)
    extremes = [sign * centre for centre in _EXTREMES for sign in (1, -1)]
    centres = {"centers": written(extremes)} | _spread(design, len(extremes))
    yield "zero, subnormal and huge centres", ["Extreme"], pattern(block) | centres
    for byte in ("00", "ff"):
        yield f"every byte {byte}", ["Extreme"], {"random": byte, "length": block} | centres
    for denominator in (2, 12289, 2**63 - 25):
        whole = [portable((i - 8) * denominator // 9 + i) for i in range(16)]
        exact = {"centers": whole, "denominator": portable(denominator)}
        yield "exact fractions", ["Denominator"], pattern(block) | exact | _spread(design, 16)
    for comment, centre in (("NaN", math.nan), ("2^62", 2.0**62)):
        refused = {"centers": written([0.0, centre]), "names": "center"} | _spread(design, 2)
        yield f"a centre of {comment}", ["Refusal"], pattern(block) | refused
    if widths := design.plan.widths:
        for width in (math.nextafter(widths.low, 0), math.nextafter(widths.high, math.inf)):
            refused = {"centers": written([0.0]), "sigmas": written([width]), "names": "sigma"}
            yield "a width just outside the range", ["Refusal"], pattern(block) | refused


def _probes(design: RounderDesign, characters: int) -> Inputs:
    """A wrong entry may move the sum by less than 1, so each centre puts it next to an integer."""
    probes = probes_for(design.plan.noises, characters + _CENTRE_CHARACTERS)
    rounder, widths = Rounder._start(design, None), design.plan.widths
    sigmas = [widths.high] * probes.samples if widths else None  # at which X counts the most

    def results(centres: NDArray[np.float64]) -> NDArray[np.int64]:
        return rounder.transform(probes.data, centres, sigmas)

    # Bisect for the greatest centre that gives the result of the centre 0.
    below = np.zeros(probes.samples)
    at_zero = results(below)
    for bit in range(1, _CENTRE_BITS + 1):
        trial = below + 2.0**-bit
        below = np.where(results(trial) == at_zero, trial, below)
    for side, centres in (("under", below), ("over", below + 2.0**-_CENTRE_BITS)):
        inputs = probes.fields() | {"centers": written(centres.tolist())}
        if sigmas:
            inputs["sigmas"] = written(sigmas)
        yield f"{probes.comment}, with sums just {side} an integer", ["Probe"], inputs


def _subjects(rounder: Rounder, output: dict[str, Any]) -> dict[str, Subject]:
    draws = [
        subjects.random_bytes(subjects.SAMPLES * rounder.bytes_per_sample),
        subjects.random_doubles((subjects.SAMPLES,), _TIMED_CENTRE_BITS),
    ]
    inputs = {"bytes": subjects.varying(draws, 0)}
    if allowed := rounder._design.plan.widths:
        low, high = allowed.low, allowed.high
        draws = [
            *draws,
            lambda calls: subjects.generator.uniform(low, high, (calls, subjects.SAMPLES)),
        ]
        inputs = {"bytes": subjects.varying(draws, 0), "widths": subjects.varying(draws, 2, low)}
    inputs |= subjects.special_centres(draws, 2.0**61)
    return {name: Subject(rounder.transform, made) for name, made in inputs.items()}


def _widths(text: str) -> dict[str, Any]:
    widths = text.split(",")
    return {"sigma": widths if widths[1:] else widths[0]}


ROUNDER = Kind(
    name="Rounder",
    function="rounder",
    sampler=Rounder,
    keys=(*WIDTH_KEYS, "tvBound", "relativeBound"),
    design=_design,
    plan=_plan,
    cases=Cases(
        fields=("centers", "sigmas", "denominator"),
        run=_run,
        transforms=_transforms,
        stream=_stream,
        probes=_probes,
    ),
    flags=(
        Flag(
            name="--rounder",
            metavar="SIGMA",
            help="a rounder for secret centres, of one public width, or LOW,HIGH for secret widths",
            read=_widths,
            commands=("design", "kat generate", "timing"),
            why_not="a rounder needs a secret centre for each draw",
            options=(RELATIVE_BOUND,),
        ),
    ),
    subjects=_subjects,
    report=lambda rounder: Report(noises=tuple(rounder._design.plan.noises)),
    since={"s": 3, "variance": 3},
)
