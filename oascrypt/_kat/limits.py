"""Keep the work that a file asks for in proportion to its size."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .._constants import BLOCK
from .._exact import numbers
from .._exact.systems import MAX_PRECISION
from .._kinds.fields import count_of
from .._kinds.kind import Case
from .._plans.fixed.parts import Terms
from .._readers.parameters import DEFAULT_BUDGET, DESIGN_KEYS, target_of
from .._readers.strict_json import items
from .._targets.gaussians import Bell
from .._targets.target import MAX_OUTCOMES

MAX_LENGTH = 2**27  # of a case's random bytes
MAX_CHILD = 2**10
MAX_GENERATIONS = 64
# For all the terms of a group together: about what one table may have by itself.
_MAX_SPAN_BITS, _MAX_LEVELS = 2**14, 2**16
# A weighing is one outcome of a target, at up to 256 bits. The free ones take a few seconds.
_WEIGHING_BITS, _FREE_WEIGHINGS, _WEIGHINGS_A_CHARACTER = 256, 2**17, 4

# A case that asks for more samples than it holds has a wrong answer, as when a block's size has
# changed. Past this factor it is not run.
_LEEWAY = 2
_INTEGER = re.compile(r"-?[0-9]+")


def least_characters(groups: list[dict[str, Any]]) -> int:
    """How long a file must be, if its groups ask for these tables to be designed."""
    targets = (group for group in groups if group.get("type", "Sampler") == "Sampler")
    weighings = sum(_weighings(group.get("parameters")) for group in targets)
    return max(0, -(-(weighings - _FREE_WEIGHINGS) // _WEIGHINGS_A_CHARACTER))


def check_designs(groups: list[dict[str, Any]], characters: int) -> None:
    if characters < (least := least_characters(groups)):
        raise ValueError(
            "its targets have more outcomes to weigh than the limit for so short a file. If you "
            f"trust it, add {least - characters} spaces at its end, or generate it again."
        )


def _weighings(parameters: Any) -> int:
    """It is 0 for what will be refused at once, and for a Gaussian that is a sum of tables."""
    if not isinstance(parameters, dict) or "table" in parameters:
        return 0
    try:
        target = target_of(parameters)
        budget = parameters.get("bound", parameters.get("tvBound", DEFAULT_BUDGET))
        precision = parameters.get("precision", numbers.bits_of(numbers.budget(budget)))
        bits = numbers.integer(precision, "precision", 0, MAX_PRECISION)
    except (ValueError, TypeError):
        return 0
    is_sum = isinstance(target, Bell) and not parameters.keys() & DESIGN_KEYS[1:]
    if is_sum or (outcomes := target._count(bits)) > MAX_OUTCOMES:
        return 0
    return outcomes * (1 + bits // _WEIGHING_BITS)


def check_work(case: Case, samples: int, entries: int = 1) -> None:
    """Refuses a case that asks for so many samples, of so many entries, and holds far fewer."""
    modulus = case.get("modulus")
    asked = samples * entries * (len(modulus) if isinstance(modulus, list) else 1)
    if case["result"] == "valid":
        held = count_samples(case["samples"])
    else:  # it has no samples, so its inputs stand for them
        held = BLOCK + sum(1 for _ in _leaves(list(case.values())))
    if asked > _LEEWAY * held:
        raise ValueError(
            f"the case asks for at least {asked} integers, and holds only {held}: its samples are "
            "too few."
        )


def check_terms(terms: Terms, constant_time: bool) -> None:
    """A few characters can write a table whose values lie far apart, or whose tree is deep."""
    spans = (table._support[1] - table._support[0] for _, table in terms)
    if sum(span.bit_length() for span in spans) > _MAX_SPAN_BITS:
        raise ValueError("the ranges of the terms' values take more than the limit of 2^14 bits.")
    tables = {table._normal_form() for _, table in terms}
    if not constant_time and sum(table.precision for table in tables) > _MAX_LEVELS:
        raise ValueError("the tables' trees have more than the limit of 2^16 levels in all.")


def samples_asked(case: Case, block_bytes: int, block_samples: int) -> int:
    """At least so many. A last block may serve a single centre, and not 64."""
    if "length" not in case:
        return count_of(case) if "count" in case else 1
    blocks = length_of(case) // block_bytes
    return blocks and blocks * block_samples - min(block_samples, BLOCK) + 1


def length_of(case: Case) -> int:
    return numbers.integer(case["length"], "length", 1, MAX_LENGTH)


def entries_of(design: Any) -> int:
    """The integers in one sample of fixed noise. Other samples are as long as their inputs."""
    stacked = len(design.engine.forms) if getattr(design, "stacked", False) else 1
    return stacked * math.prod(getattr(design, "entries", ()))


def count_samples(samples: Any) -> int:
    count = 0
    for x in _leaves(items(samples, "samples")):
        whole = type(x) is int or (type(x) is Fraction and x.denominator == 1)
        if not whole and not (type(x) is str and _INTEGER.fullmatch(x)):
            raise ValueError("each of samples must be an integer, or its decimal digits in quotes.")
        count += 1
    return count


def _leaves(nested: list[Any]) -> Iterator[Any]:
    for entry in nested:
        if isinstance(entry, list):
            yield from _leaves(entry)
        else:
            yield entry
