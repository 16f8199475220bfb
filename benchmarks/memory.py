"""Print how far one case raises this process's peak resident memory, in bytes. Linux only."""

import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cases
import check_cases
import gadget_cases
import numpy as np
import ring_cases
import rounding_cases
from cases import Case

MEASURABLE = sys.platform == "linux"


def resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def growth(call: Callable[[], object]) -> int:
    """An array that the call returns is not counted."""
    Path("/proc/self/clear_refs").write_text("5")  # restarts the peak
    before = resident("VmRSS")
    result = call()
    return resident("VmHWM") - before - getattr(result, "nbytes", 0)


def drawing(size: int, sigma: float = 3.2, stream_version: int = 1) -> Case:
    """A first draw loads the cipher's code. Its sampler stays, so its buffers are not reused."""
    noise = cases.noise(sigma, stream_version=stream_version)
    noise.sample(100)
    fresh = noise.with_seed(None)
    return lambda: (noise, fresh.sample(size))[1], size


def rounding(size: int) -> Case:
    rounder, centres = rounding_cases.falcon(), np.full(size, 0.3)
    rounder(0.3, 1.5)
    fresh = rounder.with_seed(None)
    return lambda: (rounder, fresh.round(centres, 1.5))[1], size


PARTS: dict[str, dict[str, Callable[[], Case]]] = {
    "noise": {
        **{f"beside 10^{k} samples": partial(drawing, 10**k) for k in (7, 8)},
        "beside 10^7 samples, version 2, sigma 2^40": partial(drawing, 10**7, 2**40, 2),
    },
    "rounder": {"beside a rounder's arrays of 10^7": partial(rounding, 10**7)},
    "ring": ring_cases.SET_UPS,
    "check": check_cases.CHECKS,
    "gadget": gadget_cases.MEMORY,
    "approximate": cases.OPTIMISING,
}
PART = {name: part for part, names in PARTS.items() for name in names}

if __name__ == "__main__":
    print(growth(PARTS[PART[sys.argv[1]]][sys.argv[1]]()[0]))
