"""Vector files of version 1, for sums of tables: how to write and check a group."""

import hashlib
import reprlib
from collections.abc import Iterator, Sequence
from typing import Any

from .._constants import BLOCK
from .._exact import numbers
from .._host.lazy import lazy
from .._kinds.fields import STREAM_COUNT, count_of
from .._kinds.probes import probes_for
from .._plans.fixed.parts import Terms
from .._plans.fixed.recipe import Recipe, exact_recipe
from .._readers.parameters import KEYS, Parameters, recipe_of
from .._readers.strict_json import fields
from .._run.kernels import available_kernels
from .._run.stream import SEGMENT_BYTES
from .._samplers.sampler import Sampler, TableDesign
from .._targets.gaussians import read_variance
from . import cases, limits
from .compare import compare, refusal
from .tree_probes import tree_probes

_TREE_BYTES = 48  # for each term: about as many walks as a block has samples
_BITS_BEFORE_END = 21  # of a segment: a few walks, and no whole number of bytes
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
    recipe = recipe_of(parameters)
    terms, design = recipe.terms, TableDesign(recipe, constant_time)
    characters = cases.sample_characters(recipe.certificate.support, modulus)
    first = {"comment": "parameters to tables and certificate", "stage": "design"}
    tests = [first | {"result": "valid"} | cases.design_answers(recipe.certificate)]
    for comment, stage, inputs in _inputs(design, seed, characters):
        case: dict[str, Any] = {"comment": comment, "stage": stage, "result": "valid"}
        case |= {"constantTime": constant_time, **inputs} | cases.modulus_field(modulus)
        tests.append(case | cases.terms_answers(design, case))
    if "variance" in parameters:  # version 1 has no such key
        sigma = numbers.show(numbers.root(read_variance(parameters["variance"])))
        parameters = {"sigma": sigma} | {k: v for k, v in parameters.items() if k != "variance"}
    described = {"comment": recipe.certificate.target, "parameters": parameters}
    return described | cases.terms_fields(terms) | {"tests": tests}


class Group:
    """A group that is being checked. Only its design stage reads the parameters."""

    def __init__(self, group: Any) -> None:
        fields(group, "a group", ("parameters", "tests"), ("comment", "terms", "tables"))
        self.parameters = fields(group["parameters"], "parameters", (), KEYS)
        has_tables = group.keys() & {"terms", "tables"}  # a design that is refused has none
        self._read_terms = cases.terms_from_fields(group) if has_tables else None
        self._designs: dict[tuple[bool, str], TableDesign] = {}

    def unpinned_differences(self) -> Iterator[str]:
        """There are none: without a design case, the tables stand for themselves."""
        return iter(())

    def differences(self, case: dict[str, Any]) -> Iterator[str]:
        stage = case["stage"], case["result"]
        if stage == ("design", "invalid"):
            fields(case, "the case", (*_COMMON, "constantTime", "names"))
            engine = numbers.flag(case["constantTime"], "constantTime")
            yield from refusal(case["names"], lambda: Sampler._of(self._recipe, None, engine))
        elif stage == ("design", "valid"):
            yield from self._design_stage(fields(case, "the case", (*_COMMON, "support", "tv")))
        elif stage in (("transform", "valid"), ("stream", "valid")):
            inputs, outputs = _STAGES[case["stage"]]
            fields(case, "the case", (*_COMMON, *inputs, *outputs), ["modulus"])
            limits.check_work(case, self._samples_asked(case))
            for kernel in available_kernels():
                for name, answer in cases.terms_answers(self._design(case, kernel), case).items():
                    found = compare(name, case[name], answer)
                    yield from (f"{difference} ({kernel} kernel)" for difference in found)
        else:
            raise ValueError(f"unknown stage and result {reprlib.repr(stage)}.")

    @property
    def _terms(self) -> Terms:
        if self._read_terms is None:
            raise ValueError("this case needs the group's terms and tables, and it has none.")
        return self._read_terms

    @lazy
    def _recipe(self) -> Recipe:
        return recipe_of(self.parameters)

    def _design(self, case: dict[str, Any], kernel: str) -> TableDesign:
        key = numbers.flag(case["constantTime"], "constantTime"), kernel
        if key not in self._designs:
            limits.check_terms(self._terms, key[0])
            self._designs[key] = TableDesign(exact_recipe(self._terms), *key)
        return self._designs[key]

    def _samples_asked(self, case: dict[str, Any]) -> int:
        """Bytes are written out in full, so only a list of moduli makes a `transform` long."""
        if case["stage"] == "stream":
            return count_of(case)
        plain = {"stage": "transform", "random": case["random"]}
        return len(cases.terms_answers(self._design(case, "portable"), plain)["samples"])

    def _design_stage(self, case: dict[str, Any]) -> Iterator[str]:
        expected = case | cases.terms_fields(self._terms)
        try:
            recipe = self._recipe
        except (ValueError, TypeError) as error:
            yield f"refused, but must be accepted: {error}"
            return
        answers = cases.terms_fields(recipe.terms) | cases.design_answers(recipe.certificate)
        for name, answer in answers.items():
            yield from compare(name, expected[name], answer)


def _inputs(
    design: TableDesign, seed: bytes | int | None, characters: int
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    terms = design.recipe.terms
    if design.engine.constant_time:
        probes = probes_for([design.recipe.noise], characters)
        yield probes.comment, "transform", {"random": probes.data.hex()}
        # The first block that the segment's end cuts or follows; start a little before it.
        sample_bits = 8 * design.block_bytes // BLOCK
        late = (SEGMENT_BYTES // design.block_bytes * BLOCK - 8) * sample_bits
    else:
        if any(len(table.numerators) > 1 for _, table in terms):
            bits = hashlib.shake_128(b"oascrypt").digest(_TREE_BYTES * len(terms))
            yield "bits to samples", "transform", {"random": bits.hex()}
            deep = bytes(max(table.precision for _, table in terms) // 8) + bits[: len(bits) // 2]
            yield "a walk to the deepest levels", "transform", {"random": deep.hex()}
            comment, walks = tree_probes(terms, characters)
            yield comment, "transform", {"random": walks.hex()}
        late = 8 * SEGMENT_BYTES - _BITS_BEFORE_END
    named = cases.seed_field(seed)
    for comment, spawn, start in (
        ("seed to samples", [], 0),
        ("across the end of a segment", [], late),
        ("through spawn", [2, 0], 0),
    ):
        yield (
            comment,
            "stream",
            {"seed": named, "spawn": spawn, "startBit": start, "count": STREAM_COUNT},
        )
