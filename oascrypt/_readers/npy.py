"""Read an array of numbers from NumPy's .npy format. No error here shows an entry."""

import io
import math
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

# NumPy writes version 3 only for records whose fields have names outside Latin-1.
_HEADER_READERS = {
    (1, 0): npy_format.read_array_header_1_0,
    (2, 0): npy_format.read_array_header_2_0,
}
_MOST_AXES = 32  # what every release of NumPy can hold


def is_npy(data: bytes) -> bool:
    return data.startswith(npy_format.MAGIC_PREFIX)


def read_npy(data: bytes) -> NDArray[Any]:
    """A copy in C order and in this machine's byte order, of bools, integers or floats.

    The header is held against the file's length before anything is allocated.
    """
    file = io.BytesIO(data)
    shape, in_fortran_order, dtype = _header(file)
    if dtype.hasobject:
        raise ValueError(
            "the array holds Python objects, as a pickle, which could run code if it were opened. "
            "Save it with dtype int64 or float64, or as JSON."
        )
    if dtype.kind not in "biuf" or dtype.itemsize > 8:  # a long double differs between machines
        raise ValueError(
            f"the array must hold integers, or floats of at most 64 bits, got {dtype.name}."
        )
    if 0 in shape:
        raise ValueError("the array is empty.")
    stated, found = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if found < stated:
        raise ValueError("the file is cut short: it holds fewer entries than its header states.")
    if found > stated:
        raise ValueError("the file goes on after its array. Save one array to each file.")
    entries = np.frombuffer(data, dtype, offset=file.tell())
    array = entries.reshape(shape, order="F" if in_fortran_order else "C")
    return np.array(array, dtype.newbyteorder("="), order="C")


def _header(file: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """NumPy's own errors quote the header, which in a damaged file may run into the entries."""
    try:
        shape, in_fortran_order, dtype = _HEADER_READERS[npy_format.read_magic(file)](file)
        if len(shape) <= _MOST_AXES and all(type(n) is int and n >= 0 for n in shape):
            return shape, in_fortran_order, dtype
    except (ValueError, TypeError, LookupError, SyntaxError, TokenError, RecursionError):
        pass
    raise ValueError("the .npy header is damaged, or is not that of a plain array of numbers.")
