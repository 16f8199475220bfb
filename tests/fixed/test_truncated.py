"""The Gaussian with a hard limit, against mpmath."""

import json
import pickle
from fractions import Fraction

import mpmath
import pytest

import oascrypt
from oascrypt.targets import TruncatedGaussian


def real(number):
    return mpmath.mpf(number.numerator) / number.denominator


def distance(pmf, variance, outcomes, center=Fraction(0)):
    weights = {x: mpmath.exp(-((x - real(center)) ** 2) / (2 * variance)) for x in outcomes}
    total = mpmath.fsum(weights.values())
    table = {x: real(p) for x, p in pmf.items()}
    return (
        mpmath.fsum(abs(table.get(x, 0) - weights.get(x, 0) / total) for x in table | weights) / 2
    )


@pytest.mark.parametrize(
    ("sigma", "limit", "center", "outcomes"),
    [
        ("3.2", 19, 0, range(-19, 20)),
        ("3.2", "19.2", 0, range(-19, 20)),
        ("3.2", "2.5", "1/2", range(-2, 4)),  # both ends are at the limit, and are kept
        ("1.5", 4, "-1/3", range(-4, 4)),
        ("1000", 3, 7, range(4, 11)),
        ("0.6", 200, 0, range(-200, 201)),
        ("3", "0.4", "0.3", range(1)),
    ],
)
def test_the_certificate_is_the_distance_from_the_truncated_ideal(sigma, limit, center, outcomes):
    sampler = oascrypt.discrete(TruncatedGaussian(sigma, limit, center), 2**-100)
    proved = sampler.certificate
    assert set(sampler.pmf()) <= set(outcomes)
    with mpmath.workprec(400):
        true = distance(sampler.pmf(), mpmath.mpf(sigma) ** 2, outcomes, Fraction(center))
        assert true <= real(proved.tv) <= true + mpmath.mpf(2) ** -150
    assert proved.tv <= 2**-100
    assert proved.target.startswith(f"TruncatedGaussian(sigma={sigma}, limit={limit}, ")


@pytest.mark.parametrize("limit", [3000, 2**19, 2**100])
def test_a_narrow_gaussian_with_a_far_limit_needs_no_long_table(limit):
    target = TruncatedGaussian(3.2, limit)
    sampler = oascrypt.discrete(target, 2**-100)
    with mpmath.workprec(400):  # what lies past 200 weighs under 2^-2800
        true = distance(sampler.pmf(), mpmath.mpf("3.2") ** 2, range(-200, 201))
        assert true <= real(sampler.certificate.tv) <= 2**-100
    table = sampler.terms[0][1]
    assert table.divergence(target, "reverse-kl").lower == float("inf")
    assert oascrypt.Table({limit + 1: 1}).divergence(target, "kl").lower == float("inf")
    assert oascrypt.check(sampler.with_seed(1).sample(1000), target)


def test_a_table_of_every_outcome_within_a_far_limit_has_a_finite_divergence():
    table = oascrypt.Table(dict.fromkeys(range(-2100, 2101), 1))
    assert table.divergence(TruncatedGaussian(30, 2100), "reverse-kl").upper < 5


def test_the_width_may_be_an_s_or_a_variance():
    for width, variance in (({"s": 8}, lambda: 32 / mpmath.pi), ({"variance": 10}, lambda: 10)):
        target = TruncatedGaussian(limit=9, **width)
        with mpmath.workprec(400):
            assert distance(oascrypt.discrete(target).pmf(), variance(), range(-9, 10)) < 2**-128
        assert pickle.loads(pickle.dumps(target)) == target
        assert b"oascrypt._" not in pickle.dumps(target)


def test_a_table_that_passes_the_limit_has_an_infinite_divergence():
    target = TruncatedGaussian(3.2, 2)
    inside = oascrypt.approximate(target, precision=20, divergence="reverse-kl", symmetric=True)
    assert inside.divergence(target, "reverse-kl").upper < 2**-30
    outside = oascrypt.Table(inside.numerators | {3: 1})
    for name in ("kl", "renyi:2", "max-log"):
        assert outside.divergence(target, name).lower == float("inf")


@pytest.mark.parametrize("sigma", [2**14, 2**40])
def test_a_width_too_great_for_one_table_points_to_the_support_of_gaussian(sigma):
    with pytest.raises(ValueError, match=r"too wide for one table.*gaussian\(\): the support"):
        oascrypt.discrete(TruncatedGaussian(sigma, 6 * sigma))


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((3.2,), TypeError, "give a limit"),
        ((None, 5), TypeError, "exactly one of"),
        ((3.2, -1), ValueError, "negative"),
        ((3.2, 0.25, 0.5), ValueError, "no integer"),
    ],
)
def test_bad_arguments_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        TruncatedGaussian(*arguments)


def test_every_command_takes_it(cli, tmp_path):
    flags = "--target truncated-gaussian:2 --sigma 3.2"
    assert set(cli(f"sample {flags} -n 500 --seed 1").split()) == {"-2", "-1", "0", "1", "2"}
    assert json.loads(cli(f"design --json {flags} --center 1"))["certificate"]["support"] == [-1, 3]
    cli(f"export {flags} --precision 30 -o", tmp_path / "table.json")
    assert "TruncatedGaussian(sigma=3.2, limit=2" in cli(f"audit {flags}", tmp_path / "table.json")
    cli(f"kat generate {flags} -o", tmp_path / "vectors.json")
    assert oascrypt.kat.verify(tmp_path / "vectors.json") > 2
    assert "truncated-gaussian:LIMIT" in cli("design --target truncated-gaussian", status=2)
