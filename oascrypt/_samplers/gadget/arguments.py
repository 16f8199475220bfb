"""Read a gadget's matrices and widths. No error here shows an entry of a matrix."""

from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..._arrays.arrays import Shape, whole_array
from ..._arrays.matrices import MAX_RANK
from ..._arrays.polynomials import as_coefficients
from ..._arrays.rings import MAX_DEGREE, MAX_WORK
from ..._constants import MAX_RING_COLUMNS
from ..._exact import numbers
from ..._plans.gadget.dimensions import Dimensions, digits_of
from ..._targets.gaussians import Variance, chosen_width
from ..output import read_whole

_MAX_MODULUS, _MAX_BASE = 2**63 - 1, 2**32
_MAX_ENTRIES = 2**25  # coefficients of a trapdoor, each of which takes up to 32 bytes
_MAX_LOWER = 2**22  # coefficients in the second block of a preimage


def read_matrices(
    trapdoor: Any, left: Any, modulus: Any, base: Any
) -> tuple[NDArray[np.int64], NDArray[np.int64], Dimensions]:
    """Private copies with three axes, even if they are plain. `left` is reduced."""
    modulus, base = read_whole(modulus, "modulus", 2), read_whole(base, "base", 2, _MAX_BASE)
    if modulus > _MAX_MODULUS:
        raise ValueError(f"modulus must be less than 2^63{numbers.got(modulus)}.")
    public = whole_array(as_coefficients(left, "left"), "left", _check_left)
    rows, columns, *degree = public.shape
    sizes = Dimensions(
        rows=rows,
        columns=columns,
        degree=degree[0] if degree else 1,
        is_ring=bool(degree),
        modulus=modulus,
        base=base,
    )

    def check(shape: Shape) -> None:
        if shape != (wanted := sizes.shaped(columns, rows * sizes.digits)):
            raise ValueError(
                f"trapdoor must have shape {wanted}, got {shape}. It has a row for each column of "
                f"left, whose shape is {public.shape}, and k = {sizes.digits} columns for each row "
                f"of left, where k is the least with base^k >= modulus.{_hint(shape, sizes)}"
            )
        if sizes.lower > _MAX_LOWER or columns * sizes.lower > _MAX_ENTRIES:
            raise ValueError(
                f"a trapdoor of shape {shape} is past the limits of 2^25 coefficients in all, and "
                "2^22 in a row. A greater base gives it fewer columns."
            )

    secret = whole_array(as_coefficients(trapdoor, "trapdoor", *degree), "trapdoor", check)
    return np.atleast_3d(secret), np.atleast_3d(public % modulus), sizes


def read_widths(**widths: Any) -> tuple[str, tuple[Variance, Variance] | None]:
    """The name of the one of sigma, s and variance that was given, if any, and its pair."""
    if all(width is None for width in widths.values()):
        return "sigma", None
    name, width = chosen_width("gadget(trapdoor, left, modulus, ", **widths)
    if not (isinstance(width, (tuple, list)) or getattr(width, "ndim", 0) == 1):
        width = width, width
    if len(width) != 2:
        raise ValueError(
            f"{name} must be one width, or a pair: one for the first m entries of a preimage, and "
            f"one for the rest. It has {len(width)} numbers."
        )
    first, second = (Variance.read(name, each) for each in width)
    if first.from_s != second.from_s:
        raise ValueError(f"one width of {name} comes from an s, and the other does not.")
    return name, (first, second)


def _check_left(shape: Shape) -> None:
    if len(shape) not in (2, 3):
        raise TypeError(
            "left must be a matrix of shape (d, m), or one of polynomials of shape (d, m, n), got "
            f"shape {shape}. The trapdoor comes first: gadget(trapdoor, left, modulus, ...)."
        )
    if 0 in shape:
        raise ValueError("left is empty. Give at least one row, column and coefficient.")
    if len(shape) == 2:
        if shape[1] > MAX_RANK:
            raise ValueError(f"left has {shape[1]} columns, and the limit is {MAX_RANK}.")
        return
    _, columns, degree = shape
    if degree.bit_count() != 1 or degree > MAX_DEGREE:
        raise ValueError(
            "the degree n of x^n + 1 must be a power of two from 1 to 2^14, and left has "
            f"polynomials of {degree} coefficients. Its shape must be (d, m, n)."
        )
    if columns > MAX_RING_COLUMNS or columns**3 * degree > MAX_WORK:
        raise ValueError(
            f"left has m = {columns} polynomials of degree n = {degree} in a row, and the limits "
            f"are m <= {MAX_RING_COLUMNS} and m^3 * n <= 2^23. The trapdoor comes first: "
            "gadget(trapdoor, left, modulus, ...)."
        )


def _hint(shape: Shape, sizes: Dimensions) -> str:
    """For the usual ways to a trapdoor of the wrong shape."""
    if shape == sizes.shaped(sizes.rows * sizes.digits, sizes.columns):
        return " This one looks transposed."
    if len(shape) < 2 or shape != sizes.shaped(sizes.columns, shape[1]) or not shape[1]:
        return ""
    digits, spare = divmod(shape[1], sizes.rows)
    if spare or digits > sizes.modulus.bit_length():
        return ""
    base = max(2, int(gmpy2.iroot(sizes.modulus - 1, digits)[0]) + 1)
    fits = base <= _MAX_BASE and digits_of(sizes.modulus, base) == digits
    return f" This one would suit base={base}." if fits else ""
