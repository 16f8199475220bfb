"""What a rejection step is to hide, and the bounds of docs/proofs/rejection.md that follow."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

import gmpy2

from ..._constants import ENTRY_BITS, MAX_ENTRIES, MAX_EXPONENT_WORDS, SUM_BITS
from ..._exact import numbers
from ..._exact.interval import Arithmetic, Interval
from ..._targets.gaussians import Variance

MAX_ENTRY = 2**ENTRY_BITS  # every entry is less than this in size

_MAX_WEIGHT_BITS = 64 * MAX_EXPONENT_WORDS - SUM_BITS - 2  # leaves a bit for the peak, and a sign
_PRECISIONS = [256 << doublings for doublings in range(9)]


class Rule(Enum):
    """Each value is the rule's number in the text of a key."""

    STANDARD = 0
    BIMODAL = 1
    LEAK_SIGN = 2


@dataclass(frozen=True)
class Block:
    """A part of z and v, with the width of its mask and the square of the bound on its norm."""

    variance: Variance
    norm_square: Fraction

    @property
    def limit(self) -> int:
        """The greatest <v, v>, which is a whole number."""
        return math.floor(self.norm_square)

    def out_of_range(self, arithmetic: Arithmetic) -> Interval:
        """A bound on the chance that an ideal mask makes any entry of a longest z too great."""
        room = max(0, MAX_ENTRY - 1 - math.isqrt(self.limit))
        return (
            arithmetic(room) / (self.variance.enclose(arithmetic) * 2).sqrt()
        ).erfc() * MAX_ENTRIES


@dataclass(frozen=True)
class Masking:
    """All that M depends on but the budget.

    The blocks act as a single one, of the width `variance`, in whose inner products each block
    counts `weights` times over. So every exponent is a whole number times one rate.
    """

    blocks: tuple[Block, ...]
    rule: Rule
    variance: Variance  # the least that is a whole multiple of every block's
    weights: tuple[int, ...]  # those multiples
    limit: int  # the greatest weighted <v, v>

    @classmethod
    def of(cls, blocks: Sequence[Block], rule: Rule) -> "Masking":
        """The widths must all come from an s, or none."""
        squares = [block.variance.square for block in blocks]
        common = _common_multiple(squares)
        weights = tuple(int(common / square) for square in squares)
        return cls(
            blocks=tuple(blocks),
            rule=rule,
            variance=Variance(common, blocks[0].variance.from_s),
            weights=weights,
            limit=sum(w * block.limit for w, block in zip(weights, blocks, strict=True)),
        )

    @property
    def sum_bits(self) -> int:
        """Four times a weighted inner product is under 2 to this power in size."""
        return SUM_BITS + (max(self.weights) - 1).bit_length()

    @property
    def closeness(self) -> int:
        """A b with 2^-b <= min(1, 1/alpha^2): the places that M may spend on being near 1."""
        return (self.variance.square // self.limit).bit_length()

    def rate(self, arithmetic: Arithmetic) -> Interval:
        """1 / (2 sigma^2), by which every whole exponent is multiplied."""
        return arithmetic(Fraction(1, 2)) / self.variance.enclose(arithmetic)

    def level(self, repetitions: Fraction) -> int:
        """The greatest exponent e with exp(e rate) <= M."""
        return exact_floor(lambda a: a(repetitions).log() * self.variance.enclose(a) * 2)

    def log_needed(self, arithmetic: Arithmetic, cut: Fraction) -> Interval:
        """The log of the M for which the bound on the mass cut off is `cut`."""
        base = self.rate(arithmetic) * self.limit  # 1 / (2 alpha^2)
        if self.rule is Rule.STANDARD:
            return base + (base * arithmetic(1 / cut).log()).sqrt() * 2
        return base + arithmetic(1 - cut).log()

    def cut(self, arithmetic: Arithmetic, repetitions: Fraction) -> Interval:
        """A bound on the mass that is cut off by capping the chance to accept at 1."""
        base = self.rate(arithmetic) * self.limit
        spare = arithmetic(repetitions).log() - base
        if self.rule is Rule.STANDARD:
            return (-(spare.at_least(0) ** 2) / (base * 4)).exp()
        return (1 - spare.exp()).at_least(0)

    def __str__(self) -> str:
        """The ideal, as a certificate names it."""
        widths = _shown([block.variance.square for block in self.blocks])
        norms = _shown([block.norm_square for block in self.blocks])
        gaussian = f"Gaussian({'s' if self.variance.from_s else 'sigma'}={widths}, center=0)"
        several = len(self.blocks) > 1
        hiding = f"hiding norms of {norms}" if several else f"hiding a norm of {norms}"
        if self.rule is not Rule.LEAK_SIGN:
            return f"{gaussian} {hiding}"
        inner = "sum(<z_j, v_j>/sigma_j^2)" if several else "<z, v>"
        return f"{gaussian} restricted to {inner} >= 0, which shows that bit about v, else {hiding}"


def exact_floor(enclose: Callable[[Arithmetic], Interval], under: int | None = None) -> int:
    """The floor of a real number, at whatever precision decides it. It may be known to be `under`
    some whole number, however near."""
    for bits in _PRECISIONS:
        arithmetic = Arithmetic(bits)
        number = enclose(arithmetic)
        low, high = map(arithmetic.down.rint_floor, (number.lo, number.hi))
        if gmpy2.is_finite(low) and (low == high or int(low) + 1 == under):
            return int(low)
    raise ArithmeticError("a constant of the rejection step is undecided; please report this.")


def _common_multiple(squares: Sequence[Fraction]) -> Fraction:
    """The least one. It gives up as soon as a weight is too great, before the numbers grow long."""
    common, least = squares[0], min(squares)
    for square in squares[1:]:
        common *= (common / square).denominator
        if common > least * 2**_MAX_WEIGHT_BITS:
            raise ValueError(
                "the blocks' widths have too many digits between them: the least common multiple "
                f"of their squares is over 2^{_MAX_WEIGHT_BITS} times the least square. Round the "
                "widths to a few figures, for the masks too."
            )
    return common


def _shown(squares: Sequence[Fraction]) -> str:
    roots = ", ".join(numbers.show(numbers.root(square)) for square in squares)
    return f"[{roots}]" if len(squares) > 1 else roots
