"""Right samples pass, and each planted fault is found, named and measured."""

import re
from fractions import Fraction

import numpy as np
import outside
import pytest

from oascrypt import Table, check, targets

N = 2**16


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def figure(verdict, pattern):
    return float(
        re.search(pattern.replace("#", r"([-+\d.,e]*\d)"), str(verdict))[1].replace(",", "")
    )


@pytest.mark.parametrize("sigma", [0.01, 0.4, 1, 3.2, 215, 5000, 2**39])
def test_right_samples_of_any_width_pass(rng, sigma):
    assert check(outside.gaussian(rng, N, sigma, -7.25), sigma=sigma, center=-7.25)


@pytest.mark.parametrize("bits", [60, 62, 100, 256])
def test_samples_past_a_word_are_judged_as_well(bits):
    samples = outside.wide_gaussian(bits, 2000, 2**bits)
    assert check(samples, sigma=2**bits)
    assert check([x + 3**200 for x in samples], sigma=2**bits, center=3**200)
    assert check([x // 2 for x in samples], sigma=2**bits).faults == ("too narrow",)


def test_each_kind_of_target_passes_its_own_samples_and_fails_the_others(rng):
    whole = outside.gaussian(rng, 4 * N, 2.0)
    wide = outside.gaussian(rng, N, 2**20)
    digits = np.arange(1, 10)
    cases = [
        (targets.Gaussian(2), whole),
        (targets.HalfGaussian(2), whole[whole >= 0]),
        (targets.HalfGaussian(2**20), wide[wide >= 0][:5000]),
        (targets.TruncatedGaussian(2, 5), whole[abs(whole) <= 5]),
        (targets.TruncatedGaussian(2**40, 300), rng.integers(-300, 301, 5000)),
        (targets.RoundedGaussian(0.5), np.rint(rng.normal(0, 0.5, 5000))),
        (targets.RoundedGaussian(2**20), np.rint(rng.normal(0, 2**20, 5000))),
        (targets.Binomial(3000, 0.3), rng.binomial(3000, 0.3, 5000)),
        (targets.Hypergeometric(50, 20, 10), rng.hypergeometric(20, 30, 10, 5000)),
        (targets.Benford(), rng.choice(digits, 5000, p=np.log10(1 + 1 / digits))),
        ({-(10**30): 1, 5: 2, 9: 1}, rng.choice([-(10**30), 5, 5, 9], 5000)),
        (Table({0: 1, 2: 3}), 2 * (rng.random(5000) < 0.75)),
        ([0, 0, 0, 7], [3] * 100),
    ]
    for (target, samples), (_, others) in zip(cases, cases[1:] + cases[:1], strict=True):
        assert check(samples, target), target
        assert not check(others, target), target


@pytest.mark.parametrize(("ratio", "name"), [(0.97, "too narrow"), (1.03, "too wide")])
@pytest.mark.parametrize("sigma", [3.2, 2**30])
def test_a_wrong_width_is_measured(rng, sigma, ratio, name):
    verdict = check(outside.gaussian(rng, N, ratio * sigma), sigma=sigma)
    assert verdict.faults == (name,)
    assert figure(verdict, "is #% too") == pytest.approx(3, abs=0.8)


def test_s_taken_for_sigma_is_named(rng):
    assert "Mixing up sigma and s" in str(check(outside.gaussian(rng, 1000, 8), s=8))


@pytest.mark.parametrize("shift", [0.2, -5])
def test_a_wrong_centre_is_measured_and_not_taken_for_another_fault(rng, shift):
    verdict = check(outside.gaussian(rng, N, 3.2, shift), sigma=3.2, level=2**-40)
    assert verdict.faults == ("off centre",)
    side = "high" if shift > 0 else "low"
    assert figure(verdict, f"too {side} by #") == pytest.approx(abs(shift), abs=0.04)


@pytest.mark.parametrize("sigma", [3.2, 2**30])
def test_a_tail_cut_short_is_found_where_it_is(rng, sigma):
    samples = outside.gaussian(rng, N, sigma)
    verdict = check(samples[abs(samples) < 3 * sigma], sigma=sigma)
    assert verdict.faults[0] == "a tail cut short"
    assert figure(verdict, r"\(# sigma\) or more from") == pytest.approx(3, abs=0.15)
    assert "above the mean" in str(check(samples[samples < 2.9 * sigma], sigma=sigma))


def test_a_tail_that_is_only_thin_or_heavy_is_found(rng):
    samples = outside.gaussian(rng, 4 * N, 215)
    far = abs(samples) > 3.3 * 215
    thinned = samples[~far | (rng.random(len(far)) < 0.3)]
    assert check(thinned, sigma=215).faults[0] == "a thin tail"
    doubled = rng.permutation(np.append(samples, -samples[far]))
    assert check(doubled, sigma=215).faults[0] == "a heavy tail"


@pytest.mark.parametrize("value", [31, -(2**63), 7**400])
def test_one_wild_value_is_found_and_not_shown(rng, value):
    samples = outside.gaussian(rng, N, 3.2).tolist()
    samples[4321] = value
    for center in (0, np.zeros(N)):
        verdict = check(samples, sigma=3.2, center=center)
        assert verdict.faults == ("a wild value",)
        assert "index 4321" in str(verdict)
        assert not re.search(rf"\b{abs(value)}\b", f"{verdict} {verdict!r}")


def test_one_value_that_the_target_never_gives_fails_at_any_level():
    for samples, target in (([0, 1, 2], {0: 1, 2: 1}), ([0, -1], targets.HalfGaussian(2**30))):
        verdict = check(samples, target, level=2**-128)
        assert verdict.faults == ("an impossible value",)
        assert "index 1" in str(verdict)


def test_zero_counted_twice_is_found(rng):
    """A half Gaussian with a random sign does that, unless half of its zeros are dropped."""
    half = outside.gaussian(rng, 4 * N, 215)
    half = half[half >= 0]
    verdict = check(half * rng.choice([-1, 1], len(half)), sigma=215)
    assert verdict.faults == ("wrong counts",)
    assert figure(verdict, "the value 0 came # times") == np.count_nonzero(half == 0)


def test_many_chances_that_are_each_a_little_off_are_found(rng):
    chances = 1 + 0.08 * rng.choice([-1, 1], 1000)
    verdict = check(rng.choice(1000, N, p=chances / chances.sum()), [1] * 1000)
    assert verdict.faults == ("wrong counts",)
    assert figure(verdict, "stray # times") == pytest.approx((1 + 0.08**2 * N / 1000) ** 0.5, 0.1)


@pytest.mark.parametrize(("bits", "dead"), [(60, 6), (100, 46)])
def test_noise_made_from_doubles_has_dead_low_bits(rng, bits, dead):
    samples = rng.normal(0, 2.0**bits, 4000)
    for center in (0, np.array([2 * i + i // 7 for i in range(4000)], object)):
        verdict = check(
            np.array(list(map(int, samples)), object) + center, sigma=2**bits, center=center
        )
        assert verdict.faults == ("dead low bits",)
        assert figure(verdict, "lowest # bits") == pytest.approx(dead, abs=1)


def test_a_stuck_bit_and_a_missing_residue_are_found(rng):
    samples = outside.gaussian(rng, 4000, 2**39)
    assert "2^15 is set in 0.0%" in str(check(samples & ~(1 << 15), sigma=2**39))
    assert "modulo 7" in str(check(samples - samples % 7, sigma=2**39))
    assert check(samples | 1, sigma=2**39).faults == ("dead low bits",)


@pytest.mark.parametrize(("sigma", "length"), [(0.5, 200), (3.2, 32), (2**39, 2)])
def test_a_stretch_used_twice_is_found_where_it_is(rng, sigma, length):
    samples = outside.gaussian(rng, N, sigma)
    start, again = 2**15 - 1, N - length  # across the end of a block, and at the very end
    samples[again:] = samples[start : start + length]
    samples[again - 1] = 1 - abs(np.sign(samples[start - 1]))
    verdict = check(samples, sigma=sigma)
    assert verdict.faults == ("a stretch used twice",)
    assert f"the {length} samples from index {start} come again from index {again}" in str(verdict)


def test_very_wide_noise_must_not_repeat_even_once():
    samples = outside.wide_gaussian(1, 500, 2**100)
    assert "index 3 comes again at index 500" in str(check([*samples, samples[3]], sigma=2**100))


def test_a_correlation_with_the_next_sample_is_found(rng):
    normals = rng.normal(0, 1000, 8 * N)
    leaning = np.rint((normals[1:] + 0.05 * normals[:-1]) / np.hypot(1, 0.05))
    verdict = check(leaning, sigma=1000)
    assert verdict.faults == ("correlated",)
    assert figure(verdict, "correlation of #") == pytest.approx(0.05, abs=0.006)
    same_sizes = np.repeat(np.rint(normals[:2000]), 2) * rng.choice([-1, 1], 4000)
    assert "the size of each sample" in str(check(same_sizes, sigma=1000))


def test_a_rounded_normal_is_no_discrete_gaussian(rng):
    samples = np.rint(rng.normal(0, 3, 2**21))
    verdict = check(samples, sigma=3)
    assert verdict.faults == ("too wide",)
    assert "Rounding a continuous normal" in str(verdict)
    assert check(samples, targets.RoundedGaussian(3))
    each = outside.falcon(rng, 4 * N)
    assert check(np.rint(rng.normal(each["center"], each["sigma"])), **each).faults == ("too wide",)


@pytest.mark.parametrize("widths", [(1.28, 1.82), (0.1, 0.6), (0.3, 2**30)])
def test_a_centre_and_width_for_each_sample(rng, widths):
    sigma, center = np.exp(rng.uniform(*np.log(widths), N // 2)), rng.uniform(-99, 99, N // 2)
    samples = outside.gaussian(rng, N // 2, sigma, center)
    assert check(samples, sigma=sigma, center=center)
    assert check(samples, s=sigma * np.sqrt(2 * np.pi), center=center)
    assert check(samples, variance=sigma**2, center=center)
    assert "too narrow" in check(samples, sigma=1.1 * sigma, center=center).faults
    assert "off centre" in check(samples, sigma=sigma, center=center + sigma / 5).faults


def test_centres_that_were_rounded_first_are_found(rng):
    each = outside.falcon(rng, 4096)
    rounded = outside.gaussian(rng, 4096, each["sigma"], np.rint(each["center"]))
    assert check(rounded, **each).faults == ("centres not followed",)
    floored = outside.gaussian(rng, 4096, each["sigma"], np.floor(each["center"]))
    assert "off centre" in check(floored, **each).faults


def test_other_faults_of_falcons_sampler_are_found(rng):
    each = outside.falcon(rng, N)
    one_width = outside.gaussian(rng, N, 1.53, each["center"])
    assert check(one_width, **each).faults[0] == "widths not followed"
    samples = outside.gaussian(rng, N, **each)
    near = abs(samples - each["center"]) < 2.8 * each["sigma"]
    cut = check(samples[near], **{name: array[near] for name, array in each.items()})
    assert any("tail" in fault for fault in cut.faults)


def test_centres_are_exact_at_any_size(rng):
    thirds = rng.integers(0, 3, 3000)
    samples = outside.gaussian(rng, 3000, 0.8, thirds / 3).astype(object) + 10**40
    assert check(samples, sigma=0.8, center=[10**40 + Fraction(int(k), 3) for k in thirds])
    assert not check(samples, sigma=0.8, center=[10**40] * 3000)


@pytest.mark.parametrize(
    ("sigma", "q"), [(3.2, 12289), (3.2, 17), (3.2, 2**64), (5000, 40961), (2**30, 2**33 + 17)]
)
def test_residues_are_judged_whether_or_not_the_noise_wraps_around(rng, sigma, q):
    right, narrow = (outside.gaussian(rng, N // 4, r * sigma, 2.5).astype(object) for r in (1, 0.9))
    assert check(right % q, sigma=sigma, center=2.5, modulus=q)
    assert check((right + q // 2) % q - q // 2, sigma=sigma, center=2.5, modulus=q)
    assert check(narrow % q, sigma=sigma, center=2.5, modulus=q).faults == ("too narrow",)


def test_residues_of_noise_far_wider_than_the_modulus_must_be_uniform(rng):
    assert check(rng.integers(0, 12289, N), sigma=2**100, modulus=12289)
    assert not check(rng.integers(0, 2**15, N) % 12289, sigma=2**100, modulus=12289)


def test_residues_of_a_lopsided_target_and_of_many_centres(rng):
    assert check(rng.choice([0, 90], 500, p=[0.7, 0.3]) % 97, {0: 7, 90: 3}, modulus=97)
    each = outside.falcon(rng, 2000)
    assert check(outside.gaussian(rng, 2000, **each) % 97, **each, modulus=97)


@pytest.mark.parametrize("moduli", [(2**61 - 1, 12289), (12289, 40961, 65537), (6, 10)])
def test_residues_for_several_moduli_must_be_of_one_sample(rng, moduli):
    residues = outside.gaussian(rng, 3000, 2**20) % np.array(moduli)[:, None]
    assert check(residues, sigma=2**20, modulus=moduli)
    residues[1, 77] = (residues[1, 77] + 1) % moduli[1]
    verdict = check(residues, sigma=2**20, modulus=moduli)
    assert not verdict
    assert "index 77" in str(verdict)


def test_a_pass_says_truly_what_it_would_have_missed(rng):
    verdict = check(outside.gaussian(rng, N, 100), sigma=100)
    assert "no certificate" in str(verdict)
    width = figure(verdict, "width off by under #%") / 100
    centre, cut = figure(verdict, "centre off by under #"), figure(verdict, "tails cut at #")
    length = int(figure(verdict, "stretch of under #"))
    for factor, passes in ((0.4, True), (1.7, False)):
        assert (
            bool(check(outside.gaussian(rng, N, 100 + 100 * factor * width), sigma=100)) is passes
        )
        assert bool(check(outside.gaussian(rng, N, 100, factor * centre), sigma=100)) is passes
    samples = outside.gaussian(rng, N, 100)
    assert check(samples[abs(samples) <= 1.05 * cut], sigma=100)
    assert not check(samples[abs(samples) <= cut - 2], sigma=100)
    assert check(np.append(samples, samples[: length - 1]), sigma=100)
    assert not check(np.append(samples, samples[:length]), sigma=100)
