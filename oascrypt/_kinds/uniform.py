"""Uniform integers in a range, and independent residues."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._readers.parameters import Parameters
from .._readers.strict_json import portable
from .._samplers.uniform import ResiduesDesign, UniformDesign, UniformSampler
from .._writers.export import noise_fields
from .kind import EVERY_USE, Flag, Inputs, Kind, budget_of
from .summed import SUMMED_CASES, summed_probes, summed_subjects


def _design(parameters: Parameters, kernel: str) -> UniformDesign | ResiduesDesign:
    budget = budget_of(parameters)
    if "moduli" not in parameters:
        return UniformDesign(parameters.get("low", 0), parameters.get("high"), budget, kernel)
    if parameters.keys() & {"low", "high"}:
        raise TypeError("give either a range or moduli.")
    return ResiduesDesign(parameters["moduli"], budget, kernel)


def _plan(design: UniformDesign | ResiduesDesign) -> dict[str, Any]:
    if isinstance(design, UniformDesign):
        return noise_fields(design.noise)
    return {
        "moduli": list(map(portable, design.moduli)),
        "noises": list(map(noise_fields, design.noises)),
    }


def _probes(design: UniformDesign | ResiduesDesign, characters: int) -> Inputs:
    noises = [design.noise] if isinstance(design, UniformDesign) else design.noises
    return summed_probes(noises, characters)


def _version_for(group: Mapping[str, Any]) -> int:
    return _version_of_range(*map(int, group["tests"][0]["support"]))


def _version_of_range(least: int, greatest: int) -> int:
    """Version 2 has ranges of up to 2^64 values, and version 3 also powers of two to 2^512."""
    count = greatest - least + 1
    if count <= 2**64:
        return 2
    return 3 if count.bit_count() == 1 and count <= 2**512 else 4


def _check_version(design: UniformDesign | ResiduesDesign, version: int) -> None:
    if version < 4 and _version_of_range(*design.certificate.support) == 4:
        raise ValueError(
            'a range of over 2^64 values needs "version": 4, unless it is a power of two up to '
            "2^512."
        )


def _range(text: str) -> dict[str, Any]:
    low, comma, high = text.rpartition(",")
    if "," in low:
        raise ValueError("--uniform takes HIGH or LOW,HIGH. For residues, give --uniform-moduli.")
    return {"low": low if comma else "0", "high": high}


UNIFORM = Kind(
    name="Uniform",
    function="uniform",
    sampler=UniformSampler,
    keys=("low", "high", "moduli", "tvBound"),
    design=_design,
    plan=_plan,
    cases=replace(SUMMED_CASES, probes=_probes, check_version=_check_version),
    flags=(
        Flag(
            name="--uniform",
            metavar="[LOW,]HIGH",
            help="uniform integers from LOW (default 0) to HIGH - 1",
            read=_range,
            commands=EVERY_USE,
            modulus=True,
        ),
        Flag(
            name="--uniform-moduli",
            metavar="Q,Q...",
            help="an independent uniform residue for each Q; --uniform with --modulus reduces one "
            "integer",
            read=lambda text: {"moduli": text.split(",")},
            commands=EVERY_USE,
        ),
    ),
    subjects=summed_subjects,
    since={"moduli": 3},
    version_for=_version_for,
)
