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
from ..hypotheses import require
from .certify import certify
from .gram_schmidt import Metric, gram_schmidt, is_identity
from .memory import dense_bytes, require_memory
from .screen import screen
from .sizes import (
    SKEWED,
    Preset,
    Sizes,
    centre_error,
    check_scale,
    choose_sizes,
    constant_limbs,
    fixed_point_error,
    fraction_limbs_for,
)
from .steps import Budgets, StepNoise
from .widths import choose_noise, step_factors

_STAGES = 4

# These guess the working precision. A wrong guess costs time, and changes no result.
_GUARD_BITS = 40  # so that every ball of a factor is likely to settle
_CONDITION_BITS = 16  # that a usual covariance loses
_FEW_COLUMNS = 1024  # with more, the rest of a reduced basis tends to need a third limb
_LEAST_VARIANCE = Fraction(1, 4)

# The greatest precision that is tried falls with the rank, so that a refusal comes soon.
_MOST_PRECISION = 4096
_MOST_RANK_TIMES_PRECISION = 2**20


@dataclass(frozen=True, eq=False, repr=False)
class LatticePlan:
    noise: StepNoise
    sizes: Sizes
    limbs: int  # of an entry of `duals`
    duals: Integers  # each row ends with its K
    certificate: Certificate


def lattice_plan(
    basis: NDArray[np.int64], metric: Metric, budgets: Budgets, preset: Preset | None = None
) -> LatticePlan:
    check_scale(metric)
    precision = _first_precision(basis, metric, budgets)
    require_memory(_bytes(basis, metric, precision))
    report("checking the rows", 1, _STAGES)
    if not is_independent(basis):
        raise ValueError(
            "the rows of basis are dependent. Take a basis of their span, as with LLL."
        )
    if preset is None:
        screen(basis, metric, budgets)
    most = max(2 * precision, min(_MOST_PRECISION, _MOST_RANK_TIMES_PRECISION // len(basis)))
    return decided(partial(_plan, basis, metric, budgets, preset), precision, most, SKEWED)


def _first_precision(basis: NDArray[np.int64], metric: Metric, budgets: Budgets) -> int:
    """Enough for most bases. Checking a factor costs some powers of its size and its entries."""
    columns: int = basis.shape[1]
    factors = 1 if metric.normalised is None or is_identity(basis) else 2
    check = _GUARD_BITS + 4 * columns.bit_length()
    entries = max(largest(basis) ** 2, math.ceil(metric.scale.square)).bit_length()
    if metric.normalised is not None:
        entries += _CONDITION_BITS
    whole = 2 if columns <= _FEW_COLUMNS else 3
    fraction_limbs = fraction_limbs_for(budgets, columns, whole, _LEAST_VARIANCE)
    return LIMB_BITS * fraction_limbs + factors * check + entries


def _bytes(basis: NDArray[np.int64], metric: Metric, precision: int) -> int:
    (rank, columns), covariance = basis.shape, metric.normalised is not None
    factored = not (covariance and is_identity(basis))
    return dense_bytes(rank, columns, precision, factored, covariance)


def _plan(
    basis: NDArray[np.int64],
    metric: Metric,
    budgets: Budgets,
    preset: Preset | None,
    precision: int,
) -> LatticePlan:
    require_memory(_bytes(basis, metric, precision))  # again, as the precision may have risen
    report("Gram-Schmidt", 2, _STAGES)
    data = gram_schmidt(basis, metric.normalised, precision)
    noise = choose_noise(data.variances, metric, budgets, preset=preset)
    sizes = choose_sizes(basis, data, metric, noise, budgets, preset)
    if sizes.fraction_limbs > MAX_DUAL_LIMBS:
        raise ValueError(SKEWED)

    report("the dual vectors", 3, _STAGES)
    bits = LIMB_BITS * sizes.fraction_limbs
    factors = [[k] for k in step_factors(data.variances, metric, noise, bits)]
    duals = data.duals().settled(bits)
    limbs = constant_limbs(duals, sizes.fraction_limbs, preset)
    if limbs > MAX_DUAL_LIMBS:
        raise ValueError(SKEWED)
    report("the tables", 4, _STAGES)
    table = np.hstack([duals, np.array(factors, object)])  # no K passes 1, so it fits
    columns = basis.shape[1]
    require(centre_error(columns, sizes.whole) < 2**bits, "each centre is off by less than 1")
    rounding = fixed_point_error(budgets.rank, columns, sizes.whole, noise.variance) / 2**bits
    certificate = certify(columns, metric, budgets, noise, rounding)
    return LatticePlan(noise, sizes, limbs, table, certificate)
