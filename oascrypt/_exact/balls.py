"""Ball arithmetic on matrices, with python-flint's integer matrices as midpoints.

python-flint's own `arb_mat` takes its precision from a setting that every thread shares. Here the
precision is an argument, and that setting is neither read nor changed.
"""

from __future__ import annotations

import math
import os
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from operator import mul
from typing import Any, TypeAlias, TypeVar

import gmpy2
import numpy as np
from numpy.typing import NDArray

from .._host.forks import import_whole
from .._host.lazy import lazy
from .._host.progress import tick

Integers: TypeAlias = NDArray[Any]  # of fmpz or int objects

_Result = TypeVar("_Result")

_TILE = 256  # rows and columns of one product, after which the progress can be shown
_SPARE_BITS = 48  # with these, a million balls are nearly sure to settle


class Undecided(ArithmeticError):
    """The working precision is too low: by about `missing` bits, if that is known."""

    def __init__(self, missing: int | None = None) -> None:
        self.missing = missing


def decided(attempt: Callable[[int], _Result], precision: int, most: int, refusal: str) -> _Result:
    """The result of `attempt` at the first precision that is enough, if one up to `most` is."""
    while precision <= most:
        try:
            return attempt(precision)
        except Undecided as short:
            precision += short.missing or precision
    raise ValueError(refusal)


def require_flint() -> Any:
    try:
        return import_whole("flint")
    except ImportError as error:
        raise ImportError(
            "oascrypt.lattice needs python-flint for its set-up. Install it, or oascrypt's extra "
            "[lattice], which brings it."
        ) from error


def without_workers(call: Callable[[], _Result]) -> _Result:
    """The result of a call on FLINT's matrices, which is kept from FLINT's pool of threads.

    A fork leaves that pool without its threads, and whatever then uses it or resizes it hangs.
    Nothing tells whether that has happened. But `flint.ctx.threads` is 1 in any new thread.
    """
    if require_flint().ctx.threads == 1:
        return call()
    result: _Result = _lone_thread(os.getpid()).submit(call).result()
    return result


@lru_cache(maxsize=1)
def _lone_thread(process: int) -> Any:
    """One for each process, since FLINT never frees what it caches for a thread."""
    return import_whole("concurrent.futures.thread").ThreadPoolExecutor(1, "oascrypt")


def is_independent(rows: NDArray[np.int64]) -> bool:
    """A yes is certain. A no is wrong only if two random 62-bit primes divide every minor."""
    primes = (int(gmpy2.next_prime(2**61 + secrets.randbits(61))) for _ in range(2))
    matrices = (require_flint().nmod_mat((rows % p).tolist(), p) for p in primes)
    return any(without_workers(matrix.rank) == len(rows) for matrix in matrices)


def product(left: Integers, right: Integers, cut: int = 0, lower: bool = False) -> Integers:
    """floor(left @ right / 2^cut). With `lower`, entries above the diagonal are left as 0.

    It goes by tiles and passes over those of zeros, since most factors here are triangular.
    """
    lefts, rights = _tiles(left), _tiles(right)
    result = np.zeros((len(left), right.shape[1]), object)
    for i in range(0, len(left), _TILE):
        for j in range(0, i + 1 if lower else right.shape[1], _TILE):
            tick()
            inner = (k for k in range(0, len(right), _TILE) if (i, k) in lefts and (k, j) in rights)
            terms = (without_workers(partial(mul, lefts[i, k], rights[k, j])) for k in inner)
            if (first := next(terms, None)) is not None:
                entries = np.fromiter(sum(terms, first).entries(), object).reshape(
                    first.nrows(), -1
                )
                result[i : i + _TILE, j : j + _TILE] = entries >> cut if cut else entries
    return np.tril(result) if lower else result


def largest(matrix: Integers) -> int:
    """The size of the largest entry."""
    return int(max(matrix.max(), -matrix.min()))


def _tiles(matrix: Integers) -> dict[tuple[int, int], Any]:
    make = require_flint().fmpz_mat
    corners = (
        (i, j) for i in range(0, len(matrix), _TILE) for j in range(0, matrix.shape[1], _TILE)
    )
    tiles = {(i, j): matrix[i : i + _TILE, j : j + _TILE] for i, j in corners}
    return {corner: make(tile.tolist()) for corner, tile in tiles.items() if tile.any()}


@dataclass(frozen=True, eq=False, repr=False)
class Balls:
    """A real matrix. Each entry is within radius / 2^precision of mid / 2^precision.

    Where a result is cut short, its radius gains 2: a unit for its own floor, and one for that of
    the midpoint.
    """

    mid: Integers
    radius: int = 0
    precision: int = 0

    @classmethod
    def around(cls, rationals: NDArray[Any], precision: int) -> Balls:
        fmpz = require_flint().fmpz
        floors = (fmpz(int((x.numerator << precision) // x.denominator)) for x in rationals.flat)
        return cls(np.fromiter(floors, object).reshape(rationals.shape), 1, precision)

    @lazy
    def size(self) -> int:
        """No entry is larger than size / 2^precision."""
        return largest(self.mid) + self.radius

    @property
    def transposed(self) -> Balls:
        return Balls(self.mid.T, self.radius, self.precision)

    @property
    def diagonal(self) -> Balls:
        """As one column."""
        return Balls(self.mid.diagonal().reshape(-1, 1), self.radius, self.precision)

    def reciprocals(self) -> Balls:
        """Of positive entries."""
        least, square = int(self.mid.min()) - self.radius, 1 << 2 * self.precision
        if least <= 0:
            raise Undecided
        return Balls(square // self.mid, square * self.radius // least**2 + 2, self.precision)

    def times(self, other: Balls, precision: int, lower: bool = False) -> Balls:
        """The matrix product, to at most `precision` bits."""
        cut = max(0, self.precision + other.precision - precision)
        spread = len(other.mid) * self._spread(other)
        mid = product(self.mid, other.mid, cut, lower)
        radius = (spread >> cut) + 2 if cut else spread
        return Balls(mid, radius, self.precision + other.precision - cut)

    def rows_times(self, factors: Balls) -> Balls:
        """Each row times its entry of one column of factors."""
        mid = self.mid * factors.mid >> factors.precision
        return Balls(mid, (self._spread(factors) >> factors.precision) + 2, self.precision)

    def squared_columns(self) -> Balls:
        """The squared length of each column, as one column."""
        mid = sum((row * row for row in self.mid), np.zeros(1, object)) >> self.precision
        spread = len(self.mid) * self._spread(self)
        return Balls(mid.reshape(-1, 1), (spread >> self.precision) + 2, self.precision)

    def _spread(self, other: Balls) -> int:
        """The radius of a product of two entries. An exact factor spares finding a size."""
        return sum(a.size * b.radius for a, b in ((self, other), (other, self)) if b.radius)

    def bounds(self, mid: Any) -> tuple[Fraction, Fraction]:
        """The ends of the ball with this midpoint."""
        unit = Fraction(1, 1 << self.precision)
        return (int(mid) - self.radius) * unit, (int(mid) + self.radius) * unit

    def settled(self, bits: int, root: int = 2) -> Integers:
        """floor(2^bits x + 1/sqrt(root)) for each entry x, whatever the working precision.

        If x is transcendental, or lies in a field without sqrt(root), that sum is never an
        integer. Enough precision then always decides its floor.
        """
        cut = self.precision - bits
        missing = max(_SPARE_BITS, self.radius.bit_length() + _SPARE_BITS - cut)
        if cut < 1:
            raise Undecided(missing)
        nudge = math.isqrt((1 << 2 * cut) // root)  # 2^cut / sqrt(root), less something under 1
        integer = type(self.mid.flat[0])  # so that no sum has to convert them
        low, high = integer(nudge - self.radius), integer(nudge + 1 + self.radius)
        floors = np.empty(self.mid.shape, object)
        for i, row in enumerate(self.mid):
            tick()
            floors[i] = row + low >> cut
            if (floors[i] != row + high >> cut).any():
                raise Undecided(missing)
        return floors
