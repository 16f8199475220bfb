"""Turn a column of integers into a table, by the convention that it was published in."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from .._exact import numbers
from .._tables.table import Table
from .doubts import better_first
from .entries import Entries

FORMS = ("numerators", "cumulative", "cumulative-minus-one", "reverse-cumulative")


@dataclass(frozen=True)
class Convention:
    """How to understand a column of integers. The defaults read numerators."""

    form: str | None = None
    folded: bool = False  # the entries are for one side of a symmetric table, from its centre out
    precision: int | None = None  # of the whole table, sign included
    first: int | None = None  # the value of the first entry
    centred: bool = False  # without `first`, centre the entries rather than start them at 0
    mirror: int | None = None  # twice the centre, if there is one
    hexadecimal: bool = False
    any_total: bool = False  # with no `form` stated, accept a total that is no power of two
    limbs: tuple[int, int] | None = None  # (count, bits) of words that make one entry
    low_limb_first: bool = False
    array: str | None = None  # which of a source file's arrays to read


@dataclass(frozen=True)
class Reading:
    """A table, and how it was read."""

    table: Table
    notes: list[str]  # each choice that was made, for a report
    overruled: list[str]  # flags that the file itself contradicts
    about_centre: bool = False  # whether the centre decided the values
    assumed: list[int] | None = None  # the entries, if nothing said that they are numerators


def interpret(entries: Entries, convention: Convention) -> Reading:
    form = convention.form or ("cumulative" if entries.heading == "cumulative" else None)
    stated, convention = convention.form, replace(convention, form=form)
    summed = form not in (None, "numerators")
    integers, lines = _integers(entries, convention)
    notes = [_source(entries, len(integers), convention), *_shortfall(entries, form)]
    masses = _differences(integers, lines, convention) if summed else integers
    has_rest = len(masses) > len(integers)
    skipped = int(bool(summed and stated and _starts_before(masses, entries, convention)))
    if skipped:
        notes.append(f"the leading {numbers.brief(integers[0])} is the sum before the first value")
    values = _values(entries, len(masses) - skipped, convention)
    about_centre = convention.folded or (not entries.values and convention.first is None)
    if summed and about_centre and _is_centred(convention) and (has_rest or not masses[0]):
        _check_place(integers, masses, values[0] - skipped, convention.mirror or 0)
    notes.append(f"the values run from {values[0]} to {values[-1]}")
    if has_rest:
        notes.append(
            f"the last sum leaves {numbers.brief(masses[-1])} over, which goes to the value "
            f"{values[-1]}"
        )
    numerators = dict(zip(values, masses[skipped:], strict=True))
    if convention.folded:
        mirror = convention.mirror or 0
        numerators = _unfolded(numerators, mirror, summed)
        notes.append(f"they are mirrored about {numbers.show(Fraction(mirror, 2))}")
    table = Table(numerators)
    _check_total(table, convention)
    overruled = (
        ["--first"] if convention.first is not None and convention.first != values[0] else []
    )
    return Reading(table, notes, overruled, about_centre, integers if form is None else None)


def _integers(entries: Entries, convention: Convention) -> tuple[list[int], list[int]]:
    _check_whole(entries, convention)
    words = [
        numbers.integer(number, f"line {line}: a table's entry")
        for number, line in zip(entries.numbers, entries.lines, strict=True)
    ]
    if convention.limbs is None:
        return words, entries.lines
    count, bits = convention.limbs
    if len(words) % count or entries.values:
        raise ValueError(f"{len(words)} words do not make whole entries of {count} limbs.")
    joined = []
    for at in range(0, len(words), count):
        limbs = words[at : at + count][:: 1 if convention.low_limb_first else -1]
        if any(limb >> bits for limb in limbs[:-1]):  # only the top limb may be wider
            raise ValueError(
                f"line {entries.lines[at]}: a lower limb has more than {bits} bits. Check --limbs "
                "and --low-limb-first."
            )
        joined.append(sum(limb << bits * i for i, limb in enumerate(limbs)))
    return joined, entries.lines[::count]


def _check_whole(entries: Entries, convention: Convention) -> None:
    """How probabilities become integers is the sampler's choice, and is what an audit measures."""
    pairs = zip(entries.numbers, entries.lines, strict=True)
    if (line := next((line for number, line in pairs if number.denominator != 1), None)) is None:
        return
    fault = f"line {line}: a table's entry must be a whole number."
    rising = all(before <= after for before, after in pairwise(entries.numbers))
    if convention.form in (None, "numerators") and not (rising and len(entries.numbers) > 2):
        raise ValueError(
            f"{fault} These look like probabilities. Give the integers that the sampler holds. For "
            "the best such table, give them as weights to `design` or approximate()."
        )
    form = convention.form if convention.form == "reverse-cumulative" else "cumulative"
    raise ValueError(
        f"{fault} These look like cumulative probabilities. Multiply each by the 2^K values that "
        "the sampler's uniform number can take, and round as its comparison does. For u < entry "
        f"with a double u, K is 53 and that is upward. Then give --form {form} and --precision "
        f"{53 + convention.folded}."
    )


def _source(entries: Entries, count: int, convention: Convention) -> str:
    text = f"{count} entries as {convention.form or 'numerators'}"
    if convention.limbs:
        order = "lowest" if convention.low_limb_first else "highest"
        text += ", each in {} limbs of {} bits, {} first".format(*convention.limbs, order)
    return f"{text}, from {entries.origin}" if entries.origin else text


def _shortfall(entries: Entries, form: str | None) -> list[str]:
    """A compiler fills a short array with zeros, which rising sums cannot end in."""
    count, length = len(entries.numbers), entries.length
    if length is None or count == length:
        return []
    if form in ("cumulative", "cumulative-minus-one"):
        raise ValueError(
            f"line {entries.lines[-1]}: this cumulative table ends after {count} entries, but is "
            f"declared with a length of {length}. Is one missing?"
        )
    return [f"the array is declared with {length} entries, and those not written are 0"]


def _differences(sums: list[int], lines: list[int], convention: Convention) -> list[int]:
    """The masses of a cumulative table. If folded they are of both sides, at one bit less."""
    total = None if convention.precision is None else 2**convention.precision >> convention.folded
    if convention.form == "reverse-cumulative":
        if total is None:
            raise ValueError(
                "a reverse cumulative table does not show its total: give --precision."
            )
        sums = [total - above for above in sums]
    elif convention.form == "cumulative-minus-one":
        sums = [below + 1 for below in sums]
    elif total is None and sums[-1] + 1 == 2 ** sums[-1].bit_length():
        raise ValueError(
            f"line {lines[-1]}: the last entry is 1 under a power of two. If every entry is, use "
            f"--form cumulative-minus-one; if not, give --precision "
            f"{sums[-1].bit_length() + convention.folded}, and one more value gets the rest."
        )
    masses = [after - before for before, after in pairwise([0, *sums])]
    for mass, line in zip(masses, lines, strict=True):
        if mass < 0:
            raise ValueError(
                f"line {line}: this entry is out of order for a {convention.form} table of this "
                "precision."
            )
    # Published tables often leave out their last, obvious entry.
    return [*masses, total - sums[-1]] if total is not None and sums[-1] < total else masses


def _starts_before(masses: list[int], entries: Entries, convention: Convention) -> bool:
    """Whether the first sum is the empty one, and not that of a value with no mass."""
    if masses[0] or len(masses) == 1 or entries.values or convention.first is not None:
        return False
    return not (_is_centred(convention) and _fits_centre(len(masses), convention.mirror))


def _check_place(sums: list[int], masses: list[int], taken: int, mirror: int) -> None:
    """A leading 0 or a rest was counted by inference, which may have moved the table by one."""
    if (rival := better_first(sums, masses, taken, mirror)) is not None:
        raise ValueError(
            f"cannot tell which values these {len(sums)} sums are for. The table is far nearer "
            f"to symmetric about {numbers.brief(Fraction(mirror, 2))} with --first "
            f"{numbers.brief(rival)}, though their count suggests --first {numbers.brief(taken)}. "
            "Give one of those to place it, and not the table's centre."
        )


def _is_centred(convention: Convention) -> bool:
    return convention.centred and not convention.folded


def _fits_centre(count: int, mirror: int | None) -> bool:
    return mirror is not None and (mirror - count) % 2 == 1


def _values(entries: Entries, count: int, convention: Convention) -> list[int]:
    if entries.values:
        if convention.form not in (None, "numerators") and entries.values != sorted(entries.values):
            raise ValueError("the values of a cumulative table must be in increasing order.")
        return [*entries.values, entries.values[-1] + 1][:count]
    first, mirror = convention.first, convention.mirror or 0
    if first is None and _is_centred(convention):
        if not _fits_centre(count, convention.mirror):
            raise ValueError(
                f"cannot tell which values these {count} entries are for: give --first or --folded."
            )
        first = (mirror - count + 1) // 2
    elif first is None:
        first = (mirror + 1) // 2 if convention.folded else 0
    return list(range(first, first + count))


def _unfolded(side: dict[int, int], mirror: int, summed: bool) -> dict[int, int]:
    if 2 * min(side) < mirror:
        raise ValueError(
            f"a folded table has no value below its centre, {numbers.brief(Fraction(mirror, 2))}, "
            f"but this one has {numbers.brief(min(side))}."
        )
    # Sums count both sides together, so the centre, which has no twin, keeps its whole share.
    side = {x: 2 * m if summed and 2 * x == mirror else m for x, m in side.items()}
    return side | {mirror - x: m for x, m in side.items()}


def _check_total(table: Table, convention: Convention) -> None:
    total, precision = table.denominator, convention.precision
    if precision is not None and total != 2**precision:
        problem = f"not 2^{precision}"
    elif convention.form is None and not (table._dyadic or convention.any_total):
        problem = "not a power of two (if that is right, say --form numerators)"
    else:
        return
    raise ValueError(
        f"the table's total is {numbers.brief(total)}, {problem}. Check --form, --folded, "
        "--limbs and --precision."
    )
