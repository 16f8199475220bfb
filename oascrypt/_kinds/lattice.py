"""Dense lattices, and what ring lattices share with them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._exact.balls import require_flint
from .._host.progress import showing
from .._readers.parameters import Parameters
from .._readers.strict_json import portable
from .._samplers.lattice import LatticeDesign, LatticeSampler, RingDesign, lattice_design
from .._writers.export import noise_fields
from . import builtin_bases, subjects
from .kind import RELATIVE_BOUND, WIDTH_KEYS, Flag, Kind, Report, budget_of
from .lattice_cases import LATTICE_CASES, noises_of
from .lattice_flags import BASIS, draw_points
from .subjects import Draw, Subject

NO_BASIS = "the built-in basis is only for timing, so give your own with --basis FILE"

_CENTRE_BITS = 32  # which the built-in lattices accept


def _unavailable(parameters: Parameters) -> str | None:
    """Why this installation cannot make dense lattices, if it cannot."""
    try:
        require_flint()
    except ImportError as error:
        return str(error)
    return None


def lattice_arguments(parameters: Parameters) -> dict[str, Any]:
    named = {key: parameters.get(key) for key in ("basis", "sigma", "s", "variance", "covariance")}
    return named | {
        "tv_bound": budget_of(parameters),
        "relative_bound": parameters.get("relativeBound"),
    }


def shared_plan(design: LatticeDesign | RingDesign) -> dict[str, Any]:
    noise = design.noise
    return {
        "point": noise.y.fraction_bits,
        "y": noise_fields(noise.y.noise),
        "variance": str(noise.variance),
        "exponent": noise.second.exponent,
        "x": noise_fields(noise.second.x.noise),
        "fractionLimbs": design.sizes.fraction_limbs,
        "centerBits": design.centre_bits,
    }


def _design(parameters: Parameters, kernel: str) -> LatticeDesign:
    with showing(None, "lattice set-up"):
        return lattice_design(**lattice_arguments(parameters), kernel=kernel)


def lattice_report(lattice: LatticeSampler) -> Report:
    design = lattice._design
    return Report(
        unit="point",
        noises=tuple(noises_of(design).named.values()),
        lines=(f"centre    each entry must be under 2^{design.centre_bits} in size",),
        fields={"centerBits": design.centre_bits},
    )


def _plan(design: LatticeDesign) -> dict[str, Any]:
    duals = [[portable(dual) for dual in row] for row in design.form.duals()]
    return shared_plan(design) | {"restLimbs": design.sizes.whole, "duals": duals}


def lattice_subjects(lattice: LatticeSampler, output: dict[str, Any]) -> dict[str, Subject]:
    """Centres are read in three ways: as integers, as fractions and as doubles."""
    point = lattice.sample()
    # A step costs far more than a sample of plain noise.
    count = -(-subjects.SAMPLES // (4 * point.size))
    data = subjects.random_bytes(-(-count // lattice.block_samples) * lattice.block_bytes)
    shape, most = (count, *point.shape), 2**_CENTRE_BITS
    whole: list[Draw] = [
        data,
        lambda calls: subjects.generator.integers(-most, most, (calls, *shape)),
    ]

    def call(data: Any, center: Any, denominator: int | None = None) -> object:
        return lattice.transform(data, center=center, denominator=denominator)

    doubles = subjects.special_centres(
        [data, subjects.random_doubles(shape, _CENTRE_BITS - 3)], float(most)
    )
    return {
        "bytes": Subject(call, subjects.varying(whole, 0)),
        "integer centres": Subject(call, subjects.varying(whole, 1)),
        "fraction centres": Subject(partial(call, denominator=12289), subjects.varying(whole, 1)),
        **{name: Subject(call, made) for name, made in doubles.items()},
    }


def _version_for(group: Mapping[str, Any]) -> int:
    return 2 if "basis" in group["parameters"] else 3


LATTICE = Kind(
    name="Lattice",
    function="lattice",
    sampler=LatticeSampler,
    keys=("basis", *WIDTH_KEYS, "covariance", "tvBound", "relativeBound"),
    secret_keys=("basis", "covariance", "center"),
    design=_design,
    plan=_plan,
    cases=LATTICE_CASES,
    flags=(
        BASIS,
        Flag(
            name="--lattice",
            metavar="RANK",
            help="a Gaussian over a lattice of this rank, with a built-in basis and width",
            read=builtin_bases.dense,
            commands=("timing",),
            why_not=NO_BASIS,
            options=(RELATIVE_BOUND,),
        ),
    ),
    subjects=lattice_subjects,
    timed_calls=10_000,
    report=lattice_report,
    draw=draw_points,
    since={"variance": 3, "denominator": 3, "secret": 3},
    version_for=_version_for,
    unavailable=_unavailable,
)
