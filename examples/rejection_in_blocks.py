"""Prove knowledge of a commitment's opening, with one rejection step for two blocks.

The commitment is t = A1 m + A2 r over x^N + 1, modulo Q, for a short message m and shorter
randomness r. The proof is z1 = y1 + c m and z2 = y2 + c r, for masks y1 and y2 of their own widths
and a challenge c. Like all proofs of its kind, it shows knowledge of a relaxed opening: that of a
short multiple of t. A toy: these sizes have had no analysis of security, and nothing checks that
NumPy's arithmetic on the secrets is constant time.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray

import oascrypt

Array = NDArray[np.int64]
Proof = tuple[bytes, list[Array]]

N, ROWS, WEIGHT, Q = 128, 4, 31, 2**32  # Q is a power of two, so reducing needs no division
SHAPES, LARGEST = [(4, N), (9, N)], [8, 1]  # of m and r, and of their coefficients
# A challenge has WEIGHT coefficients of 1 or -1, so it stretches a block at most WEIGHT times.
NORM_SQUARES = [(WEIGHT * x) ** 2 * k * N for x, (k, _) in zip(LARGEST, SHAPES, strict=True)]
VARIANCES = [14**2 * square for square in NORM_SQUARES]

masks = [oascrypt.gaussian(variance=x, tv_bound=2**-200, stream_version=2) for x in VARIANCES]
bounds = [f"sqrt({square})" for square in NORM_SQUARES]
step = oascrypt.rejection(variance=VARIANCES, norm_bound=bounds, tv_bound=2**-160)
challenges = oascrypt.fixed_weight(N, WEIGHT)
public = oascrypt.uniform(Q).sample((ROWS, sum(k for k, _ in SHAPES), N))  # A1 beside A2


def times(a: Array, b: Array) -> Array:
    """Modulo x^N + 1. A word that wraps is still right modulo Q."""
    product: Array = np.append(np.convolve(a, b), 0)
    return product[:N] - product[N:]


def scaled(c: Array, block: Array) -> Array:
    return np.array([times(c, polynomial) for polynomial in block])


def commit(blocks: list[Array]) -> Array:
    rows: Array = np.array([sum(map(times, row, np.vstack(blocks))) for row in public])
    return rows & (Q - 1)


def hashed(t: Array, w: Array) -> bytes:
    words = np.concatenate([public.ravel(), t.ravel(), w.ravel()]) & (Q - 1)
    return hashlib.shake_256(words.astype("<u4").tobytes()).digest(32)


def challenge(digest: bytes) -> Array:
    assert challenges.block_bytes
    return challenges.transform(hashlib.shake_256(digest).digest(challenges.block_bytes)).ravel()


def prove(t: Array, opening: list[Array]) -> Proof:
    """Only a z that is kept ever leaves the loop."""
    while True:
        y = [mask.sample(shape) for mask, shape in zip(masks, SHAPES, strict=True)]
        digest = hashed(t, commit(y))
        v = [scaled(challenge(digest), block) for block in opening]
        z = [y[0] + v[0], y[1] + v[1]]
        if step.accept(z, v):
            return digest, z


def verify(t: Array, proof: Proof) -> bool:
    digest, z = proof
    for block, shape, variance in zip(z, SHAPES, VARIANCES, strict=True):
        square = sum(x * x for x in block.ravel().tolist())  # Python ints cannot overflow
        if block.shape != shape or square > 2 * variance * block.size:  # twice the usual square
            return False
    return hashed(t, commit(z) - scaled(challenge(digest), t)) == digest


opening = [oascrypt.uniform(-x, x + 1).sample(s) for x, s in zip(LARGEST, SHAPES, strict=True)]
t = commit(opening)
proof = prove(t, opening)
assert verify(t, proof)
assert not verify(t ^ 1, proof)
print(f"the proof holds (M = {float(step.repetitions):.2f} for both blocks). For 2^30 proofs:")

# Each proof takes M tries on average, and each try draws every entry of both masks.
tries = 2**30 * step.repetitions
draws = [(mask, tries * k * N) for mask, (k, _) in zip(masks, SHAPES, strict=True)]
print(oascrypt.loss((step, 2**30), *draws))
