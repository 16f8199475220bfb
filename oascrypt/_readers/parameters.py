"""A sampler's parameters as plain data: what command-line flags and vector files both describe."""

import inspect
import reprlib
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from .._exact import numbers
from .._plans.fixed.recipe import (
    Recipe,
    exact_recipe,
    gaussian_recipe,
    in_version,
    read_stream_version,
    table_recipe,
    target_recipe,
)
from .._tables.search import approximate
from .._tables.table import Table
from .._targets import families, gaussians
from .._targets.target import Target, as_target
from .._targets.truncated import TruncatedGaussian

Parameters: TypeAlias = Mapping[str, Any]

_WIDTH_KEYS = ("sigma", "s", "variance")
TARGET_KEYS = ("target", *_WIDTH_KEYS, "center", "weights")
DESIGN_KEYS = ("tvBound", "precision", "bound", "divergence", "symmetric", "dyadic")
KEYS = (*TARGET_KEYS, *DESIGN_KEYS, "table")
DEFAULT_BUDGET = "2^-128"

GAUSSIANS = ("gaussian", "half-gaussian", "rounded-gaussian")
TRUNCATED = "truncated-gaussian"
WITH_A_WIDTH = (*GAUSSIANS, f"{TRUNCATED}:LIMIT")  # as --target takes them
FAMILIES: dict[str, Callable[..., Target]] = {
    "binomial": families.Binomial,
    "centered-binomial": families.CenteredBinomial,
    "beta-binomial": families.BetaBinomial,
    "hypergeometric": families.Hypergeometric,
    "benford": families.Benford,
    "boltzmann": families.Boltzmann,
}


def family_usage(name: str) -> str:
    return f"{name}:{','.join(inspect.signature(FAMILIES[name]).parameters).upper()}"


def target_of(parameters: Parameters) -> Target:
    if "weights" in parameters:
        _only(parameters, TARGET_KEYS, "weights")
        if not isinstance(parameters["weights"], Mapping):
            raise TypeError("weights must map each value to its weight.")
        return as_target(parameters["weights"])
    name, _, arguments = str(parameters.get("target", "gaussian")).partition(":")
    if name in FAMILIES:
        _only(parameters, TARGET_KEYS, "target")
        values = arguments.split(",") if arguments else []
        try:
            inspect.signature(FAMILIES[name]).bind(*values)
        except TypeError:
            raise ValueError(f"write this target as {family_usage(name)}.") from None
        return FAMILIES[name](*values)
    if name == TRUNCATED and (not arguments or "," in arguments):
        raise ValueError(f"write this target as {TRUNCATED}:LIMIT, and give its width by --sigma.")
    if name != TRUNCATED and (name not in GAUSSIANS or arguments):
        raise ValueError(
            f"unknown target {reprlib.repr(parameters['target'])}. Choose "
            f"{', '.join(WITH_A_WIDTH)} (with --sigma), or "
            f"{', '.join(map(family_usage, FAMILIES))}."
        )
    if sum(key in parameters for key in _WIDTH_KEYS) != 1:
        raise ValueError(
            "give exactly one of --sigma, --s and --variance, or another target such as --weights."
        )
    bell = _bell(parameters)
    if name == "gaussian":
        return gaussians.Bell.read(**bell)
    if name == TRUNCATED:
        return TruncatedGaussian(limit=arguments, **bell)
    if "center" in parameters:
        raise ValueError(f"{name} takes a width, but no --center.")
    family = gaussians.HalfGaussian if name == "half-gaussian" else gaussians.RoundedGaussian
    return family(**{key: bell[key] for key in _WIDTH_KEYS})


def recipe_of(parameters: Parameters) -> Recipe:
    version = read_stream_version(parameters.get("streamVersion", 1))
    if "table" in parameters:
        _only(parameters, KEYS, "table")
        return in_version(exact_recipe(((1, Table(parameters["table"])),)), version)
    target = target_of(parameters)
    sizes = [key for key in ("tvBound", "precision", "bound") if key in parameters]
    if len(sizes) > 1:
        raise ValueError("give only one of --tv-bound, --precision and --bound.")
    budget = parameters.get("tvBound", DEFAULT_BUDGET)
    if not any(key in parameters for key in DESIGN_KEYS[1:]):  # as gaussian() or discrete()
        if isinstance(target, gaussians.Bell):
            return gaussian_recipe(**_bell(parameters), tv_bound=budget, stream_version=version)
        return in_version(target_recipe(target, numbers.budget(budget)), version)

    divergence = parameters.get("divergence", "tv")
    if divergence != "tv" and sizes in ([], ["tvBound"]):
        raise ValueError(f"--divergence {divergence} needs --precision or --bound.")
    is_gaussian = isinstance(target, (gaussians.Bell, gaussians.GaussianFamily))
    table = approximate(
        target,
        precision=parameters.get("precision"),
        bound=None if "precision" in parameters else parameters.get("bound", budget),
        divergence=divergence,
        symmetric=parameters.get("symmetric", is_gaussian and target._mirror() is not None),
        dyadic=parameters.get("dyadic", True),
    )
    return in_version(table_recipe(table, target), version)


def _bell(parameters: Parameters) -> dict[str, Any]:
    widths = {key: parameters.get(key) for key in _WIDTH_KEYS}
    return widths | {"center": parameters.get("center", 0)}


def _only(parameters: Parameters, among: tuple[str, ...], allowed: str) -> None:
    for key in among:
        if key in parameters and key != allowed:
            flag = "tv-bound" if key == "tvBound" else key
            raise ValueError(f"--{flag} does not go with this --{allowed}.")
