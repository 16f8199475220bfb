"""Run every function of a kernel on fixed bytes, and compare the results with stored answers.

Each subject has a function that yields its results, and is listed in `_SUBJECTS` with their digest.
The tables and forms are arbitrary: a kernel's result is well defined on any bytes. They are made
without NumPy's arithmetic, whose first calls would take longer than the test.

A digest changes only if its function's inputs do. Take the new one from a build that passes
`make check-ct`, which holds every kernel to plain code.
"""

import hashlib
import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._constants import BELOW, BITS, RECIPROCAL_LIMBS, SPLIT, TABLE, TAKE
from .._encode.centres import reciprocal_limbs
from .._encode.gadget import SplitForm
from .._encode.lattice import LatticeForm
from .._encode.limbs import RoundingForm, WidthsForm
from .._encode.packing import Packed, PackedAlias
from .._encode.rejection import RuleForm
from .._encode.ring import RingForm
from . import _core

_BYTES = hashlib.shake_128(b"oascrypt").digest(2**11)
_TWO_VALUES = _BYTES.translate(b"\x7f\x80" * 128)  # so that inputs often tie with cuts
_PLANE = 64  # bytes, one for each sample of a row
_COUNT = _PLANE - 1  # not a whole row, so that the tails of loops run too
_SUMMED_BITS = Packed(BITS, planes=3, digits=1, levels=7, pairs=1)
_LONG_BOUND = (2**79 - 67).to_bytes(12, "little")

_TWO_LIMBS = (2**23 - 1) * (2**32 + 1)  # one in each half of a word
# X is 9 + digit 0, and Y is 5 * digit 1. Each is (first digit, (offset, coefficient)).
_X_AND_Y = (0, (9, 1)), (1, (0, 5))

_SIGN_BIT = 1 << 63
_MANTISSA_BITS = 52


_Results = Iterator[NDArray[Any]]


def first_fault(kernel: str) -> str | None:
    """The first subject on which the kernel gives a wrong answer, if there is one."""
    for subject, (results, stored) in _SUBJECTS.items():
        if _digest(results(kernel)) != stored:
            return subject
    return None


def _parts_and_sums(kernel: str) -> _Results:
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
    yield _run(engine, data, _core.Sums((plain, reduced), np.empty(2 * _COUNT, np.int64), _COUNT))


def _long_bounds(kernel: str) -> _Results:
    """Uniform integers under a bound of three 32-bit words, whose digits the sum mixes."""
    engine = _core.Blocks(kernel, (Packed(BELOW, planes=16, digits=5, long_bound=_LONG_BOUND),))
    mixed = _core.Sum(kernel, _words((1, engine.rows + 1)), modulus=0, limbs=0)
    yield _run(engine, _BYTES, _core.Sums((mixed,), np.empty(_COUNT, np.int64), _COUNT))


def _reserves(kernel: str) -> _Results:
    """A quarter of the inputs are marks, so lanes run past the reserve. The sums are short ones."""
    head = PackedAlias(_BYTES[: 3 * _PLANE], width=1, column_bits=5, digits=1, mirror=1)
    split = Packed(SPLIT, planes=1, digits=1, table=head, rest=_table(6), mark_bits=6, reserve=5)
    digit_plus_one = _core.Sum(kernel, _words((1, 2), keep=0, add=1), modulus=0, limbs=0)
    count = 16 * _PLANE + _COUNT
    sink = _core.Sums((digit_plus_one,), np.empty(count, np.int16), count)
    yield _run(_core.Blocks(kernel, (split,)), 3 * _BYTES, sink)


def _roundings(kernel: str) -> _Results:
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
    count = _PLANE + _COUNT  # a whole tile, and one that goes a vector at a time
    widths = _core.Entries(_words((count,), keep=four_least_exponents), is_signed=False)
    for scale in (None, (7, 0, 2**23, 9, 1, 0, 0)):  # the limbs of 1 / denominator
        form = RoundingForm(
            offset=(3,) * 7, limbs=bytes([3]), shifts=bytes([17]), scale=scale, widths=root
        )
        out = np.empty(count, np.int64)
        sink = _core.Roundings(_core.Rounding(kernel, form), _centres(count), widths, out)
        yield _run(_two_digits(kernel), _BYTES, sink)


def _dense_lattices(kernel: str) -> _Results:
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
        sink = _core.Points(lattice, _centres(_COUNT), reciprocal is None, out, reciprocal)
        yield _run(_two_digits(kernel), _BYTES, sink)


def _ring_lattices(kernel: str) -> _Results:
    """One point, and three together, on a tree with levels wider and narrower than any vector."""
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
    ring = _core.Ring(kernel, form)
    for entries in (degree, 3 * degree):
        centres = _core.Entries(_words((entries,), keep=2**40 - 1), is_signed=True)
        sink = _core.Points(ring, centres, False, np.empty(entries, np.int64))
        yield _run(_two_digits(kernel), _BYTES, sink)


def _gadget_cosets(kernel: str) -> _Results:
    """One split of values of three limbs, into their own row and the next."""
    form = SplitForm(
        value_limbs=3,
        weight=2**50 + 2**30 + 77,
        offset=(3, 5, 7, 0, 0, 0),
        scale=(2**23 + 1, 9, 0, 0, 0, 0),
        limbs=bytes([2, 3]),
        shifts=bytes([17, 2]),
        low_rows=bytes([0]),
        high_rows=bytes([1]),
    )
    values = _words((2, 2, _PLANE), keep=2**30 - 1).copy()  # the words, and then the tops
    yield _run(_two_digits(kernel), _BYTES, _core.Splittings(_core.Split(kernel, form), values))


def _rejections(_kernel: str) -> _Results:
    """Each rule on two blocks. Every kernel shares this code, so none is sound without it."""
    pairs, coin_words, factors, lengths = 16, 2, 72, (9, 3)
    most = 2**64 - 1  # in the second word of a block's limits, which no vector here reaches
    blocks = np.array([[n, 0, most, 0, 0, 0, 0, 0, most, 0] for n in lengths], np.uint64)
    peak_and_weights = np.array([[5, 2**6, 0], [1, 0, 0], [3, 0, 0]], np.uint64)
    near_one = 2**64 - 2**59
    numbers = _words((1 + factors, coin_words), add=near_one).copy()
    numbers[0, -1] = 2**56  # so that the start is about 1, and the odds about a half
    coins = _core.Raw(8 * coin_words)
    coins.capacity, coins.refill_bytes = pairs * coins.unit_steps, pairs * coins.unit_bytes
    for bimodal, leak_sign in ((False, False), (True, False), (False, True)):
        form = RuleForm(bimodal, leak_sign, exponents=peak_and_weights, numbers=numbers)
        sink = _core.Decisions(_core.Rule(form, blocks), np.empty(pairs, np.bool_))
        z = tuple(_signed_entries(pairs * n, first=n) for n in lengths)
        v = tuple(_signed_entries(pairs * n, first=200 + n) for n in lengths)
        findings = np.empty(2, np.uint64)
        sink.weigh(z, v, findings)
        yield findings
        yield np.frombuffer(b"%x %x" % sink.first_odds(), np.uint8)
        yield _run(coins, _BYTES, sink)


_SUBJECTS = {
    "tables and sums": (_parts_and_sums, "8b489dc70efb37b552b1c5377f54a6c2"),
    "long uniform integers": (_long_bounds, "cf7f09e8c7a9c5be26c81364c541159c"),
    "reserves": (_reserves, "27be80e28b85965904880caef49561b6"),
    "rounding": (_roundings, "2588973e06a9d640b2816122932b92d0"),
    "dense lattices": (_dense_lattices, "55fe764f8b8b95023783382f81978dd8"),
    "ring lattices": (_ring_lattices, "40921224b28b3982f76ae56bbe96d424"),
    "the gadget's cosets": (_gadget_cosets, "06a729b32ef6307eb31d073b855c6362"),
    "the rejection step": (_rejections, "7ebf3d329f8167cca92e04b3af37407d"),
}


def _run(engine: _core.Engine, data: bytes, sink: _core.Sink) -> NDArray[Any]:
    engine.transform(data, sink)
    return sink.result  # type: ignore[no-any-return]


def _digest(results: Iterable[NDArray[Any]]) -> str:
    """The same on a machine of either byte order."""
    little = (result if sys.byteorder == "little" else result.byteswap() for result in results)
    return hashlib.shake_128(b"".join(result.tobytes() for result in little)).hexdigest(16)


def _signed_entries(count: int, first: int) -> _core.Entries:
    """Entries of 32 bits, from the given one of the fixed bytes on."""
    return _core.Entries(np.frombuffer(_BYTES, "<i4", count, 4 * first).astype(np.int32), True)


def _two_digits(kernel: str) -> _core.Engine:
    return _core.Blocks(kernel, (_SUMMED_BITS, _SUMMED_BITS))


def _centres(count: int) -> _core.Entries:
    """The bits of doubles of either sign, from 2^-31 up to 2 in size."""
    least, exponents = (1023 - 31) << _MANTISSA_BITS, 32
    free_bits = _SIGN_BIT | (exponents << _MANTISSA_BITS) - 1
    return _core.Entries(_words((count,), keep=free_bits, add=least), is_signed=True)


def _table(column_bits: int) -> PackedAlias:
    """Each cut's top byte is that of its column's first input, as in a real table.

    Also as in a real one, the lowest bytes of the cuts are zero after the first 256 columns.
    """
    size = 2**column_bits
    tops = bytearray(512)
    tops[::2] = tops[1::2] = bytes(range(256))
    cuts = _BYTES[: min(size, 256)].ljust(size, b"\0") + _TWO_VALUES[-size:] + tops[:: 512 // size]
    values = _BYTES[-2 * size :]
    mirror = column_bits % 3  # each way of mirroring in turn
    return PackedAlias(cuts + values, width=3, column_bits=column_bits, digits=1, mirror=mirror)


def _words(shape: tuple[int, ...], keep: int = 2**64 - 1, add: int = 0) -> Any:
    """Words of the fixed bytes, with only the bits of `keep`, and with those of `add` set."""
    count = math.prod(shape)
    ones = (2 ** (64 * count) - 1) // (2**64 - 1)
    words = int.from_bytes(_BYTES[: 8 * count], "little") & keep * ones | add * ones
    return np.ndarray(shape, np.uint64, words.to_bytes(8 * count, sys.byteorder))
