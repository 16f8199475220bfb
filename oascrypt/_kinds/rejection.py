"""The rejection step. Each of its cases has one z and one v, and a decision for each coin."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from .._plans.certificate import Certificate
from .._plans.rejection import MAX_ENTRY
from .._readers.parameters import Parameters
from .._readers.strict_json import items, portable
from .._run.kernels import chosen_kernel
from .._samplers.rejection import Rejection, RejectionDesign, read_design
from . import subjects
from .fields import count_of, listed
from .kind import WIDTH_KEYS, Case, Cases, Flag, Inputs, Kind, Option, Report, budget_of
from .subjects import Subject

_MOST_ENTRIES = 48  # of a generated v: enough for its square to pass 2^129


def _design(parameters: Parameters, kernel: str) -> RejectionDesign:
    """The step runs the same code on every kernel."""
    named = {
        key: parameters[key] for key in (*WIDTH_KEYS, "repetitions", "bimodal") if key in parameters
    }
    bound, budget = parameters.get("normBound"), budget_of(parameters)
    return read_design(norm_bound=bound, tv_bound=budget, **named)


def _pinned(design: RejectionDesign, version: int) -> Certificate:
    """Files of version 3 leave out the chance that an entry of z is too great."""
    return design.plan.in_range if version < 4 else design.certificate


def _version_for(group: Mapping[str, Any]) -> int:
    design, tv = _design(group["parameters"], chosen_kernel()), group["tests"][0]["tv"]
    return (
        3 if Fraction(int(tv["numerator"]), int(tv["denominator"])) == _pinned(design, 3).tv else 4
    )


def _plan(design: RejectionDesign) -> dict[str, Any]:
    plan, masking = design.plan, design.plan.masking
    return {
        "bimodal": masking.bimodal,
        "fromS": masking.variance.from_s,
        "square": str(masking.variance.square),
        "limit": portable(masking.limit),
        "repetitions": str(plan.repetitions),
        "words": plan.words,
        "peak": portable(plan.peak),
        "start": portable(plan.start),
        "factors": list(map(portable, plan.factors)),
    }


def _vector(case: Case, name: str) -> NDArray[np.int64]:
    entries = items(case.get(name), name)
    return np.array([numbers.integer(x, "an entry", -(2**63), 2**63 - 1) for x in entries])


def _run(step: Rejection, case: Case, data: bytes | None) -> NDArray[np.int64]:
    count = count_of(case) if data is None else len(data) // step.block_bytes
    z, v = (np.broadcast_to(x, (count, len(x))) for x in (_vector(case, "z"), _vector(case, "v")))
    kept = step.accept(z, v, axis=1) if data is None else step.transform(data, z, v, axis=1)
    return kept.astype(np.int64)


def _threshold(step: Rejection, case: Case) -> int:
    """The number of coins that keep z, which are the least ones."""
    return int(step.probability(_vector(case, "z"), _vector(case, "v")) * 256**step.block_bytes)


def _secret(square: int) -> list[int]:
    """A v with <v, v> = `square`, unless that takes too many entries. Its signs alternate."""
    v: list[int] = []
    while len(v) < 3 or (square and len(v) < _MOST_ENTRIES):
        entry = min(math.isqrt(square), MAX_ENTRY - 1)
        square -= entry**2
        v.append(-entry if len(v) % 2 else entry)
    return v


def _masked(design: RejectionDesign, v: list[int], widths: int) -> dict[str, Any]:
    """v, and the z for a mask of about so many widths along it, cut to the range of an entry."""
    width = math.isqrt(math.floor(design.plan.masking.variance.square)) + 1
    norm = math.isqrt(sum(x * x for x in v)) or 1
    z = [x + widths * width * x // norm + i for i, x in enumerate(v)]
    return {"z": listed([max(1 - MAX_ENTRY, min(x, MAX_ENTRY - 1)) for x in z]), "v": listed(v)}


def _transforms(design: RejectionDesign) -> Inputs:
    step, limit = Rejection._start(design, None), design.plan.masking.limit
    longest, size = _secret(limit), step.block_bytes
    for comment, flags, pair in (
        ("v is 0", [], _masked(design, [0, 0, 0], 1)),
        ("a short v", [], _masked(design, _secret(limit // 300), 2)),
        ("the longest v, and a mask along it", [], _masked(design, longest, 1)),
        ("the longest v, and a mask against it", [], _masked(design, longest, -3)),
        ("the greatest z along v", ["Extreme"], _masked(design, longest, 2**70)),
        ("the greatest z against v", ["Extreme"], _masked(design, longest, -(2**70))),
    ):
        edge = _threshold(step, pair)
        coins = sorted({x for x in (0, edge - 1, edge, 256**size - 1) if 0 <= x < 256**size})
        random = b"".join(coin.to_bytes(size, "little") for coin in coins)
        yield comment, ["Threshold", *flags], {"random": random.hex(), "length": len(random)} | pair
    refused = [
        ("an entry of 2^62", [0, MAX_ENTRY], [0, 0], "2^62"),
        ("an entry of -2^62", [-MAX_ENTRY, 0], [0, 0], "2^62"),
        ("z and v of unequal lengths", [0, 0, 0], [0, 0], "shape"),
    ]
    if sum(x * x for x in longest) == limit:
        too_long = [*longest, 1]
        refused.append(("<v, v> is 1 over the limit", [0] * len(too_long), too_long, "norm_bound"))
    for comment, z, v, names in refused:
        inputs = {"random": "00", "length": size, "z": listed(z), "v": listed(v), "names": names}
        yield comment, ["Refusal"], inputs


def _stream(design: RejectionDesign) -> dict[str, Any]:
    return {"count": 64} | _masked(design, _secret(design.plan.masking.limit // 300), 1)


def _subjects(step: Rejection, output: dict[str, Any]) -> dict[str, Subject]:
    """Every input is valid, since a refusal is public. The decisions stay in an array, unread."""
    limit = step._design.plan.masking.limit  # on the square of a secret's norm
    shape = (16, subjects.SAMPLES // 16)
    used = min(shape[1], limit)  # the entries of a secret that may be other than 0
    most = min(math.isqrt(limit // max(1, used)), MAX_ENTRY - 1)
    sigma_bits = math.isqrt(math.ceil(step._design.plan.masking.variance.square)).bit_length()

    def secrets(calls: int) -> NDArray[np.int64]:
        drawn = subjects.generator.integers(-most, most + 1, (calls, *shape))
        return drawn * (np.arange(shape[1]) < used)

    def masked(calls: int) -> NDArray[np.int64]:
        """From well under sigma to far over it, so that chances are capped, plain and vanishing."""
        bits = np.clip(sigma_bits + subjects.generator.integers(-3, 9, (calls, shape[0], 1)), 1, 61)
        return subjects.generator.integers(-(1 << bits), 1 << bits, (calls, *shape))

    draws = [subjects.random_bytes(shape[0] * step.block_bytes), masked, secrets]
    call = partial(step.transform, axis=-1)
    return {
        name: Subject(call, subjects.varying(draws, at))
        for at, name in enumerate(("bytes", "z", "v"))
    }


def _report(step: Rejection) -> Report:
    mean = step.repetitions
    tries = f"tries     M = {float(mean):.6g} on average, so {float(1 / mean):.3%} are kept"
    return Report(unit="decision", lines=(tries,), fields={"repetitions": str(mean)})


def _width_and_bound(text: str) -> dict[str, Any]:
    if text.count(",") != 1:
        raise ValueError("--rejection takes SIGMA,BOUND, as in 1100,100.")
    return dict(zip(("sigma", "normBound"), text.split(","), strict=True))


REJECTION = Kind(
    name="Rejection",
    function="rejection",
    sampler=Rejection,
    keys=(*WIDTH_KEYS, "normBound", "tvBound", "repetitions", "bimodal"),
    design=_design,
    plan=_plan,
    cases=Cases(
        fields=("z", "v", "count"),
        run=_run,
        transforms=_transforms,
        stream=_stream,
        certificate=_pinned,
        answers={"threshold": lambda step, case: portable(_threshold(step, case))},
        notes={
            "Threshold": (
                "EDGE_CASE",
                "The coins are the last that keeps z, and the first that does not.",
            )
        },
    ),
    flags=(
        Flag(
            name="--rejection",
            metavar="SIGMA,BOUND",
            help="the rejection step, for a mask of width SIGMA and secrets whose norm is at most "
            "BOUND",
            read=_width_and_bound,
            commands=("design", "kat generate", "timing"),
            why_not="the rejection step draws no noise, but keeps or rejects vectors of your own",
            options=(
                Option(
                    name="--bimodal", key="bimodal", help="the secret is added with a random sign"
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
    version_for=_version_for,
)
