"""The one table of the kinds of sampler. The help lists their flags in this order."""

from .fixed_weight import FIXED_WEIGHT
from .gadget import GADGET
from .lattice import LATTICE
from .rejection import REJECTION
from .ring_lattice import RING_LATTICE
from .rounder import ROUNDER
from .target import TARGET
from .uniform import UNIFORM

KINDS = {
    kind.name: kind
    for kind in (
        TARGET,
        ROUNDER,
        UNIFORM,
        FIXED_WEIGHT,
        REJECTION,
        LATTICE,
        RING_LATTICE,
        GADGET,
    )
}
