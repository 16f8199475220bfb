"""From the variances of Klein's steps to their noise and their factors K, or to a refusal.

`variances` is always a column that the metric's scale is not yet in. `root` goes to `settled`.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from ..._exact import numbers
from ..._exact.balls import Balls, Undecided
from ..hypotheses import require
from ..rounding import MIN_BUDGET
from .gram_schmidt import Metric
from .sizes import Preset, above_root
from .steps import GAP, SETTLED_BITS, SETTLING, WIDEST, Budgets, StepNoise, step_noise

TOO_WIDE = (
    "the width is over 2^48 times a Gram-Schmidt length of the basis, which is the limit for "
    "results in int64. Use a smaller width, or reduce the basis, as with LLL."
)

_FACTOR_SPARE_BITS = 16  # of a variance, beyond those of K: the root's slope is under 2^8
_OVER_TWO_PI = Fraction(710, 113)  # for advice on s, which must not fall short
_BUDGET_BITS = range(1, numbers.bits_of(MIN_BUDGET) + 1)


def choose_noise(
    variances: Balls, metric: Metric, budgets: Budgets, root: int = 2, preset: Preset | None = None
) -> StepNoise:
    """The noise that serves every step. A step that is too narrow or too wide is refused."""
    settled = [int(v) * SETTLING for v in metric.scaled(variances).settled(SETTLED_BITS, root).flat]
    if min(settled) < budgets.least_width() ** 2:
        low, high = variances.bounds(variances.mid.min())
        if high > low * (1 + SETTLING):  # too coarse to advise a width by
            raise Undecided
        raise too_narrow(metric, budgets, low, min(settled), is_unreduced(list(variances.mid.flat)))
    most = max(settled)
    if most > WIDEST[-1] ** 2:
        raise ValueError(TOO_WIDE)
    widest = next((w for w in WIDEST if most < w**2), WIDEST[-1])
    noise = preset.noise if preset else step_noise(budgets, widest)
    x_variance = 4**noise.second.exponent
    require(noise.variance == budgets.least_width() ** 2 - GAP, "the first noise suits the budgets")
    require(
        most <= x_variance and budgets.tau * (most + SETTLING) <= noise.variance * x_variance,
        "the second noise is wide enough for the widest step",
    )
    return noise


def step_factors(
    variances: Balls, metric: Metric, noise: StepNoise, bits: int, root: int = 2
) -> list[int]:
    """Each step's K, with so many bits below the binary point. It is off by under 2 units."""
    settled = metric.scaled(variances).settled(bits + _FACTOR_SPARE_BITS, root)
    fine = (Fraction(int(v), 2 ** (bits + _FACTOR_SPARE_BITS)) for v in settled.flat)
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
        square = needed * (_OVER_TWO_PI if metric.scale.from_s else 1)
        advice = f"Use {name}={_figures(above_root(square / SETTLING**2) * SETTLING)}"

    def allows(bits: int) -> bool:
        return replace(budgets, relative_bound=Fraction(1, 2**bits)).least_width() ** 2 <= settled

    bits = bisect_left(_BUDGET_BITS, True, key=lambda bits: not allows(bits))
    message = f"{name} is too small for this basis and these bounds. {advice} or more"
    if bits:
        message += f", or allow this one with relative_bound=2**-{bits}."
    else:
        message += ". No relative_bound would allow this one."
    if unreduced and metric.normalised is None:
        message += " Or reduce the basis, as with LLL."
    return ValueError(message)


def _figures(number: Fraction) -> str:
    """Rounded up to four figures."""
    rounded = Context(4, ROUND_CEILING).divide(number.numerator, number.denominator)
    return f"{rounded:f}" if rounded < 10**15 else f"{rounded:e}"
