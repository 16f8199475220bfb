"""`Noise`: an integer as a sum of independent parts, each of which the core can draw."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..._tables.table import Table

Terms: TypeAlias = tuple[tuple[int, Table], ...]

BYTE_LEVELS = 8  # one byte gives a random bit to each of so many levels
MOST_BITS = 256  # of one level, so that a digit of 16 bits holds the sum of all


@dataclass(frozen=True)
class Split:
    """A table drawn from a head of `head_bytes`, and a reserve of rows that a block shares."""

    table: Table
    head_bytes: int
    reserve: int


@dataclass(frozen=True)
class Bits:
    """The sum of 2^k times a count of random bits, over `levels` <= 8 values of k.

    Each of `whole` bytes gives one bit to every level. Each of `pairs` more bytes gives two bits
    to the four highest.
    """

    levels: int
    whole: int
    pairs: int

    @property
    def counts(self) -> list[int]:
        """The bits of each level, from the highest down."""
        return [self.whole + 2 * self.pairs * (level < 4) for level in range(self.levels)]

    @property
    def greatest(self) -> int:
        return sum(count << k for k, count in enumerate(reversed(self.counts)))


@dataclass(frozen=True)
class Below:
    """floor(bound * u / 2^(32 words)), for a uniform u of that many 32-bit words."""

    bound: int
    words: int


Part: TypeAlias = Table | Split | Bits | Below

_NAMES = {Split: "split", Bits: "bits", Below: "below"}


@dataclass(frozen=True)
class Noise:
    """`offset` plus the sum of multiplier * draw over `parts`."""

    parts: tuple[tuple[int, Part], ...]
    offset: int = 0

    @property
    def support(self) -> tuple[int, int]:
        low, high = (sum(m * _ends(part)[end] for m, part in self.parts) for end in (0, 1))
        return self.offset + low, self.offset + high

    @property
    def tables(self) -> Terms:
        """The parts that are tables, whether split or not."""
        plain = ((m, part.table if isinstance(part, Split) else part) for m, part in self.parts)
        return tuple((m, part) for m, part in plain if isinstance(part, Table))

    def terms(self) -> Terms:
        """The same distribution as tables alone: each level of bits is a binomial."""
        terms = list(self.tables)
        for multiplier, part in self.parts:
            if isinstance(part, Bits):
                for below, count in zip(range(part.levels)[::-1], part.counts, strict=True):
                    binomial = {x: math.comb(count, x) for x in range(count + 1)}
                    terms.append((multiplier << below, Table._adopt(binomial)))
        if self.offset:  # the last multiplier is then 1
            shifted = {x + self.offset: m for x, m in terms[-1][1].numerators.items()}
            terms[-1] = (1, Table._adopt(shifted))
        return tuple(terms)

    def text(self) -> str:
        """What a key is bound to."""
        lines = [f"{multiplier:x} {_text(part)}" for multiplier, part in self.parts]
        if self.offset:
            lines.append(f"offset {self.offset:x}")
        return "".join(f"{line}\n" for line in lines)


def part_fields(part: Part) -> dict[str, Any]:
    """A part as plain data and public classes, for pickles and vector files."""
    if isinstance(part, Table):
        return {"kind": "table", "table": part}
    return {"kind": _NAMES[type(part)], **vars(part)}


def part_from_fields(kind: str, **fields: Any) -> Part:
    classes = {name: cls for cls, name in _NAMES.items()}
    part: Part = fields["table"] if kind == "table" else classes[kind](**fields)
    return part


def _ends(part: Part) -> tuple[int, int]:
    if isinstance(part, Bits):
        return 0, part.greatest
    if isinstance(part, Below):
        return 0, part.bound - 1
    return (part.table if isinstance(part, Split) else part)._support


def _text(part: Part) -> str:
    if isinstance(part, Table):
        return " ".join(f"{x:x}:{m:x}" for x, m in part._normal_form().numerators.items())
    if isinstance(part, Split):
        return f"split {part.head_bytes:x} {part.reserve:x} {_text(part.table)}"
    return " ".join([_NAMES[type(part)], *(f"{number:x}" for number in vars(part).values())])
