"""`Cost`: what is known of a divergence or of one of its terms."""

import math
from enum import IntEnum

from .._exact.interval import Real


class Finiteness(IntEnum):
    """In the order in which an optimiser shuns them."""

    KNOWN = 0  # finite, and with an upper bound
    UNKNOWN = 1  # without an upper bound, which does not make it infinite
    INFINITE = 2  # proved infinite


class Cost:
    """lo <= value <= hi. The ends are both exact rationals, or both mpfr."""

    __slots__ = ("finiteness", "hi", "lo")

    def __init__(self, lo: Real, hi: Real) -> None:
        self.lo, self.hi = lo, hi
        if hi != math.inf:
            self.finiteness = Finiteness.KNOWN
        else:
            self.finiteness = Finiteness.INFINITE if lo == math.inf else Finiteness.UNKNOWN


INFINITE = Cost(math.inf, math.inf)
