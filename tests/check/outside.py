"""Right samples from outside the package: textbook rejection sampling, on NumPy's generator."""

import math
import random

import numpy as np

REACH = 8  # in sigmas, past which no test draws enough samples to miss one


def gaussian(rng, count, sigma, center=0.0):
    """For a sigma under 2^40. The width and the centre may be arrays."""
    if np.ndim(sigma) == np.ndim(center) == 0 and sigma < 1000:
        values = round(center) + np.arange(-int(REACH * sigma) - 2, int(REACH * sigma) + 3)
        weights = np.exp(-((values - center) ** 2) / (2 * sigma**2))
        return rng.choice(values, count, p=weights / weights.sum())
    sigma, center = np.broadcast_to(sigma * 1.0, count), np.broadcast_to(center, count)
    nearest, reach = np.rint(center), (REACH * sigma).astype(np.int64) + 1
    samples, left = np.empty(count, np.int64), np.arange(count)
    while len(left):
        tried = nearest[left].astype(np.int64) + rng.integers(-reach[left], reach[left] + 1)
        excess = (tried - center[left]) ** 2 - (nearest[left] - center[left]) ** 2
        kept = rng.random(len(left)) < np.exp(-excess / (2 * sigma[left] ** 2))
        samples[left[kept]], left = tried[kept], left[~kept]
    return samples


def wide_gaussian(seed, count, sigma):
    """For a whole sigma of any size, as Python's integers."""
    rng, samples = random.Random(seed), []
    while len(samples) < count:
        tried = rng.randint(-REACH * sigma, REACH * sigma)
        if rng.random() < math.exp(-((tried / sigma) ** 2) / 2):
            samples.append(tried)
    return samples


def falcon(rng, count):
    """Centres and widths such as Falcon's integer sampler is given."""
    return {"center": rng.uniform(-100, 100, count), "sigma": rng.uniform(1.28, 1.82, count)}
