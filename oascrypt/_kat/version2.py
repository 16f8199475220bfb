"""Groups that have a `type`, as in vector files of version 2: how to write and check one.

Later versions only add types, fields and stages, so the same code serves them.
"""

import reprlib
from collections.abc import Iterator
from typing import Any

from .._exact import numbers
from .._kinds.fields import hex_bytes, listed
from .._kinds.kind import Case, Kind
from .._kinds.table import KINDS
from .._plans.certificate import Certificate
from .._readers.parameters import Parameters
from .._readers.strict_json import fields, items, portable
from .._run import _core
from .._run.kernels import available_kernels, chosen_kernel
from .._run.stream import SEGMENT_BYTES
from .._samplers.keyed import Design
from .._version import __version__
from . import cases
from .compare import compare, refusal

_NOTES = {  # the flags that cases of several kinds have
    "Denominator": ("FUNCTIONALITY", "The centres are integers over a denominator, taken exactly."),
    "Extreme": ("EDGE_CASE", "An input is at an end of its range, or is a special double."),
    "Refusal": ("MISSING_STEP", "The input must be refused, with a message that holds `names`."),
    "Segment": ("EDGE_CASE", "The samples cross the end of a segment of the keystream."),
} | {flag: note for kind in KINDS.values() for flag, note in kind.cases.notes.items()}
_COMMON = ("tcId", "comment", "flags", "stage", "result")
_STAGES = {  # the inputs that each must have, and its answers
    "transform": (("random", "length"), ("samples",)),
    "stream": (("seed", "spawn", "startBit"), ("key", "keystream", "samples", "endBit")),
    "derive": (("secret",), ("keys", "samples")),
}
_MAX_LENGTH = 2**27


def group_for(
    name: str, parameters: Parameters, seed: bytes | int | None = None, modulus: Any = None
) -> dict[str, Any]:
    """One group of cases that pin every stage of one sampler."""
    kind = KINDS[name]
    design = kind.design(parameters, chosen_kernel())
    if modulus is not None and "modulus" not in kind.cases.fields:
        raise ValueError(f"--modulus does not go with a {name}.")
    first = {"comment": "parameters to plan and certificate", "flags": [], "stage": "design"}
    tests = [first | {"result": "valid"} | _design_answers(design.certificate)]
    for stage, comment, flags, inputs in _inputs(kind, design, seed):
        valid = "names" not in inputs
        case = {"comment": comment, "flags": flags, "stage": stage}
        case |= {"result": "valid" if valid else "invalid"} | inputs | cases.modulus_field(modulus)
        tests.append(case | _answers(kind, design, case) if valid else case)
    return {
        "type": name,
        "source": {"name": "oascrypt", "version": __version__},
        "comment": design.certificate.target,
        "parameters": parameters,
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
    return max(by_values, *_versions_of_names(group).values())


def _versions_of_names(group: dict[str, Any]) -> dict[str, int]:
    """The version that brought this group's type, and each later parameter or field in it."""
    kind = KINDS[group["type"]]
    tests = [case for case in items(group["tests"], "tests") if isinstance(case, dict)]
    used = set(group["parameters"]).union(*tests)
    return {kind.name: kind.version} | {name: v for name, v in kind.since.items() if name in used}


class Group:
    """A group that is being checked. It designs its sampler once for each kernel."""

    def __init__(self, group: Any, notes: Any, version: int) -> None:
        fields(group, "a group", ("type", "source", "parameters", "tests"), ("comment", "plan"))
        fields(group["source"], "source", ("name", "version"))
        if not isinstance(group["type"], str) or group["type"] not in KINDS:
            raise ValueError(f"unknown type of group {reprlib.repr(group['type'])}.")
        if reason := KINDS[group["type"]].unavailable():
            raise ValueError(reason)
        self.group, self.kind, self.notes = group, KINDS[group["type"]], notes
        fields(group["parameters"], "parameters", (), self.kind.keys)
        for name, needed in _versions_of_names(group).items():
            if version < needed:
                raise ValueError(
                    f'"{name}" needs "version": {needed}, and this file has version {version}.'
                )
        self.version = version
        self.designs: dict[str, Design] = {}

    def differences(self, case: Case) -> Iterator[str]:
        stage, flags = (case["stage"], case["result"]), case.get("flags")
        if not isinstance(flags, list) or not all(str(flag) in self.notes for flag in flags):
            raise ValueError("flags must be a list of names from the file's notes.")
        if stage == ("design", "invalid"):
            fields(case, "the case", (*_COMMON, "names"))
            yield from refusal(case["names"], lambda: self._design(chosen_kernel()))
            return
        try:
            designs = {kernel: self._design(kernel) for kernel in available_kernels()}
        except (ValueError, TypeError) as error:
            yield f"refused, but must be accepted: {error}"
            return
        if stage == ("design", "valid"):
            fields(case, "the case", (*_COMMON, "support", "tv", "relative"))
            expected = {"plan": self.group.get("plan"), **case}
            design = designs["portable"]
            certificate = self.kind.cases.certificate(design, self.version)
            answers = {"plan": self.kind.plan(design)} | _design_answers(certificate)
            for name, answer in answers.items():
                yield from compare(name, expected[name], answer)
        elif stage in (("transform", "valid"), ("stream", "valid"), ("transform", "invalid")) or (
            self.kind.cases.derivations and stage in (("derive", "valid"), ("derive", "invalid"))
        ):
            for kernel, design in designs.items():
                yield from (f"{found} ({kernel} kernel)" for found in self._run(design, case))
        else:
            raise ValueError(f"unknown stage and result {reprlib.repr(stage)}.")

    def _run(self, design: Design, case: Case) -> Iterator[str]:
        inputs, outputs = _STAGES[case["stage"]]
        if case["result"] == "invalid":
            fields(case, "the case", (*_COMMON, *inputs, "names"), self.kind.cases.fields)
            yield from refusal(case["names"], lambda: _answers(self.kind, design, case))
            return
        fields(
            case,
            "the case",
            (*_COMMON, *inputs, *outputs, *self.kind.cases.answers),
            self.kind.cases.fields,
        )
        for name, answer in _answers(self.kind, design, case).items():
            yield from compare(name, case[name], answer)

    def _design(self, kernel: str) -> Design:
        if kernel not in self.designs:
            self.designs[kernel] = self.kind.design(self.group["parameters"], kernel)
        return self.designs[kernel]


def _inputs(
    kind: Kind, design: Design, seed: bytes | int | None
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
    if kind.cases.derivations:
        yield from (("derive", *inputs) for inputs in kind.cases.derivations(design))


def _design_answers(certificate: Certificate) -> dict[str, Any]:
    relative = certificate.relative
    ratio = {
        "numerator": portable(relative.numerator),
        "denominator": portable(relative.denominator),
    }
    return cases.design_answers(certificate) | {"relative": ratio}


def _answers(kind: Kind, design: Design, case: Case) -> dict[str, Any]:
    sampler = kind.sampler._start(
        design, cases.seed_of(case) if case["stage"] == "stream" else None
    )
    if case["stage"] == "stream":
        answers = cases.stream_answers(
            sampler, case, lambda placed: kind.cases.run(placed, case, None)
        )
    elif case["stage"] == "derive" and kind.cases.derive:
        answers = kind.cases.derive(sampler, case)
    else:
        answers = {"samples": listed(kind.cases.run(sampler, case, _random(case)).tolist())}
    return answers | {name: find(sampler, case) for name, find in kind.cases.answers.items()}


def _random(case: Case) -> bytes:
    random = hex_bytes(case["random"], "random")
    length = numbers.integer(case["length"], "length", 1, _MAX_LENGTH)
    if not 0 < len(random) <= length:
        raise ValueError("random must hold between 1 and `length` bytes.")
    return (random * (length // len(random) + 1))[:length]
