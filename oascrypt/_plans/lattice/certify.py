"""The certificate of Klein's sampler on any kind of lattice. docs/proofs/lattices.md proves it."""

from fractions import Fraction
from itertools import count

from ..._exact import numbers
from ..certificate import Certificate, check_budget, round_up
from ..fixed.sums import planned_square
from ..hypotheses import require
from .gram_schmidt import Metric
from .sizes import above_root
from .steps import Budgets, StepNoise

_SHOWN_BITS = 16  # a secret covariance's largest entry shows only as a power of 2^16


def certify(
    dimension: int,
    metric: Metric,
    budgets: Budgets,
    noise: StepNoise,
    arithmetic: Fraction,
    relative: Fraction = Fraction(0),
) -> Certificate:
    """Rounding adds the distance `arithmetic` to a whole point, and the error `relative`.

    Of a covariance it tells only the largest entry, rounded up to a power of 2^16.
    """
    rank, budget, scale = budgets.rank, budgets.tv_bound, metric.scale
    square = planned_square(scale)
    if metric.normalised is None:
        width = f"{'s' if scale.from_s else 'sigma'}={numbers.show(numbers.root(scale.square))}"
    else:
        width = "covariance=secret"
        square = next(Fraction(2**bits) for bits in count(0, _SHOWN_BITS) if square <= 2**bits)
    reach = above_root(square * rank * noise.reach**2)
    noises = noise.y, noise.second.x
    others = {
        "the uniform bits": rank * (noise.y.bits_error + noise.second.x.bits_error),
        "fixed-point arithmetic": arithmetic,
    }
    factor = (1 + budgets.relative(budgets.least_width())) * (1 + relative)
    target = f"Gaussian({width}, center=any) on a lattice of rank {rank} in dimension {dimension}"
    certificate = Certificate(
        target=target,
        budget=budget,
        support=(-reach, reach),
        multipliers=tuple(smooth.noise.tables[0][0] for smooth in noises),
        denominators=tuple(smooth.noise.tables[0][1].denominator for smooth in noises),
        table_errors=tuple(round_up(rank * smooth.table_error, budget) for smooth in noises),
        smoothing_errors=(),
        other_errors=tuple((cause, round_up(error, budget)) for cause, error in others.items()),
        relative=round_up(factor - 1, budgets.allowed),
    )
    require(certificate.relative <= budgets.allowed, "the relative error is within its bound")
    return check_budget(certificate, relative_allowed=budgets.relative_bound is not None)
