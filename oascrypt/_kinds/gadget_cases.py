"""The vector cases of a gadget sampler. Each has its `syndromes`, and may have a `tag`."""

import math
from collections.abc import Iterable
from itertools import count, cycle, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from .._readers.strict_json import items, portable
from .._run import keys
from .._samplers.gadget import GadgetDesign, GadgetSampler
from .fields import hex_bytes, listed, pattern
from .kind import Case, Cases, Inputs, Noises

_TAG_TRIES = 64


def _integers(entries: Any, name: str) -> Any:
    if isinstance(entries, list):
        return [_integers(entry, name) for entry in items(entries, name)]
    return numbers.integer(entries, f"each entry of {name}", -(2**63), 2**64 - 1)


def _arguments(case: Case) -> tuple[list[Any], Any]:
    syndromes = _integers(items(case.get("syndromes"), "syndromes"), "syndromes")
    return syndromes, _integers(case.get("tag", 1), "tag")


def _run(sampler: GadgetSampler, case: Case, data: bytes | None) -> NDArray[np.int64]:
    syndromes, tag = _arguments(case)
    if data is None:
        return sampler.sample(syndrome=syndromes, tag=tag)
    return sampler.transform(data, syndrome=syndromes, tag=tag)


def _derive(sampler: Any, case: Case) -> dict[str, Any]:
    """The preimage of each syndrome, and the key of the stream that it came from."""
    secret, (syndromes, tag) = hex_bytes(case["secret"], "secret"), _arguments(case)
    preimages, design = sampler.derive(secret, syndromes, tag=tag), sampler._design
    root, modulus = keys.derive_root(secret, design.digest), design.sizes.modulus
    residues = np.array(syndromes, object).reshape(-1, design.sizes.cosets) % modulus
    messages = (np.array([*design.tags.read(tag), *row], "<i8").tobytes() for row in residues)
    return {
        "keys": [keys.centre_key(root, memoryview(message)).hex() for message in messages],
        "samples": listed(preimages.tolist()),
    }


def _filled(design: GadgetDesign, values: Iterable[int], syndromes: int = 1) -> list[Any]:
    """So many syndromes, whose entries are these values over and over."""
    sizes = design.sizes
    entries = list(islice(cycle(values), syndromes * sizes.cosets))
    return listed(np.array(entries, object).reshape(syndromes, *sizes.syndrome_shape).tolist())


def _spread(design: GadgetDesign) -> Iterable[int]:
    return (pow(7, 23 + i, 2**63 - 25) % design.sizes.modulus for i in count())


def _tag(design: GadgetDesign) -> Any:
    """One that has an inverse, and few zeros if it is a polynomial."""
    sizes, spread = design.sizes, iter(_spread(design))
    for _ in range(_TAG_TRIES):
        tag = np.fromiter(spread, np.int64, sizes.degree)
        try:
            design.tags.inverse(tag)
        except ValueError:
            continue
        return listed(tag.tolist()) if sizes.is_ring else portable(int(tag[0]))
    return -1


def _stream(design: GadgetDesign) -> dict[str, Any]:
    return {"syndromes": _filled(design, _spread(design), 2), "tag": _tag(design)}


def _transforms(design: GadgetDesign) -> Inputs:
    q, size, zero = design.sizes.modulus, design.block_bytes, _filled(design, [0])
    tagged = {"syndromes": _filled(design, _spread(design)), "tag": _tag(design)}
    yield "the syndrome 0", [], pattern(size) | {"syndromes": zero}
    yield "a tag", [], pattern(size) | tagged
    for comment, values in (
        ("signed syndromes that are not reduced", [-(2**63), 2**63 - 1, -1, q]),
        ("syndromes past 2^63", [2**64 - 1, 2**63, q - 1]),
    ):
        number = math.ceil(len(values) / design.sizes.cosets)
        extreme = {"syndromes": _filled(design, values, number), "tag": -1}
        yield comment, ["Extreme"], pattern(number * size) | extreme
    for byte in ("00", "ff"):
        yield f"every byte {byte}", ["Extreme"], {"random": byte, "length": size} | tagged
    *rows, last = design.sizes.syndrome_shape
    longer = np.zeros((1, *rows, last + 1), int).tolist()
    for comment, inputs, names in (
        ("a tag with no inverse", {"syndromes": zero, "tag": portable(q)}, "inverse"),
        ("a syndrome that is too long", {"syndromes": longer}, "syndrome"),
    ):
        yield comment, ["Refusal"], {"random": "00", "length": size} | inputs | {"names": names}


def _derivations(design: GadgetDesign) -> Inputs:
    secret, q, tag = bytes(range(32)).hex(), design.sizes.modulus, _tag(design)
    three = [*_filled(design, [1]), *_filled(design, [0]), *_filled(design, [1 - q])]
    yield "1, 0 and 1 - q", ["Residues"], {"secret": secret, "syndromes": three}
    shortest = {"secret": secret[:32], "syndromes": three[:1], "tag": tag}
    yield "the shortest secret, and a tag", ["Extreme"], shortest
    yield "a secret of 15 bytes", ["Refusal"], shortest | {"secret": secret[:30], "names": "key"}


def _noises(design: GadgetDesign) -> Iterable[Noises]:
    paths = [["lower"], ["upper.y", "upper.x"]]
    paths += [[f"splits.{index}.y"] for index in range(len(design.splits))]
    for draw, names in zip(design.draws, paths, strict=True):
        yield Noises(engine=draw.engine, named=dict(zip(names, draw.noises, strict=True)))


GADGET_CASES = Cases(
    fields=("syndromes", "tag"),
    run=_run,
    transforms=_transforms,
    stream=_stream,
    derivations=_derivations,
    derive=_derive,
    noises=_noises,
    notes={"Residues": ("FUNCTIONALITY", "Syndromes with the same residues get the same answer.")},
)
