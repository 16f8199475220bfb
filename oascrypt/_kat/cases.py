"""The stages that a known-answer case pins: from its inputs to the fields it must hold."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._exact import numbers
from .._kinds.fields import count_of, hex_bytes, listed, output_for
from .._plans.certificate import Certificate
from .._plans.fixed.parts import Terms
from .._readers import strict_json
from .._readers.strict_json import portable
from .._readers.tablefiles import table_fields, table_from_fields
from .._run.stream import Stream
from .._samplers.keyed import Keyed
from .._samplers.sampler import Sampler, TableDesign
from . import limits

FORMAT = "oascrypt-vectors"
VERSIONS = (1, 2, 3, 4)

_KEYSTREAM_BYTES = 64
_COMMENT_SHOWN = 200  # characters


def label(case: Mapping[str, Any]) -> str:
    return f"tcId {case['tcId']} ({case['comment'][:_COMMENT_SHOWN]})"


def has_design_case(group: Mapping[str, Any], *results: str) -> bool:
    return any(case["stage"] == "design" and case["result"] in results for case in group["tests"])


def sample_characters(support: tuple[int, int], modulus: int | Sequence[int] | None) -> int:
    """The most that one sample takes of a file, with its sign, quotes and comma."""
    moduli = [modulus] if isinstance(modulus, int) else modulus
    return sum(len(str(end)) + len('-"",') for end in moduli or [max(map(abs, support))])


def terms_fields(terms: Terms) -> dict[str, Any]:
    tables = list(dict.fromkeys(table for _, table in terms))
    return {
        "terms": [{"multiplier": portable(m), "table": tables.index(table)} for m, table in terms],
        "tables": [table_fields(table) for table in tables],
    }


def terms_from_fields(group: Mapping[str, Any]) -> Terms:
    tables = [
        table_from_fields(strict_json.fields(table, "a table", ("denominator", "numerators")))
        for table in strict_json.items(group.get("tables"), "tables")
    ]
    terms = [
        strict_json.fields(term, "a term", ("multiplier", "table"))
        for term in strict_json.items(group.get("terms"), "terms")
    ]
    return tuple(
        (
            numbers.integer(term["multiplier"], "multiplier", 1),
            tables[numbers.integer(term["table"], "a term's table", 0, len(tables) - 1)],
        )
        for term in terms
    )


def design_answers(certificate: Certificate) -> dict[str, Any]:
    tv = certificate.tv
    return {
        "support": [portable(end) for end in certificate.support],
        "tv": {"numerator": portable(tv.numerator), "denominator": portable(tv.denominator)},
    }


def terms_answers(design: TableDesign, case: Mapping[str, Any]) -> dict[str, Any]:
    """The answers to a case of version 1, whose group gives its terms."""
    seed = seed_of(case) if case["stage"] == "stream" else None
    sampler = Sampler._start(design, seed)
    output = output_for(sampler, case)
    if seed is not None:
        return stream_answers(sampler, case, lambda placed: placed.sample(count_of(case), **output))
    samples = sampler.transform(hex_bytes(case["random"], "random"), **output)
    return {"samples": listed(samples.tolist())}


def stream_answers(
    sampler: Keyed, case: Mapping[str, Any], draw: Callable[[Any], Any]
) -> dict[str, Any]:
    """Follows the path of children from a seeded sampler, and draws from `startBit` on."""
    if not isinstance(case["spawn"], list) or len(case["spawn"]) > limits.MAX_GENERATIONS:
        raise ValueError(f"spawn must be a list, of at most {limits.MAX_GENERATIONS} indices.")
    for index in case["spawn"]:
        sampler._pool.claim_children(numbers.integer(index, "a spawn index", 0, limits.MAX_CHILD))
        (sampler,) = sampler.spawn(1)
    start = numbers.integer(case["startBit"], "startBit", 0, 2**63)
    key, keystream = sampler._pool.key or b"", bytearray(_KEYSTREAM_BYTES)
    Stream(key, start // 8).read_into(memoryview(keystream))
    sampler = sampler._sibling(key, start)
    if sampler.bits_used != start:
        raise ValueError("startBit must be a whole number of samples.")
    samples = draw(sampler)
    return {
        "key": key.hex(),
        "keystream": keystream.hex(),
        "samples": listed(samples.tolist()),
        "endBit": portable(sampler.bits_used),
    }


def modulus_field(modulus: int | Sequence[int] | None) -> dict[str, Any]:
    if modulus is None:
        return {}
    return {"modulus": portable(modulus) if isinstance(modulus, int) else listed(list(modulus))}


def seed_field(seed: bytes | int | None) -> dict[str, Any]:
    return {"bytes": seed.hex()} if isinstance(seed, bytes) else {"int": portable(seed or 0)}


def seed_of(case: Mapping[str, Any]) -> bytes | int:
    seed = case["seed"]
    if len(strict_json.fields(seed, "seed", (), ("bytes", "int"))) != 1:
        raise ValueError('seed must have either "bytes" or "int".')
    if "bytes" in seed:
        return hex_bytes(seed["bytes"], "seed")
    return numbers.integer(seed["int"], "seed")
