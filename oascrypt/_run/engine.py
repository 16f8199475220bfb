"""A sampler's noise, encoded for the core. Public, immutable, and shared by its children."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._constants import BLOCK
from .._encode.packing import Form, pack_noise
from .._encode.tree import flatten_tree
from .._plans.fixed.parts import Noise, Terms
from . import _core

# A full refill handles at most this much keystream, and as much in digits: enough to dwarf the
# Python around it, and little enough to stay in cache.
_REFILL_BYTES = 9 * 2**15
_REFILL_TABLE_BYTES = 2**26  # and it reads at most this much table, so that Ctrl-C is prompt


@dataclass(frozen=True, eq=False)
class Engine:
    """`core` draws digits. Each form takes the next of them, and makes one noise."""

    core: _core.Engine
    kernel: str
    forms: tuple[Form, ...]
    expected_bits: Fraction  # for one sample of the core

    @property
    def constant_time(self) -> bool:
        return not isinstance(self.core, _core.Trees)

    def bits_at(self, position: int) -> int:
        """The random bits behind so many steps. A step may read a fraction of a bit more."""
        return -(-position * 8 * self.core.unit_bytes // self.core.unit_steps)

    def position_at(self, bits: int) -> int:
        return bits * self.core.unit_steps // (8 * self.core.unit_bytes)


def block_engine(noises: Sequence[Noise], kernel: str) -> Engine:
    packings = [pack_noise(noise) for noise in noises]
    parts = tuple(part for packed, _ in packings for part in packed)
    core = _core.Blocks(kernel, parts)
    table_bytes = sum(len(part.table[0]) for part in parts if part.table) * core.unit_steps // BLOCK
    digit_bytes = 2 * max(2, core.rows)  # a lone row gains nothing from a refill twice as long
    room = max(core.unit_bytes, core.unit_steps * digit_bytes)
    _size(core, min(_REFILL_BYTES // room, _REFILL_TABLE_BYTES // max(1, table_bytes)))
    forms = tuple(form for _, form in packings)
    return Engine(core, kernel, forms, Fraction(8 * core.unit_bytes, core.unit_steps))


def raw_engine(unit_bytes: int, form: Form, kernel: str) -> Engine:
    """For a sink that makes the digits of `form` itself."""
    core = _core.Raw(unit_bytes)
    _size(core, _REFILL_BYTES // (2 * unit_bytes))
    return Engine(core, kernel, (form,), Fraction(16))


def tree_engine(terms: Terms, kernel: str) -> Engine:
    built = {table: flatten_tree(table) for table in {table for _, table in terms}}
    trees = [(multiplier, built[table]) for multiplier, table in terms]
    offset = sum(multiplier * tree.base for multiplier, tree in trees)
    coefficients = tuple(m << 8 * d for m, tree in trees for d in range(tree.digits))
    bits = sum((tree.expected_bits for _, tree in trees), Fraction(0))
    core = _core.Trees(tuple((t.cells, t.jump, t.jump_bits, t.values) for _, t in trees))
    core.capacity = _REFILL_BYTES // (8 + 2 * len(coefficients))
    # With 256 bytes to spare, no walk outlasts a refill but with probability under 2^-1000.
    core.refill_bytes = math.ceil(core.capacity * bits / 8) + 256
    return Engine(core, kernel, (Form(offset, coefficients),), bits)


def _size(core: _core.Engine, units: int) -> None:
    units = max(1, units)
    core.capacity, core.refill_bytes = units * core.unit_steps, units * core.unit_bytes
