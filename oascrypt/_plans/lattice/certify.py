"""The certificate of Klein's sampler on any kind of lattice. docs/proofs/lattices.md proves it."""

from fractions import Fraction
from itertools import count

from ..._exact import numbers
from ..certificate import Certificate, check_budget, round_up
from ..fixed.sums import planned_square
from .gram_schmidt import Metric
from .sizes import above_root
from .steps import Budgets, StepNoise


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
        square = next(Fraction(2**bits) for bits in count(0, 16) if square <= 2**bits)
    reach = above_root(square * rank * noise.reach**2)
    noises = noise.y, noise.second.x
    others = {
        "the uniform bits": rank * sum(smooth.bits_error for smooth in noises),
        "fixed-point arithmetic": arithmetic,
    }
    factor = (1 + budgets.relative(budgets.least_width())) * (1 + relative)
    certificate = Certificate(
        f"Gaussian({width}, center=any) on a lattice of rank {rank} in dimension {dimension}",
        budget,
        (-reach, reach),
        tuple(smooth.noise.tables[0][0] for smooth in noises),
        tuple(smooth.noise.tables[0][1].denominator for smooth in noises),
        tuple(round_up(rank * smooth.table_error, budget) for smooth in noises),
        (),
        tuple((cause, round_up(Fraction(error), budget)) for cause, error in others.items()),
        round_up(factor - 1, budgets.allowed),
    )
    return check_budget(certificate, relative_allowed=budgets.relative_bound is not None)
