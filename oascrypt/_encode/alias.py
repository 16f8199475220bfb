"""Exact alias tables, and their byte planes."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._constants import BIAS, GROUP
from .._exact import numbers
from .._plans.fixed.parts import Split
from .._plans.fixed.reserve import Folded, byte_count, fold, halves
from .._tables.table import Table
from .._targets.target import USE_GAUSSIAN

MAX_OUTCOMES = 2**16


@dataclass(frozen=True)
class Alias:
    """An input u of `width` bytes draws m = keep[c] if u < cut[c] else alias[c], c its top bits.

    The value is origin + m. In a symmetric table an odd u gives mirror - (origin + m) instead.
    """

    width: int
    column_bits: int
    cut: tuple[int, ...]
    keep: tuple[int, ...]
    alias: tuple[int, ...]
    origin: int
    mirror: int | None
    digits: int  # the bytes in a magnitude

    @property
    def base(self) -> int:
        """The value is this plus the sum of 256^d times stored digit d."""
        return self.origin - sum(BIAS << 8 * d for d in range(self.digits))

    @property
    def mirror_code(self) -> int:
        """The C core's oas_mirror."""
        return 0 if self.mirror is None else 1 + self.mirror % 2

    def planes(self) -> bytes:
        magnitudes = (transposed(entries, self.digits) for entries in (self.keep, self.alias))
        return transposed(self.cut, self.width) + b"".join(magnitudes)


def transposed(entries: Sequence[int], width: int) -> bytes:
    """Plane j holds byte j of every entry, padded to a whole group of columns."""
    flat = b"".join(entry.to_bytes(width, "little") for entry in entries)
    return b"".join(flat[j::width].ljust(GROUP, b"\0") for j in range(width))


def build_alias(table: Table) -> Alias:
    table = table._normal_form()
    _check(table)
    folded = fold(table)
    return _walker(list(folded.weights.items()), folded)


def build_split(split: Split) -> tuple[Alias, int, Alias]:
    """The head, log2 of its marks, and the rest. The marks are the least inputs of the head."""
    _check(split.table)
    folded = fold(split.table)
    parts = (
        halves(folded, split.head_bytes)
        if 256**split.head_bytes < split.table.denominator
        else None
    )
    if parts is None:
        raise ValueError(f"this table has no head of {split.head_bytes} bytes.")
    head = _walker([(0, parts.marks), *parts.head.items()], folded)
    return head, parts.marks.bit_length() - 1, _walker(list(parts.rest.items()), folded)


def _walker(entries: list[tuple[int, int]], folded: Folded) -> Alias:
    """Walker's construction in integers. Its order of steps is part of the stream format."""
    total = sum(weight for _, weight in entries)
    width, column_bits = byte_count(total), (len(entries) - 1).bit_length()
    padding = [0] * (2**column_bits - len(entries))
    keep = [magnitude for magnitude, _ in entries] + padding
    weights = [weight * (256**width // total) for _, weight in entries] + padding
    capacity = 1 << (8 * width - column_bits)

    # A column that needs no alias keeps a cut at its very start, and is its own alias.
    cut = [column * capacity for column in range(len(keep))]
    alias = list(keep)
    light = [column for column, weight in enumerate(weights) if weight < capacity]
    heavy = [column for column, weight in enumerate(weights) if weight >= capacity]
    while light:
        column, donor = light.pop(), heavy[-1]
        cut[column] += weights[column]
        alias[column] = keep[donor]
        weights[donor] -= capacity - weights[column]
        if weights[donor] < capacity:
            light.append(heavy.pop())
    digits = max(1, (max(folded.weights).bit_length() + 7) // 8)
    columns = tuple(cut), tuple(keep), tuple(alias)
    return Alias(width, column_bits, *columns, folded.origin, folded.mirror, digits)


def _check(table: Table) -> None:
    if not table._dyadic:
        raise ValueError(
            "the constant-time engine needs a denominator that is a power of two, got "
            f"{numbers.brief(table.denominator)}. Use approximate(table.pmf(), precision=128) "
            "for the nearest such table, or constant_time=False."
        )
    if len(table._numerators) > MAX_OUTCOMES:
        raise too_many_outcomes()


def too_many_outcomes() -> ValueError:
    return ValueError(
        "the constant-time engine takes at most 2^16 outcomes, so this is too wide for one table. "
        f"Use constant_time=False. {USE_GAUSSIAN}"
    )
