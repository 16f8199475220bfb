"""The rejection step's vector cases. Each has one z and one v, and a decision for each coin."""

import math
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray

from .._constants import MAX_ENTRIES
from .._exact import numbers
from .._plans.rejection.masking import MAX_ENTRY, Rule
from .._readers.strict_json import items
from .._samplers.rejection import Rejection
from .._samplers.rejection_design import RejectionDesign
from .fields import count_of, listed
from .kind import Case, Inputs

Blocks: TypeAlias = list[list[int]]  # a z or a v, with a list of entries for each block

_MOST_ENTRIES = 48  # in a block of a generated v: enough for its square to pass 2^129
_SHORT = 300  # the square of a short v is the limit over this
_STREAM_COUNT = 64


def run(step: Rejection, case: Case, data: bytes | None) -> NDArray[np.int64]:
    count = count_of(case) if data is None else len(data) // step.block_bytes
    z, v = (_read(step._design, case, name) for name in ("z", "v"))
    if count * sum(map(len, z)) > MAX_ENTRIES:
        raise ValueError("a case may have at most 2^24 entries of z, over all of its decisions.")
    z, v = (_passed(step._design, [np.broadcast_to(x, (count, len(x))) for x in a]) for a in (z, v))
    kept = step.accept(z, v, axis=1) if data is None else step.transform(data, z, v, axis=1)
    return kept.astype(np.int64)


def threshold(step: Rejection, case: Case) -> int:
    """The number of coins that keep z, which are the least ones."""
    z, v = (_passed(step._design, _read(step._design, case, name)) for name in ("z", "v"))
    return int(step.probability(z, v) * 256**step.block_bytes)


def transforms(design: RejectionDesign) -> Inputs:
    zero, longest = [[0, 0, 0] for _ in design.blocks], _secrets(design)
    for comment, flags, v, widths in (
        ("v is 0", [], zero, 1),
        ("a short v", [], _secrets(design, _SHORT), 2),
        ("the longest v, and a mask along it", [], longest, 1),
        ("the longest v, and a mask against it", [], longest, -3),
        ("the greatest z along v", ["Extreme"], longest, 2**70),
        ("the greatest z against v", ["Extreme"], longest, -(2**70)),
    ):
        yield comment, ["Threshold", *flags], _at_threshold(design, _masked(design, v, widths), v)
    if design.plan.masking.rule is Rule.LEAK_SIGN:
        yield from _ties(design)
    for comment, z, v, names in _refused(design):
        coin = {"random": "00", "length": design.block_bytes}
        yield comment, ["Refusal"], coin | _written(design, z, v) | {"names": names}


def probes(design: RejectionDesign) -> Inputs:
    """For each factor that a z can bring in, a case that takes it, and as few others as may be."""
    plan, weights = design.plan, design.plan.masking.weights
    secrets = [_with_units(design, spare) for spare in (0, 1)]  # for a drop of either parity
    for bit in range(len(plan.factors)):
        found = []
        for v in secrets:
            least_drop = plan.peak - _inner(weights, v, v)
            z = _aimed(weights, v, -((least_drop - 2**bit) // 2))
            t = _inner(weights, z, v)
            allowed = t >= 0 or plan.masking.rule is Rule.STANDARD
            if allowed and (drop := least_drop + 2 * t) > 0 and drop >> bit & 1:
                found.append((drop, z, v))
        if found:
            yield f"factor {bit}", ["Threshold"], _at_threshold(design, *min(found)[1:], ends=False)


def stream(design: RejectionDesign) -> dict[str, Any]:
    v = _secrets(design, _SHORT)
    return {"count": _STREAM_COUNT} | _written(design, _masked(design, v, 1), v)


def _read(design: RejectionDesign, case: Case, name: str) -> Any:
    """A list of arrays, even if the step takes one array."""
    field = items(case.get(name), name)
    blocks = (
        [items(block, f"each block of {name}") for block in field] if design.listed else [field]
    )
    least, most = -(2**63), 2**63 - 1
    return [np.array([numbers.integer(x, "an entry", least, most) for x in b]) for b in blocks]


def _passed(design: RejectionDesign, blocks: list[Any]) -> Any:
    return blocks if design.listed else blocks[0]


def _written(design: RejectionDesign, z: Blocks, v: Blocks) -> dict[str, Any]:
    return {"z": listed(_passed(design, z)), "v": listed(_passed(design, v))}


def _at_threshold(
    design: RejectionDesign, z: Blocks, v: Blocks, ends: bool = True
) -> dict[str, Any]:
    """The coins on both sides of the threshold, and with `ends` the least and the greatest."""
    pair, size = _written(design, z, v), design.block_bytes
    edge = threshold(Rejection._start(design, None), pair)
    wanted = {edge - 1, edge, 0, 256**size - 1} if ends else {edge - 1, edge}
    coins = sorted(coin for coin in wanted if 0 <= coin < 256**size)
    random = b"".join(coin.to_bytes(size, "little") for coin in coins)
    return {"random": random.hex(), "length": len(random)} | pair


def _ties(design: RejectionDesign) -> Inputs:
    """Where two blocks can have a secret, their terms are not 0, but cancel or all but cancel."""
    weights, v = design.plan.masking.weights, _with_units(design, 0)
    used = [j for j, block in enumerate(v) if block[-1]][:2]
    first, second = (*(weights[j] for j in used), 0, 0)[:2]
    if not used or max(first, second) >= MAX_ENTRY // 2:
        return
    common, x, y = map(int, gmpy2.gcdext(first, second))  # x first + y second = common
    for sign, comment in ((-1, "just under 0"), (0, "0"), (1, "just over 0")):
        z = [[0] * len(block) for block in v]
        entries = (sign * x + second // common, sign * y - first // common)
        for j, entry in zip(used, entries, strict=False):
            z[j][-1] = entry
        yield f"the weighted <z, v> is {comment}", ["Threshold", "Tie"], _at_threshold(design, z, v)


def _refused(design: RejectionDesign) -> list[tuple[str, Blocks, Blocks, str]]:
    """Each fault is in the last block."""
    longest = _secrets(design)[-1]
    faults = [
        ("an entry of 2^62", [0, MAX_ENTRY], [0, 0], "2^62"),
        ("an entry of -2^62", [-MAX_ENTRY, 0], [0, 0], "2^62"),
        ("z and v of unequal lengths", [0, 0, 0], [0, 0], "shape"),
    ]
    if sum(x * x for x in longest) == design.blocks[-1].limit:
        over = [*longest, 1]
        faults.append(("<v, v> is 1 over the limit", [0] * len(over), over, "norm_bound"))
    others = [[0] for _ in design.blocks[1:]]
    cases = [(comment, [*others, z], [*others, v], names) for comment, z, v, names in faults]
    return [*cases, ("a missing block", others, others, "block")] if others else cases


def _secret(square: int) -> list[int]:
    """A block with <v, v> = `square`, unless that takes too many entries. Its signs alternate."""
    v: list[int] = []
    while len(v) < 3 or (square and len(v) < _MOST_ENTRIES):
        entry = min(math.isqrt(square), MAX_ENTRY - 1)
        square -= entry**2
        v.append(-entry if len(v) % 2 else entry)
    return v


def _secrets(design: RejectionDesign, share: int = 1) -> Blocks:
    return [_secret(block.limit // share) for block in design.blocks]


def _with_units(design: RejectionDesign, spare: int) -> Blocks:
    """A v whose squares are `spare` short of the limits, with a 1 in each block to aim by."""
    limits = [block.limit for block in design.blocks]
    return [[*_secret(max(0, limit - 1 - spare)), min(limit, 1)] for limit in limits]


def _masked(design: RejectionDesign, v: Blocks, widths: int) -> Blocks:
    """The z for masks of about so many widths along each block of v."""
    z = []
    for block, entries in zip(design.blocks, v, strict=True):
        mask = widths * (math.isqrt(math.floor(block.variance.square)) + 1)
        norm = math.isqrt(sum(x * x for x in entries)) or 1
        z.append([_clipped(x + mask * x // norm + i) for i, x in enumerate(entries)])
    return z


def _aimed(weights: tuple[int, ...], v: Blocks, t: int) -> Blocks:
    """A z whose weighted <z, v> is t, or as near above it as the entries of v allow."""
    z = [[0] * len(block) for block in v]
    places = [(w * x, j, i) for j, w in enumerate(weights) for i, x in enumerate(v[j]) if x]
    for worth, j, i in sorted(places, key=lambda place: -abs(place[0])):
        times = _clipped(-(-t // abs(worth)))
        z[j][i], t = times if worth > 0 else -times, t - times * abs(worth)
    return z


def _inner(weights: tuple[int, ...], a: Blocks, b: Blocks) -> int:
    blocks = zip(weights, a, b, strict=True)
    return sum(w * x * y for w, xs, ys in blocks for x, y in zip(xs, ys, strict=True))


def _clipped(entry: int) -> int:
    return max(1 - MAX_ENTRY, min(entry, MAX_ENTRY - 1))
