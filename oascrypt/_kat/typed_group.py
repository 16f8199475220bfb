"""Check a group that has a `type`, as vector files have from version 2 on."""

import reprlib
from collections.abc import Iterator
from typing import Any

from .._host.lazy import lazy
from .._kinds.kind import Case
from .._kinds.table import KINDS
from .._readers.strict_json import fields
from .._run.kernels import available_kernels, chosen_kernel
from .._samplers.keyed import Design
from . import stages
from .cases import has_design_case
from .compare import compare, refusal
from .version2 import versions_of_names

_COMMON = ("tcId", "comment", "flags", "stage", "result")


class TypedGroup:
    """It designs its sampler once for each kernel."""

    def __init__(self, group: Any, notes: Any, version: int) -> None:
        fields(group, "a group", ("type", "source", "parameters", "tests"), ("comment", "plan"))
        fields(group["source"], "source", ("name", "version"))
        if not isinstance(group["type"], str) or group["type"] not in KINDS:
            raise ValueError(f"unknown type of group {reprlib.repr(group['type'])}.")
        self.group, self.kind = group, KINDS[group["type"]]
        self.notes, self.version = notes, version
        parameters = fields(group["parameters"], "parameters", (), self.kind.keys)
        if reason := self.kind.unavailable(parameters):
            raise ValueError(reason)
        for name, needed in versions_of_names(group).items():
            if version < needed:
                raise ValueError(
                    f'"{name}" needs "version": {needed}, and this file has version {version}.'
                )
        if "plan" in group and not isinstance(group["plan"], dict):
            raise ValueError("plan must be a JSON object.")
        if "plan" not in group and has_design_case(group, "valid"):
            raise ValueError('a group with a valid design case lacks the field "plan".')

    def unpinned_differences(self) -> Iterator[str]:
        """Those of a plan that no case compares."""
        if "plan" in self.group and not has_design_case(self.group, "valid", "invalid"):
            designs = self._designs
            yield from [designs] if isinstance(designs, str) else self._plan(designs["portable"])

    def differences(self, case: Case) -> Iterator[str]:
        self._check_fields(case)
        if (case["stage"], case["result"]) == ("design", "invalid"):
            yield from refusal(case["names"], lambda: self._design(chosen_kernel()))
            if "plan" in self.group:
                raise ValueError("a group whose design is refused has no plan.")
        elif isinstance(designs := self._designs, str):
            yield designs
        elif case["stage"] == "design":
            yield from self._plan(designs["portable"])
            certificate = self.kind.cases.certificate(designs["portable"], self.version)
            for name, answer in stages.design_answers(certificate).items():
                yield from compare(name, case[name], answer)
        else:
            stages.check_work(self.kind, designs["portable"], case)
            for kernel, design in designs.items():
                yield from (f"{found} ({kernel} kernel)" for found in self._run(design, case))

    def _check_fields(self, case: Case) -> None:
        flags = case.get("flags")
        if not isinstance(flags, list) or not all(str(flag) in self.notes for flag in flags):
            raise ValueError("flags must be a list of names from the file's notes.")
        cases, stage, valid = self.kind.cases, case["stage"], case["result"] == "valid"
        results = {  # that each stage may have
            "design": ("valid", "invalid"),
            "transform": ("valid", "invalid"),
            "stream": ("valid",),
            "derive": ("valid", "invalid") if cases.derive else (),
            "noise": ("valid",) if cases.noises else (),
        }
        if case["result"] not in results.get(stage, ()):
            raise ValueError(f"unknown stage and result {reprlib.repr((stage, case['result']))}.")
        inputs, outputs = stages.STAGES.get(stage, ((), ("support", "tv", "relative")))
        optional: tuple[str, ...] = ()
        if stage not in ("design", "noise"):
            optional, outputs = cases.fields, (*outputs, *cases.answers)
        fields(case, "the case", (*_COMMON, *inputs, *(outputs if valid else ["names"])), optional)

    def _plan(self, design: Design) -> Iterator[str]:
        plan = self.kind.plan(design)
        yield from compare("plan", fields(self.group["plan"], "plan", plan), plan)

    def _run(self, design: Design, case: Case) -> Iterator[str]:
        if case["result"] == "invalid":
            errors = (stages.RefusedError,)
            yield from refusal(
                case["names"], lambda: stages.attempt(self.kind, design, case), errors
            )
            return
        for name, answer in stages.answers(self.kind, design, case).items():
            yield from compare(name, case[name], answer)

    @lazy
    def _designs(self) -> dict[str, Design] | str:
        """By kernel, or else the difference that their refusal makes."""
        try:
            return {kernel: self._design(kernel) for kernel in available_kernels()}
        except (ValueError, TypeError) as error:
            return f"refused, but must be accepted: {error}"

    def _design(self, kernel: str) -> Design:
        design: Design = self.kind.design(self.group["parameters"], kernel)
        self.kind.cases.check_version(design, self.version)
        return design
