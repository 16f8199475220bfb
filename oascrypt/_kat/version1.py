"""Vector files of version 1, for sums of tables: how to write and check a group."""

import hashlib
import reprlib
from collections.abc import Iterator, Sequence
from typing import Any

from .._constants import BLOCK
from .._encode.alias import build_alias, transposed
from .._exact import numbers
from .._host.lazy import lazy
from .._plans.fixed.parts import Terms
from .._readers.parameters import KEYS, Parameters, recipe_of
from .._readers.strict_json import fields, items
from .._run.kernels import available_kernels, chosen_kernel
from .._run.stream import SEGMENT_BYTES
from .._samplers.sampler import Sampler
from .._tables.table import Table
from .._targets.gaussians import read_variance
from . import cases
from .compare import compare, refusal

_COUNT = 80  # more than a block
_COMMON = ("tcId", "comment", "stage", "result")
_STAGES = {  # the inputs that each must have, and its answers
    "transform": (("constantTime", "random"), ("samples",)),
    "stream": (
        ("constantTime", "seed", "spawn", "startBit", "count"),
        ("key", "keystream", "samples", "endBit"),
    ),
}


def group_for(
    parameters: Parameters,
    constant_time: bool,
    seed: bytes | int | None = None,
    modulus: int | Sequence[int] | None = None,
) -> dict[str, Any]:
    """One group of cases that pin every stage of one sampler."""
    recipe, kernel = recipe_of(parameters), chosen_kernel()
    terms = recipe.terms
    design = {"comment": "parameters to tables and certificate", "stage": "design"}
    tests = [design | {"result": "valid"} | cases.design_answers(recipe.certificate)]
    for comment, stage, inputs in _inputs(terms, constant_time, seed):
        case: dict[str, Any] = {"comment": comment, "stage": stage, "result": "valid"}
        case |= {"constantTime": constant_time, **inputs} | cases.modulus_field(modulus)
        tests.append(case | cases.terms_answers(terms, case, kernel))
    if "variance" in parameters:  # version 1 has no such key
        sigma = numbers.show(numbers.root(read_variance(parameters["variance"])))
        parameters = {"sigma": sigma} | {k: v for k, v in parameters.items() if k != "variance"}
    described = {"comment": recipe.certificate.target, "parameters": parameters}
    return described | cases.terms_fields(terms) | {"tests": tests}


class Group:
    """A group that is being checked. Only its design stage reads the parameters."""

    def __init__(self, group: Any) -> None:
        self.group = fields(
            group, "a group", ("parameters", "tests"), ("comment", "terms", "tables")
        )
        self.parameters = fields(group["parameters"], "parameters", (), KEYS)

    @lazy
    def terms(self) -> Terms:
        """Read when a case first needs them, since a refused design has none."""
        return cases.terms_from_fields(self.group)

    def differences(self, case: dict[str, Any]) -> Iterator[str]:
        stage = case["stage"], case["result"]
        if stage == ("design", "invalid"):
            fields(case, "the case", (*_COMMON, "constantTime", "names"))
            engine = numbers.flag(case["constantTime"], "constantTime")
            yield from refusal(
                case["names"], lambda: Sampler._of(recipe_of(self.parameters), None, engine)
            )
        elif stage == ("design", "valid"):
            yield from self._design(fields(case, "the case", (*_COMMON, "support", "tv")))
        elif stage in (("transform", "valid"), ("stream", "valid")):
            inputs, outputs = _STAGES[case["stage"]]
            fields(case, "the case", (*_COMMON, *inputs, *outputs), ["modulus"])
            items(case["samples"], "samples")
            for kernel in available_kernels():
                for name, answer in cases.terms_answers(self.terms, case, kernel).items():
                    found = compare(name, case[name], answer)
                    yield from (f"{difference} ({kernel} kernel)" for difference in found)
        else:
            raise ValueError(f"unknown stage and result {reprlib.repr(stage)}.")

    def _design(self, case: dict[str, Any]) -> Iterator[str]:
        expected = case | cases.terms_fields(self.terms)
        try:
            recipe = recipe_of(self.parameters)
        except (ValueError, TypeError) as error:
            yield f"refused, but must be accepted: {error}"
            return
        answers = cases.terms_fields(recipe.terms) | cases.design_answers(recipe.certificate)
        for name, answer in answers.items():
            yield from compare(name, expected[name], answer)


def _inputs(
    terms: Terms, constant_time: bool, seed: bytes | int | None
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    if constant_time:
        block = b"".join(_probes(table, i) for i, (_, table) in enumerate(terms))
        yield "inputs on both sides of cuts", "transform", {"random": block.hex()}
        # The first block that the segment's end cuts or follows; start a little before it.
        sample_bits = 8 * len(block) // BLOCK
        late = (SEGMENT_BYTES // len(block) * BLOCK - 8) * sample_bits
    else:
        if any(len(table.numerators) > 1 for _, table in terms):
            bits = hashlib.shake_128(b"oascrypt").digest(48 * len(terms))
            yield "bits to samples", "transform", {"random": bits.hex()}
            deep = bytes(max(table.precision for _, table in terms) // 8) + bits[: len(bits) // 2]
            yield "a walk to the deepest levels", "transform", {"random": deep.hex()}
        late = 8 * SEGMENT_BYTES - 21
    named = cases.seed_field(seed)
    for comment, spawn, start in (
        ("seed to samples", [], 0),
        ("across the end of a segment", [], late),
        ("through spawn", [2, 0], 0),
    ):
        yield comment, "stream", {"seed": named, "spawn": spawn, "startBit": start, "count": _COUNT}


def _probes(table: Table, shift: int) -> bytes:
    """One block for one table: cut - 1 and cut, for 32 columns spread over it."""
    alias = build_alias(table)
    stride = len(alias.cut) // 32 | 1
    cuts = [alias.cut[(shift + i * stride) % len(alias.cut)] for i in range(32)]
    inputs = [(cut + side) % 256**alias.width for cut in cuts for side in (-1, 0)]
    return transposed(inputs, alias.width)
