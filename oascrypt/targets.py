"""Named distributions, for `discrete`, `approximate` and `Table.divergence`."""

from ._targets.families import (
    Benford,
    BetaBinomial,
    Binomial,
    Boltzmann,
    CenteredBinomial,
    Hypergeometric,
)
from ._targets.gaussians import Gaussian, HalfGaussian, RoundedGaussian
from ._targets.truncated import TruncatedGaussian

__all__ = [
    "Benford",
    "BetaBinomial",
    "Binomial",
    "Boltzmann",
    "CenteredBinomial",
    "Gaussian",
    "HalfGaussian",
    "Hypergeometric",
    "RoundedGaussian",
    "TruncatedGaussian",
]

for _name in __all__:  # pickles then hold the public names
    globals()[_name].__module__ = __name__
