"""Read the basis and the covariance of a dense lattice. No error here shows an entry."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Shape, exact_array, whole_array

MAX_RANK, MAX_COLUMNS = 2048, 4096


def read_dense(basis: Any, covariance: Any) -> tuple[NDArray[np.int64], NDArray[Any] | None]:
    """With no basis, the first is the identity."""
    if basis is not None:
        rows = read_basis(basis)
        return rows, None if covariance is None else read_covariance(covariance, rows.shape[1])
    if covariance is None:
        raise TypeError(
            "basis must be a matrix, unless there is a covariance to give the dimension. For all "
            "the integer vectors at one width, use gaussian() or rounder()."
        )
    matrix = read_covariance(covariance)
    return np.eye(len(matrix), dtype=np.int64), matrix


def read_basis(matrix: Any) -> NDArray[np.int64]:
    """A private copy, whose entries are under 2^63 in size."""
    basis = whole_array(matrix, "basis", lambda shape: _check_matrix(shape, "basis", MAX_COLUMNS))
    if zeros := np.flatnonzero(~basis.any(axis=1)).tolist():
        raise ValueError(
            f"basis has zero rows, {len(zeros)} in all and the first at index {zeros[0]}, so its "
            "rows are dependent. Drop them, and keep the other rows."
        )
    rank, columns = basis.shape
    if rank > columns:
        raise ValueError(
            f"basis has {rank} rows of length {columns}, so they are dependent. Rows are the basis "
            "vectors: transpose a basis of columns, or take a basis from generators with LLL."
        )
    return basis


def read_covariance(matrix: Any, columns: int | None = None) -> NDArray[Any]:
    """A symmetric matrix of mpq, of any size if `columns` is None. Floats are read in binary."""

    def check(shape: Shape) -> None:
        _check_matrix(shape, "covariance", MAX_RANK)
        if columns is not None and shape != (columns, columns):
            raise ValueError(
                f"covariance must have shape {(columns, columns)}, as the basis has {columns} "
                f"columns, got {shape}."
            )
        if shape[0] != shape[1]:
            raise ValueError(f"covariance must be square, got shape {shape}.")

    exact = exact_array(matrix, "covariance", check)
    if (exact != exact.T).any():
        raise ValueError(
            "covariance must be exactly symmetric. If only rounding spoilt that, pass "
            "(covariance + covariance.T) / 2."
        )
    return exact


def _check_matrix(shape: Shape, name: str, most_columns: int) -> None:
    if 0 in shape:
        raise ValueError(f"{name} is empty. Give at least one row and one column.")
    if len(shape) != 2:
        advice = " For rows of polynomials, call ring_lattice()." if len(shape) == 3 else ""
        raise TypeError(
            f"{name} must be a matrix, such as a list of rows [[1, 0], [0, 2]].{advice}"
        )
    if shape[0] > MAX_RANK or shape[1] > most_columns:
        raise ValueError(
            f"{name} has {shape[0]} rows and {shape[1]} columns, and the limits are {MAX_RANK} and "
            f"{most_columns}. For a lattice over x^n + 1, call ring_lattice()."
        )
