"""Polynomials modulo x^n + 1 as their values at its roots, over the complex numbers or a prime.

Value j is at exp(i pi (4j + 1) / n), for j under n/2. The other roots are the conjugates of these.
"""

import secrets
from functools import reduce
from itertools import count
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..._exact.complex_balls import ComplexBalls
from ..._host.progress import report

ROOT = 3  # for `settled`: sqrt(2) lies in the field of these roots, and sqrt(3) does not

_GUARD_BITS = 8  # of an angle, so that a root is within one unit before it is cut off
_ROOT_RADIUS = 2  # that unit, and the one of the cut


def roots_by_level(degree: int, precision: int) -> list[ComplexBalls]:
    """Entry l has the first 2^l roots of x^(2^(l + 2)) + 1. The next 2^l are their negatives."""
    context = gmpy2.context(precision=precision + _GUARD_BITS)

    def level(pairs: int) -> ComplexBalls:
        unit = context.div_2exp(context.const_pi(), pairs.bit_length() + 1)
        waves = [context.sin_cos(context.mul(unit, 4 * j + 1)) for j in range(pairs)]
        exact = [[gmpy2.mpq(wave[part]) for wave in waves] for part in (1, 0)]
        mid = ComplexBalls.of_parts(np.array(exact, object), precision).mid
        return ComplexBalls(mid, _ROOT_RADIUS, precision)

    return [level(1 << bits) for bits in range(degree.bit_length() - 2)]


def evaluate(polynomials: NDArray[Any], roots: list[ComplexBalls], precision: int) -> ComplexBalls:
    """The last axis turns from coefficients into values."""
    exact = polynomials.astype(object)
    parts = np.split(exact, 2, axis=-1) if exact.shape[-1] > 1 else [exact, 0 * exact]
    values = ComplexBalls.of_parts(np.stack(parts)[..., None], precision)
    # Row p stands for the indices that are p modulo the number of rows.
    for level, twiddles in enumerate(roots):
        report("transform", level, len(roots))
        half = values.mid.shape[-2] // 2
        even = values[..., :half, :]
        odd = values[..., half:, :] * twiddles.rearranged(
            twiddles.mid.reshape(2, *[1] * exact.ndim, -1)
        )
        values = ComplexBalls.joined([even + odd, even - odd], -1)
    return values[..., 0, :]


def is_independent(basis: NDArray[np.int64]) -> bool:
    """A yes is certain. A no is wrong only if two random 62-bit primes divide each minor's norm."""
    return any(_has_full_rank(basis, *_prime_and_root(basis.shape[-1])) for _ in range(2))


def _prime_and_root(degree: int) -> tuple[int, int]:
    """A random prime, and a root of x^degree + 1 modulo it."""
    start = (2**61 + secrets.randbits(61)) // (2 * degree) * (2 * degree) + 1
    prime = next(p for p in count(start, 2 * degree) if gmpy2.is_prime(p))
    no_square = next(g for g in count(2) if gmpy2.legendre(g, prime) < 0)
    return prime, pow(no_square, (prime - 1) // (2 * degree), prime)


def _has_full_rank(basis: NDArray[np.int64], prime: int, root: int) -> bool:
    def value(coefficients: list[int]) -> int:
        return reduce(lambda total, c: (total * root + c) % prime, reversed(coefficients), 0)

    rows = [[value(polynomial) for polynomial in row] for row in basis.tolist()]
    while rows:
        first = rows.pop()
        if not any(first):
            return False
        column = next(j for j, entry in enumerate(first) if entry)
        rows = [
            [(x * first[column] - y * row[column]) % prime for x, y in zip(row, first, strict=True)]
            for row in rows
        ]
    return True
