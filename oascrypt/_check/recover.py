"""`recover_table`: the exact distribution of a function of uniform bits."""

from __future__ import annotations

import operator
import random
from collections import Counter
from collections.abc import Callable, Iterator
from typing import SupportsIndex

from .._exact import numbers
from .._tables.table import Table
from .._targets.target import MAX_OUTCOMES

_EVERY_INPUT = 20  # up to so many bits, every input is tried, which takes about a second
_MOST_BITS = 4096
_RANDOM_PROBES = 32  # in each interval
_REPEATED_CALLS = 64  # that look for a function with a state, or with randomness of its own

_Draw = Callable[[int], int]


def recover_table(draw: Callable[[int], SupportsIndex], bits: int) -> Table:
    """Read the exact table out of a running sampler, for `Table.divergence` or `oascrypt audit`.

    Up to 20 bits every input is tried, which assumes nothing. Past that, each step is found by
    bisection, which assumes that each value takes one interval of the inputs, as in a scan of a
    cumulative table. That assumption is sampled, and not proved: inputs throughout each interval
    are tried, and one that disagrees is an error.

    Parameters
    ----------
    draw : callable
        `draw(u)` is the sample that the integer u in [0, 2^bits) gives. Past 20 bits it is called
        about 3 * bits + 32 times for each value.
    bits : int
        The number of uniform bits that one sample reads, from 1 to 4096.

    Returns
    -------
    Table
        For each value, the number of inputs that give it. The denominator is 2^bits.

    Raises
    ------
    TypeError
        If `draw` cannot be called, or returns something other than an integer.
    ValueError
        If one input gives two samples, or past 20 bits, if a value does not take one interval.

    Examples
    --------
    >>> oascrypt.recover_table(lambda u: (u >= 2**62) + (u >= 2**64 - 5), 64)
    Table({0: 4611686018427387904, 1: 13835058055282163707, 2: 5})
    """
    if not callable(draw):
        raise TypeError(f"draw must be a function of one integer{numbers.got_type(draw)}.")
    bits = numbers.integer(bits, "bits", 1, _MOST_BITS)

    def sample(u: int) -> int:
        result = draw(u)
        try:
            return operator.index(result)
        except TypeError:
            raise TypeError(f"draw must return an integer{numbers.got_type(result)}.") from None

    choices = random.Random(0)  # seeded, so that one sampler always gets one answer
    inputs = [choices.getrandbits(bits) for _ in range(_REPEATED_CALLS)]
    first_time = list(map(sample, inputs))
    if first_time != [sample(u) for u in reversed(inputs)][::-1]:
        raise ValueError(
            "draw gave two different samples for one input. It must take all of its randomness "
            "from its argument. If it cannot, pass its samples to check()."
        )
    if bits <= _EVERY_INPUT:
        return Table(Counter(map(sample, range(2**bits))))
    return Table(_by_bisection(sample, bits, choices))


def _by_bisection(sample: _Draw, bits: int, choices: random.Random) -> dict[int, int]:
    intervals: dict[int, range] = {}
    for value, inputs in _intervals(sample, bits):
        if value in intervals:
            raise _scattered()
        if len(intervals) == MAX_OUTCOMES:
            raise ValueError("draw gives more than the 2^20 values that a table can hold.")
        if any(sample(u) != value for u in _probes(inputs.start, inputs.stop, choices)):
            raise _scattered()
        intervals[value] = inputs
    return {value: inputs.stop - inputs.start for value, inputs in intervals.items()}


def _intervals(sample: _Draw, bits: int) -> Iterator[tuple[int, range]]:
    """Each value with its inputs, from the left, if all between two equal samples are equal."""
    start, low, value = 0, 0, sample(0)
    ahead = [(2**bits - 1, sample(2**bits - 1))]  # inputs that were tried, the nearest last
    while ahead:
        high, other = ahead[-1]
        if other != value and high - low > 1:
            middle = (low + high) // 2
            ahead.append((middle, sample(middle)))
            continue
        if other != value:
            yield value, range(start, high)
            start = high
        low, value = ahead.pop()
    yield value, range(start, 2**bits)


def _probes(start: int, stop: int, choices: random.Random) -> Iterator[int]:
    """Inputs at every scale from both ends, where a lost carry or a sign shows, and random ones."""
    size = stop - start
    for bit in range((size - 1).bit_length()):
        yield start + 2**bit
        yield stop - 1 - 2**bit
    for _ in range(min(size - 1, _RANDOM_PROBES)):
        yield choices.randrange(start, stop)


def _scattered() -> ValueError:
    return ValueError(
        f"a value of draw does not take one interval of the inputs, which past {_EVERY_INPUT} bits "
        "it must. If one bit is a sign, fix that bit and recover the half table. If draw takes "
        "bytes or limbs, check their order. For any other sampler, pass its samples to check()."
    )
