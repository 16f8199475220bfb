"""The default budget, and the reading of a budget for samplers that round at secret centres."""

import math
from fractions import Fraction

from .._exact import numbers
from .._exact.numbers import Number
from .._plans.rounding import MIN_BUDGET


class PowerOfTwo(float):
    """A float that help() shows as people write it."""

    def __repr__(self) -> str:
        return f"2**{round(math.log2(self))}"


TV_BOUND: float = PowerOfTwo(2**-128)


def read_budget(value: Number, name: str) -> Fraction:
    budget = numbers.budget(value, name)
    if budget < MIN_BUDGET:
        raise ValueError(f"{name} must be at least 2^-256 here{numbers.got(budget)}.")
    return budget
