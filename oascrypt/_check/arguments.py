"""Read the samples, and a centre and width for each. No error here shows an entry."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.arrays import Shape, exact_entry, gather
from .._exact import numbers
from .._targets.gaussians import MAX_SIGMA, Variance, read_center
from . import integers
from .integers import Floats, Integers
from .tails import ROOT_2PI

_LEAST_LEVEL = Fraction(1, 2**128)  # far over the chance of a right sample past a law's reach
# A centre's fraction is held as a double. Under this width, its last bit would matter.
_LEAST_VARYING_SIGMA = 2.0**-10


def read_level(level: Any) -> Fraction:
    value = numbers.rational(level, "level")
    if 0 < value < _LEAST_LEVEL:
        raise ValueError(f"level must be at least {numbers.show(_LEAST_LEVEL)}.")
    if value >= 1:
        raise ValueError(
            f"level is a chance between 0 and 1{numbers.got(value)}. For 5%, write 0.05."
        )
    return numbers.budget(value, "level")


def read_array(argument: Any, name: str) -> NDArray[Any]:
    """The numbers as they were given. One number has no axis."""
    return gather(argument, name, lambda shape: None, lift=True)


def read_samples(argument: Any) -> Integers:
    if hasattr(argument, "certificate"):
        raise TypeError("check takes samples, and not a sampler. Pass sampler.sample(10**6).")
    array = read_array(argument, "samples")
    if not array.ndim:
        shown = numbers.got_type(argument)
        raise TypeError(f"samples must be an array or a list of integers{shown}.")
    if not array.size:
        raise ValueError("there are no samples. Pass at least 20, and a million if you can.")
    flat = array.reshape(-1)
    if flat.dtype.kind == "f":
        _require(np.isfinite(flat), "samples must be finite")
        _require(flat == np.rint(flat), "samples must be whole numbers")
        flat = _whole_floats(flat)
    elif flat.dtype == object and set(map(type, flat)) != {int}:
        exact = [exact_entry(entry, "samples") for entry in flat.tolist()]
        _require(np.array([x.denominator == 1 for x in exact]), "samples must be whole numbers")
        flat = np.array(list(map(int, exact)), object)
    return integers.compact(flat).reshape(array.shape)


def residue_rows(samples: Integers, moduli: tuple[int, ...], stacked: bool) -> Integers:
    """The samples with an axis for the moduli in front, which `stacked` ones have already."""
    if stacked and (samples.ndim < 2 or len(samples) != len(moduli)):
        raise ValueError(
            f"with a list of {len(moduli)} moduli, samples needs a row for each, as sample() "
            f"gives, and its shape is {samples.shape}."
        )
    rows = samples if stacked else samples[None]
    for row, modulus in zip(rows, moduli, strict=True):
        reduced = integers.clipped(flat := row.reshape(-1), 1 - modulus, modulus - 1)
        _require(reduced == flat, "residues must be smaller in size than their modulus")
    return rows


def read_centres(centres: NDArray[Any], argument: Any, shape: Shape) -> tuple[Integers, Floats]:
    """For each sample, the integer nearest its centre, and the rest. `centres` holds `argument`."""
    _check_fit(centres, "center", shape)
    flat = centres.reshape(-1)
    if flat.dtype.kind in "biu" and centres.ndim:
        whole, fractions = flat, np.zeros(len(flat))
    elif flat.dtype.kind == "f" and centres.ndim:
        _require(np.isfinite(flat), "center must be finite")
        nearest = np.rint(flat)
        whole, fractions = _whole_floats(nearest), (flat - nearest).astype(np.float64, copy=False)
    else:
        exact = (
            [exact_entry(x, "center") for x in flat] if centres.ndim else [read_center(argument)]
        )
        whole = np.array([int(x) for x in map(round, exact)], object)
        fractions = np.array([float(x - round(x)) for x in exact])
    whole = integers.compact(whole)
    return _for_each(whole, centres.shape, shape), _for_each(fractions, centres.shape, shape)


def read_sigmas(widths: NDArray[Any], argument: Any, name: str, shape: Shape) -> Floats:
    """Each sample's sigma, from widths that were given as "sigma", "s" or "variance"."""
    _check_fit(widths, name, shape)
    flat = widths.reshape(-1)
    if not widths.ndim:
        sigmas = np.array([float(Variance.read(name, argument).sigma)])
    else:
        if flat.dtype == object:  # what is too great for a double is refused below
            most = MAX_SIGMA**3
            flat = np.array([float(max(0, min(exact_entry(x, name), most))) for x in flat])
        sigmas = flat.astype(np.float64, copy=False)
        _require(sigmas > 0, f"{name} must be positive")
        if name != "sigma":
            sigmas = sigmas / ROOT_2PI if name == "s" else np.sqrt(sigmas)
    rule = "with a centre or width for each sample, sigma must be between 2^-10 and 2^256"
    in_range = (sigmas >= _LEAST_VARYING_SIGMA) & (sigmas <= float(MAX_SIGMA))
    if not widths.ndim and not in_range.all():
        raise ValueError(f"{rule}.")
    _require(in_range, rule)
    return _for_each(sigmas, widths.shape, shape)


def _whole_floats(floats: NDArray[Any]) -> Integers:
    if max(-float(floats.min()), float(floats.max())) < 2**63:
        return floats.astype(np.int64)
    return np.array(list(map(int, floats)), object)


def _check_fit(array: NDArray[Any], name: str, shape: Shape) -> None:
    lengths = zip(array.shape[::-1], shape[::-1], strict=False)
    if array.ndim > len(shape) or any(length not in (1, right) for length, right in lengths):
        raise ValueError(
            f"{name} has the shape {array.shape}, and the samples have {shape}. Give one {name} "
            "for all, or one for each sample."
        )


def _for_each(flat: NDArray[Any], its_shape: Shape, shape: Shape) -> NDArray[Any]:
    return np.broadcast_to(flat.reshape(its_shape), shape).reshape(-1)


class EntryError(ValueError):
    """A rule that one entry breaks. A reader of files turns the index into a line."""

    def __init__(self, rule: str, index: int) -> None:
        super().__init__(rule, index)
        self.rule, self.index = rule, index

    def __str__(self) -> str:
        return f"{self.rule}, which the entry at index {self.index} is not."


def _require(holds: NDArray[np.bool_], rule: str) -> None:
    if not holds.all():
        raise EntryError(rule, int(holds.argmin()))
