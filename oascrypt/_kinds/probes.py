"""Random bytes that try both sides of every cut of a noise's alias tables.

A column draws its keep below its cut, and its alias from the cut on. So the inputs cut - 1 and cut
draw both values, and one of the two changes its draw if the cut moves either way. A noise is a sum
of parts, so one sample can probe every part at once. The layout is that of formats/stream-2.md.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Any

from .._constants import BLOCK
from .._encode.alias import Alias, build_alias, build_split, transposed
from .._plans.fixed.parts import Below, Bits, Noise, Part, Split
from .._plans.fixed.reserve import ROWS
from .._tables.table import Table

# About the most of a file that one case of probes may take. It leaves room for the tables, and
# for a second such case, under the 32 MiB that `verify` reads.
MAX_CHARACTERS = 2**23
PARTIAL = " of only "  # in the comment of a case whose tables were too large for that

_WORD_BYTES = 4


@dataclass(frozen=True)
class Probes:
    data: bytes
    samples: int
    comment: str

    def fields(self) -> dict[str, Any]:
        return {"random": self.data.hex(), "length": len(self.data)}


def probes_for(noises: Sequence[Noise], characters: int) -> Probes:
    """Whole blocks for the engine of these noises. A sample takes so many characters of a file."""
    parts = [part for noise in noises for _, part in noise.parts]
    rows = ROWS if any(isinstance(part, Split) for part in parts) else 1
    distinct = {part: _Prober(part, rows) for part in set(parts)}
    block_bytes = sum(len(next(distinct[part].blocks(1))) for part in parts)
    tables = [table for prober in distinct.values() for table in prober.tables]

    needed = max((-(-len(alias.cut) // room) for alias, room in tables), default=1)
    allowed = MAX_CHARACTERS // (2 * block_bytes + rows * BLOCK * characters)
    count = max(1, min(needed, allowed))
    blocks = islice(zip(*(distinct[part].blocks(count) for part in parts), strict=True), count)
    cuts = sum(len(alias.cut) for alias, _ in tables)
    probed = sum(min(len(alias.cut), count * room) for alias, room in tables)
    comment = coverage(probed, cuts, "cuts") if tables else "some steps"
    data = b"".join(piece for block in blocks for piece in block)
    return Probes(data, count * rows * BLOCK, f"inputs on both sides of {comment}")


def coverage(probed: int, total: int, things: str) -> str:
    if probed == total:
        return f"all {total} {things}"
    return f"only {probed} of {total} {things} ({1000 * probed // total / 10}%)"


def spread(total: int, count: int) -> list[int]:
    """At most `count` of the numbers below `total`, evenly spaced."""
    count = min(count, total)
    return [i * total // count for i in range(count)]


class _Prober:
    """One part's bytes. `tables` has each of its alias tables, and the cuts that a block tries."""

    def __init__(self, part: Part, rows: int) -> None:
        self.part, self.rows = part, rows
        self.tables: list[tuple[Alias, int]] = []
        if isinstance(part, Split):
            head, self.mark_bits, rest = build_split(part)
            head_rows = rows - part.reserve
            self.tables = [(head, head_rows * BLOCK // 2), (rest, part.reserve * BLOCK // 2)]
        elif isinstance(part, Table):
            self.tables = [(build_alias(part), rows * BLOCK // 2)]

    def blocks(self, count: int) -> Iterator[bytes]:
        """Its bytes for each block, without end. The first `count` try all the cuts that fit."""
        part = self.part
        sources = [_sides(alias, count * room) for alias, room in self.tables]
        if isinstance(part, Split):
            # The first rows are all marks, so that each lane takes every row of its reserve.
            sources.insert(0, _rows(range(1 << self.mark_bits), part.head_bytes))
            rows = [part.reserve, self.rows - part.reserve, part.reserve]
        else:
            sources, rows = sources or [_rows_without_table(part)], [self.rows]
        while True:
            runs = (islice(source, n) for source, n in zip(sources, rows, strict=True))
            yield b"".join(row for run in runs for row in run)


def _sides(alias: Alias, most: int) -> Iterator[bytes]:
    cuts = (alias.cut[column] for column in spread(len(alias.cut), most))
    return _rows([(cut + side) % 256**alias.width for cut in cuts for side in (-1, 0)], alias.width)


def _rows(inputs: Sequence[int], width: int) -> Iterator[bytes]:
    endless = cycle(inputs)
    while True:
        yield transposed(list(islice(endless, BLOCK)), width)


def _rows_without_table(part: Part) -> Iterator[bytes]:
    if isinstance(part, Below):
        return cycle([_steps_of(part)])
    assert isinstance(part, Bits)
    size = BLOCK * (part.whole + part.pairs)
    return (hashlib.shake_128(b"oascrypt %d" % row).digest(size) for row in cycle(range(ROWS)))


def _steps_of(part: Below) -> bytes:
    """One row: the first input of each of some values, and the input before it."""
    size = _WORD_BYTES * part.words
    firsts = (-(-x * 256**size // part.bound) for x in spread(part.bound, BLOCK // 2))
    inputs = [((u + side) % 256**size).to_bytes(size, "little") for u in firsts for side in (-1, 0)]
    lanes = list(islice(cycle(inputs), BLOCK))
    return b"".join(u[at : at + _WORD_BYTES] for at in range(0, size, _WORD_BYTES) for u in lanes)
