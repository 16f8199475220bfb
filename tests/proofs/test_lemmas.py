"""The general bounds of docs/proofs, with the package's constants, against sums term by term."""

import itertools
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from reference import mp as precise
from reference import real

import oascrypt
from oascrypt._plans.fixed import reserve
from oascrypt._plans.fixed.sums import least_tau
from oascrypt._plans.lattice import steps
from oascrypt._plans.ring.sizes import tail_cut
from oascrypt._plans.rounding import LEAST_SIGMA, centre_slope, relative_error
from oascrypt._plans.smooth.densities import Normal, ripple, upper
from oascrypt._targets.gaussians import Variance

PROOFS = Path(__file__).parents[2] / "docs/proofs"
mp = precise.clone()
mp.prec = 120


def gaussian(sigma, centre=0, reach=40):
    weights = {z: mp.npdf(z, centre, sigma) for z in range(-reach, reach + 1)}
    total = sum(weights.values())
    return {z: w / total for z, w in weights.items()}


def distance(p, q):
    return sum(abs(p.get(z, 0) - q.get(z, 0)) for z in {*p, *q}) / 2


def delta(sigma):
    return 2 * sum(mp.exp(-2 * (mp.pi * sigma * j) ** 2) for j in range(1, 20))


@pytest.mark.parametrize("variance", [Fraction(1, 20), LEAST_SIGMA**2, Fraction(1)])
def test_the_mass_of_a_coset_is_within_the_ripple_of_lemma_1(variance):
    mass = sum(mp.npdf(z, 0, mp.sqrt(real(variance))) for z in range(-20, 21))
    bound = real(upper(ripple(Variance(variance))))
    assert bound / 1.01 < mass - 1 <= bound


@pytest.mark.parametrize("bits", [1, 40, 520])
def test_the_least_tau_smooths_to_its_bits(bits):
    error = delta(mp.sqrt(real(least_tau(bits))))
    assert 2 ** -(bits + 3) < error / (1 - error) <= 2**-bits


@pytest.mark.parametrize(("y", "x", "k"), [(0.6, 1, 0.7), (0.7, 1.2, 1.5), (1, 1, 2)])
def test_two_noises_have_the_relative_error_of_lemma_3(y, x, k):
    centre, sigma = mp.mpf(0.3), mp.hypot(y, mp.mpf(k) * x)
    mixed = [(p, gaussian(y, centre + k * mp.mpf(j))) for j, p in gaussian(x, 0, 18).items()]
    ideal, (first, second) = gaussian(sigma, centre), (Fraction(w) ** 2 for w in (y, x))
    worst = max(abs(sum(p * step[z] for p, step in mixed) / ideal[z] - 1) for z in range(-6, 7))
    bound = real(relative_error(first, first * second / (first + Fraction(k) ** 2 * second)))
    assert bound / 8 < worst <= bound


@pytest.mark.parametrize("sigma", [LEAST_SIGMA, Fraction(3, 5), Fraction(3)])
def test_moving_the_centre_costs_what_lemma_4_allows(sigma):
    laws = [gaussian(real(sigma), mp.mpf(j) / 32) for j in range(18)]
    steepest = max(distance(p, q) for p, q in itertools.pairwise(laws)) * 32
    slope = real(upper(centre_slope(sigma**2)))
    assert slope / 2 < steepest <= slope


@pytest.mark.parametrize("rank", [1, 30, 2**17])
def test_the_steps_together_have_the_relative_error_of_lemma_5(rank):
    budgets = steps.Budgets(rank, Fraction(1, 2**40), Fraction(99, 100))
    width = budgets.least_width()
    whole = (1 + real(relative_error(width**2 - steps.GAP, budgets.tau))) ** rank - 1
    assert whole <= real(budgets.relative(width)) < 1.1 * whole


@pytest.mark.parametrize("bits", [32, 100, 275])
@pytest.mark.parametrize("width", [Fraction(1, 2), Fraction(5, 4), Fraction(4)])
def test_the_tails_past_the_cut_of_lemma_8_fit_the_arithmetics_share(width, bits):
    """The computed centre may be up to 1 from the true one, around which the cut is made."""
    variance = width**2 - steps.GAP
    cut = tail_cut(variance, bits)
    for true, error in itertools.product((0, 0.01, 0.5), (0, 1)):
        law = gaussian(mp.sqrt(real(variance)), true - error, cut + 12)
        outside = sum(p for z, p in law.items() if abs(z - true) > cut)
        assert 0 < outside <= real(steps.ARITHMETIC_SHARE / 2**bits)


@pytest.mark.parametrize("order", [1, 2, 7, 20])
def test_the_bound_on_a_normal_densitys_derivative_exceeds_its_integral(order):
    x = np.arange(-12, 12, 1e-3)
    derivative = np.polynomial.HermiteE.basis(order)(x) * np.exp(-(x**2) / 2)
    integral = abs(derivative).sum() * 1e-3 / math.sqrt(2 * math.pi) / 3**order
    bound = upper(Normal(Variance(Fraction(9)), boxed=False).norm(order))
    assert bound / 3 < integral < bound


@pytest.mark.parametrize("rows", [1, 5, reserve.ROWS - 1])
def test_a_reserve_runs_out_no_more_often_than_its_bound(rows):
    marks, head_bytes, above = 64, 3, reserve.ROWS - 1
    p = Fraction(marks, 256**head_bytes)
    enough = sum(
        math.comb(above, k) * p**k * (1 - p) ** (above - k) for k in range(rows, above + 1)
    )
    bound = reserve.running_out(marks, head_bytes, rows)
    assert bound * 0.99 < p * enough <= bound


def test_an_adaptive_game_keeps_within_the_bounds_on_many_samples():
    """Coins with the greatest relative error, whose bias each depends on the one before."""
    rho, draws, runs = Fraction(1, 10), 10, []
    coin = oascrypt.Certificate("a fair coin", None, (0, 1), (), (), (), (), relative=rho)
    loss = oascrypt.loss((coin, draws))
    for run in itertools.product((0, 1), repeat=draws):
        factors = (1 + rho * (1 if a == b else -1) for a, b in itertools.pairwise((0, *run)))
        runs.append(math.prod(factors) / 2**draws)
    advantage = sum(abs(p - Fraction(1, 2**draws)) for p in runs) / 2
    assert 0.7 < advantage / loss.advantage <= 1
    likeliest = list(itertools.accumulate(sorted(runs, reverse=True)))
    for wins in (1, 2, 11, 56, 176, 512, 1000):
        assert likeliest[wins - 1] <= loss.search(Fraction(wins, 2**draws))


def test_falcons_relative_error_is_the_one_that_the_proof_gives():
    (bits,) = re.findall(r"it is under 2\^-([\d.]+\d)", (PROOFS / "rounding.md").read_text())
    falcon = oascrypt.rounder((1.2778, 1.8205), 2**-90, relative_bound=2**-44)
    assert 0.9 < falcon.certificate.relative * 2 ** float(bits) < 1


@pytest.mark.parametrize("sigma", [1, 4, 32])
def test_a_gaussian_is_near_the_rounded_normal_and_within_1_of_the_normal(sigma):
    sampler = oascrypt.gaussian(sigma, 2**-40)
    drawn = {z: mp.mpf(real(p)) for z, p in sampler.pmf().items()}
    values, tv = range(-9 * sigma, 9 * sigma + 1), float(sampler.certificate.tv)
    below = {z: mp.ncdf(z, 0, sigma) for z in np.arange(-10 * sigma, 10 * sigma + 1, 0.5).tolist()}
    rounded = {z: below[z + 0.5] - below[z - 0.5] for z in values}
    assert 1 / (64 * sigma**2) < distance(drawn, rounded) <= tv + 1 / (16 * sigma**2)
    # At equal quantiles, z is over 1 from the normal just on these parts of its own interval.
    apart, low = 0, 0
    for z in values:
        high = low + drawn.get(z, 0)
        apart += max(0, min(high, below[z - 1]) - low) + max(0, high - max(low, below[z + 1]))
        low = high
    assert apart <= tv + delta(sigma)


def test_the_widths_for_continuous_noise_fit_their_words():
    assert oascrypt.gaussian(2**58, 2**-202, stream_version=2).certificate.support[1] < 2**63
    assert oascrypt.gaussian(2**48, 2**-256).certificate.support[1] <= 2**53


def test_with_a_covariance_points_gather_at_the_projection_under_its_inverse():
    pytest.importorskip("flint")
    sampler = oascrypt.lattice([[1, 0]], covariance=[[30, 24], [24, 32]], tv_bound=2**-40, seed=1)
    low, high = sampler.certificate.support
    points = sampler.sample(200, center=[0, 10**6])[:, 0]
    nearest = -(10**6) * 24 // 32  # the Euclidean projection is 0
    assert abs(points.mean() - nearest) < 2
    assert low <= (points - nearest).min() <= (points - nearest).max() <= high
    assert points.max() < low
