"""The theorem against the exact law in tiny cases, and the sampler against the ideal Gaussian.

Each check is also run with a planted fault, which it must catch.
"""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from counting import excess
from gadget_norm import spectral_norm
from reference import mp, real

import oascrypt
from oascrypt._plans.gadget.cosets import cuts
from oascrypt._plans.gadget.plan import Widths
from oascrypt._samplers.gadget import design

TINY = {  # plain, with m = d = 1, and each trapdoor's norm at its bound
    "two digits": ([[1, -1]], 3, 2, {"norm_bound": "sqrt(2)", "relative_bound": 2**-4}),
    "a power of two": ([[0, 1]], 4, 2, {"norm_bound": 1, "relative_bound": 2**-12}),
    "two widths": ([[2, 1]], 7, 3, {"s": (21, 7), "relative_bound": 2**-6}),
    "one digit": ([[2]], 2, 2, {"norm_bound": 2, "relative_bound": 2**-3}),
}


def tiny(name):
    trapdoor, q, base, keywords = TINY[name]
    return oascrypt.gadget(trapdoor, [[1]], q, base=base, tv_bound=2**-30, seed=1, **keywords)


def box(*reaches):
    return np.array(list(itertools.product(*(range(-r, r + 1) for r in reaches))))


def gaussian(x, centre, variance):
    """D(sigma, centre) at x, whose sum comes from Poisson's formula."""
    ripples = (math.exp(-2 * math.pi**2 * variance * j * j) for j in (1, 2))
    theta = 1 + 2 * sum(r * np.cos(2 * math.pi * j * centre) for j, r in enumerate(ripples, 1))
    return np.exp(-((x - centre) ** 2) / (2 * variance)) / (
        math.sqrt(2 * math.pi * variance) * theta
    )


def spread_of_the_exact_law(name, centring=1.0, narrowing=1.0):
    """The greatest ratio of a preimage's probability to its weight, over the least, less 1.

    The draws are exact, with the plan's own numbers. The syndromes are all taken together, since
    the theorem's constant does not depend on them.
    """
    sampler = tiny(name)
    plan, (trapdoor,) = sampler._design.plan, np.array(TINY[name][0])
    widths, k = plan.widths, len(trapdoor)
    first, second = (float(sigma) ** 2 for sigma in sampler.sigma)
    alpha = float(widths.alpha.sigma) ** 2

    z = box(*[20] * k)
    value, chance = z @ plan.dimensions.base ** np.arange(k), np.ones(len(z))
    highs = [(value % plan.dimensions.modulus - value) // plan.dimensions.modulus, z[:, -1]]
    values = [value % plan.dimensions.modulus, value]
    for cut, high, v in zip(cuts(plan.dimensions), highs, values, strict=False):
        chance *= gaussian(high, float(cut.scale) * v, narrowing * alpha * float(cut.share))

    x = box(*[4] * (k + 1))
    p1, p2 = x[:, None, 0] - z @ trapdoor, x[:, None, 1:] - z
    centre = -centring * float(widths.multiple) * (p2 @ trapdoor)
    variance = first * (1 - float(widths.gram_factor) * (trapdoor @ trapdoor))
    law = gaussian(p2, 0, second - alpha).prod(axis=-1) * gaussian(p1, centre, variance) @ chance
    ratios = law / np.exp(
        -(x[:, 0] ** 2) / (2 * first) - (x[:, 1:] ** 2).sum(axis=1) / (2 * second)
    )
    return ratios.max() / ratios.min() - 1, float(sampler.certificate.relative)


@pytest.mark.parametrize("name", TINY)
def test_the_exact_law_is_within_the_certificates_relative_error_and_not_far_within(name):
    spread, bound = spread_of_the_exact_law(name)
    assert bound / 2000 < spread <= bound


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("fault", [{"centring": 0}, {"centring": -1}, {"narrowing": 0.8}], ids=str)
def test_control_the_exact_law_of_a_wrong_sampler_is_not(name, fault):
    spread, bound = spread_of_the_exact_law(name, **fault)
    assert spread > bound


def ideal_excess(sampler, samples, syndrome, tag):
    """Of a chi-square against every point of the coset. For d = 1 and x^2 + 1 or plain matrices."""
    matrix, sizes = np.atleast_3d(sampler.matrix(tag))[0], sampler._design.sizes
    rows = [matrix.ravel()]
    if sizes.degree == 2:
        rows = [(matrix * [1, -1]).ravel(), matrix[:, ::-1].ravel()]
    sigmas = np.repeat(list(map(float, sampler.sigma)), [sizes.upper, sizes.lower])
    points = box(*(int(6 * sigma) for sigma in sigmas))
    points = points[
        ((points @ np.transpose(rows) - np.ravel(syndrome)) % sizes.modulus == 0).all(1)
    ]
    weights = np.exp(-((points / sigmas) ** 2).sum(axis=1) / 2)
    return excess(samples.reshape(len(samples), -1), points, weights)


def close():
    """With so small a relative error that no test can see it."""
    return oascrypt.gadget([[1, -1]], [[2]], 3, None, 2**-14, norm_bound="sqrt(2)", seed=2)


def test_plain_preimages_follow_the_ideal_gaussian_on_their_coset():
    sampler = close()
    assert abs(ideal_excess(sampler, sampler.sample(60_000, syndrome=[1], tag=2), [1], 2)) < 4


def test_preimages_over_a_ring_do_too():
    sampler = oascrypt.gadget([[[0, 1]]], [[[1, 1]]], 2, None, 2**-10, norm_bound=1, seed=3)
    samples = sampler.sample(60_000, syndrome=[[1, 0]], tag=[0, 1])
    assert abs(ideal_excess(sampler, samples, [1, 0], [0, 1])) < 4


def test_control_they_do_not_if_the_perturbation_is_left_out():
    """Its bytes are then the same for every preimage, and are those of the perturbation 0."""
    sampler, generator = close(), np.random.default_rng(0)
    parts = sampler._design
    size = parts.lower.bytes_for(2) + parts.upper.bytes_for(1)
    data = generator.integers(256, size=(3000, sampler.block_bytes), dtype=np.uint8)
    syndromes = np.ones((len(data), 1), int)
    assert abs(ideal_excess(sampler, sampler.transform(data, syndrome=syndromes), [1], 1)) < 4
    for fixed in data[:, :size].copy():
        data[:, :size] = fixed
        samples = sampler.transform(data[:50], syndrome=syndromes[:50])
        if (samples[:, 0] == samples[:, 1:] @ [1, -1]).all():  # so p1 = R p2, and x shows R
            break
    assert ideal_excess(sampler, sampler.transform(data, syndrome=syndromes), [1], 1) > 50


@pytest.mark.parametrize("factor", [0, Fraction(3, 2)])
def test_control_they_do_not_if_the_perturbation_is_miscentred(factor, monkeypatch):
    limbs = design.multiple_limbs
    monkeypatch.setattr(design, "multiple_limbs", lambda multiple: limbs(multiple * factor))
    sampler = close()
    assert ideal_excess(sampler, sampler.sample(60_000, syndrome=[1]), [1], 1) > 8


def worst_correlation():
    """In standard errors, for a module whose trapdoor has its norm at the bound."""
    generator, count = np.random.default_rng(4), 12_000
    trapdoor, left = generator.integers(-2, 3, (2, 4, 4)), generator.integers(17, size=(2, 2, 4))
    bound = f"{spectral_norm(trapdoor) + 0.001:.3f}"
    sampler = oascrypt.gadget(
        trapdoor, left, 17, (150, 7), 2**-20, base=5, norm_bound=bound, seed=5
    )
    x = sampler.sample(count, syndrome=generator.integers(17, size=(2, 4)), tag=[1, 1, 0, 0])
    x = (x / np.repeat([150, 7], [2, 4])[:, None]).reshape(count, -1)
    errors = (x.T @ x / count - np.eye(24)) / np.sqrt(1 + np.eye(24))
    return max(abs(errors).max(), abs(x.mean(axis=0)).max()) * math.sqrt(count)


def test_a_modules_preimages_are_uncorrelated_and_so_show_no_trapdoor():
    assert worst_correlation() < 4.5


@pytest.mark.parametrize("fault", ["transposed covariance", "no covariance"])
def test_control_they_are_not_under_a_wrong_covariance(fault, monkeypatch):
    right = design.identity_less
    wrong = {
        "transposed covariance": lambda gram, factor: right(gram.swapaxes(0, 1), factor),
        "no covariance": lambda gram, factor: right(0 * gram, factor),
    }
    monkeypatch.setattr(design, "identity_less", wrong[fault])
    assert worst_correlation() > 5


def test_more_columns_may_be_drawn_apart_and_moved_into_the_syndrome():
    """The third block is far narrower than the condition would allow the other two."""
    sampler = oascrypt.gadget([[1]], [[2]], 3, None, 2**-14, base=3, norm_bound=1, seed=6)
    extra = oascrypt.gaussian(0.6, 2**-30, seed=7).sample((40_000, 1))
    samples = np.hstack([sampler(1 - 2 * extra), extra])
    sigmas = np.array([*map(float, sampler.sigma), 0.6])
    points = box(*(int(6 * sigma) + 1 for sigma in sigmas))
    points = points[(points @ [*sampler.matrix()[0], 2] - 1) % 3 == 0]
    assert abs(excess(samples, points, np.exp(-((points / sigmas) ** 2).sum(axis=1) / 2))) < 4


@pytest.mark.parametrize("name", TINY)
def test_the_certificate_is_at_least_the_theorems_bound_and_the_condition_holds(name):
    sampler = tiny(name)
    widths: Widths = sampler._design.plan.widths
    sizes, eta = widths.condition.dimensions, real(widths.condition.eta)
    delta = 2 * mp.nsum(lambda j: mp.exp(-2 * mp.pi**2 * eta**2 * j * j), [1, 30])
    factor = ((1 + delta) / (1 - delta)) ** (2 * sizes.lower + sizes.upper)
    assert factor - 1 < real(sampler.certificate.relative) <= TINY[name][3]["relative_bound"]
    first, second, alpha = (
        real(width.square) / (2 * mp.pi if width.from_s else 1)
        for width in (widths.first, widths.second, widths.alpha)
    )
    left_side = real(sampler._design.plan.norm_square) / first + 1 / second
    assert 0.9999 < left_side / ((alpha - eta**2) / alpha**2) < 1
