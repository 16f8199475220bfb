"""A design that is made of other designs, and still has one stream."""

from collections.abc import Sequence

from .._constants import BLOCK
from .._encode.packing import Form
from .._run.engine import raw_engine
from .blocks import BlockReader
from .keyed import Design


class Composite(Design):
    """Each part is a design, and how many of its samples go into one sample of this.

    A block is the bytes of the first part, then those of the second, and so on. The engine passes
    them on as they are, and a `_core.Relay` takes them to each part's own engine and sink.
    """

    def __init__(self, parts: Sequence[tuple[BlockReader, int]], kernel: str) -> None:
        self.engines = tuple(part.engine.core for part, _ in parts)
        self.engine = raw_engine(BLOCK, Form(0, ()), kernel)  # every part reads multiples of this
        units = sum(part.bytes_for(samples) for part, samples in parts) // BLOCK
        self.steps = units * self.engine.core.unit_steps
