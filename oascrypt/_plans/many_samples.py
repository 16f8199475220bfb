"""The three bounds of docs/proofs/many-samples.md, for several samplers at once.

Every result is exact or rounded up.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .._exact import numbers
from .._exact.interval import Arithmetic, Interval
from .certificate import Certificate, round_up

_GUARD_BITS = 128
_ORDER_HALVINGS = 48  # of the range in which the best order lies. Any order gives a true bound


class Use(NamedTuple):
    """So many samples from the sampler that has this certificate."""

    certificate: Certificate
    samples: Fraction


def residual_share(uses: Sequence[Use]) -> Fraction:
    """The term that all three bounds have: the sum of samples * residual_tv."""
    return sum((use.samples * use.certificate.residual_tv for use in uses), Fraction(0))


def relative_share(uses: Sequence[Use]) -> Fraction:
    """What the relative errors add to an advantage: the lesser term of bounds (1) and (2)."""
    linear = sum((use.samples * use.certificate.relative / 2 for use in uses), Fraction(0))
    squares = sum((use.samples * use.certificate.relative**2 for use in uses), Fraction(0))
    if not 0 < squares < 2:  # from 2 on, bound (2) is over 1
        return linear
    arithmetic = Arithmetic(_GUARD_BITS + numbers.bits_of(squares))  # 1 is to be subtracted
    return min(linear, _upper((arithmetic(squares).exp() - 1).sqrt() / 2))


def raised_chance(uses: Sequence[Use], chance: Fraction) -> Fraction:
    """What the relative errors can make of an ideal chance: bound (3), at its best order."""
    uses = [use for use in uses if use.samples and use.certificate.relative]
    if not uses or chance in (0, 1):
        return chance
    finest = min(use.certificate.relative for use in uses)
    bound = _RenyiBound(uses, chance, Arithmetic(_GUARD_BITS + 2 * numbers.bits_of(finest)))
    log = bound.log_at(bound.best_order())
    return _upper(log.exp()) if log.hi < 0 else Fraction(1)


class _RenyiBound:
    """The logarithm of bound (3), as a function of the order a >= 2. It is convex:

    (1 - 1/a) log p  +  (a - 1) * the sum of (Q rho^2 / 2) (1 + rho)^(a - 2).
    """

    def __init__(self, uses: Sequence[Use], chance: Fraction, arithmetic: Arithmetic) -> None:
        self.zero, self.log_chance = arithmetic(0), arithmetic(chance).log()
        self.terms = [  # Q rho^2 / 2, and log(1 + rho)
            (arithmetic(samples * proved.relative**2 / 2), arithmetic(1 + proved.relative).log())
            for proved, samples in uses
        ]

    def log_at(self, order: Fraction) -> Interval:
        grown = (weight * (growth * (order - 2)).exp() for weight, growth in self.terms)
        return self.log_chance * (1 - 1 / order) + sum(grown, self.zero) * (order - 1)

    def falls_at(self, order: Fraction) -> bool:
        slopes = (
            weight * (growth * (order - 2)).exp() * (growth * (order - 1) + 1)
            for weight, growth in self.terms
        )
        return bool(sum(slopes, self.log_chance / order**2).hi < 0)

    def best_order(self) -> Fraction:
        low = high = Fraction(2)
        while self.falls_at(high):
            low, high = high, 2 * high
        for _ in range(_ORDER_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.falls_at(middle) else (low, middle)
        return low


def _upper(enclosure: Interval) -> Fraction:
    """The upper end of a positive number, rounded up to about 64 binary figures."""
    end = Fraction(enclosure.fractions()[1])
    return round_up(end, Fraction(1, 2 ** numbers.bits_of(end)))
