"""The plan and certificate of a whole preimage. No part of either depends on the trapdoor.

docs/proofs/gadget.md proves the bounds, and docs/formats/gadget.md states the choices.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ..._exact import numbers
from ..._host.lazy import lazy
from ..._targets.gaussians import Variance
from ..certificate import Certificate, check_budget, round_up
from ..hypotheses import require
from ..lattice.sizes import Preset, above_root
from ..smooth.densities import COARSE
from ..smooth.noise import Smooth
from .condition import HAIR, Condition, rounded_root
from .cosets import CosetPlan, coset_plan
from .dimensions import Dimensions
from .perturbation import lower_noise, upper_preset

MAX_NORM = 2**30  # so that the entries of R R* fit int64
_MAX_WIDTH = 2**47
_MAX_LENGTH = 2**55  # of sigma * sqrt(entries). A preimage's entries then stay under 2^63
_MAX_PRODUCT = 2**62  # of an entry of R p2


@dataclass(frozen=True)
class Widths:
    """The two widths of a preimage, which meet the condition, and what follows from them."""

    condition: Condition
    first: Variance
    second: Variance

    @lazy
    def multiple(self) -> Fraction:
        """The centre of p1 is this times -R p2."""
        return self.condition.multiple(self.second)

    @property
    def alpha(self) -> Variance:
        return self._of_second(self.multiple / (1 + self.multiple))

    @property
    def gram_factor(self) -> Fraction:
        """The covariance of p1 is sigma_1^2 (Id - this * R R*)."""
        return self.multiple * self.second.square / self.first.square

    @property
    def lower(self) -> Smooth:
        """The noise for one entry of p2, whose variance is sigma_2^2 - alpha^2."""
        return _lower_noise(self._of_second(1 / (1 + self.multiple)), self.condition.draw_budget)

    @property
    def lower_reach(self) -> int:
        return max(map(abs, self.lower.noise.support))

    def fitting_square(self) -> Fraction:
        """Of the greatest norm bound for which R p2 is sure to fit a word."""
        longest_square = self.condition.dimensions.lower * self.lower_reach**2
        return min(Fraction(MAX_NORM**2), (_MAX_PRODUCT - 1) ** 2 / (HAIR * longest_square))

    def _of_second(self, share: Fraction) -> Variance:
        return Variance(self.second.square * share, self.second.from_s)


_lower_noise = lru_cache(maxsize=32)(lower_noise)


@dataclass(frozen=True, eq=False, kw_only=True)
class GadgetPlan:
    widths: Widths
    norm_square: Fraction
    upper: Preset  # for the draw of p1
    cosets: CosetPlan
    product_bound: int  # on an entry of R p2 or of R z
    shifted_bound: int  # on an entry of p1 - R p2
    certificate: Certificate

    @property
    def dimensions(self) -> Dimensions:
        return self.widths.condition.dimensions


def settle(
    condition: Condition,
    name: str,
    pair: tuple[Variance, Variance] | None,
    norm_square: Fraction | None,
) -> tuple[Widths, Fraction]:
    """The widths and the squared norm bound, of which one may be left to follow from the other."""
    if norm_square is not None and not 1 <= norm_square <= MAX_NORM**2:
        raise ValueError(
            "norm_bound must be between 1, the least norm of an integer matrix that is not zero, "
            f"and 2^30{numbers.got(numbers.root(norm_square))}."
        )
    if pair is None:
        width = condition.least_width(norm_square or Fraction(1))
        pair = width, width
    _check_not_too_wide(condition.dimensions, pair)
    if (greatest := condition.greatest_square(pair)) < (norm_square or 1):
        raise condition.too_narrow(name, pair, norm_square)
    widths = Widths(condition, *pair)
    fitting = widths.fitting_square()
    if norm_square is None:
        return widths, rounded_root(min(greatest, fitting), up=False) ** 2
    if norm_square > fitting:
        raise ValueError(
            "products with the trapdoor could pass 2^62 at these widths, for which the limit on "
            f"norm_bound is {numbers.show(rounded_root(fitting, up=False))}. Give a pair of "
            "widths, whose second is narrower."
        )
    return widths, norm_square


def _check_not_too_wide(sizes: Dimensions, pair: tuple[Variance, Variance]) -> None:
    most = min(Fraction(_MAX_WIDTH**2), Fraction(_MAX_LENGTH**2, max(sizes.upper, sizes.lower)))
    if any(width.exceeds(most) for width in pair):
        raise ValueError(
            "results could pass int64: for a trapdoor of this shape the limit on sigma is "
            f"{numbers.show(rounded_root(most, up=False))}. Use a smaller width, norm_bound or "
            "base."
        )


@lru_cache(maxsize=32)
def gadget_plan(widths: Widths, norm_square: Fraction) -> GadgetPlan:
    condition, tested = widths.condition, norm_square * HAIR
    sizes, pair = condition.dimensions, (widths.first, widths.second)
    require(condition.greatest_square(pair) >= norm_square >= 1, "the widths meet the condition")
    require(
        widths.alpha.enclose(COARSE).hi <= condition.least_alpha_square * HAIR,
        "alpha, once rounded up, still meets the condition",
    )
    cosets = coset_plan(sizes, widths.alpha, condition.draw_budget)

    # No row of R is longer than its norm, so Cauchy-Schwarz bounds each product.
    with_p2 = above_root(tested * sizes.lower * widths.lower_reach**2)
    with_z = above_root(tested * sizes.lower * cosets.entry_square)
    centre = int(widths.multiple * with_p2) + 1
    preset, upper = upper_preset(
        sizes,
        widths.first,
        condition.upper_budgets,
        floor=1 - widths.gram_factor * tested,
        centre_bound=centre,
    )
    p1 = centre + upper.support[1]
    entry = max(p1 + with_z, widths.lower_reach + above_root(sizes.digits * cosets.entry_square))
    require(max(entry, p1 + with_p2) < 2**63, "each entry fits int64")
    return GadgetPlan(
        widths=widths,
        norm_square=norm_square,
        upper=preset,
        cosets=cosets,
        product_bound=max(with_p2, with_z),
        shifted_bound=p1 + with_p2,
        certificate=_certify(widths, upper, cosets, entry),
    )


def _certify(widths: Widths, upper: Certificate, cosets: CosetPlan, entry: int) -> Certificate:
    condition, lower = widths.condition, widths.lower
    sizes, budget = condition.dimensions, condition.tv_bound
    one_coset = sum(split.error * len(split.cut.low_rows) for split in cosets.splits)
    errors = {
        "the perturbation's first block": upper.residual_tv,
        "the perturbation's second block": sizes.lower * (lower.table_error + lower.bits_error),
        "the gadget's cosets": sizes.cosets * Fraction(one_coset),
    }
    factor = (1 + condition.relative(condition.eta)) * (1 + upper.relative)
    shown = str(widths.first)
    if widths.first != widths.second:
        shown += f" and {numbers.show(numbers.root(widths.second.square))}"
    certificate = Certificate(
        target=f"Gaussian({shown}) on the preimages of any syndrome modulo {sizes.modulus}, in "
        f"dimension {sizes.upper} + {sizes.lower}",
        budget=budget,
        support=(-entry, entry),
        multipliers=(),
        denominators=(),
        table_errors=(),
        smoothing_errors=(),
        other_errors=tuple((cause, round_up(error, budget)) for cause, error in errors.items()),
        relative=round_up(factor - 1, condition.allowed),
    )
    require(certificate.relative <= condition.allowed, "the relative error is within its bound")
    return check_budget(certificate, relative_allowed=condition.relative_bound is not None)
