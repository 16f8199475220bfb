"""The test of the low bits and small residues, which a wide Gaussian's cells are too coarse for."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import integers
from .evidence import Fault, Finding, Missed, binomial
from .integers import Floats, Integers
from .tally import Tally

_MODULI = (2, 3, 4, 5, 7, 8, 16)
_COMMON_MULTIPLE = math.lcm(*_MODULI)
_MOST_EXCESS = 1 / 4  # a bit is tested if the target keeps its chances within this of 1/2
_DEAD = 0.9  # the share of the samples in which a bit must be the same, to be called dead
_BITS_OF_BYTE = (np.arange(256)[:, None] >> np.arange(8)) & 1


def low_bits(tally: Tally, needed: float) -> Finding:
    """Offsets are tested, and not samples, since noise may have been added to an exact centre."""
    roughness, count = tally.law.roughness, tally.count
    # Either value of bit b has a chance of at most 1/2 + 2^b*roughness/2.
    tested = max(0, math.floor(math.log2(2 * _MOST_EXCESS / roughness)) + 1)
    if not tested:
        return Missed()
    cost = math.log(2 * tested + sum(_MODULI))
    ones = _ones(tally.offsets, tested)
    commoner = np.maximum(ones, count - ones)
    by_bit = _too_many(commoner, count, 0.5 + 2.0 ** np.arange(tested) * roughness / 2) - cost
    if by_bit.max() >= needed:
        return _bit_fault(ones / count, by_bit, needed)

    table = np.zeros(_COMMON_MULTIPLE)
    for run in integers.chunks(count):
        residues = integers.remainder(tally.offsets[run], _COMMON_MULTIPLE)
        table += np.bincount(residues, minlength=_COMMON_MULTIPLE)
    most = np.array([table.reshape(-1, modulus).sum(axis=0).max() for modulus in _MODULI])
    by_modulus = _too_many(most, count, 1 / np.array(_MODULI) + roughness) - cost
    if by_modulus[i := int(by_modulus.argmax())] < needed:
        return Missed()
    detail = (
        f"{most[i] / count:.1%} of the samples have one residue modulo {_MODULI[i]}, where about "
        f"{1 / _MODULI[i]:.1%} should"
    )
    return Fault("uneven residues", detail, by_modulus[i])


def _too_many(hits: Floats, count: int, ceilings: Floats) -> Floats:
    return np.where(hits > count * ceilings, binomial(hits, count, ceilings), 0)


def _ones(offsets: Integers, bits: int) -> Floats:
    """For each of the lowest bits, how many offsets have it set."""
    size = -(-bits // 8)
    tables = np.zeros((size, 256))
    for run in integers.chunks(len(offsets)):
        for table, column in zip(tables, _low_bytes(offsets[run], size).T, strict=True):
            table += np.bincount(column, minlength=256)
    ones: Floats = np.einsum("ij,jk", tables, _BITS_OF_BYTE).ravel()[:bits]
    return ones


def _low_bytes(values: Integers, size: int) -> NDArray[Any]:
    """A row for each value, in two's complement, from the lowest byte up."""
    if values.dtype != object and size <= values.itemsize:
        return values.astype("<i8").view(np.uint8).reshape(len(values), -1)[:, :size]
    mask = 256**size - 1
    data = b"".join((value & mask).to_bytes(size, "little") for value in values.tolist())
    return np.frombuffer(data, np.uint8).reshape(-1, size)


def _bit_fault(shares: Floats, evidence: Floats, needed: float) -> Fault:
    """`shares` is how often each bit is set."""
    is_dead = (np.maximum(shares, 1 - shares) >= _DEAD) & (evidence >= needed)
    if dead := int(np.append(is_dead, False).argmin()):
        bits = "the lowest bit is" if dead == 1 else f"each of the lowest {dead} bits is"
        detail = (
            f"{bits} the same in at least {_DEAD:.0%} of the samples. Noise that was scaled up, "
            "or that passed through a double, looks so"
        )
        return Fault("dead low bits", detail, evidence.max())
    bit = int(evidence.argmax())
    detail = (
        f"the bit of weight 2^{bit} is set in {shares[bit]:.1%} of the samples, and not in half"
    )
    name = "dead low bits" if bit == 0 and shares[0] < 0.5 - _MOST_EXCESS / 2 else "a biased bit"
    return Fault(name, detail, evidence[bit])
