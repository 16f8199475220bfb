"""A ring plan as src_c/ring/ring.h takes it. Like a dense lattice's, this one holds secrets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._constants import LIMB_BITS, MAX_LANES
from .._exact.balls import Integers
from .._plans.ring.plan import RingPlan
from .lattice import StepSums, balanced_limbs, step_sums
from .packing import Form


@dataclass(frozen=True, eq=False, repr=False)
class RingForm:
    """The fields of an oas_ring, and the sums of digits that give X and each word of Y."""

    shape: tuple[int, ...]  # rows, columns and degree
    fraction_limbs: int
    first: int
    roots: NDArray[np.uint64]  # each table has a row for each limb
    ratios: NDArray[np.uint64]
    factors: NDArray[np.uint64]
    matrix: NDArray[np.uint64]
    sums: StepSums

    def tables(self) -> dict[str, list[Any]]:
        """The secret tables as whole numbers. An entry of the matrix is a pair of them."""
        rows, columns, degree = self.shape
        ratios = max(0, degree.bit_length() - 2) * rows * degree // 4
        terms = 2 * rows * columns + rows * (rows - 1) // 2
        return {
            "ratios": [real for real, _ in _numbers(self.ratios, ratios)],
            "factors": [real for real, _ in _numbers(self.factors, rows * degree)],
            "matrix": _numbers(self.matrix, terms * ((degree + 1) // 2)),
        }


def ring_form(shape: tuple[int, ...], plan: RingPlan, forms: Sequence[Form]) -> RingForm:
    limbs = plan.sizes.fraction_limbs + plan.sizes.whole
    repeated = [np.tile(level, max(1, MAX_LANES // level.shape[1])) for level in plan.roots]
    first, sums = step_sums(plan.noise, forms, plan.sizes.fraction_limbs)
    return RingForm(
        shape,
        plan.sizes.fraction_limbs,
        first,
        _constants(np.hstack([np.zeros((2, 0), object), *repeated]), limbs),
        _constants(plan.ratios, limbs),
        _constants(plan.factors, limbs),
        _constants(plan.matrix, plan.matrix_limbs),
        sums,
    )


def _constants(parts: Integers, limbs: int) -> NDArray[np.uint64]:
    """An oas_constants, with its spare words. Each limb is whole vectors."""
    count = parts.shape[1]
    stride = count + -count % MAX_LANES + MAX_LANES
    halves = np.zeros((limbs, stride, 2), "<i4")
    for half, part in enumerate(parts if count else ()):
        halves[:, :count, half] = balanced_limbs(part.tolist(), limbs).T
    table = _aligned(limbs * stride).reshape(limbs, stride)
    table[:] = halves.view("<u8")[..., 0]
    return table


def _aligned(count: int) -> NDArray[np.uint64]:
    """Room for words, from which no load of a vector straddles two lines of the cache."""
    room = np.empty(count + MAX_LANES, np.uint64)
    skipped = -(room.ctypes.data // room.itemsize) % MAX_LANES
    return room[skipped : skipped + count]


def _numbers(table: NDArray[np.uint64], count: int) -> list[list[int]]:
    halves = table[:, :count, None].astype("<u8").view("<i4").astype(object)
    total = sum(limb << LIMB_BITS * w for w, limb in enumerate(halves))
    return np.asarray(total).tolist()  # type: ignore[no-any-return]
