"""A lattice plan as the C core takes it. Unlike the other encodings, this one holds secrets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._constants import LIMB_BITS, MAX_LANES
from .._host.progress import tick
from .._plans.lattice.dense import LatticePlan
from .._plans.lattice.steps import StepNoise
from .packing import Form

# For X and then each word of Y: its first digit, and then its offset and coefficients.
StepSums: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]


@dataclass(frozen=True, eq=False, repr=False)
class LatticeForm:
    """The fields of an oas_lattice, and the sums of digits that give X and each word of Y."""

    table: NDArray[np.uint64]
    columns: int
    fraction_limbs: int
    limbs: int
    whole: int
    first: int
    sums: StepSums

    def duals(self) -> list[list[int]]:
        """Each row's dual and then its K, as whole numbers, from the first row to the last."""
        words = self.table[::-1, :, : self.columns + 1].transpose(0, 2, 1).astype("<u8", order="C")
        return [
            [sum(limb << LIMB_BITS * w for w, limb in enumerate(entry)) for entry in row]
            for row in words.view("<i4")[:, :, : self.limbs].tolist()
        ]


def lattice_form(basis: NDArray[np.int64], plan: LatticePlan, forms: Sequence[Form]) -> LatticeForm:
    """A plane of the table holds whole vectors for every kernel."""
    (rank, columns), limbs, sizes = basis.shape, plan.limbs, plan.sizes
    padded, stride = limbs + limbs % 2, (columns // MAX_LANES + 1) * MAX_LANES
    halves = np.zeros((stride, padded + sizes.whole + sizes.whole % 2), "<i4")
    shifts = np.minimum(LIMB_BITS * np.arange(sizes.whole), 63)
    table = np.empty((rank, halves.shape[1] // 2, stride), np.uint64)
    for step, (row, duals) in enumerate(zip(basis[::-1], plan.duals[::-1], strict=True)):
        halves[: columns + 1, :limbs] = balanced_limbs(duals.tolist(), limbs)
        halves[:columns, padded : padded + sizes.whole] = row[:, None] >> shifts
        tick()
        table[step] = halves.view("<u8").T
    first, sums = step_sums(plan.noise, forms, sizes.fraction_limbs)
    return LatticeForm(table, columns, sizes.fraction_limbs, limbs, sizes.whole, first, sums)


def step_sums(noise: StepNoise, forms: Sequence[Form], fraction_limbs: int) -> tuple[int, StepSums]:
    """The limb `first` where Y starts, and the sums.

    Y is the sum over w of its word w times 2^(24 (first + w - fraction_limbs)).
    """
    y, x = forms
    first, lift = divmod(LIMB_BITS * fraction_limbs - noise.y.fraction_bits, LIMB_BITS)
    sums = [(len(y.coefficients), (x.offset, *x.coefficients)), *_words(y, lift)]
    return first, tuple((digit, tuple(c % 2**64 for c in numbers)) for digit, numbers in sums)


def _words(y: Form, lift: int) -> list[tuple[int, tuple[int, ...]]]:
    """Splits 2^lift Y into a sum for each limb. Its coefficients are powers of two."""
    places = [divmod(c.bit_length() - 1 + lift, LIMB_BITS) for c in y.coefficients]
    words, last = [], max(limb for limb, _ in places)
    for limb in range(last + 1):
        rows = [row for row, (place, _) in enumerate(places) if place == limb] or [0]
        coefficients = ((place == limb) << bit for place, bit in places[rows[0] : rows[-1] + 1])
        offset = y.offset << lift >> LIMB_BITS * limb
        words.append((rows[0], (offset if limb == last else offset % 2**LIMB_BITS, *coefficients)))
    return words


def balanced_limbs(values: list[int], limbs: int) -> NDArray[np.int32]:
    """Limbs in [-2^23, 2^23), lowest first, but for the last, which takes what is left."""
    half, step = 1 << LIMB_BITS - 1, LIMB_BITS // 8
    bias, size = sum(half << LIMB_BITS * w for w in range(limbs - 1)), step * limbs + 1
    data = b"".join([(int(v) + bias).to_bytes(size, "little", signed=True) for v in values])
    words = np.ndarray((len(values), limbs), "<i4", data, strides=(size, step)).astype(np.int32)
    words[:, :-1] = (words[:, :-1] & 2 * half - 1) - half
    return words
