"""A design that is made of other designs gives what its parts give, each on its own bytes."""

import numpy as np
import pytest

import oascrypt
from oascrypt._run import _core
from oascrypt._samplers.composite import Composite
from oascrypt._samplers.keyed import Keyed


class Pair(Composite):
    """Draws `count` integers, and then rounds at a third of each."""

    def __init__(self, count):
        self.count = count
        self.first, self.second = oascrypt.gaussian(40, 2**-40), oascrypt.rounder(3, 2**-40)
        parts = [(self.first._design, count), (self.second._design, count)]
        super().__init__(parts, self.first._design.engine.kernel)

    def sink(self, samples):
        """Its result is that of the last sample."""
        drawn, rounded = np.zeros((2, self.count), np.int64)
        sinks = (
            self.first._sink(None, np.int64, drawn, None),
            self.second._sink(drawn, None, 3, rounded),
        )
        relay = _core.Relay(self.engines, sinks, samples)
        relay.result = rounded
        return relay

    def by_parts(self, block):
        cut = self.first._design.bytes_for(self.count)
        centres = self.first.transform(block[:cut])[: self.count]
        return self.second.transform(block[cut:], centres, denominator=3)

    def text(self):
        return "pair"

    def state(self):
        return {}


@pytest.mark.parametrize("count", [1, 64, 700, 20_000])
def test_each_part_reads_its_own_share_of_a_block(count):
    pair = Pair(count)
    data = np.random.default_rng(count).bytes(3 * pair.block_bytes)
    pair.transform(memoryview(data), sink := pair.sink(3), "pair")
    assert pair.block_samples == 1
    assert (sink.result == pair.by_parts(data[-pair.block_bytes :])).all()


def test_the_stream_is_the_same_however_the_calls_are_cut():
    pair = Pair(700)
    together, apart = Keyed._start(pair, 1), Keyed._start(pair, 1)
    last = [apart._pool.fill(pair.sink(1)) for _ in range(9)][-1]
    assert (together._pool.fill(pair.sink(9)) == last).all()
    assert together.bits_used == apart.bits_used == 9 * 8 * together.bytes_per_sample
