"""The cases of uniform noise, fixed weight and new seeds."""

import secrets
from collections.abc import Callable
from functools import partial

import numpy as np
from cases import Case, N, keystream, noise, repeated

import oascrypt

# Dilithium's modulus, and powers of two that read 1, 2, 3, 4 and 8 bytes.
RANGES = {"q": 8380417} | {f"2^{k}": 2**k for k in (8, 13, 20, 32, 63)}
WIDE, WIDE_COUNT = 3**757, 2**14  # a modulus of 1200 bits, and the coefficients of a polynomial


def uniform(high: int, dtype: type = np.int64) -> Case:
    return partial(oascrypt.uniform(high).sample, N, dtype=dtype), N


def its_keystream(high: int) -> Case:
    return keystream(int(oascrypt.uniform(high).expected_bits) // 8)


def fixed_weight(n: int, each: int) -> Case:
    """Its time is for `each` entries."""
    return partial(oascrypt.fixed_weight(n, n // 3).sample, N // n), N // n * n // each


def wide(draw: Callable[[int], object]) -> Case:
    return partial(draw, WIDE_COUNT), WIDE_COUNT


def reseeding() -> Case:
    sampler = noise(2**40)
    return repeated(lambda: sampler.with_seed(b"a polynomial").sample(512), 100)


CASES: dict[str, Callable[[], Case]] = {
    **{
        f"uniform mod {name}{suffix}": partial(case, high)
        for name, high in RANGES.items()
        for suffix, case in (("", uniform), (", keystream", its_keystream))
    },
    "uniform mod 2^8, uint8": partial(uniform, 2**8, np.uint8),
    "uniform of 1200 bits": lambda: wide(partial(oascrypt.uniform(WIDE).sample, dtype=object)),
    "secrets.randbelow of 1200 bits": partial(
        wide, lambda count: [secrets.randbelow(WIDE) for _ in range(count)]
    ),
    "NumPy fills an int64 array": lambda: (lambda: np.full(N, 7, np.int64), N),
    "fixed weight, an entry": partial(fixed_weight, 1024, 1),
    "fixed weight, n = 1024": partial(fixed_weight, 1024, 1024),
    "fixed weight, n = 10240": partial(fixed_weight, 10240, 10240),
    "512 warm": lambda: repeated(partial(noise(2**40).sample, 512), 100),
    "512 after with_seed": reseeding,
    "512 after gaussian": lambda: repeated(
        lambda: oascrypt.gaussian(2**40, 2**-90, seed=b"a polynomial").sample(512), 100
    ),
}
