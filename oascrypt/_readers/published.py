"""`read_table`, and the checks on the arguments that describe a table file."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from .._exact import numbers
from .._exact.numbers import Number
from .._exact.systems import MAX_PRECISION
from .._tables.table import Table
from .._targets.gaussians import read_center
from .conventions import FORMS, Convention
from .tablefiles import read_for_use

_FLAG = re.compile(
    r"--(form|array) (numerators|[a-z-]*cumulative[a-z-]*|NAME\[0\]|[\w@]+(?=\.$))"
    r"|--(folded|hex|low-limb-first)|--(precision|first) (-?\d+)"
    r"|--(form|array|precision|first|center|limbs)"
)


def read_table(
    path: str | os.PathLike[str],
    *,
    form: str | None = None,
    precision: int | None = None,
    folded: bool = False,
    first: int | None = None,
    center: Number | None = None,
    array: str | None = None,
    limbs: tuple[int, int] | str | None = None,
    low_limb_first: bool = False,
    hex: bool = False,
) -> Table:
    """Read a sampler's table of integers from source code, a spreadsheet or exported JSON.

    A table gives the value x the probability P(x) = numerator / Z, where Z is its denominator.
    The arguments say how the file's entries stand for those numerators. No code is run.

    Parameters
    ----------
    path : str or path-like
        The file, or "-" for standard input.
    form : str, optional
        What the entry for x is: "numerators" for Z P(X = x), "cumulative" for Z P(X <= x),
        "cumulative-minus-one" for 1 less than that, or "reverse-cumulative" for Z P(X > x).
        The default is "numerators", unless the file's column is headed "cumulative".
    precision : int, optional
        Z is 2^precision. A reverse cumulative table needs it. If the last sum leaves some of Z
        over, one more value gets that rest.
    folded : bool, default False
        The entries are one side of a symmetric table, from its centre outward. Cumulative entries
        then cover both signs and run to Z/2, so `precision` counts the sign as one more bit.
    first : int, optional
        The value that the first entry stands for. The default is 0, unless there is a `center`
        or the file has a column of values.
    center : number, optional
        A multiple of 1/2. The entries lie evenly around it, or are folded about it.
    array : str, optional
        Which of several arrays in the file to read, as "cdf", or "cdf[1]" for one row.
    limbs : (int, int), optional
        How each entry is split into words: (3, 24) means 3 words of 24 bits, highest first.
    low_limb_first : bool, default False
        The lowest of those words comes first.
    hex : bool, default False
        The entries are hexadecimal, even without 0x.

    Returns
    -------
    Table
        The exact distribution, to sample with `Sampler` or to measure with `Table.divergence`.

    Raises
    ------
    ValueError
        If the file is not wholly understood, could mean two things, contradicts the arguments,
        or has over 32 MiB or 2^20 entries. The message gives the cause, and the line if one is
        at fault.
    TypeError
        If an argument has the wrong type.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "noise.c")
    ...     _ = path.write_text("const uint8_t cdf[3] = {2, 6, 7};")
    ...     oascrypt.read_table(path, form="cumulative-minus-one", folded=True)
    Table({-2: 1, -1: 4, 0: 6, 1: 4, 2: 1})
    """
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"path must be the name of a file, got {type(path).__name__}.")
    try:
        convention = convention_of(
            form, precision, folded, first, center, array, limbs, low_limb_first, hex
        )
        return read_for_use(path, convention, dyadic=True).table
    except (ValueError, TypeError) as error:
        before, name, cause = str(error).rpartition(f"{path}: ")
        raise type(error)(before + name + _FLAG.sub(_as_argument, cause)) from None


def convention_of(
    form: str | None,
    precision: Number | None,
    folded: bool,
    first: Number | None,
    center: Number | None,
    array: str | None,
    limbs: Sequence[int] | str | None,
    low_limb_first: bool,
    hexadecimal: bool,
) -> Convention:
    if form is not None and form not in FORMS:
        raise ValueError(f"--form must be one of {', '.join(FORMS)}{numbers.got(form)}.")
    if not isinstance(array, str | None):
        raise TypeError(f"--array takes a name as a string, got {type(array).__name__}.")
    if numbers.flag(low_limb_first, "low_limb_first") and limbs is None:
        raise ValueError("--low-limb-first needs --limbs.")
    if precision is not None:
        precision = numbers.integer(precision, "--precision", 1, MAX_PRECISION)
    mirror = None if center is None else 2 * read_center(center)
    if mirror is not None and mirror.denominator != 1:
        raise ValueError(
            f"a table's --center must be a multiple of 1/2{numbers.got(mirror / 2)}. "
            "Give --first in its place."
        )
    return Convention(
        form=form,
        folded=numbers.flag(folded, "folded"),
        precision=precision,
        first=None if first is None else numbers.integer(first, "--first"),
        centred=mirror is not None,
        mirror=None if mirror is None else int(mirror),
        hexadecimal=numbers.flag(hexadecimal, "hex"),
        any_total=not folded and limbs is None,
        limbs=None if limbs is None else _limbs(limbs),
        low_limb_first=bool(low_limb_first),
        array=array,
    )


def _limbs(limbs: object) -> tuple[int, int]:
    text = "x".join(map(str, limbs)) if isinstance(limbs, (tuple, list)) else str(limbs)
    if not (match := re.fullmatch(r"([1-9]\d?)x([1-9]\d{0,2})", text)):
        example = "3x24" if isinstance(limbs, str) else "(3, 24)"
        raise ValueError(
            f"--limbs must be a count and a size, as in {example}{numbers.got(limbs)}."
        )
    return int(match[1]), int(match[2])


def _as_argument(flag: re.Match[str]) -> str:
    """The readers' messages name flags. This is the same advice for a caller in Python."""
    if flag[1]:
        return f'{flag[1]}="{flag[2]}"'
    if flag[3]:
        return f"{flag[3].replace('-', '_')}=True"
    return f"{flag[4]}={flag[5]}" if flag[4] else f"`{flag[6]}`"
