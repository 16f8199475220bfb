"""The vector cases of dense and ring lattices. A centre holds integers, or the bits of doubles."""

import math
from collections.abc import Iterable
from itertools import count, cycle, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._constants import BLOCK
from .._exact import numbers
from .._readers.strict_json import items, portable
from .._run import keys
from .._samplers.lattice import LatticeDesign, LatticeSampler
from .._samplers.lattice.design import PointDesign
from .._samplers.lattice.ring import RingDesign
from .fields import doubles, hex_bytes, listed, pattern, spread_centre, written
from .kind import Case, Cases, Inputs, Noises
from .lattice_flags import centre_fields

Design = LatticeDesign | RingDesign

_PATTERN_BYTES = 127  # a prime, and short, since each of many cases writes it out


def noises_of(design: PointDesign, prefix: str = "") -> Noises:
    """A step's centre depends on the steps before it, so these have a stage of their own."""
    named = {f"{prefix}y": design.noise.y.noise, f"{prefix}x": design.noise.second.x.noise}
    return Noises(engine=design.engine, named=named)


def _derive(sampler: Any, case: Case) -> dict[str, Any]:
    """The point for each centre, and the key of the stream that it came from."""
    secret, centres = hex_bytes(case["secret"], "secret"), _centres(case)
    if "denominator" in case:
        raise ValueError("derive takes no denominator.")
    points = sampler.derive(secret, centres)
    root = keys.derive_root(secret, sampler._design.digest)
    encoded = (memoryview(np.array(centre, "<i8").tobytes()) for centre in centres)
    return {
        "keys": [keys.centre_key(root, centre).hex() for centre in encoded],
        "samples": listed(points.tolist()),
    }


def _centres(case: Case) -> list[Any]:
    if ("centers" in case) == ("integerCenters" in case):
        raise ValueError("a case needs one of centers and integerCenters.")
    name = "centers" if "centers" in case else "integerCenters"

    def read(entries: Any) -> Any:
        if isinstance(items(entries, "a centre")[0], list):
            return list(map(read, entries))
        if name == "centers":
            return doubles(entries, name)
        return [numbers.integer(x, "a centre", -(2**63), 2**64 - 1) for x in entries]

    return list(map(read, items(case[name], name)))


def _run(sampler: LatticeSampler, case: Case, data: bytes | None) -> NDArray[np.int64]:
    centres, denominator = _centres(case), case.get("denominator")
    if data is None:
        return sampler.sample(center=centres, denominator=denominator)
    if len(data) < sampler._design.bytes_for(len(centres)):
        raise ValueError("length is too short for these centres.")
    # A case may leave out the end of the last block, which no step reads.
    size = -(-len(centres) // sampler.block_samples) * sampler.block_bytes
    return sampler.transform(data[:size].ljust(size), center=centres, denominator=denominator)


def _filled(design: Design, values: Iterable[Any], points: int = 1) -> list[Any]:
    """So many centres, whose entries are these values over and over."""
    entries = list(islice(cycle(values), points * math.prod(design.point_shape)))
    centres: list[Any] = np.array(entries, object).reshape(points, *design.point_shape).tolist()
    return centres


def _holding(design: Design, values: list[Any]) -> list[Any]:
    """The fewest centres that hold all of these values."""
    return _filled(design, values, -(-len(values) // math.prod(design.point_shape)))


def _stream(design: Design) -> dict[str, Any]:
    """Enough centres for more steps than a block has."""
    values = (written([spread_centre(i)])[0] for i in count())
    return {"centers": _filled(design, values, BLOCK // design.steps + 1)}


def _transforms(design: Design) -> Inputs:
    for comment, flags, inputs in _centre_inputs(design):
        size = design.bytes_for(len(inputs.get("centers") or inputs["integerCenters"]))
        yield comment, flags, pattern(size, period=_PATTERN_BYTES) | inputs


def _centre_inputs(design: Design) -> Inputs:
    limit = 2**design.centre_bits
    whole = _holding(design, listed([0, 12289 % limit, -1, limit - 1, 1 - limit]))
    yield "integer centres", [], {"integerCenters": whole}
    extremes = [-0.0, 5e-324, -(2.0**-100), 1 / 3, math.nextafter(limit, 0), 0.5 - limit / 2]
    centres = {"centers": _holding(design, written(extremes))}
    yield "zero, subnormal and huge centres", ["Extreme"], centres
    for byte in ("00", "ff"):
        yield f"every byte {byte}", ["Extreme"], {"random": byte} | centres
    for q in (3, 2**63 - 25, 2**63):
        most = min(q * limit, 2**63) - 1
        exact: dict[str, Any] = {
            "integerCenters": _holding(design, listed([1, -q, q // 2, most, -most]))
        }
        yield "exact fractions", ["Denominator"], exact | {"denominator": portable(q)}
    unsigned = _holding(design, listed([2**64 - 1, 2**63, 5]))
    over = {"integerCenters": unsigned, "denominator": portable(2**63)}
    yield "numerators past 2^63", ["Denominator", "Extreme"], over
    longer = np.zeros((1, *design.point_shape[:-1], design.point_shape[-1] + 1), int).tolist()
    at_limit = {"integerCenters": _filled(design, [portable(3 * limit)]), "denominator": 3}
    for comment, inputs in (
        ("a centre with NaN", {"centers": _filled(design, written([math.nan]))}),
        ("a centre at the limit", {"centers": _filled(design, written([float(limit)]))}),
        ("a centre that is too long", {"integerCenters": longer}),
        ("a fraction at the limit", at_limit),
    ):
        yield comment, ["Refusal"], {"random": "00"} | inputs | {"names": "center"}
    for q in (0, 2**63 + 1):
        inputs = {"integerCenters": _filled(design, [0]), "denominator": portable(q)}
        yield (
            "a denominator out of range",
            ["Refusal"],
            {"random": "00"} | inputs | {"names": "denominator"},
        )


def _derivations(design: Design) -> Inputs:
    secret, limit, origin = bytes(range(32)).hex(), 2**design.centre_bits, _filled(design, [0])
    extremes = _holding(design, listed([limit - 1, -1, 1 - limit]))
    yield "the shortest secret", ["Extreme"], {"secret": secret[:32], "integerCenters": extremes}
    if max(map(abs, design.basis[0].ravel().tolist())) < limit:
        coset = [*origin, listed(design.basis[0].tolist()), *origin]
        yield "0, a row of the basis, and 0", ["Coset"], {"secret": secret, "integerCenters": coset}
    at_limit, floats = _filled(design, [portable(limit)]), _filled(design, written([1.0]))
    for comment, inputs, names in (
        ("a secret of 15 bytes", {"secret": secret[:30], "integerCenters": origin}, "key"),
        ("a centre at the limit", {"secret": secret, "integerCenters": at_limit}, "center"),
        ("a centre of doubles", {"secret": secret, "centers": floats}, "integer"),
    ):
        yield comment, ["Refusal"], inputs | {"names": names}


LATTICE_CASES = Cases(
    fields=("centers", "integerCenters", "denominator"),
    run=_run,
    transforms=_transforms,
    stream=_stream,
    from_flags=centre_fields,
    derivations=_derivations,
    derive=_derive,
    noises=lambda design: [noises_of(design)],
    notes={
        "Coset": ("FUNCTIONALITY", "Centres that differ by a lattice vector get unrelated noise.")
    },
)
