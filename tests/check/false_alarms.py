"""Measure how often right samples fail. Run it for the table in docs/proofs/check.md."""

import numpy as np
import outside

import oascrypt


def fixed(sigma, center=0.0):
    return lambda rng, count: (
        outside.gaussian(rng, count, sigma, center),
        {"sigma": sigma, "center": center},
    )


def residues(rng, count):
    return outside.gaussian(rng, count, 3.2) % 17, {"sigma": 3.2, "modulus": 17}


def binomial(rng, count):
    return rng.binomial(4, 0.5, count) - 2, {"target": oascrypt.targets.CenteredBinomial(2)}


def falcon(rng, count):
    each = outside.falcon(rng, count)
    return outside.gaussian(rng, count, **each), each


def chained(rng, count):
    """Each centre is a third of the sample before, and so depends on it."""
    draws = [outside.gaussian(rng, count, 1.5, third / 3).tolist() for third in range(3)]
    samples, centres = [0], []
    for i in range(count):
        whole, third = divmod(samples[-1], 3)
        centres.append(whole + third / 3)
        samples.append(whole + draws[third][i])
    return samples[1:], {"sigma": 1.5, "center": centres}


SOURCES = {
    "sigma 3.2": fixed(3.2),
    "sigma 0.4, centre 0.3": fixed(0.4, 0.3),
    "sigma 2^30": fixed(2**30),
    "sigma 3.2, modulo 17": residues,
    "centred binomial, eta 2": binomial,
    "Falcon's centres and widths": falcon,
    "centres from the sample before": chained,
}


def alarms(source, count, level, trials):
    rng, failed = np.random.default_rng(count), 0
    for _ in range(trials):
        samples, arguments = SOURCES[source](rng, count)
        failed += not oascrypt.check(samples, **arguments, level=level)
    return failed


if __name__ == "__main__":
    for source in SOURCES:
        row = [alarms(source, count, 0.5, 200) for count in (20, 100, 1000, 10_000)]
        print(f"| {source} | {' | '.join(map(str, row))} |", flush=True)
