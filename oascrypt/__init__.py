"""Certified, constant-time noise for lattice cryptography.

Each sampler comes with a `certificate`: a proved bound on the statistical distance between one of
its samples and the ideal distribution. You choose that bound with `tv_bound`.

Samplers
--------
gaussian
    The discrete Gaussian on the integers, of any width.
discrete
    Any other distribution on the integers, such as one of `oascrypt.targets`.
uniform, fixed_weight
    Uniform integers or residues, and vectors with a fixed number of entries that are not 0.
rounder
    A discrete Gaussian around each of many secret centres, with secret widths if need be.
lattice, ring_lattice
    The Gaussian over a lattice with a secret basis, dense or modulo x^n + 1.
gadget
    Short preimages under a Micciancio-Peikert trapdoor.
rejection
    The decision whether to send z = y + v, in a signature with aborts or a proof.

Proofs and checks
-----------------
loss
    What a whole scheme loses over all of its samples.
approximate, read_table, Table
    Design a table, or read a published one, and measure its divergence from a target.
check, recover_table
    Test the samples of any other sampler, or read the exact table out of one.
kat.verify
    Check files of known-answer vectors.

Examples
--------
>>> noise = oascrypt.gaussian(3.2, 2**-90)
>>> noise.sample((4, 1024)).shape
(4, 1024)
>>> noise.certificate
<Certificate: within 2^-90.7109 of Gaussian(sigma=3.2, center=0)>
"""

from . import _moved, ddg, kat, targets
from ._check.judge import check
from ._check.recover import recover_table
from ._check.verdict import Verdict
from ._plans.certificate import Certificate
from ._plans.gadget.norm import NormBoundError
from ._readers.published import read_table
from ._run.kernels import available_kernels
from ._samplers.factories import discrete, gaussian
from ._samplers.gadget import GadgetSampler, gadget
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
    "GadgetSampler",
    "LatticeSampler",
    "Loss",
    "NormBoundError",
    "Rejection",
    "Rounder",
    "Sampler",
    "Table",
    "UniformSampler",
    "Verdict",
    "approximate",
    "available_kernels",
    "check",
    "ddg",
    "discrete",
    "fixed_weight",
    "gadget",
    "gaussian",
    "kat",
    "lattice",
    "loss",
    "read_table",
    "recover_table",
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
