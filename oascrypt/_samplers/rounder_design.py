"""From the arguments of `rounder` to its design, which is cached."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

from .._constants import LIMB_BITS
from .._encode.limbs import rounding_form
from .._exact import numbers
from .._exact.interval import Arithmetic
from .._exact.numbers import Number
from .._plans.rounding import public_width, secret_width
from .._run import _core
from .._run.engine import block_engine
from .._run.kernels import chosen_kernel
from .._targets.gaussians import Variance, chosen_width
from .budgets import read_budget
from .keyed import Design

# Under the first, Lemma 4 fails. With the second, results keep well within int64.
_LEAST_VARIANCE, _MOST_VARIANCE = Fraction(1, 4), 2**96
_LIMITS = {
    "sigma": "1/2 and 2^48",
    "s": "sqrt(pi/2), about 1.2534, and 2^48*sqrt(2*pi)",
    "variance": "1/4 and 2^96",
}


def rounder_design(
    sigma: Any,
    tv_bound: Number,
    relative_bound: Number | None,
    kernel: str | None = None,
    *,
    s: Any = None,
    variance: Any = None,
) -> "RounderDesign":
    ends = _read_ends(*chosen_width("rounder(", sigma=sigma, s=s, variance=variance))
    relative = None if relative_bound is None else read_budget(relative_bound, "relative_bound")
    return _cached_design(
        ends, read_budget(tv_bound, "tv_bound"), relative, kernel or chosen_kernel()
    )


def _read_ends(name: str, widths: Any) -> tuple[Variance, ...]:
    """One width, or the two ends of a range."""
    ranged = isinstance(widths, (tuple, list)) or getattr(widths, "ndim", 0) == 1
    if ranged and len(widths) != 2:
        raise ValueError(
            f"{name} must be one width or a pair (low, high), got {len(widths)} numbers."
        )
    ends = tuple(Variance.read(name, width) for width in (widths if ranged else [widths]))
    for end in ends:
        enclosure = end.enclose(Arithmetic(64))
        if enclosure.lo < _LEAST_VARIANCE or enclosure.hi > _MOST_VARIANCE:
            shown = numbers.got(end.square if name == "variance" else numbers.root(end.square))
            raise ValueError(f"a rounder's {name} must be between {_LIMITS[name]}{shown}.")
    if ends[0].from_s != ends[-1].from_s:
        raise ValueError(f"one end of {name} comes from an s, and the other does not.")
    if ends[0].square > ends[-1].square:
        raise ValueError(f"{name} must be (low, high), and its first width is the greater.")
    return ends


class RounderDesign(Design):
    def __init__(
        self,
        ends: tuple[Variance, ...],
        budget: Fraction,
        relative_bound: Fraction | None,
        kernel: str,
    ) -> None:
        if len(ends) == 1:
            plan = public_width(ends[0], budget)
        else:
            plan = secret_width((ends[0], ends[1]), budget, relative_bound)
        self.ends, self.budget, self.relative_bound = ends, budget, relative_bound
        self.plan, self.certificate = plan, plan.certificate
        self.engine = block_engine(plan.noises, kernel)
        self.rounding = lru_cache(maxsize=64)(self.shifted)
        self.shortcut = self.rounding(None)

    def shifted(self, denominator: int | None, shift: Fraction | int = 0) -> _core.Rounding:
        form = rounding_form(self.plan, self.engine.forms, denominator, shift)
        return _core.Rounding(self.engine.kernel, form)

    def text(self) -> str:
        plan, widths = self.plan, self.plan.widths
        text = f"rounder 1\npoint {plan.y.fraction_bits:x}\n{plan.y.noise.text()}"
        if widths:
            variance = int(plan.variance * 2 ** (2 * LIMB_BITS))
            text += f"widths {variance:x} {widths.widening.exponent:x} {widths.digits:x}\n"
            text += widths.widening.x.noise.text()
        return text

    def state(self) -> dict[str, Any]:
        """Widths given as s need version 2, so that no earlier release takes them for sigma."""
        version, key = (2, "s_squared") if self.ends[0].from_s else (1, "variances")
        return {
            "version": version,
            key: tuple(end.square for end in self.ends),
            "tv_bound": self.budget,
            "relative_bound": self.relative_bound,
        }

    def sigmas(self) -> str:
        """The range of sigma, for a message: as it was written, or else rounded inward."""
        low, high = self.ends
        return f"{_short_sigma(low, up=True)} and {_short_sigma(high, up=False)}"


_cached_design = lru_cache(maxsize=32)(RounderDesign)


def restored_design(state: dict[str, Any]) -> RounderDesign:
    """By way of `rounder`'s own arguments, and so of their checks."""
    from_s = state["version"] == 2
    squares = state["s_squared" if from_s else "variances"]
    if not isinstance(squares, tuple) or len(squares) not in (1, 2):
        raise ValueError("this pickle is damaged: a rounder has one width, or a pair.")
    sigmas = [Variance(numbers.positive(x, "a width's square"), from_s).sigma for x in squares]
    sigma = sigmas[0] if len(sigmas) == 1 else sigmas
    return rounder_design(sigma, state["tv_bound"], state["relative_bound"])


def _short_sigma(variance: Variance, up: bool) -> str:
    if not variance.from_s:
        return numbers.brief(numbers.root(variance.square))
    millionths = variance.enclose(Arithmetic(128)).sqrt().fractions()[up] * 10**6
    return numbers.show(Fraction((math.ceil if up else math.floor)(millionths), 10**6))
