"""The rejection step: its parameters, its flags, its report, and what `timing` varies."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._constants import ENTRY_BITS
from .._plans.certificate import Certificate
from .._plans.rejection.masking import MAX_ENTRY, Block, Rule
from .._readers.parameters import Parameters
from .._readers.strict_json import portable
from .._run.kernels import chosen_kernel
from .._samplers.rejection import Rejection
from .._samplers.rejection_design import RejectionDesign, is_formula, read_design
from . import rejection_cases, subjects
from .kind import WIDTH_KEYS, Cases, Flag, Kind, Option, Report, budget_of
from .subjects import Subject

_TIMED_DECISIONS = 16  # in each call


def _design(parameters: Parameters, kernel: str) -> RejectionDesign:
    """The step runs the same code on every kernel."""
    return read_design(
        **{key: parameters.get(key) for key in (*WIDTH_KEYS, "repetitions")},
        norm_bound=parameters.get("normBound"),
        tv_bound=budget_of(parameters),
        bimodal=parameters.get("bimodal", False),
        leak_sign=parameters.get("leakSign", False),
    )


def _pinned(design: RejectionDesign, version: int) -> Certificate:
    """Files of version 3 leave out the chance that an entry of z is too great."""
    return design.plan.in_range if version < 4 else design.certificate


def _check_version(design: RejectionDesign, version: int) -> None:
    if design.listed and version < 4:
        raise ValueError('a list for sigma and norm_bound needs "version": 4.')


def _version_for(group: Mapping[str, Any]) -> int:
    """Lists, a root as M, and a certificate that charges the range are all new in version 4."""
    design, tv = _design(group["parameters"], chosen_kernel()), group["tests"][0]["tv"]
    root = is_formula(group["parameters"].get("repetitions"))
    recorded = Fraction(int(tv["numerator"]), int(tv["denominator"]))
    return 4 if design.listed or root or recorded != _pinned(design, 3).tv else 3


def _plan(design: RejectionDesign) -> dict[str, Any]:
    plan, masking = design.plan, design.plan.masking
    fields: dict[str, Any] = {
        "bimodal": masking.rule is Rule.BIMODAL,
        "fromS": masking.variance.from_s,
        "square": str(masking.variance.square),
        "limit": portable(masking.limit),
        "repetitions": str(plan.repetitions),
        "words": plan.words,
        "peak": portable(plan.peak),
        "start": portable(plan.start),
        "factors": list(map(portable, plan.factors)),
    }
    if masking.rule is Rule.LEAK_SIGN:
        fields["leakSign"] = True
    if design.listed:
        fields["weights"] = list(map(portable, masking.weights))
        fields["limits"] = [portable(block.limit) for block in design.blocks]
    return fields


def _subjects(step: Rejection, output: dict[str, Any]) -> dict[str, Subject]:
    """Every input is valid, since a refusal is public. The decisions stay in an array, unread."""
    design = step._design
    shape = (_TIMED_DECISIONS, subjects.SAMPLES // _TIMED_DECISIONS)

    def secrets(block: Block, calls: int) -> NDArray[np.int64]:
        used = min(shape[1], block.limit)  # the entries that may be other than 0
        most = min(math.isqrt(block.limit // max(1, used)), MAX_ENTRY - 1)
        drawn = subjects.generator.integers(-most, most + 1, (calls, *shape))
        return drawn * (np.arange(shape[1]) < used)

    def masked(block: Block, calls: int) -> NDArray[np.int64]:
        """From well under sigma to far over it, so that chances are capped, plain and vanishing."""
        sigma_bits = math.isqrt(math.ceil(block.variance.square)).bit_length()
        extra_bits = subjects.generator.integers(-3, 9, (calls, shape[0], 1))
        bits = np.clip(sigma_bits + extra_bits, 1, ENTRY_BITS - 1)
        return subjects.generator.integers(-(1 << bits), 1 << bits, (calls, *shape))

    def stacked(draw: Callable[[Block, int], NDArray[np.int64]]) -> subjects.Draw:
        if not design.listed:
            return partial(draw, design.blocks[0])
        return lambda calls: np.stack([draw(block, calls) for block in design.blocks], axis=1)

    def call(data: Any, z: Any, v: Any) -> object:
        if design.listed:
            z, v = list(z), list(v)
        return step.transform(data, z, v, axis=-1)

    draws = [subjects.random_bytes(shape[0] * step.block_bytes), stacked(masked), stacked(secrets)]
    return {
        name: Subject(call, subjects.varying(draws, at))
        for at, name in enumerate(("bytes", "z", "v"))
    }


def _report(step: Rejection) -> Report:
    design, m = step._design, step.repetitions
    if design.plan.masking.rule is Rule.LEAK_SIGN:
        tries = f"tries     M = {float(m):.6g}, and up to 2M = {float(2 * m):.6g} on average"
    else:
        tries = f"tries     M = {float(m):.6g} on average, so {float(1 / m):.3%} are kept"
    lines = (tries, f"warning   {design.shortfall}") if design.shortfall else (tries,)
    return Report(unit="decision", lines=lines, fields={"repetitions": str(m)})


def _widths_and_bounds(text: str) -> dict[str, Any]:
    blocks = [block.split(",") for block in text.split(":")]
    if any(len(block) != 2 for block in blocks):
        raise ValueError(
            "--rejection takes SIGMA,BOUND, as in 1100,100. For several blocks, put a colon "
            "between their pairs, as in 1100,100:90,5."
        )
    widths, bounds = map(list, zip(*blocks, strict=True))
    if len(blocks) == 1:
        return {"sigma": widths[0], "normBound": bounds[0]}
    return {"sigma": widths, "normBound": bounds}


REJECTION = Kind(
    name="Rejection",
    function="rejection",
    sampler=Rejection,
    keys=(*WIDTH_KEYS, "normBound", "tvBound", "repetitions", "bimodal", "leakSign"),
    design=_design,
    plan=_plan,
    cases=Cases(
        fields=("z", "v", "count"),
        run=rejection_cases.run,
        transforms=rejection_cases.transforms,
        stream=rejection_cases.stream,
        probes=lambda design, characters: rejection_cases.probes(design),
        certificate=_pinned,
        check_version=_check_version,
        answers={"threshold": lambda step, case: portable(rejection_cases.threshold(step, case))},
        notes={
            "Threshold": (
                "EDGE_CASE",
                "The coins are the last that keeps z, and the first that does not.",
            ),
            "Tie": ("EDGE_CASE", "The sign that leak_sign tests is 0, or as near 0 as it can be."),
        },
    ),
    flags=(
        Flag(
            name="--rejection",
            metavar="SIGMA,BOUND[:...]",
            help="the rejection step, for a mask of width SIGMA and secrets whose norm is at most "
            "BOUND; several blocks have a colon between their pairs",
            read=_widths_and_bounds,
            commands=("design", "kat generate", "timing"),
            why_not="the rejection step draws no noise, but keeps or rejects vectors of your own",
            options=(
                Option(
                    name="--bimodal", key="bimodal", help="the secret is added with a random sign"
                ),
                Option(
                    name="--leak-sign",
                    key="leakSign",
                    help="the cheaper rule for a secret that is used once: it shows <z, v> >= 0",
                ),
                Option(
                    name="--repetitions",
                    key="repetitions",
                    metavar="M",
                    help="the mean number of tries, in place of the one that is found",
                ),
            ),
        ),
    ),
    subjects=_subjects,
    report=_report,
    version=3,
    since={"leakSign": 4},
    version_for=_version_for,
)
