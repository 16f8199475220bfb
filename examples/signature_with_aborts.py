"""Sign and verify with aborts, by the standard rule and by the bimodal one.

The secret key is a short S, and the public key is an A with A S = Q/2 modulo Q. A signature is
z = y + S c for a mask y and a challenge c. As A S c is its own negative, y - S c verifies too,
which the bimodal rule needs. A toy: these sizes have had no analysis of security, and nothing
checks that NumPy's arithmetic on the secrets is constant time.
"""

import hashlib
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import oascrypt

Array = NDArray[np.int64]
Signature = tuple[bytes, Array]

N, WEIGHT, Q = 256, 30, 2**24  # a power of two, so that reducing a secret needs no division
ENTRIES = 3 * N
# Of S c, for every key and challenge: 2N entries are at most WEIGHT in size, and the rest are c.
NORM_SQUARE = 2 * N * WEIGHT**2 + WEIGHT

challenges, bits = oascrypt.fixed_weight(N, WEIGHT), oascrypt.uniform(2)


def keygen() -> tuple[Array, Array]:
    identity = np.eye(N, dtype=np.int64)
    left = np.hstack([oascrypt.uniform(Q).sample((N, N)), identity])
    short = oascrypt.uniform(-1, 2).sample((2 * N, N))
    right = (Q // 2 * identity - left @ short) & (Q - 1)
    return np.hstack([left, right]), np.vstack([short, identity])


def hashed(commitment: Array, message: bytes) -> bytes:
    return hashlib.shake_256((commitment & (Q - 1)).astype("<u4").tobytes() + message).digest(32)


def challenge(digest: bytes) -> Array:
    assert challenges.block_bytes
    return challenges.transform(hashlib.shake_256(digest).digest(challenges.block_bytes)).ravel()


@dataclass
class Scheme:
    alpha: int  # sigma over the bound on the norm
    bimodal: bool

    def __post_init__(self) -> None:
        variance = self.alpha**2 * NORM_SQUARE
        self.mask = oascrypt.gaussian(variance=variance, tv_bound=2**-140, stream_version=2)
        self.step = oascrypt.rejection(
            variance=variance, norm_bound=f"sqrt({NORM_SQUARE})", bimodal=self.bimodal
        )
        self.limit = 2 * variance * ENTRIES  # twice the usual squared length of z

    def sign(self, public: Array, secret: Array, message: bytes) -> tuple[Signature, int]:
        """Also says how many tries it took. Only a z that is kept ever leaves the loop."""
        tries = 0
        while True:
            tries += 1
            y = self.mask.sample(ENTRIES)
            digest = hashed(public @ y, message)
            v = secret @ challenge(digest)
            # The sign stays in an array and is multiplied in: no branch or Python int sees it.
            z = y + v * (1 - 2 * bits.sample(1)) if self.bimodal else y + v
            if self.step.accept(z, v) and self.is_short(z):
                return (digest, z), tries

    def verify(self, public: Array, message: bytes, signature: Signature) -> bool:
        digest, z = signature
        commitment = public @ z - Q // 2 * challenge(digest)
        return self.is_short(z) and hashed(commitment, message) == digest

    def is_short(self, z: Array) -> bool:
        return sum(x * x for x in z.tolist()) <= self.limit  # Python ints cannot overflow

    def distance(self, signatures: int) -> Fraction:
        """Of so many kept z, with their counts of tries, from ones that do not depend on the key.

        Each takes M tries on average, and each try draws a whole mask.
        """
        entries = signatures * self.step.repetitions * ENTRIES
        return oascrypt.loss((self.step, signatures), (self.mask, entries)).advantage


public, secret = keygen()
for name, scheme in {"standard": Scheme(12, False), "bimodal": Scheme(1, True)}.items():
    signature, tries = scheme.sign(public, secret, b"a message")
    assert scheme.verify(public, b"a message", signature)
    assert not scheme.verify(public, b"another message", signature)
    mean = float(scheme.step.repetitions)
    print(f"{name}: the signature holds (M = {mean:.2f}, and try {tries} was kept)")
    print(f"  2^30 of them are within 2^{math.log2(scheme.distance(2**30)):.1f} of hiding the key")
