"""How two threads with a sampler each scale: python benchmarks/threads.py

Run it with a free-threaded Python too. The first row is Python's own ratio on this machine.
"""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

import numpy as np

import oascrypt

Call = Callable[[], object]

TURNS = 15  # each gives a ratio, and the median counts
SECONDS = 0.03  # about how long one thread works in a turn

# Each makes a call for one thread.
CASES: dict[str, Callable[[], Call]] = {
    "no sampler: sum(range(20))": lambda: partial(sum, range(20)),
    "gaussian, single draws": lambda: oascrypt.gaussian(3.2),
    "gaussian, arrays of 1024": lambda: partial(oascrypt.gaussian(3.2).sample, 1024),
    "gaussian, arrays of 2^18": lambda: partial(oascrypt.gaussian(3.2).sample, 2**18),
    "rounder, single draws": lambda: partial(oascrypt.rounder(1.32, 2**-90), 0.25),
    "rounder, arrays of 1024": lambda: partial(oascrypt.rounder(1.32, 2**-90).round, np.ones(1024)),
}


def seconds(make: Callable[[], Call], count: int, threads: int) -> float:
    """From when all the threads are ready until each has made `count` calls."""
    ready = threading.Barrier(threads)

    def work(_: int) -> tuple[float, float]:
        call = make()
        call()
        ready.wait()
        start = time.perf_counter()
        for _ in range(count):
            call()
        return start, time.perf_counter()

    with ThreadPoolExecutor(threads) as pool:
        starts, ends = zip(*pool.map(work, range(threads)), strict=True)
    return float(max(ends) - min(starts))


def main() -> None:
    has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
    print(f"Python {sys.version.split()[0]}, GIL {'on' if has_gil else 'off'}")
    print(f"{'':30}{'ns a call':>12}{'two threads / one':>20}")
    for name, make in CASES.items():
        count = 1
        while seconds(make, count, 1) < SECONDS:
            count *= 2
        turns = [(seconds(make, count, 1), seconds(make, count, 2)) for _ in range(TURNS)]
        alone, ratio = median(one for one, _ in turns), median(2 * one / two for one, two in turns)
        print(f"{name:30}{alone / count * 1e9:12,.0f}{ratio:20.2f}")


if __name__ == "__main__":
    main()
