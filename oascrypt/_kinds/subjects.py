"""The arguments that `timing` gives a sampler: one secret at a time, fixed or random."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

# From each call's class, 0 for fixed or 1 for random, to the arguments of each call.
Arguments: TypeAlias = Callable[[NDArray[np.uint8]], list[NDArray[Any]]]
Draw: TypeAlias = Callable[[int], NDArray[Any]]  # random values of one argument, for so many calls

SAMPLES = 1024  # at least, in each timed call
_SPECIAL_CENTRES = {"zero": 0.0, "subnormal": 5e-324, "negative": -1234.5}

generator = np.random.default_rng()


class Subject(NamedTuple):
    call: Callable[..., object]
    inputs: Arguments


def special_centres(draws: list[Draw], huge: float) -> dict[str, Arguments]:
    special = _SPECIAL_CENTRES | {"huge": huge}
    return {f"{name} centres": varying(draws, 1, centre) for name, centre in special.items()}


def varying(draws: list[Draw], secret: int, fixed: float = 0) -> Arguments:
    """Every argument is random, but that the one at `secret` is `fixed` in class 0."""

    def make(classes: NDArray[np.uint8]) -> list[NDArray[Any]]:
        made = [draw(len(classes)) for draw in draws]
        is_random = classes.reshape(-1, *[1] * (made[secret].ndim - 1))
        made[secret] = np.where(is_random, made[secret], made[secret].dtype.type(fixed))
        return made

    return make


def random_bytes(size: int) -> Draw:
    return lambda calls: generator.integers(256, size=(calls, size), dtype=np.uint8)


def random_doubles(shape: tuple[int, ...], bits: int) -> Draw:
    """Of either sign, and of every size from 2^-60 to about 2^bits."""

    def draw(calls: int) -> NDArray[np.float64]:
        exponents = generator.integers(-60, bits, (calls, *shape), dtype=np.int32)
        return np.ldexp(generator.normal(size=exponents.shape), exponents)

    return draw
