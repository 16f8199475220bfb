"""A timing test after dudect (Reparaz, Balasch and Verbauwhede, 2017)."""

from collections.abc import Callable
from time import perf_counter_ns

import numpy as np
from numpy.typing import NDArray

from .._kinds.subjects import Arguments

THRESHOLD = 10

_BATCH_BYTES = 2**23

_generator = np.random.default_rng()


def leakage(call: Callable[..., object], inputs: Arguments, count: int) -> float:
    """The largest |t| between the times of `call` on a fixed input and on random ones.

    Slow outliers hide small differences, so t is taken below several percentiles too.
    """
    is_random = _generator.integers(2, size=count, dtype=np.uint8)
    batch = max(2, _BATCH_BYTES // sum(x.nbytes for x in inputs(is_random[:1])))
    times = np.empty(count)
    for first in range(0, count, batch):
        # Both classes are written alike and in advance, so that only their content differs.
        prepared = inputs(is_random[first : first + batch])
        for i, arguments in enumerate(zip(*prepared, strict=True), first):
            start = perf_counter_ns()
            call(*arguments)
            times[i] = perf_counter_ns() - start
    crops = (times <= limit for limit in np.percentile(times, [50, 75, 90, 99, 100]))
    return max(_welch(times[c & (is_random == 0)], times[c & (is_random == 1)]) for c in crops)


def _welch(a: NDArray[np.float64], b: NDArray[np.float64]) -> float:
    if min(len(a), len(b)) < 2:
        return 0.0
    error = np.sqrt(a.var(ddof=1) / len(a) + b.var(ddof=1) / len(b))
    return float(abs(a.mean() - b.mean()) / error) if error else 0.0
