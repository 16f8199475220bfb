"""Certified, constant-time noise for lattice cryptography."""

from . import _moved, ddg, kat, targets
from ._plans.certificate import Certificate
from ._readers.published import read_table
from ._run.kernels import available_kernels
from ._samplers.factories import discrete, gaussian
from ._samplers.lattice import LatticeSampler, lattice, ring_lattice
from ._samplers.loss import Loss, loss
from ._samplers.rejection import Rejection, rejection
from ._samplers.rounder import Rounder, rounder
from ._samplers.sampler import Sampler
from ._samplers.uniform import FixedWeightSampler, UniformSampler, fixed_weight, uniform
from ._tables.measure import Bounds
from ._tables.search import approximate
from ._tables.table import Table
from ._version import __version__ as __version__

__all__ = [
    "Bounds",
    "Certificate",
    "FixedWeightSampler",
    "LatticeSampler",
    "Loss",
    "Rejection",
    "Rounder",
    "Sampler",
    "Table",
    "UniformSampler",
    "approximate",
    "available_kernels",
    "ddg",
    "discrete",
    "fixed_weight",
    "gaussian",
    "kat",
    "lattice",
    "loss",
    "read_table",
    "rejection",
    "ring_lattice",
    "rounder",
    "targets",
    "uniform",
]

# Pickles then hold these public names, and outlive any move of the private modules.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__
_moved.register_old_names()
