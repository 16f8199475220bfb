"""Every kind of sampler, for the tests of what they share. A new kind needs one entry in KINDS."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

import oascrypt


@dataclass
class Specimen:
    """Its samples are so wide that two are equal only if they come from the same random bits."""

    build: Callable  # takes `seed=`
    draw: Callable = lambda sampler, n: sampler.sample(n)  # n samples, along the first axis
    single: Callable = lambda sampler: sampler()
    batch: int = 0  # the most samples that its sink gathers before it writes any

    @cached_property
    def built(self):
        return self.build()

    def make(self, seed):
        return self.built.with_seed(seed)

    def used(self, seed):
        sampler = self.make(seed)
        self.draw(sampler, 3)  # leaves more waiting
        return sampler

    def one(self, sampler):
        return fingerprints(np.array([self.single(sampler)]))[0]

    def many(self, sampler, n):
        return fingerprints(self.draw(sampler, n))

    @cached_property
    def steps(self):
        """How much of a refill's capacity one sample takes."""
        sampler = self.make(0)
        self.draw(sampler, 1)
        return sampler._pool.position if sampler._design.engine.constant_time else 1

    def refills(self, count):
        """The samples that take more than so many full refills."""
        return count * self.built._design.engine.core.capacity // self.steps + 3


def fingerprints(samples):
    return samples.tolist() if samples.ndim == 1 else [row.tobytes() for row in samples]


def all_distinct(*lists):
    return len({x for part in lists for x in part}) == sum(map(len, lists))


def decisions(step, n):
    """A sample is 64 decisions, each with the chance 1/2."""
    zeros = np.zeros((n, 64, 0), np.int8)
    return np.packbits(step.accept(zeros, zeros, axis=2), axis=1).view(np.int64).ravel()


wide = partial(oascrypt.gaussian, 2**55, 2**-20)

KINDS = {
    "alias": Specimen(wide),
    "tree": Specimen(partial(wide, constant_time=False)),
    "objects": Specimen(wide, lambda s, n: s.sample(n, dtype=object)),
    "version 2": Specimen(partial(oascrypt.gaussian, 2**55, 2**-60, stream_version=2)),
    "rounder": Specimen(
        partial(oascrypt.rounder, (4, 2**48), 2**-20),
        lambda s, n: s.round(np.zeros(n), 2.0**48),
        lambda s: s(0.0, 2.0**48),
    ),
    "lattice": Specimen(partial(oascrypt.lattice, [[1, 1], [0, 2]], 2**47, 2**-20), batch=512),
    "ring lattice": Specimen(partial(oascrypt.ring_lattice, [[[2, 1]]], 2**47, 2**-20), batch=512),
    "gadget": Specimen(partial(oascrypt.gadget, [[1]], [[1]], 2, 2**47, 2**-20), batch=1),
    "uniform": Specimen(partial(oascrypt.uniform, 2**63 - 25)),
    "residues": Specimen(
        partial(oascrypt.uniform, moduli=[2**40, 2**31 - 1]), lambda s, n: s.sample(n).T
    ),
    "fixed weight": Specimen(partial(oascrypt.fixed_weight, 60, 30)),
    "rejection": Specimen(
        partial(oascrypt.rejection, 1, 0.5, 2**-20, repetitions=2),
        decisions,
        lambda s: decisions(s, 1)[0],
    ),
}


def draw_from(name, sampler, n=3):
    """For workers, which can be sent a kind's name but not its lambdas."""
    return KINDS[name].many(sampler, n)
