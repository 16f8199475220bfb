"""Take arrays of secret centres and widths. NumPy never casts or copies their entries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.arrays import PolynomialError, Shape, UnreadableError, exact_entry, gather
from .._arrays.polynomials import as_coefficients
from .._encode.limbs import double_bits
from .._exact import values
from .._run import _core
from .output import empty, read_whole

_ALL = 2**64 - 1  # every bit of a word
_MOST_AXES = 64
# The arguments that may hold floats, and what each takes in place of a fraction.
_INSTEAD = {"center": "Pass integers, with denominator= for fractions.", "sigma": "Pass float64."}


def secret_array(container: Any, name: str, degree: int | None = None) -> NDArray[Any]:
    """An array of float64, integers or bools. No error here shows an entry.

    Polynomials add a last axis. Those that know no modulus need its length, as `degree`.
    """

    def check(shape: Shape) -> None:
        if not isinstance(container, np.ndarray) or container.dtype.kind not in "biuf":
            empty(shape, np.int64)  # a list that repeats one row can stand for more than fits

    array = np.array(container) if type(container) is float else container
    if type(array) is not np.ndarray or array.dtype.kind not in "biuf":
        if degree is not None:
            container = as_coefficients(container, name, degree)
        try:
            array = gather(container, name, check, lift=True)
        except PolynomialError:  # which is rare, so a long list is not searched beforehand
            array = gather(as_coefficients(container, name), name, check, lift=True)
    if array.dtype.kind == "O":
        return _from_python(array.ravel().tolist(), name).reshape(array.shape)
    dtype = array.dtype
    if not dtype.isnative or not (dtype.kind in "iub" or dtype == np.float64):
        wanted = "float64 or integers" if name in _INSTEAD else "integers"
        raise TypeError(
            f"{name} must hold {wanted} in this machine's byte order, got {dtype}. "
            "A cast by NumPy may take a time that depends on the values, so oascrypt makes none."
        )
    return array


def read_denominator(denominator: Any, centres: NDArray[Any]) -> int:
    """What the centres are divided by, which is 1 unless they are integers and it is given."""
    if denominator is None:
        return 1
    if centres.dtype.kind == "f" and centres.size:
        raise TypeError("a denominator goes with integer centres, and center holds floats.")
    return read_whole(denominator, "denominator", 1, 2**63)


def entries(array: NDArray[Any], shape: tuple[int, ...] | None = None) -> _core.Entries:
    """The entries in order, repeated to fill `shape`."""
    spread = array if shape is None or shape == array.shape else np.broadcast_to(array, shape)
    if spread.ndim == _MOST_AXES:  # the core takes one axis fewer than NumPy 2 does
        spread = spread.squeeze() if spread.size else spread.reshape(0)
    return _core.Entries(spread, array.dtype.kind == "i")


def all_under(array: NDArray[Any], limit: int) -> bool:
    """Whether every entry is under `limit` in size. For doubles, it is a power of two."""
    if array.dtype.kind == "f":
        return _all_within(array, _ALL >> 1, 0, double_bits(float(limit)) - 1)
    if limit > 2 ** (8 * array.itemsize - (array.dtype.kind == "i")):
        return True
    return _all_within(array, _ALL, 1 - limit if array.dtype.kind == "i" else 0, limit - 1)


def all_between(doubles: NDArray[Any], low: float, high: float) -> bool:
    """Positive doubles are in the order of their bits, and all other bits lie above theirs."""
    return _all_within(doubles, _ALL, double_bits(low), double_bits(high))


def reveal(flag: NDArray[np.uint64]) -> bool:
    """The one bit that a call lets out about secret input: whether all of it was acceptable."""
    return bool(flag[0])


def _all_within(array: NDArray[Any], mask: int, low: int, high: int) -> bool:
    if 0 in array.strides:  # what is broadcast is checked once
        array = array[tuple(slice(None if stride else 1) for stride in array.strides)]
    flag = np.empty(1, np.uint64)
    entries(array).flag_outside(mask, low & _ALL, high - low, flag)
    return not reveal(flag)


def _from_python(numbers: list[Any], name: str) -> NDArray[Any]:
    """Python numbers are outside the timing promise, but must not be rounded on the way in."""
    one_of_each_type = {type(x): x for x in numbers}
    read = [x if type(x) in (int, float) else _plain(x, name) for x in numbers]
    exact = [x for x in read if type(x) is not float]
    low, high = min(exact, default=0), max(exact, default=0)
    if low < -(2**63) or high >= (2**63 if low < 0 else 2**64):
        advice = " Reduce it by the modulus first." if name == "syndrome" else ""
        raise ValueError(f"{name} holds a number that is too large for 64 bits.{advice}")
    if not any(map(values.float_bits, one_of_each_type.values())) and all(
        x.denominator == 1 for x in exact
    ):
        return np.array(list(map(int, exact)), np.int64 if high < 2**63 else np.uint64)
    if any(_double(x) != x for x in exact):
        advice = _INSTEAD.get(name, "Pass integers.")
        raise UnreadableError(
            f"{name} holds an exact number that NumPy would round to a float. {advice}"
        )
    return np.array([x if type(x) is float else _double(x) for x in read], np.float64)


def _plain(number: Any, name: str) -> Any:
    """A float that a double holds stays one, so that its caller may say why NaN will not do."""
    if isinstance(number, (float, np.float32, np.float16)):
        return float(number)
    return exact_entry(number, name)


def _double(exact: Any) -> float:
    """The nearest, whatever the caller's gmpy2 context."""
    return int(exact.numerator) / int(exact.denominator)
