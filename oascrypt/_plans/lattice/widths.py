"""From the variances of Klein's steps to their noise and their factors K, or to a refusal.

`variances` is always a column that the metric's scale is not yet in. `root` goes to `settled`.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from ..._exact.balls import Balls, Undecided
from .gram_schmidt import Metric
from .sizes import above_root
from .steps import WIDEST, Budgets, StepNoise, step_noise

TOO_WIDE = (
    "the width is over 2^48 times a Gram-Schmidt length of the basis, which is the limit for "
    "results in int64. Use a smaller width, or reduce the basis, as with LLL."
)


def choose_noise(variances: Balls, metric: Metric, budgets: Budgets, root: int = 2) -> StepNoise:
    """The noise that serves every step. A step that is too narrow or too wide is refused."""
    settled = [Fraction(int(v), 2**32) for v in metric.scaled(variances).settled(32, root).flat]
    if min(settled) < budgets.least_width() ** 2:
        low, high = variances.bounds(variances.mid.min())
        if high > low * (1 + Fraction(1, 2**32)):
            raise Undecided
        raise too_narrow(metric, budgets, low, min(settled), is_unreduced(list(variances.mid.flat)))
    widest = next((w for w in WIDEST if max(settled) + Fraction(1, 2**32) <= w**2), None)
    if widest is None:
        raise ValueError(TOO_WIDE)
    return step_noise(budgets, widest)


def step_factors(
    variances: Balls, metric: Metric, noise: StepNoise, bits: int, root: int = 2
) -> list[int]:
    """Each step's K, with so many bits below the binary point. It is off by under 2 units."""
    settled = metric.scaled(variances).settled(bits + 16, root)
    fine = (Fraction(int(v), 2 ** (bits + 16)) for v in settled.flat)
    unit = Fraction(4) ** (bits - noise.second.exponent)
    return [math.isqrt(math.floor((v - noise.variance) * unit)) for v in fine]


def is_unreduced(variances: list[Any]) -> bool:
    """Whether a Gram-Schmidt vector after the longest is under half as long. LLL evens such out."""
    least = min(variances)
    return bool(max(variances[variances.index(least) :]) > 4 * least)


def too_narrow(
    metric: Metric, budgets: Budgets, low: Fraction, settled: Fraction, unreduced: bool
) -> ValueError:
    """Names a width that would do, to four figures, and the greatest relative_bound that would.

    The narrowest step's variance is at least `low` without the scale, and settles to at least
    `settled` with it. If the basis is `unreduced`, another may have no step so narrow.
    """
    needed = budgets.least_width() ** 2 / low  # the scale at which the narrowest step would do
    if metric.normalised is not None:
        name, advice = "covariance", f"Multiply it by {_figures(needed / metric.scale.square)}"
    elif metric.as_variance:
        name, advice = "variance", f"Use variance={_figures(needed)}"
    else:
        name = "s" if metric.scale.from_s else "sigma"
        square = needed * (Fraction(710, 113) if metric.scale.from_s else 1)  # just over 2 pi
        advice = f"Use {name}={_figures(Fraction(above_root(square * 4**32), 2**32))}"

    def allows(bits: int) -> bool:
        return replace(budgets, relative_bound=Fraction(1, 2**bits)).least_width() ** 2 <= settled

    bits = bisect_left(range(1, 257), True, key=lambda bits: not allows(bits))
    other = f", or allow this one with relative_bound=2**-{bits}." if bits else "."
    return ValueError(
        f"{name} is too small for this basis and these bounds. {advice} or more{other}"
        + " No relative_bound would allow this one." * (not bits)
        + " Or reduce the basis, as with LLL." * (unreduced and metric.normalised is None)
    )


def _figures(number: Fraction) -> str:
    """Rounded up to four figures."""
    rounded = Context(4, ROUND_CEILING).divide(number.numerator, number.denominator)
    return f"{rounded:f}" if rounded < 10**15 else f"{rounded:e}"
