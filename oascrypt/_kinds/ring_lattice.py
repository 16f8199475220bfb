"""Lattices over the ring of x^n + 1."""

import hashlib
from typing import Any

from .._host.progress import showing
from .._readers.parameters import Parameters
from .._samplers.lattice import LatticeSampler, RingDesign, ring_design
from . import builtin_bases
from .fields import listed
from .kind import RELATIVE_BOUND, Flag, Kind
from .lattice import LATTICE, NO_BASIS, lattice_arguments, lattice_subjects, shared_plan
from .lattice_cases import LATTICE_CASES

_HASHED_DEGREE = 64  # from here on, a plan has the hash of its tables in place of them


def _design(parameters: Parameters, kernel: str) -> RingDesign:
    with showing(None, "ring lattice set-up"):
        return ring_design(**lattice_arguments(parameters), kernel=kernel)


def _plan(design: RingDesign) -> dict[str, Any]:
    plan, tables = shared_plan(design) | {"wholeLimbs": design.sizes.whole}, design.form.tables()
    if design.point_shape[-1] < _HASHED_DEGREE:
        return plan | {name: listed(table) for name, table in tables.items()}
    matrix = (part for entry in tables["matrix"] for part in entry)
    text = "".join(f"{x:x}\n" for x in (*tables["ratios"], *tables["factors"], *matrix))
    return plan | {"tablesSha256": hashlib.sha256(text.encode()).hexdigest()}


RING_LATTICE = Kind(
    name="RingLattice",
    function="ring_lattice",
    sampler=LatticeSampler,
    keys=LATTICE.keys,
    secret_keys=LATTICE.secret_keys,
    design=_design,
    plan=_plan,
    cases=LATTICE_CASES,
    flags=(
        Flag(
            name="--ring-lattice",
            metavar="DEGREE",
            help="the same over a ring: a built-in basis of 2 by 2 polynomials modulo x^DEGREE + 1",
            read=builtin_bases.ring,
            commands=("timing",),
            why_not=NO_BASIS,
            options=(RELATIVE_BOUND,),
        ),
    ),
    subjects=lattice_subjects,
    timed_calls=LATTICE.timed_calls,
    report=LATTICE.report,
    draw=LATTICE.draw,
    version=3,
)
