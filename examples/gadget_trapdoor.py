"""A small tagged signature, from a Micciancio-Peikert trapdoor modulo x^256 + 1 and a prime.

A signature is a tag and a short x with [left | tag*G - left*trapdoor] * x = H(message). The signer
counts, so that no tag is used twice. These sizes have had no analysis of security. Signing is
constant time, and making the key is not.
"""

import hashlib
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import oascrypt

Array = NDArray[np.int64]  # the last axis holds a polynomial's coefficients

N, Q, BASE, K = 256, 425801, 14, 5  # K is the least with BASE^K >= Q
ROWS, COLUMNS, NORM_BOUND = 2, 4, 80


class PublicKey(NamedTuple):
    untagged: Array  # [left | -left*trapdoor], the matrix of the tag 0
    sigma: float


class Signature(NamedTuple):
    number: int
    x: Array


def tag_of(number: int) -> Array:
    """Its bits as coefficients. x^256 + 1 has four factors modulo Q, each of degree 64, so a tag
    of lower degree has an inverse, and so has the difference of two.
    """
    return np.array([number >> i & 1 for i in range(N)])


def hashed(message: bytes) -> Array:
    words = np.frombuffer(hashlib.shake_256(message).digest(8 * ROWS * N), "<u8")
    return np.asarray(words % np.uint64(Q), np.int64).reshape(ROWS, N)


class Signer:
    def __init__(self) -> None:
        left = oascrypt.uniform(Q).sample((ROWS, COLUMNS, N))
        while True:
            trapdoor = oascrypt.uniform(-1, 2).sample((COLUMNS, ROWS * K, N))
            try:
                self.gadget = oascrypt.gadget(trapdoor, left, Q, base=BASE, norm_bound=NORM_BOUND)
            except oascrypt.NormBoundError:
                continue
            break
        self.public = PublicKey(self.gadget.matrix(tag=0), float(self.gadget.sigma[0]))
        self.numbers = itertools.count(1)

    def sign(self, message: bytes) -> Signature:
        number = next(self.numbers)
        return Signature(number, self.gadget(hashed(message), tag=tag_of(number)))


def times(f: Array, g: Array) -> Array:
    """Modulo x^N + 1."""
    whole = np.append(np.convolve(f, g), 0)
    return np.asarray(whole[:N] - whole[N:])


def verify(public: PublicKey, message: bytes, signature: Signature) -> bool:
    number, x = signature
    if not 0 < number < 2**64 or x.shape != (COLUMNS + ROWS * K, N):
        return False
    if np.linalg.norm(x) > 1.1 * public.sigma * np.sqrt(x.size):
        return False
    gadget_part = BASE ** np.arange(K) @ x[COLUMNS:].reshape(ROWS, K, N) % Q
    image = [
        sum(map(times, row, x)) + times(tag_of(number), tagged)
        for row, tagged in zip(public.untagged, gadget_part, strict=True)
    ]
    return np.array_equal(np.array(image) % Q, hashed(message))


signer = Signer()
signature = signer.sign(b"A short preimage.")
assert verify(signer.public, b"A short preimage.", signature)
assert not verify(signer.public, b"Another message.", signature)
assert not verify(signer.public, b"A short preimage.", signature._replace(number=2))
print(f"verified: {len(signature.x)} polynomials of degree {N}, of width {signature.x.std():.0f}")
print(signer.gadget.certificate)
