"""The stages of a group that has a `type`: from a case's inputs to the fields that it must hold."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._encode.packing import Form
from .._kinds.fields import hex_bytes, listed
from .._kinds.kind import Case, Kind, Noises
from .._plans.certificate import Certificate
from .._readers.strict_json import portable
from .._run import _core
from .._samplers.keyed import Design
from .._samplers.output import plan_output
from . import cases, limits

STAGES = {  # the inputs that each must have, and its answers
    "transform": (("random", "length"), ("samples",)),
    "stream": (("seed", "spawn", "startBit"), ("key", "keystream", "samples", "endBit")),
    "derive": (("secret",), ("keys", "samples")),
    "noise": (("noises", "random", "length"), ("samples",)),
}


class RefusedError(Exception):
    """The sampler itself refused a case's inputs. A ValueError is the reader's own."""


def design_answers(certificate: Certificate) -> dict[str, Any]:
    relative = certificate.relative
    ratio = {
        "numerator": portable(relative.numerator),
        "denominator": portable(relative.denominator),
    }
    return cases.design_answers(certificate) | {"relative": ratio}


def answers(kind: Kind, design: Design, case: Case) -> dict[str, Any]:
    if case["stage"] == "noise":
        return {"samples": _draws(_named_noises(kind, design, case), random_of(case))}
    sampler = kind.sampler._start(
        design, cases.seed_of(case) if case["stage"] == "stream" else None
    )
    further = {name: find(sampler, case) for name, find in kind.cases.answers.items()}
    return _samples(kind, sampler, case) | further


def attempt(kind: Kind, design: Design, case: Case) -> None:
    """Runs a case that should be refused, and raises `RefusedError` if the sampler does that."""
    _samples(kind, _Watched(kind.sampler._start(design, None)), case)


def check_work(kind: Kind, design: Design, case: Case) -> None:
    if case["stage"] == "noise":
        noises = _named_noises(kind, design, case)
        core, entries = noises.engine.core, len(noises.named)
        sizes = core.unit_bytes, core.unit_steps
    else:
        sampler = kind.sampler._start(design, None)
        sizes, entries = (sampler.block_bytes, sampler.block_samples), limits.entries_of(design)
    limits.check_work(case, limits.samples_asked(case, *sizes), entries)


def random_of(case: Case) -> bytes:
    random, length = hex_bytes(case["random"], "random"), limits.length_of(case)
    if not 0 < len(random) <= length:
        raise ValueError("random must hold between 1 and `length` bytes.")
    return (random * -(-length // len(random)))[:length]


def _samples(kind: Kind, sampler: Any, case: Case) -> dict[str, Any]:
    if case["stage"] == "stream":
        return cases.stream_answers(sampler, case, lambda at: kind.cases.run(at, case, None))
    if case["stage"] == "derive" and kind.cases.derive:
        return kind.cases.derive(sampler, case)
    return {"samples": listed(kind.cases.run(sampler, case, random_of(case)).tolist())}


def _named_noises(kind: Kind, design: Design, case: Case) -> Noises:
    offered = list(kind.cases.noises(design)) if kind.cases.noises else []
    for noises in offered:
        if list(noises.named) == case["noises"]:
            return noises
    choices = " or ".join(str(list(noises.named)) for noises in offered)
    raise ValueError(f"noises must be {choices} in this group.")


def _draws(noises: Noises, random: bytes) -> list[Any]:
    """Each noise's own values, from the very engine that the sampler runs."""
    engine = noises.engine
    blocks, extra = divmod(len(random), engine.core.unit_bytes)
    if extra:
        raise ValueError(f"length must be a multiple of a block's {engine.core.unit_bytes} bytes.")
    count, draws = blocks * engine.core.unit_steps, []
    for index, noise in enumerate(noises.named.values()):
        # The engine gives the digits of all its noises, and those of the others count for nothing.
        coefficients = tuple(
            coefficient if i == index else 0
            for i, form in enumerate(engine.forms)
            for coefficient in form.coefficients
        )
        alone = replace(engine, forms=(Form(engine.forms[index].offset, coefficients),))
        output = plan_output(alone, noise.support, object, None)
        written = output.empty((count,))
        engine.core.transform(memoryview(random), _core.Sums(output.sums, written, count))
        draws.append(output.box(written).tolist())
    return listed(draws)


class _Watched:
    """A sampler whose public methods raise `RefusedError` where they refuse their arguments."""

    def __init__(self, sampler: Any) -> None:
        self._sampler = sampler

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._sampler, name)
        return _watched(member) if callable(member) and not name.startswith("_") else member


def _watched(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return method(*arguments, **keywords)
        except (ValueError, TypeError) as error:
            raise RefusedError(error) from None

    return call
