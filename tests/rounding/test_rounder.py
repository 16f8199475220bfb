"""What a rounder samples: its pmf against mpmath, and its kernels against the plain model."""

import math
import random
from collections import Counter
from fractions import Fraction

import model
import model_parts
import numpy as np
import pytest
import reference
from reference import mp, real

import oascrypt
from oascrypt._kinds.rounder import ROUNDER

FALCON = {"sigma": (1.2778, 1.8205), "tv_bound": 2**-90, "relative_bound": 2**-43}
DESIGNS = {
    "narrowest": {"sigma": 0.5, "tv_bound": 2**-40},
    "Mitaka": {"sigma": 1.32, "tv_bound": 2**-90},
    "widest": {"sigma": 2**48, "tv_bound": 2**-90},
    "Falcon": FALCON,
    "every width": {"sigma": (0.5, 2**48), "tv_bound": 2**-30, "relative_bound": 0.1},
    "finest": {"sigma": (9, 2**48), "tv_bound": 2**-256},
}
CENTRES = [0, 0.5, -0.3, 1 - 2**-53, -5e-324, 2.0**61, Fraction(-22, 7)]


def plan_of(rounder):
    return ROUNDER.plan(rounder._design)


def ideal(sigma, center, bits):
    return reference.gaussian(Fraction(sigma) ** 2, Fraction(center), bits=bits + 60)


@pytest.mark.parametrize(
    ("sigma", "bits"),
    [
        *((sigma, 90) for sigma in ("0.5", "0.8", "1.32", "3.7", "3.8", "40")),
        *((sigma, bits) for sigma in ("0.5", "2", "300") for bits in (2, 20)),
        *[("1.32", 128), ("0.7", 256), ("8", 256)],
    ],
)
def test_the_pmf_is_within_the_certificate_of_mpmaths_gaussian_at_every_centre(sigma, bits):
    rounder = oascrypt.rounder(sigma, Fraction(1, 2**bits))
    proved, distances = rounder.certificate, []
    for center in CENTRES[: 7 if Fraction(sigma) < 100 else 3]:
        q = rounder.pmf(center)
        assert sum(q.values()) == 1
        assert proved.support[0] <= min(q) - math.floor(center)
        assert max(q) - math.floor(center) <= proved.support[1]
        with mp.workprec(bits + 100):
            distances.append(reference.tv(ideal(sigma, center, bits), q))
    assert real(proved.tv) / 256 < max(distances) <= real(proved.tv) <= 2.0**-bits
    assert (proved.relative, proved.residual_tv) == (0, proved.tv)


@pytest.mark.parametrize(
    ("widths", "bits", "sigmas"),
    [((2.2, 3), 128, [2.2, 3.0]), ((1.2, 9.5), 30, [1.2, 1.2000000001, 2.0, 9.5])],
)
def test_secret_widths_are_within_the_certificate(widths, bits, sigmas):
    rounder = oascrypt.rounder(widths, Fraction(1, 2**bits))
    for sigma, center in zip(sigmas, CENTRES[2:], strict=False):
        distance = reference.tv(ideal(sigma, center, bits), rounder.pmf(center, sigma))
        assert distance <= real(rounder.certificate.tv) <= 2.0**-bits


@pytest.mark.parametrize(
    ("sigma", "center"), [(1.2778, 0.5), (1.2778, 0), (1.3, -91.9), (1.8205, 0.1)]
)
def test_falcons_probabilities_are_within_the_relative_error_but_for_the_residual(sigma, center):
    rounder = oascrypt.rounder(**FALCON)
    proved, p, q = rounder.certificate, ideal(sigma, center, 90), rounder.pmf(center, sigma)
    beyond = mp.fsum(
        max(0, abs(real(q.get(z, 0)) - p[z]) - real(proved.relative) * p[z]) for z in p
    )
    assert beyond <= 2 * real(proved.residual_tv) <= 2.0**-89
    assert proved.tv == proved.residual_tv + proved.relative / 2 < 2**-44


def test_the_relative_error_is_real():
    """So the bound on it cannot simply be dropped."""
    q = oascrypt.rounder(**FALCON).pmf(0.5, 1.33)
    assert reference.tv(ideal(1.33, 0.5, 90), q) > 2**-60


def doubles_around(value):
    near = float(value)
    return [math.nextafter(near, -math.inf), near, math.nextafter(near, math.inf)]


def some_widths(rounder, count, generator):
    if (widths := rounder._design.plan.widths) is None:
        return None
    low, high, variance = widths.low, widths.high, rounder._design.plan.variance
    # Where the exponent of sigma, or of sigma^2 - V, is about to change.
    edges = [2.0**e for e in range(49)] + [math.sqrt(variance + 4.0**e) for e in range(-9, 49)]
    edges = [x for edge in [low, high, *edges] for x in doubles_around(edge) if low <= x <= high]
    spread = [low * (high / low) ** generator.random() ** 3 for _ in range(count)]
    return generator.sample((edges + [min(x, high) for x in spread])[:count], count)


@pytest.mark.parametrize("name", DESIGNS)
def test_doubles_on_both_sides_of_a_step_match_the_model(name, kernel):
    rounder, generator = oascrypt.rounder(**DESIGNS[name]), random.Random(name)
    plan, data = plan_of(rounder), generator.randbytes(6 * rounder.block_bytes)
    drawn = model_parts.rounder_blocks(plan).draw(data, 381)
    sigmas = some_widths(rounder, 381, generator)
    noises = [model_parts.noise_value(plan, x, sigmas and sigmas[i]) for i, x in enumerate(drawn)]
    specials = [0.0, 5e-324, 2.0**-1022, 2.0**-200, 2.0**52 + 1, 2.0**62 - 512, 1.0]
    anywhere = [generator.gauss(0, 1) * 2.0 ** generator.randint(-130, 58) for _ in range(367)]
    for centres in (
        *zip(*(doubles_around(round(noise) - noise) for noise in noises), strict=True),
        [*specials, *(-x for x in specials), *anywhere],
    ):
        samples = rounder.transform(data, np.array(centres), sigmas)
        assert samples.tolist() == model_parts.rounded(plan, drawn, centres, sigmas)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_last_bit_of_the_noise_and_of_the_root_decides_as_in_the_model(name, kernel):
    """An exact centre on a step, and one just under it, tell any error in K or in a carry."""
    rounder, generator = oascrypt.rounder(**DESIGNS[name], seed=1), random.Random(name)
    plan, sigmas = plan_of(rounder), some_widths(rounder, 500, generator)
    drawn, _ = model_parts.rounder_blocks(plan).stream(model_parts.key_of("Rounder", plan, 1), 500)
    twin = rounder.with_seed(1)
    for i, noise in enumerate(drawn):
        sigma = sigmas and sigmas[i]
        center = -model_parts.noise_value(plan, noise, sigma)
        assert (rounder(center, sigma), twin(center - Fraction(1, 3**400), sigma)) == (0, -1)


@pytest.mark.parametrize("denominator", [1, 2, 3, 12289, 2**40, 2**63 - 25, 2**63])
@pytest.mark.parametrize("name", ["narrowest", "widest", "Falcon", "finest"])
def test_integers_over_a_denominator_are_exact(name, denominator, kernel):
    rounder, generator = oascrypt.rounder(**DESIGNS[name]), random.Random(denominator)
    plan, data = plan_of(rounder), generator.randbytes(rounder.block_bytes)
    drawn, sigmas = (
        model_parts.rounder_blocks(plan).draw(data, 64),
        some_widths(rounder, 64, generator),
    )
    noises = [model_parts.noise_value(plan, x, sigmas and sigmas[i]) for i, x in enumerate(drawn)]
    steps = [math.ceil((round(noise) - noise) * denominator) for noise in noises]
    most = min(2**62 * denominator, 2**63) - 1
    for whole, dtype in (
        (steps, np.int64),
        ([x - 1 for x in steps], np.int64),
        ([most, -most, *(generator.randint(-most, most) for _ in range(62))], np.int64),
        ([min(2**62 * denominator, 2**64) - 1 - i for i in range(64)], np.uint64),
    ):
        samples = rounder.transform(data, np.array(whole, dtype), sigmas, denominator=denominator)
        centres = [Fraction(x, denominator) for x in whole]
        assert samples.tolist() == model_parts.rounded(plan, drawn, centres, sigmas)


def test_a_fraction_that_lands_exactly_on_a_step_rounds_up(kernel):
    rounder = oascrypt.rounder(0.5, 0.3)
    plan, data = plan_of(rounder), random.Random(0).randbytes(rounder.block_bytes)
    denominator = 3 * 2 ** plan["point"]
    whole = np.array([-3 * y for (y,) in model_parts.rounder_blocks(plan).draw(data, 64)])
    assert set(rounder.transform(data, whole, denominator=denominator)) == {0}
    assert set(rounder.transform(data, whole - 1, denominator=denominator)) == {-1}


@pytest.mark.parametrize("center", [0.0, 0.3, -7.75])
def test_all_inputs_of_a_small_plan_give_exactly_its_pmf(center, kernel):
    rounder = oascrypt.rounder(0.5, 0.3)
    assert rounder.bytes_per_sample == 2
    samples = rounder.transform(model.to_blocks(range(2**16), 2), np.full(2**16, center))
    counts = Counter(samples.tolist())
    assert {z: Fraction(n, 2**16) for z, n in counts.items()} == rounder.pmf(center)


def test_all_inputs_of_a_small_plan_with_secret_widths_give_exactly_its_pmf():
    rounder = oascrypt.rounder((0.6, 0.9), 0.9, relative_bound=0.9)
    assert rounder.bytes_per_sample == 3
    inputs = np.arange(2**24, dtype="<u4").view(np.uint8).reshape(-1, 64, 4)[:, :, :3]
    samples = rounder.transform(inputs.transpose(0, 2, 1), np.broadcast_to(0.3, 2**24), 0.77)
    counts = enumerate(np.bincount(samples - samples.min()).tolist(), int(samples.min()))
    assert {z: Fraction(n, 2**24) for z, n in counts if n} == rounder.pmf(0.3, 0.77)


def misfit(samples, centres, sigmas):
    """A randomised rank of each sample in its own ideal distribution is uniform. Returns how many
    deviations a chi-square over 32 ranks, for 8 kinds of centre, lies above its mean."""
    values = np.floor(centres)[:, None] + np.arange(-15, 17)
    weights = np.exp(-((values - centres[:, None]) ** 2) / (2 * sigmas[:, None] ** 2))
    weights /= weights.sum(axis=1, keepdims=True)
    part = np.random.default_rng(1).random(len(samples))[:, None] * (values == samples[:, None])
    ranks = (weights * ((values < samples[:, None]) + part)).sum(axis=1)
    counts = np.histogram2d(centres % 1, ranks, (8, 32), ((0, 1), (0, 1)))[0]
    means = counts.mean(axis=1, keepdims=True)
    return (((counts - means) ** 2 / means).sum() - 8 * 31) / (2 * 8 * 31) ** 0.5


def test_draws_around_moving_centres_fit_and_a_rounded_normal_does_not():
    generator = np.random.default_rng(0)
    centres, sigmas = generator.normal(0, 100, 400_000), generator.uniform(1.28, 1.82, 400_000)
    assert misfit(oascrypt.rounder(**FALCON, seed=1).round(centres, sigmas), centres, sigmas) < 4
    assert misfit(np.rint(generator.normal(centres, sigmas)), centres, sigmas) > 8
    fixed = np.full(400_000, 1.32)
    assert misfit(oascrypt.rounder(1.32, 2**-90, seed=1).round(centres), centres, fixed) < 4
