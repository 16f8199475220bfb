"""How many random bytes a sample reads, and so how long the data of `transform` must be."""

import math

from .._run import _core
from .._run.engine import Engine


class BlockReader:
    """An engine, of which each sample takes the same number of steps.

    An engine reads whole units of bytes. A block is the fewest units that give whole samples.
    """

    engine: Engine
    steps: int = 1  # of the engine, for one sample

    @property
    def block_samples(self) -> int:
        unit_steps = self.engine.core.unit_steps
        return unit_steps // math.gcd(unit_steps, self.steps)

    @property
    def block_bytes(self) -> int:
        return self.bytes_for(self.block_samples)

    def bytes_for(self, samples: int) -> int:
        """What the engine reads for so many samples, in its own whole units."""
        core = self.engine.core
        return -(-samples * self.steps // core.unit_steps) * core.unit_bytes

    def samples_in(self, random: memoryview) -> int:
        """For a `transform` whose bytes decide the number of samples."""
        blocks, spare = divmod(len(random), self.block_bytes)
        if spare:
            raise ValueError(
                f"data must be a multiple of {self.block_bytes} bytes, which give "
                f"{counted(self.block_samples, 'sample')}, got {len(random)}."
            )
        return blocks * self.block_samples

    def transform(self, random: memoryview, sink: _core.Sink, noun: str) -> None:
        """Fill `sink` from just the blocks that it needs. `noun` names what a sample is for."""
        samples = sink.total // self.steps
        needed = -(-samples // self.block_samples) * self.block_bytes
        if len(random) != needed:
            each = noun if self.block_samples == 1 else f"{self.block_samples} begun"
            raise ValueError(
                f"data must be {needed} bytes for {counted(samples, noun)} "
                f"({self.block_bytes} for each {each}), got {len(random)}."
            )
        self.engine.core.transform(random, sink)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
