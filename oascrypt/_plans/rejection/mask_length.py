"""How long a z can be if its mask is right: Lemma D of docs/proofs/rejection.md."""

from fractions import Fraction

from ..._constants import SUM_BITS
from ..._exact.interval import Arithmetic, Interval
from .masking import Block
from .plan import RejectionPlan

# Shorter blocks are not judged. They show few mistakes, and tests pass such z on purpose.
LEAST_JUDGED = 256

_FALSE_ALARM = Fraction(1, 2**129)  # for each decision, however loose the budget
_ANY_SQUARE = 2**SUM_BITS  # no <z, z> reaches this
_SHRINKINGS = [Fraction(k, 8) for k in range(1, 8)]  # each gives a bound, and the best is taken


def usual_squares(plan: RejectionPlan, block: Block, length: int) -> tuple[int, int]:
    """The least and the greatest <z, z> of this block that set off no warning."""
    if length < LEAST_JUDGED:
        return 0, _ANY_SQUARE
    tails = 2 * len(plan.masking.blocks)
    return square_range(block, length, min(plan.slack, _FALSE_ALARM) / tails)


def square_range(block: Block, length: int, chance: Fraction) -> tuple[int, int]:
    """Under an ideal mask, <z, z> passes each end with at most this chance."""
    arithmetic = Arithmetic(64)
    variance, nats = block.variance.enclose(arithmetic), arithmetic(1 / chance).log()
    mask = variance.sqrt() * (arithmetic(length).sqrt() + (nats * 2).sqrt())
    most = ((mask + arithmetic(block.limit).sqrt()) ** 2).fractions()[1]
    least = max(_least(variance, length, nats, shrinking) for shrinking in _SHRINKINGS)
    return int(min(least, _ANY_SQUARE)), int(min(most, _ANY_SQUARE))


def _least(
    variance: Interval, length: int, nats: Interval, shrinking: Fraction
) -> Fraction | float:
    """Chernoff's bound, by the tilt that makes the mask `shrinking` times as wide."""
    arithmetic, share = variance.arithmetic, shrinking**2
    q = (-(arithmetic.pi() ** 2) * variance * (2 * share)).exp()
    if q.hi >= Fraction(1, 2):  # so narrow a mask may well be all zeros
        return Fraction(0)
    theta = 1 + q * 2 / (1 - q**3)
    spare = -(theta * shrinking).log() * length - nats
    return (spare * variance * (2 * share / (1 - share))).fractions()[0]
