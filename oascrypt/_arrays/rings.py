"""Read the basis and the covariance of a lattice over x^n + 1. No error here shows an entry."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._constants import MAX_RING_COLUMNS, MAX_RING_LEVELS
from .arrays import Shape, exact_array, whole_array
from .containers import length_of
from .matrices import MAX_COLUMNS
from .polynomials import as_coefficients, common_degree, entries_at, find_polynomials, padded

MAX_DEGREE, MAX_WORK = 2 << MAX_RING_LEVELS, 2**23

_EXAMPLE = "such as [[[3, 1], [0, 1]]] for the one row (3 + x, x)"


def read_ring(basis: Any, covariance: Any) -> tuple[NDArray[np.int64], NDArray[Any] | None]:
    """Arrays of the shapes (k, m, n) and (m, m, n). With no basis, the first is the identity."""
    basis, covariance = _with_coefficients(basis=basis, covariance=covariance)
    _check_entry_types(basis, "basis")
    _check_entry_types(covariance, "covariance")
    rows = None if basis is None else whole_array(basis, "basis", _check_basis)
    if covariance is None:
        if rows is None:
            raise TypeError(f"give a basis, {_EXAMPLE}. Only a covariance can go without one.")
        return rows, None

    def check(shape: Shape) -> None:
        _check_polynomials(shape, "covariance")
        _, columns, degree = shape if rows is None else rows.shape
        if shape != (columns, columns, degree):
            raise ValueError(
                f"covariance must have shape {(columns, columns, degree)}, with a polynomial for "
                f"each pair of columns, got {shape}."
            )
        _check_work(shape)

    exact = exact_array(covariance, "covariance", check)
    adjoint = np.concatenate([exact[..., :1], -exact[..., :0:-1]], axis=-1).swapaxes(0, 1)
    if (exact != adjoint).any():
        raise ValueError(
            "covariance must be exactly self-adjoint: covariance[a][b][0] equals "
            "covariance[b][a][0], and covariance[a][b][i] equals -covariance[b][a][n - i] for "
            "i > 0. If only rounding spoilt that, pass its mean with its adjoint."
        )
    if rows is None:
        rows = np.zeros(exact.shape, np.int64)
        rows[..., 0] = np.eye(len(exact), dtype=np.int64)
    return rows, exact


def as_centre(centre: Any, degree: int) -> Any:
    """Polynomials and constants become rows of coefficients. All else is left as it is."""
    return as_coefficients(centre, "center", degree, constants=True)


def _check_basis(shape: Shape) -> None:
    _check_polynomials(shape, "basis")
    if shape[0] > shape[1]:
        raise ValueError(
            f"basis has {shape[0]} rows of {shape[1]} polynomials, so they are dependent. Rows are "
            "the basis vectors: transpose a basis of columns."
        )
    _check_work(shape)


def _check_polynomials(shape: Shape, name: str) -> None:
    if 0 in shape:
        raise ValueError(f"{name} is empty. Give at least one row, column and coefficient.")
    if len(shape) == 2:
        raise _not_rows(name, "This is a plain matrix: for that, call lattice().")
    if len(shape) != 3:
        raise _not_rows(name)
    _check_degree(shape[2], name)
    if shape[1] > MAX_RING_COLUMNS:
        raise ValueError(
            f"{name} has {shape[1]} polynomials in a row, and the limit is {MAX_RING_COLUMNS}. "
            "Its axes must be the row, the column and the coefficient, in that order."
        )


def _not_rows(name: str, advice: str = "") -> TypeError:
    return TypeError(f"{name} must be rows of polynomials, {_EXAMPLE}. {advice}".rstrip())


def _check_degree(degree: int, name: str) -> None:
    if degree.bit_count() == 1 and degree <= MAX_DEGREE:
        return
    if degree > MAX_DEGREE:
        advice = "That is past the limit."
    elif degree > MAX_COLUMNS:  # which lattice() would refuse too
        advice = "No other ring is supported at that size."
    else:
        advice = "For another ring, give lattice() a dense basis."
    raise ValueError(
        f"the degree n of x^n + 1 must be a power of two from 1 to 2^14, and {name} has "
        f"polynomials of {degree} coefficients. {advice}"
    )


def _check_work(shape: Shape) -> None:
    rows, columns, degree = shape
    if rows**2 * columns * degree > MAX_WORK:
        raise ValueError(
            f"a set-up for {rows} rows and {columns} columns at degree {degree} would take too "
            "long: rows^2 * columns * degree may be at most 2^23, and a covariance has a row for "
            "each column. Sample independent blocks of columns apart."
        )


def _with_coefficients(**matrices: Any) -> list[Any]:
    """Where either holds polynomials, every entry of both becomes a row of n coefficients."""
    found = {
        name: find_polynomials(matrix, name, constants=True) for name, matrix in matrices.items()
    }
    if not any(found.values()):
        return list(matrices.values())
    for name, entries in found.items():
        if entries and len(entries.shape) != 2:
            raise _not_rows(name)
        found[name] = entries or entries_at(matrices[name], name, depth=2)
    groups = [entries for entries in found.values() if entries]
    degree = common_degree(groups)
    for entries in groups:
        _check_polynomials((*entries.shape, degree), entries.name)
        matrices[entries.name] = padded(entries, degree)
    return list(matrices.values())


def _check_entry_types(matrix: Any, name: str) -> None:
    """Polynomials of a type that is not read would otherwise be taken for a plain matrix."""
    if not isinstance(matrix, np.ndarray) or matrix.dtype == object:
        entries = entries_at(matrix, name, depth=2)
        one_of_each_type = {type(item): item for item in entries.items} if entries else {}
        for item in one_of_each_type.values():
            if length_of(item) is None:
                exact_array(item, name, lambda shape: None)
