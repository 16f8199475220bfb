"""Take the caller's own random bytes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._run import _core
from .._run.engine import Engine
from .output import Output


@contextmanager
def random_bytes(data: Any) -> Iterator[memoryview]:
    """The bytes of `data` in order. If that takes a copy, the copy is wiped afterwards."""
    try:
        view = memoryview(data)
    except (TypeError, ValueError):
        raise TypeError(
            f"data must be bytes or a uint8 array, got {type(data).__name__}."
        ) from None
    if view.itemsize != 1 or view.format.lstrip("@=<>!1") not in ("B", "b", "c", "s"):
        raise TypeError(
            "data must be made of bytes. If every bit of an array is random, pass data.tobytes()."
        )
    if view.c_contiguous and view.nbytes:
        yield view.cast("B")
        return
    copy = np.array(view, order="C").reshape(-1).view(np.uint8)
    try:
        yield copy.data
    finally:
        _core.wipe(copy)


def transform_walks(engine: Engine, output: Output, random: memoryview) -> NDArray[Any]:
    """All the samples that the tree engine completes, whose number shows only at the end."""
    if not engine.expected_bits:
        raise ValueError(
            "this sampler has one outcome and reads no bits, so data would give endless samples. "
            "Use sample(size)."
        )
    size, axis = min(engine.core.capacity, 8 * len(random) + 1), len(output.leading)
    position, parts = 0, []
    while True:
        written = output.empty((size,))
        sink = _core.Sums(output.sums, written, size)
        position = engine.core.transform(random, sink, position)
        parts.append(written[:, : sink.done] if axis else written[: sink.done])
        if sink.done < size:
            return np.concatenate(parts, axis=axis)
