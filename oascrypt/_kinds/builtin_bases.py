"""Lattices for `timing`, which has no basis of the user's.

A basis is a large diagonal plus small random entries, so its rows are nearly orthogonal, as a
trapdoor's are. The width is four times a row's length, which every allowed bound accepts.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.matrices import MAX_RANK
from .._arrays.rings import MAX_DEGREE
from .._exact import numbers


def dense(text: str) -> dict[str, Any]:
    basis, sigma = _basis(numbers.integer(text, "--lattice", 1, MAX_RANK), 1)
    return {"basis": basis[..., 0], "sigma": sigma}


def ring(text: str) -> dict[str, Any]:
    """Two rows of two polynomials, as an NTRU key has."""
    degree = numbers.integer(text, "--ring-lattice", 1, MAX_DEGREE)
    if degree.bit_count() != 1:
        raise ValueError(f"--ring-lattice takes a degree that is a power of two, got {degree}.")
    basis, sigma = _basis(2, degree)
    return {"basis": basis, "sigma": sigma}


def _basis(rows: int, degree: int) -> tuple[NDArray[np.int64], int]:
    """So many rows of as many polynomials, and a width that suits them."""
    basis = np.random.default_rng(0).integers(-1, 2, (rows, rows, degree))
    diagonal = 8 * math.isqrt(rows * degree)
    basis[range(rows), range(rows), 0] = diagonal
    return basis, 4 * diagonal
