"""The recipe that a pickled `Sampler` holds, if it is one that a call could have made.

A pickle names its target only in words, so the distance of its tables from that target cannot be
proved again. Every other line of its certificate is checked against its parts.
"""

from fractions import Fraction
from typing import Any

from ..._exact import numbers
from ..._tables.table import Table
from ..certificate import Certificate
from . import reserve
from .parts import BYTE_LEVELS, MOST_BITS, Bits, Noise, Part, Split, part_from_fields
from .recipe import Recipe

# Only gaussian() makes a sum. These are about twice what it needs at its greatest width and least
# budget. Without them, a pickle could list one large table many times, in two bytes each.
_MOST_PARTS = 256
_MOST_MULTIPLIER = 2**512
_MOST_SPAN = 2**11  # from a table's least value to its greatest
_MOST_DENOMINATOR = 2**1024


def stored_recipe(state: dict[str, Any]) -> Recipe:
    version = state["version"]
    listed = state["terms" if version == 1 else "parts"]
    _check(isinstance(listed, (list, tuple)) and 0 < len(listed) <= _MOST_PARTS, "list of parts")
    parts = tuple(_read_part(pair, version) for pair in listed)
    noise = Noise(parts, 0 if version == 1 else numbers.integer(state["offset"], "offset"))
    _check_sum(noise)
    certificate = Certificate(**state["certificate"])
    _check_description(certificate, noise)
    _check_errors(certificate, noise)
    return Recipe(noise, certificate, version)


def _check(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(f"this pickle is damaged: no sampler has its {what}.")


def _is_between(number: Any, least: int, most: int) -> bool:
    return type(number) is int and least <= number <= most


def _read_part(pair: Any, version: int) -> tuple[int, Part]:
    _check(isinstance(pair, tuple) and len(pair) == 2, "list of parts")
    multiplier, part = pair
    _check(_is_between(multiplier, 1, _MOST_MULTIPLIER), "multipliers")
    if version == 2:
        _check(isinstance(part, dict) and part["kind"] in ("table", "split", "bits"), "parts")
        part = part_from_fields(**part)
    if version == 1 or not isinstance(part, (Bits, Split)):
        _check(isinstance(part, Table), "parts")
    elif isinstance(part, Bits):
        _check(_is_between(part.levels, 1, BYTE_LEVELS), "uniform bits")
        _check(all(_is_between(n, 0, MOST_BITS) for n in (part.whole, part.pairs)), "uniform bits")
        _check(all(0 < count <= MOST_BITS for count in part.counts), "uniform bits")
    else:
        _check(isinstance(part.table, Table) and part.table._dyadic, "split table")
        whole_bytes = reserve.byte_count(part.table.denominator)
        _check(_is_between(part.head_bytes, 1, whole_bytes - 1), "split table")
        _check(_is_between(part.reserve, 1, reserve.ROWS - 1), "reserve")
    return multiplier, part


def _check_sum(noise: Noise) -> None:
    """A lone table may be any that `Sampler` takes."""
    _check(bool(noise.tables), "parts")
    multiplier, last = noise.parts[-1]
    _check(not noise.offset or (multiplier == 1 and isinstance(last, Bits)), "offset")
    if len(noise.parts) == 1:
        _check(multiplier == 1, "multipliers")
        return
    for _, table in noise.tables:
        low, high = table._support
        is_small = high - low <= _MOST_SPAN and table.denominator <= _MOST_DENOMINATOR
        _check(table._dyadic and is_small, "sum of tables")


def _check_description(proved: Certificate, noise: Noise) -> None:
    """The support decides which dtypes hold a sample, so a wrong one would let samples wrap."""
    tables = noise.tables
    _check(isinstance(proved.target, str), "target")
    _check(proved.support == noise.support, "certificate's support")
    _check(proved.multipliers == tuple(m for m, _ in tables), "certificate's multipliers")
    denominators = tuple(table.denominator for _, table in tables)
    if proved.denominators != denominators:  # version 2 keeps a user's table in its lowest terms
        _check(len(proved.denominators) == len(tables) == 1, "certificate's denominators")
        (first,) = proved.denominators
        is_unreduced = type(first) is int and first.bit_count() > 1 and first % denominators[0] == 0
        _check(is_unreduced, "certificate's denominators")


def _check_errors(proved: Certificate, noise: Noise) -> None:
    others, tables = dict(proved.other_errors), len(noise.tables)
    errors = [*proved.table_errors, *proved.smoothing_errors, *(e for _, e in proved.other_errors)]
    _check(all(type(error) is Fraction and error >= 0 for error in errors), "errors")
    _check(len(proved.table_errors) == tables and not proved.relative, "errors")
    _check(len(proved.smoothing_errors) == tables - 1 and all(proved.smoothing_errors), "errors")
    splits = [part for _, part in noise.parts if isinstance(part, Split)]
    chances = {split: _running_out(split) for split in set(splits)}
    _check(others.get(reserve.CAUSE, 0) == sum(map(chances.__getitem__, splits)), "reserve")
    if proved.budget is not None:
        _check(proved.tv <= numbers.budget(proved.budget), "distance past its budget")


def _running_out(split: Split) -> Fraction:
    halves = reserve.halves(reserve.fold(split.table), split.head_bytes)
    if halves is None:
        raise ValueError(f"this table has no head of {split.head_bytes} bytes.")
    return reserve.running_out(halves.marks, split.head_bytes, split.reserve)
