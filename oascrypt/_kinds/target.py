"""Noise that follows a target or a table: what every command takes if no flag names a sampler."""

from dataclasses import replace

from .._readers import parameters
from .._samplers.sampler import Sampler, TableDesign
from .._writers.export import noise_fields
from .kind import Kind
from .summed import SUMMED_CASES, summed_probes, summed_subjects


def is_later_target(named: parameters.Parameters) -> bool:
    """Whether only the readers of version 4 know this target."""
    return str(named.get("target")).startswith(parameters.TRUNCATED)


TARGET = Kind(
    name="Sampler",
    function="gaussian",
    sampler=Sampler,
    keys=(*parameters.KEYS, "streamVersion"),
    design=lambda named, kernel: TableDesign(parameters.recipe_of(named), True, kernel),
    plan=lambda design: noise_fields(design.recipe.noise),
    cases=replace(
        SUMMED_CASES, probes=lambda design, width: summed_probes([design.recipe.noise], width)
    ),
    flags=(),
    subjects=summed_subjects,
    version_for=lambda group: 4 if is_later_target(group["parameters"]) else 2,
)
