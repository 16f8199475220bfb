"""A rejection rule as the C core takes it: its whole numbers, in 64-bit words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._constants import SUM_BITS, SUM_WORDS
from .._plans.rejection.mask_length import usual_squares
from .._plans.rejection.masking import Rule
from .._plans.rejection.plan import RejectionPlan


@dataclass(frozen=True, eq=False)
class RuleForm:
    """The fields of an oas_rule. Each row of an array is one number, its lowest word first."""

    bimodal: bool
    leak_sign: bool
    exponents: NDArray[np.uint64]  # the peak, and then the weights
    numbers: NDArray[np.uint64]  # the start, and then the factors


def rule_form(plan: RejectionPlan) -> RuleForm:
    masking = plan.masking
    exponent_words = -(-(masking.sum_bits + 2) // 64)  # with a bit for the peak, and a sign
    return RuleForm(
        bimodal=masking.rule is Rule.BIMODAL,
        leak_sign=masking.rule is Rule.LEAK_SIGN,
        exponents=_rows((plan.peak, *masking.weights), exponent_words),
        numbers=_rows((plan.start, *plan.factors), plan.words),
    )


def block_rows(plan: RejectionPlan, lengths: Sequence[int]) -> NDArray[np.uint64]:
    """An oas_rule_block in each row, for blocks of these lengths."""
    rows = []
    for block, length in zip(plan.masking.blocks, lengths, strict=True):
        limit = min(block.limit, 2**SUM_BITS)  # which no vector can tell from a greater one
        bounds = _rows((limit, *usual_squares(plan, block, length)), SUM_WORDS)
        rows.append([length, *bounds.ravel().tolist()])
    return np.array(rows, np.uint64)


def _rows(numbers: Sequence[int], words: int) -> NDArray[np.uint64]:
    joined = b"".join(number.to_bytes(8 * words, "little") for number in numbers)
    return np.frombuffer(joined, "<u8").astype(np.uint64).reshape(-1, words)
