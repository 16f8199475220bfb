"""A lattice of the user's own, from files, for dense and ring lattices alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._readers.matrix_files import read_centre_file, read_covariance_file, read_integer_matrix
from .._readers.parameters import Parameters
from .._readers.strict_json import portable
from .._samplers.lattice import LatticeSampler
from .fields import listed, written
from .kind import RELATIVE_BOUND, WIDTH_KEYS, Flag, Option

_RING_AXES = 3  # rows, columns and coefficients


def draw_points(lattice: LatticeSampler, count: int, parameters: Parameters) -> NDArray[np.int64]:
    entries, denominator = parameters.get("center", (None, None))
    return lattice.sample(count, center=entries, denominator=denominator)


def centre_fields(parameters: Parameters) -> dict[str, Any]:
    """The centre of --center, as a case holds it."""
    entries, denominator = parameters["center"]
    if entries.dtype.kind == "f":
        doubles = np.reshape(written(entries.ravel().tolist()), entries.shape)
        return {"centers": [doubles.tolist()]}
    fraction = {} if denominator is None else {"denominator": portable(denominator)}
    return {"integerCenters": [listed(entries.tolist())]} | fraction


def _resolve(parameters: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """A third axis makes the lattice one over a ring."""
    if sum(key in parameters for key in (*WIDTH_KEYS, "covariance")) != 1:
        raise ValueError(
            "a lattice takes exactly one of --sigma, --s, --variance and --covariance."
        )
    matrices = [parameters[key] for key in ("basis", "covariance") if key in parameters]
    if matrices[0].ndim != matrices[-1].ndim:
        raise ValueError(
            f"the basis has {matrices[0].ndim} axes and the covariance has {matrices[-1].ndim}. "
            "Both need two, or over a ring three, of which the last holds the coefficients."
        )
    if "center" in parameters:
        centre = read_centre_file(parameters["center"], matrices[0].shape[1:])
        parameters = parameters | {"center": centre}
    return "RingLattice" if matrices[0].ndim == _RING_AXES else "Lattice", parameters


BASIS = Flag(
    name="--basis",
    metavar="FILE",
    help="a Gaussian over the lattice of this file's rows, in JSON, .npy, CSV or brackets. With a "
    "third axis, its entries are polynomials modulo x^n + 1. It takes a width, and --center FILE",
    read=lambda path: {"basis": read_integer_matrix(path)},
    commands=("sample", "design", "kat generate"),
    why_not="it times a built-in basis, which --lattice or --ring-lattice gives",
    options=(
        Option(
            name="--covariance",
            key="covariance",
            metavar="FILE",
            help="a lattice's covariance, in place of a width. With no --basis, the lattice is all "
            "integer vectors",
            read=read_covariance_file,
            enough=True,
        ),
        RELATIVE_BOUND,
    ),
    widths=True,
    centre=True,
    resolve=_resolve,
)
