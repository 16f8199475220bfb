"""Exact matrices as the text that keys are bound to, and that pickles hold."""

from contextlib import suppress
from itertools import chain
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray


def write_matrix(matrix: NDArray[Any]) -> str:
    """A line for each row or polynomial, of fractions in hexadecimal. It is smaller than mpq."""
    lines = matrix.reshape(-1, matrix.shape[-1])
    return "".join(" ".join(map(hexadecimal, line.tolist())) + "\n" for line in lines)


def hexadecimal(number: Any) -> str:
    top, bottom = number.numerator, number.denominator
    return f"{top:x}" if bottom == 1 else f"{top:x}/{bottom:x}"


def read_matrix(text: Any, columns: int | None) -> NDArray[Any]:
    """The matrix of mpq that `write_matrix` wrote. With `columns`, each line is a polynomial."""
    with suppress(AttributeError, TypeError, ValueError, ZeroDivisionError):
        *lines, last = text.split("\n")
        rows = [[gmpy2.mpq(word, 16) for word in line.split()] for line in lines]
        if not last and len(set(map(len, rows))) == 1:
            matrix = np.fromiter(chain(*rows), object).reshape(len(rows), -1)
            return matrix if columns is None else matrix.reshape(-1, columns, matrix.shape[1])
    raise ValueError("this pickle is damaged: its basis or covariance is no matrix.")
