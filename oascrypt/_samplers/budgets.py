"""The default budget, and the reading of a budget for samplers that round at secret centres."""

from fractions import Fraction

from .._exact import numbers
from .._exact.numbers import Number
from .._plans.rounding import MIN_BUDGET


class _Budget(float):
    """A float that help() shows as people write it."""

    def __repr__(self) -> str:
        return "2**-128"


TV_BOUND: float = _Budget(2**-128)


def read_budget(value: Number, name: str) -> Fraction:
    budget = numbers.budget(value, name)
    if budget < MIN_BUDGET:
        raise ValueError(f"{name} must be at least 2^-256 here{numbers.got(budget)}.")
    return budget
