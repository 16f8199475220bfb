"""The whole numbers of the rejection step's coin, and its certificate.

docs/formats/rejection.md defines each number as the floor of an exact real, so none depends on
the working precision. docs/proofs/rejection.md proves the bounds.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import takewhile

from ..._constants import ONE_BITS, SUM_BITS
from ..._exact import numbers
from ..._exact.interval import Arithmetic
from ..certificate import Certificate, check_budget, round_up
from .masking import MAX_ENTRY, Masking, Rule, exact_floor
from .repetitions import settle

# A certificate charges each try COIN_ERROR values of the coin, for each PRODUCTS factors that an
# exponent may take. The arithmetic uses under two thirds of them, which leaves COIN_SLACK to pay
# for an entry out of range, and as many for a false warning of a wrong mask.
PRODUCTS = SUM_BITS + 1
COIN_ERROR = 2**16
COIN_SLACK = 2**13

_COIN_SHARE = Fraction(1, 16)  # of the budget


@dataclass(frozen=True)
class RejectionPlan:
    """With Z = 2^(64 words), the odds count in units of 256 / Z and the factors in 1 / Z."""

    masking: Masking
    repetitions: Fraction
    words: int  # of 64 bits, in a coin
    peak: int  # the greatest exponent that takes a product
    start: int  # the top of the odds at that exponent
    factors: tuple[int, ...]  # exp(-2^k rate) for each bit k of an exponent, until one is 0
    certificate: Certificate
    in_range: Certificate  # as if no entry could be too great: what vectors of version 3 record

    @property
    def slack(self) -> Fraction:
        """A chance in each try that the certificate's term for the coin already covers."""
        return Fraction(COIN_SLACK, 2 ** (64 * self.words))


def rejection_plan(masking: Masking, budget: Fraction, asked: Fraction | None) -> RejectionPlan:
    """`asked` is the user's M, if any."""
    repetitions, cut = settle(masking, budget, asked)
    # A bound on the mean number of tries, each of which pays for its coin and its range.
    tries = 2 * repetitions if masking.rule is Rule.LEAK_SIGN else repetitions
    exponent_bits = masking.sum_bits + 1
    spread = tries * COIN_ERROR * -(-exponent_bits // PRODUCTS)
    words = -(-numbers.bits_of(_COIN_SHARE * budget / spread) // 64)
    coins = 2 ** (64 * words)

    errors = [("capping the chance at 1", cut), ("the coin", round_up(spread / coins, budget))]
    in_range = Certificate(
        target=str(masking),
        budget=budget,
        support=(1 - MAX_ENTRY, MAX_ENTRY - 1),
        multipliers=(),
        denominators=(),
        table_errors=(),
        smoothing_errors=(),
        other_errors=tuple((cause, error) for cause, error in errors if error),
    )
    certificate = check_budget(in_range)
    if (refusal := _refusal_chance(masking)) > Fraction(COIN_SLACK, coins):
        error = min(round_up(tries * refusal, budget), 1 - in_range.tv)
        charge = (f"an entry of z reaching {numbers.show(MAX_ENTRY)}", error)
        certificate = replace(in_range, other_errors=(*in_range.other_errors, charge))

    peak = masking.level(repetitions) if masking.rule is Rule.STANDARD else masking.limit
    peak = min(peak, 2**masking.sum_bits)  # no vector has a greater exponent
    factors = (_factor(masking, bit, coins) for bit in range(exponent_bits))
    return RejectionPlan(
        masking=masking,
        repetitions=repetitions,
        words=words,
        peak=peak,
        start=_start(masking, peak, (coins >> ONE_BITS) / repetitions),
        factors=tuple(takewhile(bool, factors)),
        certificate=certificate,
        in_range=in_range,
    )


def _refusal_chance(masking: Masking) -> Fraction:
    arithmetic = Arithmetic(256)
    return Fraction(max(block.out_of_range(arithmetic).fractions()[1] for block in masking.blocks))


def _start(masking: Masking, peak: int, scale: Fraction) -> int:
    if masking.rule is Rule.BIMODAL:
        scale *= 2  # 1 / cosh(x) = 2 exp(-x) / (1 + exp(-2x))
    if not peak:  # the product is rational, and no enclosure could tell if it is whole
        return math.floor(scale)
    return exact_floor(lambda a: (masking.rate(a) * peak).exp() * scale)


def _factor(masking: Masking, bit: int, coins: int) -> int:
    return exact_floor(lambda a: (masking.rate(a) * -(2**bit)).exp() * coins, under=coins)
