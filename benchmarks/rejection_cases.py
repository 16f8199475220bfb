"""The rejection step's cases: a decision, the mask that it judges, and a decision made by hand."""

import os
from collections.abc import Callable
from functools import partial

import gmpy2
import numpy as np
from cases import Case, repeated
from numpy.typing import NDArray

import oascrypt

Array = NDArray[np.int64]

SIGMA, BOUND, ENTRIES = 2**22, 2**18, 4096
BLOCKS, CALLS = 3, 200


def mask() -> oascrypt.Sampler:
    return oascrypt.gaussian(SIGMA, stream_version=2)


def masked(entries: int) -> tuple[Array, Array]:
    v = oascrypt.uniform(-1000, 1001).sample(entries)
    return mask().sample(entries) + v, v


def decision(entries: int = ENTRIES, bimodal: bool = False) -> Case:
    step = oascrypt.rejection(SIGMA, BOUND, bimodal=bimodal)
    return repeated(partial(step.accept, *masked(entries)), CALLS)


def joint_decision() -> Case:
    step = oascrypt.rejection([SIGMA] * BLOCKS, [BOUND] * BLOCKS)
    z, v = zip(*(masked(ENTRIES) for _ in range(BLOCKS)), strict=True)
    return repeated(partial(step.accept, z, v), CALLS)


def joint_masks() -> Case:
    sampler = mask()
    return repeated(lambda: [sampler.sample(ENTRIES) for _ in range(BLOCKS)], CALLS)


def by_hand(dtype: type) -> Case:
    """Not constant time. With int64 the inner products silently wrap, though not at these sizes."""
    step, (z, v) = oascrypt.rejection(SIGMA, BOUND), masked(ENTRIES)
    context = gmpy2.context(precision=192)
    scale = gmpy2.mpfr(2**192 / step.repetitions, 192)

    def accepted_coins() -> gmpy2.mpfr:
        secret: Array = v.astype(dtype, copy=False)
        exponent = int(secret @ secret) - 2 * int(z.astype(dtype, copy=False) @ secret)
        return context.mul(context.exp(gmpy2.mpq(exponent, 2 * SIGMA**2)), scale)

    assert abs(accepted_coins() / 2**192 - float(step.probability(z, v))) < 1e-12
    return repeated(lambda: int.from_bytes(os.urandom(24), "little") < accepted_coins(), CALLS)


CASES: dict[str, Callable[[], Case]] = {
    "a decision, 4096 entries": decision,
    "a decision, 4096 entries, bimodal": partial(decision, bimodal=True),
    "a decision, 40960 entries": partial(decision, 10 * ENTRIES),
    "its mask, 4096 entries": lambda: repeated(partial(mask().sample, ENTRIES), CALLS),
    "a decision, 3 blocks of 4096 entries": joint_decision,
    "its masks, 3 blocks of 4096 entries": joint_masks,
    "a decision in NumPy and gmpy2, int64": partial(by_hand, np.int64),
    "a decision in NumPy and gmpy2, Python ints": partial(by_hand, object),
}
