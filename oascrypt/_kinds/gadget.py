"""Preimages under a gadget trapdoor, for the commands, the reports and the vectors."""

import hashlib
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.rings import MAX_DEGREE
from .._encode.ring import RingForm
from .._exact import numbers
from .._readers.matrix_files import read_integer_matrix, read_integer_vector
from .._readers.parameters import Parameters
from .._readers.strict_json import portable
from .._samplers.gadget import GadgetDesign, GadgetSampler, gadget_design
from .._writers.export import noise_fields
from . import subjects
from .fields import listed
from .gadget_cases import GADGET_CASES
from .kind import EVERY_USE, RELATIVE_BOUND, WIDTH_KEYS, Flag, Kind, Option, Report, budget_of
from .lattice import LATTICE
from .subjects import Draw, Subject

_HASHED_ENTRIES = 64  # of p1. From here on, a plan has the hash of its tables in place of them
_BUILT_IN = {"modulus": 12289, "base": 8}  # for timing, so that k is 5


def _design(parameters: Parameters, kernel: str) -> GadgetDesign:
    for key in ("trapdoor", "left", "modulus"):
        if key not in parameters:
            raise ValueError(f"a gadget needs --trapdoor, --left and --modulus, and lacks {key}.")
    return gadget_design(
        parameters["trapdoor"],
        parameters["left"],
        parameters["modulus"],
        base=parameters.get("base", 2),
        norm_bound=parameters.get("normBound"),
        tv_bound=budget_of(parameters),
        relative_bound=parameters.get("relativeBound"),
        kernel=kernel,
        **{key: _one_or_several(parameters.get(key)) for key in WIDTH_KEYS},
    )


def _unavailable(parameters: Parameters) -> str | None:
    """Plain matrices need what a dense lattice does."""
    entry = parameters.get("left")
    for _ in ("row", "column"):
        entry = entry[0] if isinstance(entry, list) and entry else None
    return None if isinstance(entry, list) else LATTICE.unavailable(parameters)


def _one_or_several(value: Any) -> Any:
    """A flag gives several numbers with commas between them."""
    return value.split(",") if isinstance(value, str) and "," in value else value


def _plan(design: GadgetDesign) -> dict[str, Any]:
    plan, widths = design.plan, design.plan.widths
    splits = [
        {
            "y": noise_fields(split.y.noise),
            "point": split.y.fraction_bits,
            "fractionLimbs": split.fraction_limbs,
        }
        for split in plan.cosets.splits
    ]
    return {
        "squares": [str(widths.first.square), str(widths.second.square)],
        "normSquare": str(plan.norm_square),
        "eta": str(widths.condition.eta),
        "multiple": str(widths.multiple),
        "lower": noise_fields(widths.lower.noise),
        "upper": _upper_plan(design),
        "splits": {str(index): split for index, split in enumerate(splits)},
    }


def _upper_plan(design: GadgetDesign) -> dict[str, Any]:
    """With the names of a lattice's plan."""
    preset, form = design.plan.upper, design.upper_form
    fields = {
        "point": preset.noise.y.fraction_bits,
        "y": noise_fields(preset.noise.y.noise),
        "variance": str(preset.noise.variance),
        "exponent": preset.noise.second.exponent,
        "x": noise_fields(preset.noise.second.x.noise),
        "fractionLimbs": preset.sizes.fraction_limbs,
        "wholeLimbs": preset.sizes.whole,
        "constantLimbs": preset.constant_limbs,
    }
    tables = form.tables() if isinstance(form, RingForm) else {"duals": form.duals()}
    if design.sizes.upper < _HASHED_ENTRIES:
        return fields | {name: listed(table) for name, table in tables.items()}
    flat = (x for table in tables.values() for x in np.array(table, object).flat)
    text = "".join(f"{x:x}\n" for x in flat)
    return fields | {"tablesSha256": hashlib.sha256(text.encode()).hexdigest()}


def _report(sampler: GadgetSampler) -> Report:
    """All of it follows from public numbers."""
    design = sampler._design
    sigmas, alpha = sampler.sigma, float(design.plan.widths.alpha.sigma)
    shown = " and ".join(dict.fromkeys(f"{float(sigma):.7g}" for sigma in sigmas))
    return Report(
        unit="preimage",
        noises=tuple(noise for draw in design.draws for noise in draw.noises),
        lines=(
            f"widths    sigma {shown}, and {alpha:.5g} for the gadget's cosets",
            f"trapdoor  of shape {design.trapdoor_shape}, with a spectral norm of at most "
            f"{float(sampler.norm_bound):.7g}",
        ),
        fields={
            "sigma": [numbers.show(x) if isinstance(x, Fraction) else repr(x) for x in sigmas],
            "normBound": numbers.show(sampler.norm_bound),
        },
    )


def _draw(sampler: GadgetSampler, count: int, parameters: Parameters) -> NDArray[np.int64]:
    syndrome, tag = parameters.get("syndrome"), _one_or_several(parameters.get("tag", 1))
    if syndrome is not None:
        syndrome = syndrome(sampler._design.sizes.syndrome_shape)
    return sampler.sample(count, syndrome=syndrome, tag=tag)


def _syndrome_reader(path: str) -> Callable[[tuple[int, ...]], NDArray[np.int64]]:
    """The file is read once its shape is known, and only once, as it may be a pipe."""
    return cache(partial(read_integer_vector, path, "syndrome"))


def _subjects(sampler: GadgetSampler, output: dict[str, Any]) -> dict[str, Subject]:
    shape, most = sampler._design.sizes.syndrome_shape, 2**62
    draws: list[Draw] = [
        subjects.random_bytes(sampler.block_bytes),
        lambda calls: subjects.generator.integers(-most, most, (calls, *shape)),
    ]

    def call(data: Any, syndrome: Any) -> object:
        return sampler.transform(data, syndrome=syndrome)

    return {
        name: Subject(call, subjects.varying(draws, at))
        for at, name in enumerate(("bytes", "syndromes"))
    }


def _built_in(text: str) -> dict[str, Any]:
    """One row of two polynomials, and a ternary trapdoor that is well within its bound."""
    degree = numbers.integer(text, "--gadget", 1, MAX_DEGREE)
    if degree.bit_count() != 1:
        raise ValueError(f"--gadget takes a degree that is a power of two, got {degree}.")
    generator = np.random.default_rng(0)
    return _BUILT_IN | {
        "trapdoor": generator.integers(-1, 2, (2, 5, degree)).tolist(),
        "left": generator.integers(_BUILT_IN["modulus"], size=(1, 2, degree)).tolist(),
        "normBound": portable(8 * math.isqrt(degree)),
    }


def _matrix_file(name: str) -> Callable[[str], list[Any]]:
    return lambda path: listed(read_integer_matrix(path, name).tolist())


_OPTIONS = (
    Option(
        name="--left",
        key="left",
        metavar="FILE",
        help="the public left block, of shape (d, m) or (d, m, n)",
        read=_matrix_file("left"),
    ),
    Option(name="--base", key="base", metavar="B", help="the gadget's base (default 2)"),
    Option(
        name="--norm-bound",
        key="normBound",
        metavar="BOUND",
        help="the greatest spectral norm of a trapdoor. Without a width, the least is found",
    ),
    RELATIVE_BOUND,
    Option(
        name="--syndrome",
        key="syndrome",
        metavar="FILE",
        help="what each preimage maps to (default 0). Never use one seed for two syndromes",
        read=_syndrome_reader,
        commands=("sample",),
    ),
    Option(
        name="--tag",
        key="tag",
        metavar="T[,T...]",
        help="the tag: one integer, or a polynomial's n coefficients (default 1)",
        commands=("sample",),
    ),
)

GADGET = Kind(
    name="Gadget",
    function="gadget",
    sampler=GadgetSampler,
    keys=(
        *("trapdoor", "left", "modulus", "base"),
        *(*WIDTH_KEYS, "normBound", "tvBound", "relativeBound"),
    ),
    design=_design,
    plan=_plan,
    cases=GADGET_CASES,
    flags=(
        Flag(
            name="--trapdoor",
            metavar="FILE",
            help="preimages under this gadget trapdoor, of shape (m, d*k) or (m, d*k, n). It needs "
            "--left, --modulus, and a width or --norm-bound. A pair of widths has a comma",
            read=lambda path: {"trapdoor": _matrix_file("trapdoor")(path)},
            commands=EVERY_USE,
            options=_OPTIONS,
            widths=True,
            modulus=True,
        ),
        Flag(
            name="--gadget",
            metavar="DEGREE",
            help="the same with a built-in trapdoor modulo x^DEGREE + 1",
            read=_built_in,
            commands=("timing",),
            why_not="a gadget needs your --trapdoor, and the built-in one is only for timing",
            options=(RELATIVE_BOUND,),
        ),
    ),
    subjects=_subjects,
    secret_keys=("trapdoor",),
    timed_calls=10_000,
    report=_report,
    draw=_draw,
    version=4,
    unavailable=_unavailable,
)
