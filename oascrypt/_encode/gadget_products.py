"""The public constants of exact products, as src_c/gadget/products.h takes them."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
from numpy.typing import NDArray

# The three greatest primes under 2^59 that are 1 modulo 2^15, and so have the roots of x^n + 1 for
# every degree up to 2^14. No result depends on the choice.
PRIMES = (2**59 - 29 * 2**15 + 1, 2**59 - 41 * 2**15 + 1, 2**59 - 50 * 2**15 + 1)
WORD = 2**64  # as a modulus

_LEVELS = 14


@dataclass(frozen=True, eq=False)
class ProductsForm:
    primes: NDArray[np.uint64]  # the words of an oas_prime, for each
    roots: NDArray[np.uint64]  # by prime and root, the words of an oas_factor
    target: NDArray[np.uint64]  # the words of an oas_target


def products_form(modulus: int, degree: int, bound: int) -> ProductsForm:
    """For products of up to this degree, whose exact coefficients are at most `bound` in size."""
    places = [math.prod(PRIMES[:i]) for i in range(len(PRIMES) + 1)]
    used = next(i for i, place in enumerate(places) if i and 4 * bound < place)
    target = _modulus(modulus) + [word for place in places for word in factor(place, modulus)]
    return ProductsForm(
        primes=np.array([_prime(p) for p in PRIMES[:used]], np.uint64),
        roots=np.stack([_roots(p, degree) for p in PRIMES[:used]]),
        target=np.array(target, np.uint64),
    )


def factor(value: int, modulus: int) -> tuple[int, int]:
    """An oas_factor."""
    residue = value % modulus
    return residue, 0 if modulus == WORD else residue * WORD // modulus


def _modulus(modulus: int) -> list[int]:
    return [modulus % WORD, *factor(1, modulus), *factor(WORD, modulus)]


def _prime(p: int) -> list[int]:
    inverses = [0 if other == p else pow(other, -1, p) for other in PRIMES]
    inverses += [pow(2, -level, p) for level in range(_LEVELS + 1)]
    return _modulus(p) + [word for inverse in inverses for word in factor(inverse, p)]


@lru_cache(maxsize=16)
def _roots(p: int, degree: int) -> NDArray[np.uint64]:
    """Powers of a root of x^degree + 1, with their exponents in bit-reversed order."""
    no_square = next(g for g in count(2) if pow(g, p // 2, p) != 1)
    powers = [1]
    while len(powers) < degree:  # the next ones are the roots of x^(2 len) + 1
        root = pow(no_square, (p - 1) // (4 * len(powers)), p)
        powers += [power * root % p for power in powers]
    return np.array([factor(power, p) for power in powers], np.uint64)
