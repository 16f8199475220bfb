"""The plan and certificate of a ring sampler: its noise, its word sizes and its secret tables.

Every choice follows from numbers that `settled` has rounded, so none depends on the working
precision. docs/formats/ring-lattices.md states them.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._constants import LIMB_BITS, MAX_DUAL_LIMBS
from ..._exact import numbers
from ..._exact.balls import Integers, decided, largest
from ..._exact.complex_balls import ComplexBalls
from ..._host.progress import report
from ..certificate import Certificate
from ..hypotheses import require
from ..lattice.certify import certify
from ..lattice.gram_schmidt import Metric, is_identity
from ..lattice.memory import require_memory, ring_bytes
from ..lattice.sizes import Preset, Sizes, check_scale, constant_limbs
from ..lattice.steps import Budgets, StepNoise
from ..lattice.widths import choose_noise, step_factors
from .factors import factorise
from .roots import ROOT, is_independent
from .sizes import allowance, choose_sizes

# These guess the working precision. A wrong guess costs time, and changes no result.
_GUARD_BITS = 160  # beyond the budget: a constant's further limbs, and room for its ball to settle
_BITS_LOST_IN_A_PASS = 8
_MOST_PRECISION = 2**13

_SKEWED = "this basis is too skewed to sample with. Reduce its later rows against its earlier ones."


@dataclass(frozen=True, eq=False, repr=False)
class RingPlan:
    """Each table has a row of real parts, and a row of imaginary parts unless it is real."""

    noise: StepNoise
    sizes: Sizes
    roots: list[Integers]  # by level
    ratios: Integers
    factors: Integers
    matrix: Integers
    matrix_limbs: int
    certificate: Certificate


def ring_plan(
    basis: NDArray[np.int64], metric: Metric, budgets: Budgets, preset: Preset | None = None
) -> RingPlan:
    check_scale(metric)
    if not is_independent(basis):
        raise ValueError(
            "the rows of basis are dependent over the ring. Take a basis of their span."
        )
    precision = _first_precision(basis, metric, budgets)
    require(preset is None or _is_identity(basis), "a preset's basis is the identity")
    attempt = partial(_plan, basis, metric, budgets, preset)
    return decided(attempt, precision, _MOST_PRECISION, _SKEWED)


def _is_identity(basis: NDArray[np.int64]) -> bool:
    return is_identity(basis[..., 0]) and not basis[..., 1:].any()


def _first_precision(basis: NDArray[np.int64], metric: Metric, budgets: Budgets) -> int:
    """Enough for most bases. Each level of a tree, each row and each pivot costs some bits."""
    rows, columns, degree = basis.shape
    entries = max(largest(basis) ** 2, math.ceil(metric.scale.square)).bit_length()
    pivots = 0 if metric.normalised is None else columns
    passes: int = 2 * degree.bit_length() + rows + pivots
    return numbers.bits_of(budgets.step) + _GUARD_BITS + 2 * entries + _BITS_LOST_IN_A_PASS * passes


def _plan(
    basis: NDArray[np.int64],
    metric: Metric,
    budgets: Budgets,
    preset: Preset | None,
    precision: int,
) -> RingPlan:
    rows, columns, degree = basis.shape
    require_memory(ring_bytes(rows, columns, degree, precision, metric.normalised is not None))
    data = factorise(basis, metric.normalised, precision)
    noise = choose_noise(data.variances, metric, budgets, ROOT, preset)
    allowed = allowance(budgets, noise.variance)
    require(allowed.error < 1, "each centre is off by less than 1")
    sizes = choose_sizes(degree, data, metric, noise, allowed.error, preset)
    limbs = sizes.fraction_limbs + sizes.whole
    if limbs > MAX_DUAL_LIMBS:
        raise ValueError(_SKEWED)

    def table(arrays: list[ComplexBalls]) -> NDArray[Any]:
        parts = []
        for done, array in enumerate(arrays):
            report("tables", done, len(arrays))
            parts.append(array.settled(LIMB_BITS * limbs, ROOT).reshape(len(array.mid), -1))
        return np.hstack(parts) if parts else np.zeros((1, 0), object)

    factors = step_factors(data.variances, metric, noise, LIMB_BITS * limbs, ROOT)
    ratios, matrix = table(data.ratios), table(data.targets + data.outputs)
    matrix_limbs = constant_limbs(matrix, limbs, preset)
    if matrix_limbs > MAX_DUAL_LIMBS:
        raise ValueError(_SKEWED)
    return RingPlan(
        noise=noise,
        sizes=sizes,
        roots=[table([level]) for level in data.roots],
        ratios=ratios,
        factors=np.array([factors], object),
        matrix=matrix,
        matrix_limbs=matrix_limbs,
        certificate=certify(
            columns * degree, metric, budgets, noise, allowed.distance, allowed.relative
        ),
    )
