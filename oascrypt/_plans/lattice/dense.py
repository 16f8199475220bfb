"""The plan and certificate of a lattice sampler: its noise, its word sizes and its secret tables.

Every choice follows from numbers that `Balls.settled` has rounded, so none depends on the working
precision. The bounds are in docs/proofs/lattices.md, and the format in docs/formats/lattices.md.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._constants import LIMB_BITS, MAX_DUAL_LIMBS
from ..._exact.balls import Integers, decided, is_independent, largest
from ..._host.progress import report
from ..certificate import Certificate
from ..fixed.sums import planned_square
from .certify import certify
from .gram_schmidt import Metric, gram_schmidt, is_identity
from .screen import screen
from .sizes import (
    PAST_INT64,
    SKEWED,
    Sizes,
    choose_sizes,
    fixed_point_error,
    fraction_limbs_for,
)
from .steps import Budgets, StepNoise
from .widths import choose_noise, step_factors

_GUARD_BITS = 40
_STAGES = 4


@dataclass(frozen=True, eq=False, repr=False)
class LatticePlan:
    noise: StepNoise
    sizes: Sizes
    limbs: int  # of an entry of `duals`
    duals: Integers  # each row ends with its K
    certificate: Certificate


def lattice_plan(basis: NDArray[np.int64], metric: Metric, budgets: Budgets) -> LatticePlan:
    if planned_square(metric.scale) >= 2**126:
        raise ValueError(PAST_INT64)
    report("checking the rows", 1, _STAGES)
    if not is_independent(basis):
        raise ValueError(
            "the rows of basis are dependent. Take a basis of their span, as with LLL."
        )
    screen(basis, metric, budgets)
    precision = _first_precision(basis, metric, budgets)
    most = max(2 * precision, min(4096, 2**20 // len(basis)))  # so that a refusal comes soon
    return decided(partial(_plan, basis, metric, budgets), precision, most, SKEWED)


def _first_precision(basis: NDArray[np.int64], metric: Metric, budgets: Budgets) -> int:
    """Enough for most bases. Checking a factor costs some powers of its size and its entries."""
    columns: int = basis.shape[1]
    factors = 1 if metric.normalised is None or is_identity(basis) else 2
    check = _GUARD_BITS + 4 * columns.bit_length()
    entries = max(largest(basis) ** 2, math.ceil(metric.scale.square)).bit_length()
    if metric.normalised is not None:
        entries += 16  # for its condition
    fraction_limbs = fraction_limbs_for(
        budgets, columns, 2 if columns <= 1024 else 3, Fraction(1, 4)
    )
    return LIMB_BITS * fraction_limbs + factors * check + entries


def _plan(
    basis: NDArray[np.int64], metric: Metric, budgets: Budgets, precision: int
) -> LatticePlan:
    report("Gram-Schmidt", 2, _STAGES)
    data = gram_schmidt(basis, metric.normalised, precision)
    noise = choose_noise(data.variances, metric, budgets)
    sizes = choose_sizes(basis, data, metric, noise, budgets)
    if sizes.fraction_limbs > MAX_DUAL_LIMBS:
        raise ValueError(SKEWED)

    report("the dual vectors", 3, _STAGES)
    bits = LIMB_BITS * sizes.fraction_limbs
    factors = [[k] for k in step_factors(data.variances, metric, noise, bits)]
    duals = data.duals().settled(bits)
    limbs = max(sizes.fraction_limbs, -(-(largest(duals) - 1).bit_length() // LIMB_BITS))
    if limbs > MAX_DUAL_LIMBS:
        raise ValueError(SKEWED)
    report("the tables", 4, _STAGES)
    table = np.hstack([duals, np.array(factors, object)])  # no K passes 1, so it fits
    columns = basis.shape[1]
    rounding = fixed_point_error(budgets.rank, columns, sizes.whole, noise.variance) / 2**bits
    certificate = certify(columns, metric, budgets, noise, rounding)
    return LatticePlan(noise, sizes, limbs, table, certificate)
