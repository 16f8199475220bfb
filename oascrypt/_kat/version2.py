"""Write a group that has a `type`, as in vector files of version 2.

Later versions only add types, fields and stages, so the same code serves them.
"""

from collections.abc import Iterator
from typing import Any

from .._kinds.fields import as_plain_data
from .._kinds.kind import Kind
from .._kinds.probes import probes_for
from .._kinds.table import KINDS
from .._readers.parameters import Parameters
from .._run import _core
from .._run.kernels import chosen_kernel
from .._run.stream import SEGMENT_BYTES
from .._samplers.keyed import Design
from .._version import __version__
from . import cases, stages

_NOTES = {  # the flags that cases of several kinds have
    "Denominator": ("FUNCTIONALITY", "The centres are integers over a denominator, taken exactly."),
    "Extreme": ("EDGE_CASE", "An input is at an end of its range, or is a special double."),
    "Probe": ("EDGE_CASE", "The inputs lie next to the steps at which a draw changes its value."),
    "Refusal": ("MISSING_STEP", "The input must be refused, with a message that holds `names`."),
    "Segment": ("EDGE_CASE", "The samples cross the end of a segment of the keystream."),
} | {flag: note for kind in KINDS.values() for flag, note in kind.cases.notes.items()}


def group_for(
    name: str, parameters: Parameters, seed: bytes | int | None = None, modulus: Any = None
) -> dict[str, Any]:
    """One group of cases that pin every stage of one sampler."""
    kind = KINDS[name]
    of_design = as_plain_data(kind.of_design(parameters))
    of_call = {key: value for key, value in parameters.items() if key not in kind.keys}
    if of_call and not kind.cases.from_flags:
        raise ValueError(
            f"--{min(of_call)} does not go with kat generate, which has its own cases."
        )
    design = kind.design(of_design, chosen_kernel())
    if modulus is not None and "modulus" not in kind.cases.fields:
        raise ValueError(f"--modulus does not go with a {name}.")
    first = {"comment": "parameters to plan and certificate", "flags": [], "stage": "design"}
    tests = [first | {"result": "valid"} | stages.design_answers(design.certificate)]
    for stage, comment, flags, inputs in _inputs(kind, design, seed, modulus, of_call):
        valid = "names" not in inputs
        case = {"comment": comment, "flags": flags, "stage": stage}
        case |= {"result": "valid" if valid else "invalid"} | inputs | cases.modulus_field(modulus)
        tests.append(case | stages.answers(kind, design, case) if valid else case)
    return {
        "type": name,
        "source": {"name": "oascrypt", "version": __version__},
        "comment": design.certificate.target,
        "parameters": of_design,
        "plan": kind.plan(design),
        "tests": tests,
    }


def notes_for(groups: list[dict[str, Any]]) -> dict[str, Any]:
    used = sorted({flag for group in groups for case in group["tests"] for flag in case["flags"]})
    return {flag: {"bugType": _NOTES[flag][0], "description": _NOTES[flag][1]} for flag in used}


def least_version(group: dict[str, Any]) -> int:
    """The first version of the format whose readers can run this group."""
    designed = group["tests"][0]["result"] == "valid"
    by_values = KINDS[group["type"]].version_for(group) if designed else 2
    return max(by_values, *versions_of_names(group).values())


def versions_of_names(group: dict[str, Any]) -> dict[str, int]:
    """The version that brought this group's type, and each later parameter or field in it."""
    kind = KINDS[group["type"]]
    used = set(group["parameters"]).union(*group["tests"])
    since = {**kind.since, "noises": 4}
    return {kind.name: kind.version} | {name: v for name, v in since.items() if name in used}


def _inputs(
    kind: Kind, design: Design, seed: bytes | int | None, modulus: Any, of_call: Parameters
) -> Iterator[tuple[str, str, list[str], dict[str, Any]]]:
    yield from (("transform", *inputs) for inputs in kind.cases.transforms(design))
    core = design.engine.core
    step = core.unit_steps if isinstance(core, _core.Raw) else 1
    late = max(0, SEGMENT_BYTES // core.unit_bytes * core.unit_steps - step)
    for comment, flags, spawn, start in (
        ("seed to samples", [], [], 0),
        ("across the end of a segment", ["Segment"], [], design.engine.bits_at(late)),
        ("through spawn", [], [2, 0], 0),
    ):
        place = {"seed": cases.seed_field(seed), "spawn": spawn, "startBit": start}
        yield "stream", comment, flags, place | kind.cases.stream(design)
    if of_call and kind.cases.from_flags:
        place = {"seed": cases.seed_field(seed), "spawn": [], "startBit": 0}
        yield "stream", "the inputs that were given", [], place | kind.cases.from_flags(of_call)
    if kind.cases.derivations:
        yield from (("derive", *inputs) for inputs in kind.cases.derivations(design))
    if kind.cases.probes:
        characters = cases.sample_characters(design.certificate.support, modulus)
        yield from (("transform", *inputs) for inputs in kind.cases.probes(design, characters))
    for noises in kind.cases.noises(design) if kind.cases.noises else ():
        named = list(noises.named.values())
        probes = probes_for(named, sum(cases.sample_characters(n.support, None) for n in named))
        yield "noise", probes.comment, ["Probe"], {"noises": list(noises.named)} | probes.fields()
