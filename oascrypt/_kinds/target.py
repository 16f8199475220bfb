"""Noise that follows a target or a table: what every command takes if no flag names a sampler."""

from .._readers import parameters
from .._samplers.sampler import Sampler, TableDesign
from .._writers.export import noise_fields
from .kind import Kind
from .summed import SUMMED_CASES, summed_subjects

TARGET = Kind(
    name="Sampler",
    function="gaussian",
    sampler=Sampler,
    keys=(*parameters.KEYS, "streamVersion"),
    design=lambda named, kernel: TableDesign(parameters.recipe_of(named), True, kernel),
    plan=lambda design: noise_fields(design.recipe.noise),
    cases=SUMMED_CASES,
    flags=(),
    subjects=summed_subjects,
)
