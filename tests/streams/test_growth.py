"""A pool's buffers grow with use, and growing changes no sample and leaves no keystream behind."""

import copy
import tracemalloc

import pytest
from sampler_kinds import KINDS

import oascrypt
from oascrypt._run.stream import Stream
from oascrypt._samplers.composite import Composite

every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


@every_kind
def test_a_child_that_has_drawn_one_sample_holds_little(kind):
    parent = kind.used(None)
    core = parent._design.engine.core
    one_block = core.unit_bytes + 2 * core.rows * core.unit_steps  # its bytes and its digits
    one_block *= -(-kind.steps // core.unit_steps) if isinstance(parent._design, Composite) else 1
    tracemalloc.start()
    try:
        children = parent.spawn(20)
        for child in children:
            kind.one(child)
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert one_block < held / len(children) < 1.25 * one_block + 10_000


@every_kind
def test_the_stream_is_the_same_however_the_buffers_grew(kind):
    sampler, samples, outgrown = kind.make(1), [], []
    for size in (1, 1, 62, 1, 100, 3, 700, kind.refills(1), 5):
        samples += kind.many(sampler, size)
        if not outgrown or outgrown[-1] is not sampler._pool.feed.buffer:
            outgrown.append(sampler._pool.feed.buffer)
    assert samples == kind.many(kind.make(1), len(samples))
    assert len(outgrown.pop()) == sampler._design.engine.core.refill_bytes
    assert outgrown
    assert not any(b"".join(outgrown))


def test_a_buffer_that_is_outgrown_in_the_middle_of_a_call_is_wiped(monkeypatch):
    noise, read_into, buffers = oascrypt.gaussian(3.2, 2**-90, seed=1), Stream.read_into, []

    def record(self, buffer):
        buffers.append(buffer)
        read_into(self, buffer)

    noise.sample(63)
    twin = copy.copy(noise)  # its first block has only one sample left
    monkeypatch.setattr(Stream, "read_into", record)
    twin.sample(64)
    assert [len(buffer) for buffer in buffers] == [noise.block_bytes, 2 * noise.block_bytes]
    assert not any(b"".join(buffers))


def test_single_samples_reach_a_full_refill(constant_time):
    noise = oascrypt.gaussian(3.2, 2**-90, seed=1, constant_time=constant_time)
    core = noise._design.engine.core
    samples = [noise() for _ in range(2 * core.capacity)]
    assert noise._pool.feed.size == core.refill_bytes
    assert samples == noise.with_seed(1).sample(len(samples)).tolist()
