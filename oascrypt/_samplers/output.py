"""Check where samples are to go (size, dtype, out, modulus) before any is drawn."""

import math
import operator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.containers import MAX_AXES, UnreadableError, first_items
from .._exact import numbers, values
from .._run import _core
from .._run.engine import Engine

_WORD = 2**64  # the greatest modulus that the core reduces by
_MAX_MODULI = 2**20  # far past any use, so that an endless iterator is refused
_MAX_ENTRIES = 2**48  # no address space holds more


class TooLargeError(ValueError, MemoryError):
    """NumPy raises one or the other, by how far an array is past what could be allocated."""


@dataclass(frozen=True, eq=False)
class Output:
    """One choice of dtype and modulus: the sums that the core forms, and what holds them."""

    sums: tuple[_core.Sum, ...]
    dtype: np.dtype[Any]
    leading: tuple[int, ...]  # the axis of a list of moduli
    limbs: int  # 32-bit words in each exact sum, or 0
    boxed: bool  # the result holds Python ints
    big_moduli: tuple[int, ...] = ()  # by which Python is to reduce the exact sums

    def empty(self, shape: tuple[int, ...]) -> NDArray[Any]:
        """An array for the core to write samples of this shape into."""
        if self.limbs:
            return empty((*shape, self.limbs), np.uint32)
        return empty(self.leading + shape, np.uint64 if self.boxed else self.dtype)

    def box(self, written: NDArray[Any]) -> NDArray[Any]:
        """What the core wrote. If Python ints are wanted, it is turned into those and wiped."""
        if not self.boxed:
            return written
        if not self.limbs:
            result = written.astype(object)
        else:
            flat = written.astype("<u4", copy=False).reshape(-1).view(np.uint8).data
            step = 4 * self.limbs
            exact = [
                int.from_bytes(flat[at : at + step], "little", signed=True)
                for at in range(0, len(flat), step)
            ]
            result = np.empty(self.leading + written.shape[:-1], object)
            result.reshape(-1)[:] = [x % q for q in self.big_moduli for x in exact] or exact
        _core.wipe(written)
        return result

    def shape_of(self, out: NDArray[Any], size: Any, entries: tuple[int, ...]) -> tuple[int, ...]:
        """The shape of the samples that fill `out`. `entries` is that of one sample."""
        lengths = out.shape[len(self.leading) : max(0, out.ndim - len(entries))]
        shape = (*(lengths if size is None else read_size(size)), *entries)
        if size is not None and out.shape != self.leading + shape:
            raise ValueError(f"out has shape {out.shape}, but size asks for another. Omit size.")
        check_out(out, self.leading + shape)
        return shape


def check_out(out: NDArray[Any], shape: tuple[int, ...]) -> None:
    """That the core can write a result of this shape there."""
    flags = out.flags
    if not flags.writeable:
        raise ValueError("out is read-only. Pass a writable array.")
    if not (flags.c_contiguous and flags.aligned):
        raise ValueError("out must be C-contiguous and aligned. Assign the result to out[...].")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, but the result has {shape}.")


def read_size(size: Any, advice: str = "") -> tuple[int, ...]:
    """No refusal shows the size, which may be a misplaced centre or seed. `advice` says so."""
    lengths = size if isinstance(size, (tuple, list)) or getattr(size, "ndim", 0) == 1 else (size,)
    shape = []
    for length in islice(lengths, MAX_AXES + 1):
        if (whole := _index(length)) is None:
            shown = numbers.got_type(length)
            raise TypeError(f"size must be an int or a tuple of ints{shown}. {advice}".strip())
        shape.append(whole)
    if min(shape, default=0) < 0:
        raise ValueError(f"size must not be negative. {advice}".strip())
    if len(shape) > MAX_AXES:
        raise ValueError(f"size has more than the limit of {MAX_AXES} axes. {advice}".strip())
    check_room(tuple(shape), "size", advice if lengths is size else "")
    return tuple(shape)


def _index(length: Any) -> int | None:
    with suppress(TypeError):
        return None if isinstance(length, bool) else operator.index(length)
    return None


def check_room(shape: tuple[int, ...], name: str, advice: str = "") -> None:
    """That an array of this shape could exist."""
    if math.prod(filter(None, shape)) > _MAX_ENTRIES:
        raise TooLargeError(f"{name} is too large: it asks for over 2^48 entries. {advice}".strip())


def empty(shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """As np.empty, whose own error would show the shape."""
    try:
        return np.empty(shape, dtype)
    except (MemoryError, ValueError):
        pass  # so that it is not chained to ours
    if len(shape) > MAX_AXES:
        raise ValueError(f"size gives the result more than the limit of {MAX_AXES} axes.")
    raise TooLargeError(
        f"the size is too large: there is no memory for {numbers.rough(math.prod(shape))} entries."
    )


def read_dtype(dtype: Any) -> np.dtype[Any]:
    """As np.dtype, whose own errors would show what it was given."""
    with suppress(TypeError, ValueError, SyntaxError):
        read: np.dtype[Any] = np.dtype(dtype)
        return read
    raise TypeError("dtype must be an integer type such as np.int32, or object.")


def dtype_of(out: Any, dtype: Any) -> np.dtype[Any]:
    """`out` decides the dtype, and a `dtype` other than the default must agree with it."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, got {type(out).__name__}.")
    if dtype is not np.int64 and read_dtype(dtype) != out.dtype:
        raise TypeError(f"out has dtype {out.dtype}, but dtype is {np.dtype(dtype)}. Omit dtype.")
    return np.dtype(out.dtype)


def read_whole(value: Any, name: str, least: int | None = None, most: int | None = None) -> int:
    """An integer that was never a float, since a large float has already lost its low bits."""
    if isinstance(value, (float, np.floating)):
        # Between these lie the secret widths, of which even two figures are not to be shown.
        shown = "" if 2**-10 < value < 2**10 else numbers.got(float(value)).removeprefix(", got ")
        raise TypeError(
            f"{name} must be an int, got {f'the float {shown}' if shown else 'a float'}."
        )
    whole = numbers.integer(value, name, least, most)
    if (bits := values.float_bits(value)) and whole.bit_length() > bits:
        raise TypeError(f"{name} must be an int, got a float that may have lost its low bits.")
    return whole


def read_modulus(modulus: Any) -> int | tuple[int, ...] | None:
    if modulus is None:
        return None
    if getattr(modulus, "ndim", 1) > 1:
        raise UnreadableError("modulus must be an int or a list of ints, and not a matrix.")
    if (listed := first_items(modulus, _MAX_MODULI + 1, "modulus")) is None:
        return read_whole(modulus, "modulus", 2)
    if len(listed) > _MAX_MODULI:
        raise ValueError("modulus has more than the limit of 2^20 entries.")
    moduli = tuple(read_whole(q, "modulus") for q in listed)
    if not moduli:
        raise ValueError("modulus is an empty list. Give at least one, or None.")
    if min(moduli) < 2:
        raise ValueError("each modulus must be at least 2, and one is not.")
    return moduli


def holds(dtype: Any, low: int, high: int) -> bool:
    return bool(np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max)


def plan_output(
    engine: Engine, support: tuple[int, int], dtype: Any, modulus: int | tuple[int, ...] | None
) -> Output:
    dtype = read_dtype(dtype)
    if dtype.kind not in "iuO" or not dtype.isnative:
        raise TypeError(
            f"dtype must be an integer type in this machine's byte order, or object, got {dtype}."
        )
    moduli = (modulus,) if isinstance(modulus, int) else modulus or ()
    low, high = (0, max(moduli) - 1) if moduli else support
    boxed = dtype.kind == "O"
    if not boxed and not holds(dtype, low, high):
        wider = next(
            (t for t in ("int16", "int32", "int64", "uint64") if holds(t, low, high)), None
        )
        other = "dtype=object for a modulus over 2^64." if moduli else "modulus=q, or dtype=object."
        raise ValueError(
            f"dtype {dtype} cannot hold results from {numbers.rough(low)} to "
            f"{numbers.rough(high)}. Use " + (f"dtype=np.{wider}." if wider else other)
        )

    form = (engine.forms[0].offset, *engine.forms[0].coefficients)

    def build(rows: list[list[int]], q: int = 0, limbs: int = 0) -> _core.Sum:
        return _core.Sum(engine.kernel, np.array(rows, np.uint64), q, limbs)

    def residues(q: int) -> _core.Sum:
        if q == _WORD:
            return build([[c % q for c in form]])
        return build([[c % q for c in form], [(c % q << 32) // q for c in form]], q)

    leading = (len(moduli),) if isinstance(modulus, tuple) else ()
    if boxed and not 0 < max(moduli, default=0) <= _WORD:
        limbs = max(-support[0], support[1]).bit_length() // 32 + 1
        exact = build([[(c >> 32 * i) % 2**32 for c in form] for i in range(limbs)], limbs=limbs)
        return Output((exact,), dtype, leading, limbs, boxed, moduli)
    # Without a modulus the result fits, so arithmetic modulo 2^64 gives it exactly.
    return Output(tuple(map(residues, moduli or [_WORD])), dtype, leading, 0, boxed)


def fitting_dtype(support: tuple[int, int], modulus: int | tuple[int, ...] | None) -> Any:
    """The first of int64, uint64 for residues, and object that holds every result."""
    if modulus is None:
        return np.int64 if holds(np.int64, *support) else object
    greatest = (modulus if isinstance(modulus, int) else max(modulus)) - 1
    return next((t for t in (np.int64, np.uint64) if holds(t, 0, greatest)), object)
