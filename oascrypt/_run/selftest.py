"""Run every function of a kernel on fixed bytes, to compare it with another kernel.

Each subject has a function that yields its runs, and is listed in `_SUBJECTS`. The tables and forms
are arbitrary: a kernel's result is well defined on any bytes. They are made without NumPy's
arithmetic, whose first calls would take longer than the test.
"""

import hashlib
import math
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._constants import BELOW, BITS, RECIPROCAL_LIMBS, SPLIT, TABLE, TAKE
from .._encode.centres import reciprocal_limbs
from .._encode.lattice import LatticeForm
from .._encode.limbs import RoundingForm, WidthsForm
from .._encode.packing import Packed, PackedAlias
from .._encode.ring import RingForm
from . import _core

_BYTES = hashlib.shake_128(b"oascrypt").digest(2**11)
_TWO_VALUES = _BYTES.translate(b"\x7f\x80" * 128)  # so that inputs often tie with cuts
_PLANE = 64  # bytes, one for each sample of a row
_COUNT = _PLANE - 1  # not a whole row, so that the tails of loops run too
_SUMMED_BITS = Packed(BITS, planes=3, digits=1, levels=7, pairs=1)

_TWO_LIMBS = (2**23 - 1) * (2**32 + 1)  # one in each half of a word
# X is 9 + digit 0, and Y is 5 * digit 1. Each is (first digit, (offset, coefficient)).
_X_AND_Y = (0, (9, 1)), (1, (0, 5))

_SIGN_BIT = 1 << 63
_MANTISSA_BITS = 52


class _Run(NamedTuple):
    engine: _core.Engine
    data: bytes
    sink: _core.Sink


def answers(kernel: str) -> list[bytes]:
    results = []
    for subject in _SUBJECTS:
        for engine, data, sink in subject(kernel):
            engine.transform(data, sink)
            results.append(sink.result.tobytes())
    return results


def _parts_and_sums(kernel: str) -> Iterator[_Run]:
    """A table of each size that the kernels treat apart, and each part that needs no table."""
    tables = [Packed(TABLE, planes=3, digits=1, table=_table(bits)) for bits in (6, 7, 8, 9)]
    taken = [Packed(TAKE, planes=planes, digits=1, levels=5) for planes in (1, 2)]
    below = [Packed(BELOW, planes=8, digits=4, bound=bound) for bound in (12289, 2**64 - 59)]
    engine = _core.Blocks(kernel, (*tables, _SUMMED_BITS, *taken, *below))
    low, middle, top = (slice(_PLANE * plane, _PLANE * (plane + 1)) for plane in range(3))
    data = (_BYTES[low] + _TWO_VALUES[middle] + _BYTES[top]) * len(tables) + _BYTES

    coefficients = _words((2, engine.rows + 1))  # the second row stands for their quotients
    plain = _core.Sum(kernel, coefficients[:1], modulus=0, limbs=0)
    reduced = _core.Sum(kernel, coefficients, modulus=12289, limbs=0)
    yield _Run(engine, data, _core.Sums((plain, reduced), np.empty(2 * _COUNT, np.int64), _COUNT))


def _reserves(kernel: str) -> Iterator[_Run]:
    """A quarter of the inputs are marks, so lanes run past the reserve. The sums are short ones."""
    head = PackedAlias(_BYTES[: 3 * _PLANE], width=1, column_bits=5, digits=1, mirror=1)
    split = Packed(SPLIT, planes=1, digits=1, table=head, rest=_table(6), mark_bits=6, reserve=5)
    digit_plus_one = _core.Sum(kernel, _words((1, 2), keep=0, add=1), modulus=0, limbs=0)
    count = 16 * _PLANE + _COUNT
    sink = _core.Sums((digit_plus_one,), np.empty(count, np.int16), count)
    yield _Run(_core.Blocks(kernel, (split,)), 3 * _BYTES, sink)


def _roundings(kernel: str) -> Iterator[_Run]:
    """Secret widths, with the centres read as doubles and then as integers over a denominator."""
    root = WidthsForm(
        x=(5, 1),
        least=0,
        most=0,
        variance=2**21,
        variance_limbs=2,
        digits=4,
        pieces=2,
        lift=9,
        first=0,
    )
    four_least_exponents = (4 << _MANTISSA_BITS) - 1
    widths = _core.Entries(_words((_COUNT,), keep=four_least_exponents), is_signed=False)
    for scale in (None, (7, 0, 2**23, 9, 1, 0, 0)):  # the limbs of 1 / denominator
        form = RoundingForm(
            offset=(3,) * 7, limbs=bytes([3]), shifts=bytes([17]), scale=scale, widths=root
        )
        out = np.empty(_COUNT, np.int64)
        sink = _core.Roundings(_core.Rounding(kernel, form), _centres(), widths, out)
        yield _Run(_two_digits(kernel), _BYTES, sink)


def _dense_lattices(kernel: str) -> Iterator[_Run]:
    """Nine points of a lattice with two rows and seven columns, around doubles and fractions."""
    rank, planes, stride = 2, 5, 8
    form = LatticeForm(
        table=_words((rank, planes, stride), keep=_TWO_LIMBS),
        columns=7,
        fraction_limbs=3,
        limbs=7,
        whole=2,
        first=1,
        sums=_X_AND_Y,
    )
    lattice = _core.Lattice(kernel, form)
    for reciprocal in (None, reciprocal_limbs(2**40 - 87, RECIPROCAL_LIMBS)):
        out = np.empty(_COUNT, np.int64)
        sink = _core.Points(lattice, _centres(), reciprocal is None, out, reciprocal)
        yield _Run(_two_digits(kernel), _BYTES, sink)


def _ring_lattices(kernel: str) -> Iterator[_Run]:
    """One point at degree 32, whose tree has levels both wider and narrower than any vector."""
    degree, limbs, stride = 32, 5, 48
    table = _words((limbs, stride), keep=_TWO_LIMBS)
    roots = np.array([[row[0]] * stride for row in table.tolist()], np.uint64)  # so they repeat
    form = RingForm(
        shape=(1, 1, degree),
        fraction_limbs=2,
        first=1,
        roots=roots,
        ratios=table,
        factors=table,
        matrix=table,
        sums=_X_AND_Y,
    )
    centre = _core.Entries(_words((degree,), keep=2**40 - 1), is_signed=True)
    sink = _core.Points(_core.Ring(kernel, form), centre, False, np.empty(degree, np.int64))
    yield _Run(_two_digits(kernel), _BYTES, sink)


_SUBJECTS = (_parts_and_sums, _reserves, _roundings, _dense_lattices, _ring_lattices)


def _two_digits(kernel: str) -> _core.Engine:
    return _core.Blocks(kernel, (_SUMMED_BITS, _SUMMED_BITS))


def _centres() -> _core.Entries:
    """The bits of doubles of either sign, from 2^-31 up to 2 in size."""
    least, exponents = (1023 - 31) << _MANTISSA_BITS, 32
    free_bits = _SIGN_BIT | (exponents << _MANTISSA_BITS) - 1
    return _core.Entries(_words((_COUNT,), keep=free_bits, add=least), is_signed=True)


def _table(column_bits: int) -> PackedAlias:
    """Each cut's top byte is that of its column's first input, as in a real table."""
    size = 2**column_bits
    tops = bytearray(512)
    tops[::2] = tops[1::2] = bytes(range(256))
    cuts = _BYTES[:size] + _TWO_VALUES[-size:] + tops[:: 512 // size]
    values = _BYTES[-2 * size :]
    mirror = column_bits % 3  # each way of mirroring in turn
    return PackedAlias(cuts + values, width=3, column_bits=column_bits, digits=1, mirror=mirror)


def _words(shape: tuple[int, ...], keep: int = 2**64 - 1, add: int = 0) -> Any:
    """Words of the fixed bytes, with only the bits of `keep`, and with those of `add` set."""
    count = math.prod(shape)
    ones = (2 ** (64 * count) - 1) // (2**64 - 1)
    words = int.from_bytes(_BYTES[: 8 * count], "little") & keep * ones | add * ones
    return np.ndarray(shape, np.uint64, words.to_bytes(8 * count, sys.byteorder))
