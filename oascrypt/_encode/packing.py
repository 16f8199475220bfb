"""A noise's parts as the C core takes them, and the linear form that turns digits into noise."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._constants import BELOW, BITS, SPLIT, TABLE, TAKE
from .._plans.fixed.parts import Below, Bits, Noise, Part, Split
from .alias import Alias, build_alias, build_split


class PackedAlias(NamedTuple):
    """The fields of an oas_alias."""

    planes: bytes  # `width` planes of cuts, and then two of values for each digit
    width: int  # the bytes of an input
    column_bits: int
    digits: int
    mirror: int


@dataclass(frozen=True)
class Packed:
    """The fields of an oas_part. A draw is `base` plus the sum of radix^d times digit d."""

    kind: int
    planes: int
    digits: int
    base: int = 0
    radix: int = 256
    table: PackedAlias | None = None
    rest: PackedAlias | None = None
    mark_bits: int = 0
    reserve: int = 0
    levels: int = 0
    pairs: int = 0
    bound: int = 0
    long_bound: bytes = b""  # in place of a bound that does not fit 64 bits


@dataclass(frozen=True)
class Form:
    """A value is `offset` plus the sum of coefficient * digit."""

    offset: int
    coefficients: tuple[int, ...]


def pack_noise(noise: Noise) -> tuple[tuple[Packed, ...], Form]:
    by_part = {part: _pack(part) for part in {part for _, part in noise.parts}}
    pairs = _join_bytes((multiplier, by_part[part]) for multiplier, part in noise.parts)
    offset = noise.offset + sum(multiplier * packed.base for multiplier, packed in pairs)
    coefficients = (m * packed.radix**d for m, packed in pairs for d in range(packed.digits))
    return tuple(packed for _, packed in pairs), Form(offset, tuple(coefficients))


def _join_bytes(pairs: Iterable[tuple[int, Packed]]) -> list[tuple[int, Packed]]:
    """A whole byte and the bits just above it share one digit, which halves the work of the sum."""
    joined: list[tuple[int, Packed]] = []
    for multiplier, packed in pairs:
        if joined and packed.kind == TAKE:
            lower, before = joined[-1]
            if before == Packed(TAKE, 1, 1, levels=8) and multiplier == 256 * lower:
                joined[-1] = lower, replace(packed, planes=2)
                continue
        joined.append((multiplier, packed))
    return joined


def _pack(part: Part) -> Packed:
    if isinstance(part, Bits) and (part.whole, part.pairs) == (1, 0):  # nothing to add up
        return Packed(TAKE, 1, 1, levels=part.levels)
    if isinstance(part, Bits):
        return Packed(BITS, part.whole + part.pairs, 1, levels=part.levels, pairs=part.pairs)
    if isinstance(part, Below):
        digits = (part.bound.bit_length() + 15) // 16
        packed = Packed(BELOW, 4 * part.words, digits, radix=2**16)
        if part.bound < 2**64:
            return replace(packed, bound=part.bound)
        return replace(packed, long_bound=part.bound.to_bytes((digits + 1) // 2 * 4, "little"))
    if isinstance(part, Split):
        head, mark_bits, rest = build_split(part)
        return Packed(
            SPLIT,
            head.width,
            head.digits,
            head.base,
            table=_flat(head),
            rest=_flat(rest),
            mark_bits=mark_bits,
            reserve=part.reserve,
        )
    alias = build_alias(part)
    return Packed(TABLE, alias.width, alias.digits, alias.base, table=_flat(alias))


def _flat(alias: Alias) -> PackedAlias:
    return PackedAlias(
        alias.planes(), alias.width, alias.column_bits, alias.digits, alias.mirror_code
    )
