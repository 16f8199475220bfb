"""Signs that a column of integers means something other than it was taken for."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

_LIMB_COUNTS = (2, 3, 4)
_LIMB_BITS = (8, 16, 24, 32, 64)
_LEAST_TURNS = 8  # fewer say nothing


def like_sums(integers: list[int]) -> bool:
    """Whether they rise to about a power of two, or fall to about nothing."""
    first, last = integers[0], integers[-1]
    if len(integers) < 3 or first == last:
        return False
    if integers == sorted(integers):
        return last >= 7 and 8 * last >= 7 * 2 ** (last - 1).bit_length()
    return integers == sorted(integers, reverse=True) and first >= 8 * max(last, 1)


def like_samples(entries: Sequence[Fraction]) -> bool:
    """Whether they go up and down at random, where a table has one peak or a few."""
    rises = [after > before for before, after in pairwise(entries) if after != before]
    turns = sum(one != other for one, other in pairwise(rises))
    return turns >= _LEAST_TURNS and 2 * turns > len(rises)  # samples turn 2 times in 3, or more


def likely_limbs(words: list[int]) -> Iterator[tuple[int, int, bool]]:
    """Each (count, bits, low limb first) by which the words join into what look like sums."""
    for count in (count for count in _LIMB_COUNTS if len(words) % count == 0):
        for low_first in (False, True):
            step = -1 if low_first else 1
            rows = [words[at : at + count][::step] for at in range(0, len(words), count)]
            used = max(limb for row in rows for limb in row[1:]).bit_length()
            bits = next((size for size in _LIMB_BITS if size - 3 < used <= size), used)
            joined = [sum(limb << bits * i for i, limb in enumerate(row[::-1])) for row in rows]
            if bits >= _LIMB_BITS[0] and like_sums(joined):
                yield count, bits, low_first


def better_first(sums: list[int], masses: list[int], taken: int, mirror: int) -> int | None:
    """Another value for the first of these sums, if that suits the centre `mirror` / 2 far better.

    `masses` has one for each sum, and then any that the last leaves over. They were `taken` to
    start at that value. The rivals are the readings in which the sums themselves lie evenly around
    the centre: with or without a repeated last one, and as sums up to a value or below it.
    """
    counts = [len(sums), *([len(sums) - 1] if sums[-2:-1] == sums[-1:] else [])]
    rivals = [(mirror - count + 1) // 2 for count in counts if (mirror - count) % 2]
    rivals += [first - 1 for first in rivals if not masses[0]]
    unlisted = sum(masses[len(sums) :])  # a rival that has no room for it counts it as a fault
    for first in rivals:
        fault = _asymmetry(masses, first, mirror) + unlisted * (first > taken)
        if 2 * fault < _asymmetry(masses, taken, mirror):
            return first
    return None


def _asymmetry(masses: list[int], first: int, mirror: int) -> int:
    """The mass that is not matched at the same distance on the other side of the centre."""
    placed = dict(enumerate(masses, first))
    return sum(max(0, mass - placed.get(mirror - x, 0)) for x, mass in placed.items())
