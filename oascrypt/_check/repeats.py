"""The test for a stretch that comes twice, as when a seed or a buffer is used again."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from . import integers
from .evidence import Fault, Finding, Missed
from .integers import Integers
from .law import SLACK
from .tally import Tally

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # odd, with no pattern: 2^64 over the golden ratio
_HALF_WORD = np.uint64(32)
_PRIME = 2**63 - 25  # a wide value enters a hash as its residue
_BLOCK = 2**15  # stretches that are hashed at a time
_TRIES = 4  # equal hashes of unequal stretches are rare, so few pairs need a closer look


def repeats(tally: Tally, needed: float) -> Finding:
    offsets, count = tally.offsets, tally.count
    # Each sample of the later stretch matches with a chance of at most `peak`.
    each = -math.log(tally.law.peak * (1 + SLACK))
    pairs = math.log(count**2 / 2)
    length = max(1, math.ceil((needed + pairs) / each)) if each > 0 else count
    if length >= count:
        return Missed("a stretch used twice")
    if found := _equal_stretches(offsets, length):
        first, second, length = _extended(offsets, *found)
        detail = f"the {length:,} samples from index {first} come again from index {second}"
        if length == 1:
            detail = f"the sample at index {first} comes again at index {second}"
        return Fault("a stretch used twice", detail, length * each - pairs)
    return Missed(f"a stretch of under {length:,} samples used twice" if length > 2 else "")


def _equal_stretches(values: Integers, length: int) -> tuple[int, int] | None:
    """Where two equal stretches of this length start."""
    hashes = np.empty(len(values) - length + 1, np.uint64)
    _hash_stretches(values, length, hashes)
    hashes.sort()
    is_repeated = hashes[1:] == hashes[:-1]
    if not is_repeated.any():
        return None
    suspects = hashes[1:][is_repeated][:_TRIES]
    _hash_stretches(values, length, hashes)  # again, since keeping them would double the memory
    for suspect in suspects:
        first, *others = map(int, islice(np.flatnonzero(hashes == suspect), _TRIES))
        for second in others:
            if np.array_equal(values[first : first + length], values[second : second + length]):
                return first, second
    return None


def _hash_stretches(values: Integers, length: int, out: NDArray[np.uint64]) -> None:
    """Two hashes of stretches that meet or overlap give the hash of their union."""
    block = max(_BLOCK, length)
    for start in range(0, len(out), block):
        part = values[start : start + block + length - 1]
        hashes = (part % _PRIME if part.dtype == object else part).astype(np.uint64)
        covered = 1
        while covered < length:
            step = min(covered, length - covered)
            hashes = _mixed(_mixed(hashes[:-step]) + hashes[step:])
            covered += step
        out[start : start + block] = hashes


def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    product = words * _MULTIPLIER
    product ^= product >> _HALF_WORD
    return product


def _extended(values: Integers, first: int, second: int) -> tuple[int, int, int]:
    """The starts and the length of the longest match that holds this one."""
    back = _common_length(values[:first][::-1], values[:second][::-1])
    return first - back, second - back, back + _common_length(values[first:], values[second:])


def _common_length(a: Integers, b: Integers) -> int:
    most = min(len(a), len(b))
    for run in integers.chunks(most):
        if (differs := a[run] != b[run]).any():
            return int(run.start + differs.argmax())
    return most
