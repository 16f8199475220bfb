"""From residues, for one modulus or several, back to offsets from the centre."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import integers
from .integers import Integers


def combined(rows: Sequence[Integers], moduli: Sequence[int], span: int) -> tuple[Integers, int]:
    """Residues for one modulus, by the Chinese remainder theorem. It stops growing past `span`."""
    (modulus, values), *others = sorted(zip(moduli, rows, strict=True), key=lambda pair: -pair[0])
    for other, residues in others:
        if modulus > span:
            break
        common = math.gcd(modulus, other)
        inverse = pow(modulus // common, -1, other // common)
        steps = (residues.astype(object) - values) // common * inverse % (other // common)
        values, modulus = integers.compact(values + steps * modulus), modulus * other // common
    return values, modulus


def lifted(residues: Integers, origin: Integers | int, modulus: int, low: int) -> Integers:
    """The offsets from `origin` that have these residues and lie in [low, low + modulus)."""
    from_low = integers.difference(integers.difference(residues, origin), low)
    return integers.difference(integers.remainder(from_low, modulus), -low)


def disagreeing(
    rows: Sequence[Integers], moduli: Sequence[int], origin: Integers | int, offsets: Integers
) -> NDArray[np.bool_]:
    """Which samples have a residue that their offset does not give."""
    wrong = np.zeros(len(offsets), bool)
    for residues, modulus in zip(rows, moduli, strict=True):
        excess = integers.difference(integers.difference(residues, origin), offsets)
        wrong |= integers.remainder(excess, modulus) != 0
    return wrong
