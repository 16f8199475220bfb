"""Take the secret z and v of a decision, and word what the core finds. No error shows an entry."""

import math
import operator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays.arrays import Shape
from .._arrays.polynomials import as_coefficient_pair
from .._constants import MAX_ENTRIES
from .._exact import numbers
from .._run import _core
from .rejection_design import RejectionDesign
from .secret_input import entries, secret_array

_ROOT_ERROR = Fraction(1, 2**48)  # relative, in the square of a double that stands for a root
_INTEGERS = frozenset(map(np.dtype, np.typecodes["AllInteger"]))  # in native byte order


class Vectors(NamedTuple):
    """The first three have an entry for each block."""

    z: tuple[_core.Entries, ...]
    v: tuple[_core.Entries, ...]
    lengths: tuple[int, ...]  # of one vector
    batch: Shape  # of the decisions


def read_vectors(design: RejectionDesign, z: Any, v: Any, axis: Any) -> Vectors:
    if design.listed:
        _check_list(z, "z", len(design.blocks))
        _check_list(v, "v", len(design.blocks))
        blocks = [_read_block(z[j], v[j], axis, f"block {j} of ") for j in range(len(z))]
    else:
        blocks = [_read_block(z, v, axis, "")]
    masked, secret, lengths, batches = zip(*blocks, strict=True)
    if batches.count(batches[0]) < len(batches):
        j = next(j for j, batch in enumerate(batches) if batch != batches[0])
        raise ValueError(
            f"without its axis, block {j} has the shape {batches[j]} and block 0 {batches[0]}. "
            "They must match, since each decision takes one vector from every block."
        )
    if sum(lengths) > MAX_ENTRIES:
        raise ValueError(
            f"a vector may have at most 2^24 entries, got {sum(lengths)}. "
            "If the arrays hold many vectors, give the axis along which each lies."
        )
    return Vectors(masked, secret, lengths, batches[0])


def refusal(design: RejectionDesign, j: int) -> ValueError:
    """One error for both faults of block j, whose wording follows from public numbers alone."""
    square = design.blocks[j].norm_square
    shown = numbers.brief(bound := numbers.root(square))
    if "about" in shown and 1 <= square < 2**64:  # a long decimal says more than its logarithm
        shown = f"about {float(bound):.6g}"
    message = (
        f"v is longer than norm_bound = {shown}, or else an entry of "
        "z or v is not less than 2^62 in size. Residues must be centred: pass -1, and not q - 1."
    )
    whole = math.ceil(square)
    if 0 < whole - square < square * _ROOT_ERROR < 1:
        message += (
            " This norm_bound is just under a square root, as a float may be. "
            f'For the root itself, write "sqrt({whole})".'
        )
    return ValueError(_in_block(design, j) + message)


def wrong_mask(design: RejectionDesign, j: int) -> str:
    """The same words for a z that is too short and one that is too long, so as to show one bit."""
    return (
        f"{_in_block(design, j)}z is far too long or too short to be v plus a mask of "
        f"{design.blocks[j].variance}, so the certificate does not cover it, and a kept z may show "
        "v. Check that the mask was added, that its width is that one (s = sigma*sqrt(2*pi)), and "
        "that residues are centred: -1, and not q - 1."
    )


def _in_block(design: RejectionDesign, j: int) -> str:
    return f"in block {j}, " if design.listed else ""


def _check_list(blocks: Any, name: str, count: int) -> None:
    """An array is refused, since its first axis could as well be a batch's."""
    if not isinstance(blocks, (list, tuple)):
        raise TypeError(
            f"{name} must be a list with one array for each block, from block 0 to block "
            f"{count - 1}{numbers.got_type(blocks)}."
        )
    if len(blocks) != count:
        fault = f"lacks block {len(blocks)}" if len(blocks) < count else f"has a block {count}"
        raise ValueError(
            f"{name} {fault}. It must be a list with one array for each of the step's widths, "
            f"from block 0 to block {count - 1}."
        )


def _read_block(
    z: Any, v: Any, axis: Any, where: str
) -> tuple[_core.Entries, _core.Entries, int, Shape]:
    """The fields of `Vectors` for one block. `where` goes before "z" or "v" in an error."""
    masked, secret = _integer_arrays(z, v, where)
    if masked.shape != secret.shape:
        raise ValueError(
            f"{where}z has shape {masked.shape} and v {secret.shape}, but they must match. For one "
            "secret against many z, pass np.broadcast_to(v, z.shape) and an axis."
        )
    if axis is None:
        return entries(masked), entries(secret), masked.size, ()
    inner = _read_axes(axis, masked.ndim, where + "z")
    outer = [a for a in range(masked.ndim) if a not in inner]
    masked, secret = masked.transpose(outer + inner), secret.transpose(outer + inner)
    batch, vector = masked.shape[: len(outer)], masked.shape[len(outer) :]
    return entries(masked), entries(secret), math.prod(vector), batch


def _integer_arrays(z: Any, v: Any, where: str) -> tuple[NDArray[Any], NDArray[Any]]:
    if type(z) is type(v) is np.ndarray and z.dtype in _INTEGERS and v.dtype in _INTEGERS:
        return z, v  # there is nothing to read or convert
    z, v = as_coefficient_pair(z, v)
    return _integers(z, where + "z"), _integers(v, where + "v")


def _integers(argument: Any, name: str) -> NDArray[Any]:
    """An empty list has no dtype of its own, so it may be read as floats."""
    floats = isinstance(argument, (np.ndarray, np.generic)) and argument.dtype.kind in "fc"
    if floats or ((array := secret_array(argument, name)).dtype.kind == "f" and array.size):
        raise TypeError(f"{name} must hold integers, and not floats, even if they are whole.")
    return array


def _read_axes(axis: Any, dimensions: int, name: str) -> list[int]:
    """No error shows the axis, in case a secret was passed in its place."""
    listed = axis if isinstance(axis, tuple) else (axis,)
    try:
        if any(isinstance(a, bool) for a in listed):
            raise TypeError
        axes = [operator.index(a) for a in listed]
    except TypeError:
        raise TypeError("axis must be an int, a tuple of ints or None.") from None
    if not all(-dimensions <= a < dimensions for a in axes):
        raise ValueError(f"axis is out of range, as the shape of {name} has length {dimensions}.")
    if len(distinct := {a % dimensions for a in axes}) < len(axes):
        raise ValueError("axis names one axis twice.")
    return sorted(distinct)
