"""Run every function of a kernel on fixed bytes, to compare it with another kernel.

The tables and forms are arbitrary: a kernel's result is well defined on any bytes. They are made
without NumPy's arithmetic, whose first calls would take longer than the test.
"""

import hashlib
import math
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from .._encode.lattice import LatticeForm
from .._encode.limbs import RoundingForm, WidthsForm
from .._encode.packing import BELOW, BITS, SPLIT, TABLE, TAKE, Packed, PackedAlias
from . import _core

_BYTES = hashlib.shake_128(b"oascrypt").digest(2**11)
_TWO_VALUES = _BYTES.translate(b"\x7f\x80" * 128)  # so that inputs often tie with cuts
_COUNT = 63  # not a whole row, so that the tails of loops run too


def answers(kernel: str) -> list[bytes]:
    results = []
    for engine, data, sink in _runs(kernel):
        engine.transform(data, sink)
        results.append(sink.result.tobytes())
    return results


def _runs(kernel: str) -> Iterator[tuple[_core.Engine, bytes, _core.Sink]]:
    parts, rows, split, bits, roundings, lattice = _forms()
    engine = _core.Blocks(kernel, parts)
    coefficients = _words((2, engine.rows + 1))
    sums = _core.Sum(kernel, coefficients[:1], 0, 0), _core.Sum(kernel, coefficients, 12289, 0)
    yield engine, rows, _core.Sums(sums, np.empty(2 * _COUNT, np.int64), _COUNT)

    sums_of_one = (_core.Sum(kernel, _words((1, 2), 0, 1), 0, 0),)
    yield (
        _core.Blocks(kernel, (split,)),
        3 * _BYTES,
        _core.Sums(sums_of_one, np.empty(1024 + _COUNT, np.int16), 1024 + _COUNT),
    )

    engine = _core.Blocks(kernel, (bits, bits))
    centres = _core.Entries(_words((_COUNT,), 0x81FFFFFFFFFFFFFF, 0x3E00000000000000), True)
    widths = _core.Entries(_words((_COUNT,), 2**54 - 1), False)
    for form in roundings:
        rounding = _core.Rounding(kernel, form)
        yield engine, _BYTES, _core.Roundings(rounding, centres, widths, np.empty(_COUNT, np.int64))
    yield (
        engine,
        _BYTES,
        _core.Points(_core.Lattice(kernel, lattice), centres, True, np.empty(_COUNT, np.int64)),
    )


@cache
def _forms() -> tuple[Any, ...]:
    """A table of each size that the kernels treat apart, and one of each other part and form."""
    tables = [Packed(TABLE, 3, 1, table=_table(bits)) for bits in (6, 7, 8, 9)]
    bits = Packed(BITS, 3, 1, levels=7, pairs=1)
    taken = [Packed(TAKE, planes, 1, levels=5) for planes in (1, 2)]
    below = [Packed(BELOW, 8, 4, bound=bound) for bound in (12289, 2**64 - 59)]
    parts = *tables, bits, *taken, *below
    rows = (_BYTES[:64] + _TWO_VALUES[64:128] + _BYTES[128:192]) * len(tables) + _BYTES
    head = (_BYTES[:192], 1, 5, 1, 1)
    split = Packed(SPLIT, 1, 1, table=head, rest=tables[0].table, mark_bits=6, reserve=5)
    root = WidthsForm((5, 1), 0, 0, 2**21, 2, 4, 2, 9, 0)
    roundings = [
        RoundingForm((3,) * 7, b"\3", b"\21", None, root),
        RoundingForm((3,) * 7, b"\3", b"\21", (7, 0, 2**23, 9, 1, 0, 0), root),
    ]
    steps = _words((2, 5, 8), 0x7FFFFF007FFFFF)
    lattice = LatticeForm(steps, 7, 3, 7, 2, 1, ((0, (9, 1)), (1, (0, 5))))
    return parts, rows, split, bits, roundings, lattice


def _table(column_bits: int) -> PackedAlias:
    """Each cut's top byte is that of its column's first input, as in a real table."""
    size = 2**column_bits
    tops = bytearray(512)
    tops[::2] = tops[1::2] = bytes(range(256))
    planes = _BYTES[:size] + _TWO_VALUES[-size:] + tops[:: 512 // size] + _BYTES[-2 * size :]
    return planes, 3, column_bits, 1, column_bits % 3


def _words(shape: tuple[int, ...], keep: int = 2**64 - 1, add: int = 0) -> Any:
    """Words of the fixed bytes, with only the bits of `keep`, and with those of `add` set."""
    count = math.prod(shape)
    ones = (2 ** (64 * count) - 1) // (2**64 - 1)
    words = int.from_bytes(_BYTES[: 8 * count], "little") & keep * ones | add * ones
    return np.ndarray(shape, np.uint64, words.to_bytes(8 * count, sys.byteorder))
