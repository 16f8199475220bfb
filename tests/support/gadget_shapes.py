"""Small gadget samplers that between them reach every shape of the arithmetic."""

from dataclasses import dataclass, field
from functools import cache

import model_gadget
import numpy as np

import oascrypt
from oascrypt._kinds.gadget import GADGET


@dataclass(frozen=True, eq=False)
class Case:
    rows: int
    columns: int
    degree: int | None  # None for plain matrices
    q: int
    base: int
    keywords: dict = field(default_factory=dict)
    size: int = 1  # of the trapdoor's entries

    @property
    def digits(self):
        return next(k for k in range(1, 64) if self.base**k >= self.q)

    @property
    def last_axis(self):
        return (self.degree,) if self.degree else ()

    def matrices(self, seed=0):
        generator, d, m = np.random.default_rng(seed), self.rows, self.columns
        shape = (m, d * self.digits, *self.last_axis)
        trapdoor = generator.integers(-self.size, self.size + 1, shape)
        return trapdoor, generator.integers(self.q, size=(d, m, *self.last_axis))

    def make(self, key_seed=0, **more):
        keywords = {"tv_bound": 2**-24, "base": self.base} | self.keywords | more
        return oascrypt.gadget(*self.matrices(key_seed), self.q, **keywords)

    def syndromes(self, *batch):
        shape = (*batch, self.rows, *self.last_axis)
        return np.random.default_rng(1).integers(-(2**63), 2**63, shape)

    def tag(self):
        """Odd at x = 1, as an even modulus needs, and a unit for every case here."""
        return [5, *range(self.q - 2, self.q - 2 * self.degree, -2)] if self.degree else self.q - 1

    def polynomials(self, array):
        """As the model takes them."""
        array = np.array(array, object)
        return (array if self.degree else array[..., None]).tolist()


LARGEST = 2**63 - 1  # which is not prime
CASES = {
    "plain": Case(2, 3, None, 101, 2, {"norm_bound": 7}),
    "one digit": Case(1, 1, None, 5, 7, {"sigma": 90}),
    "a power of the base": Case(1, 2, 4, 81, 3, {"s": (300, 25)}),
    "a power of two": Case(1, 1, 2, 2**32, 2**4, {"variance": 10**6, "relative_bound": 2**-9}),
    "module": Case(2, 2, 4, 12289, 11, {"norm_bound": 16, "tv_bound": 2**-90}),
    "degree 1": Case(2, 2, 1, 12289, 128, {"norm_bound": "sqrt(8)"}),
    "63 digits": Case(1, 2, None, LARGEST, 2, {"norm_bound": 12}),
    "greatest base": Case(1, 2, 2, LARGEST, 2**32, {"norm_bound": 9}, size=3),
    "longest values": Case(1, 1, 2, 2**63 - 25, 3037000499, {"sigma": (2**44, 2**34)}, size=99),
    "long trapdoor": Case(1, 2, 4, 2**61 - 1, 2**16, {"s": (2**46, 2**19)}, size=2**22),
    "more cosets than a block": Case(67, 1, None, 7, 3, {"norm_bound": 12}),
    "widest": Case(1, 2, None, 7, 2, {"sigma": 2**47}),
}


@cache
def built(name):
    return CASES[name].make()


@cache
def model_of(name):
    case, plan = CASES[name], GADGET.plan(built(name)._design)
    trapdoor, left = map(case.polynomials, case.matrices())
    flags = {"is_ring": bool(case.degree), "from_s": "s" in case.keywords}
    return model_gadget.Gadget(trapdoor, left, case.q, case.base, plan, **flags)
