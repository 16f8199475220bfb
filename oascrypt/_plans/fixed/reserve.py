"""Split a table into a short head and a rest, whose few draws a block of samples shares.

docs/formats/stream-2.md gives the construction, and docs/proofs/reserves.md its error.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..._tables.table import Table
from ..._targets.target import mirror_of
from .parts import Split

ROWS = 64  # samples that share one lane's reserve
MAX_COLUMNS = 2**16
CAUSE = "a reserve that runs out"  # in a certificate

_FEWEST_HEAD_BYTES = 3  # with fewer, marks are so common that the reserve costs what the head saves


@dataclass(frozen=True)
class Folded:
    """A table's weights by magnitude: the value is origin + magnitude, or its mirror image."""

    weights: dict[int, int]
    origin: int
    mirror: int | None


@dataclass(frozen=True)
class Halves:
    """The head's weights and `marks` add up to 256^head_bytes. A mark stands for the rest."""

    head: dict[int, int]
    marks: int
    rest: dict[int, int]


def fold(table: Table) -> Folded:
    """In a symmetric table every weight is then even, which leaves an input bit for the sign."""
    numerators = table.numerators
    mirror = mirror_of(numerators)
    if mirror is None:
        origin = min(numerators)
        return Folded({x - origin: m for x, m in numerators.items()}, origin, None)
    origin = (mirror + 1) // 2
    upper = ((x, m) for x, m in numerators.items() if x >= origin)
    return Folded({x - origin: m if 2 * x == mirror else 2 * m for x, m in upper}, origin, mirror)


def halves(folded: Folded, head_bytes: int) -> Halves | None:
    """None if the marks would not fit in one column of the head's alias table."""
    unit, step = sum(folded.weights.values()) >> 8 * head_bytes, 1 + (folded.mirror is not None)
    head = {x: w // (unit * step) * step for x, w in folded.weights.items() if w >= unit * step}
    left = 256**head_bytes - sum(head.values())
    marks, columns = max(step, _power_of_two(left)), _power_of_two(len(head) + 1)
    if columns > MAX_COLUMNS or marks * columns >= 256**head_bytes:
        return None
    head[max(head, key=head.__getitem__)] -= marks - left  # it outweighs a column
    rest = {x: w - unit * head.get(x, 0) for x, w in folded.weights.items()}
    return Halves(head, marks, {x: w for x, w in rest.items() if w})


def split(table: Table, budget: Fraction) -> tuple[Table | Split, Fraction]:
    """The way to draw `table` in the fewest bytes, and its chance of running out."""
    table = table._normal_form()
    best: tuple[Table | Split, Fraction] = table, Fraction(0)
    if not table._dyadic:
        return best
    folded, least, head_bytes = (
        fold(table),
        ROWS * byte_count(table.denominator),
        _FEWEST_HEAD_BYTES,
    )
    while ROWS * head_bytes < least:
        if parts := halves(folded, head_bytes):
            errors = ((r, running_out(parts.marks, head_bytes, r)) for r in range(1, ROWS))
            rows, error = next(((r, e) for r, e in errors if e < budget), (0, Fraction(0)))
            size = ROWS * head_bytes + rows * byte_count(sum(parts.rest.values()))
            if rows and size < least:
                best, least = (Split(table, head_bytes, rows), error), size
        head_bytes += 1
    return best


def running_out(marks: int, head_bytes: int, rows: int) -> Fraction:
    """A bound on the chance that a sample is a mark, under `rows` more marks in its lane."""
    return math.comb(ROWS - 1, rows) * Fraction(marks, 256**head_bytes) ** (rows + 1)


def byte_count(total: int) -> int:
    """The random bytes that a draw reads, from weights that add up to this power of two."""
    return max(1, (total.bit_length() + 6) // 8)


def _power_of_two(least: int) -> int:
    return 1 << max(0, least - 1).bit_length()
