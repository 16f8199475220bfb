"""A scheme's loss, against mpmath and against the best attack on a coin."""

import math
import pickle
import re
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oascrypt

EXACT = oascrypt.uniform(2).certificate


def certificate(residual, relative):
    return replace(EXACT, other_errors=(("a test", residual),), relative=relative)


def real(number):
    return mpmath.mpf(number.numerator) / number.denominator


def powers(least, most):
    exponents = st.integers(least, most)
    return st.builds(lambda m, e: Fraction(m, 7) * Fraction(2) ** e, st.integers(4, 7), exponents)


USES = st.lists(
    st.tuples(powers(-260, -20), powers(-200, -3) | st.just(Fraction(0)), powers(0, 80)),
    min_size=1,
    max_size=3,
)


def loss_of(uses):
    return oascrypt.loss(*((certificate(e, rho), count) for e, rho, count in uses))


def expected_advantage(uses):
    residual = sum(real(q * e) for e, _, q in uses)
    linear, squares = (sum(real(q * rho**k) for _, rho, q in uses) for k in (1, 2))
    return min(1, residual + min(linear, mpmath.sqrt(mpmath.expm1(min(squares, 99)))) / 2)


def expected_search(uses, p):
    """The third bound, by a golden-section search on the logarithm of the order."""

    def log_bound(x):
        a = 2**x
        growth = (min((a - 2) * mpmath.log1p(real(rho)), 10**6) for _, rho, _ in uses)
        terms = zip(uses, growth, strict=True)
        total = sum(real(q * rho**2) * a / 2 * mpmath.exp(g) for (_, rho, q), g in terms)
        return (1 - 1 / a) * (mpmath.log(real(p)) + total)

    low, high = mpmath.mpf(1), mpmath.mpf(400)
    for _ in range(150):
        step = (high - low) / mpmath.phi
        below = log_bound(high - step) <= log_bound(low + step)
        low, high = (low, low + step) if below else (high - step, high)
    third = mpmath.exp(min(log_bound(low), 0)) + sum(real(q * e) for e, _, q in uses)
    return min(1, third, real(p) + expected_advantage(uses))


@given(USES)
def test_the_advantage_is_the_lesser_bound_rounded_up(uses):
    with mpmath.workprec(1200):
        expected, found = expected_advantage(uses), real(loss_of(uses).advantage)
        assert expected * (1 - mpmath.mpf(2) ** -1100) <= found <= expected * (1 + 2**-50)


@given(USES, powers(-300, -1))
def test_a_search_bound_is_the_third_at_its_best_order_rounded_up(uses, p):
    with mpmath.workprec(500):
        expected, found = expected_search(uses, p), real(loss_of(uses).search(p))
        assert expected * (1 - mpmath.mpf(2) ** -150) <= found <= expected * (1 + 2**-40)


@pytest.mark.parametrize("flips", [1, 30, 400])
def test_the_bounds_cover_the_best_attack_on_a_biased_coin(flips):
    """Heads has the chance (1 + rho)/2, and the attacker bets on many heads."""
    rho = Fraction(1, 50)
    total, heads = oascrypt.loss((certificate(Fraction(0), rho), flips)), (1 + rho) / 2
    ideal = true = gain = Fraction(0)
    for k in range(flips, -1, -1):
        ideal += Fraction(math.comb(flips, k), 2**flips)
        true += math.comb(flips, k) * heads**k * (1 - heads) ** (flips - k)
        gain = max(gain, true - ideal)
        if k % 15 == 0 or k == flips:
            assert true <= total.search(ideal)
    assert gain <= total.advantage < 1.4 * gain


def test_without_a_relative_error_the_bounds_are_exact_sums():
    mask, step = oascrypt.gaussian(1100, 2**-140), oascrypt.rejection(1100, 100)
    tries = 2**30 * 1024 * step.repetitions
    total = oascrypt.loss((mask, tries), (step.certificate, "2^30"))
    assert total.advantage == tries * mask.certificate.tv + 2**30 * step.certificate.tv
    assert total.search(2**-128) == Fraction(1, 2**128) + total.advantage
    assert (total.search(0), total.search(1)) == (total.advantage, 1)
    assert oascrypt.loss((mask, 2**200)).advantage == 1


def test_the_budget_that_the_report_advises_mends_the_greatest_share():
    def report(budget):
        wide = oascrypt.gaussian(200, 2**-150)
        return str(oascrypt.loss((wide, 1000), (oascrypt.gaussian(3.2, budget), 3 * 2**40)))

    assert "greatest share is the residual of use 2" in report(2**-128)
    bits = int(re.search(r"tv_bound=2\*\*-(\d+)", report(2**-128))[1])
    assert bits == 170
    assert "No share is over 2^-128" in report(2**-bits)


@pytest.mark.parametrize("count", [1, 2, 3, 2**10, 2**64, 2**65 - 1])
def test_the_relative_bound_that_the_report_advises_mends_its_share(count):
    report = str(oascrypt.loss((certificate(Fraction(1, 2**100), Fraction(1, 2**34)), count)))
    assert "greatest share is the relative error of use 1" in report
    assert "greatest residual is that of use 1" in report
    bits = int(re.search(r"relative_bound=2\*\*-(\d+)", report)[1])
    with mpmath.workprec(1200):
        shares = [expected_advantage([(0, Fraction(1, 2**b), count)]) for b in (bits, bits - 3)]
    assert shares[0] <= 2**-128 < shares[1]


def test_the_report_says_where_no_budget_can_help():
    assert "stop at 2^-256" in str(oascrypt.loss((oascrypt.uniform(3), 2**140)))
    assert "no sampler takes less" in str(oascrypt.loss((oascrypt.uniform(3), 2**400)))


def test_a_bare_table_does_not_pass_for_a_gaussian():
    table = oascrypt.Sampler(oascrypt.Table({-1: 1, 0: 2, 1: 1}))
    report = str(oascrypt.loss((table, 2**64), (oascrypt.gaussian(3.2), 1)))
    for words in ("the given table", "NOT counted", "Gaussian(sigma=3.2", "ChaCha20"):
        assert words in report
    assert "NOT counted" not in str(oascrypt.loss((oascrypt.gaussian(3.2), 1)))


def test_a_pickle_names_only_public_classes_and_holds_no_key():
    total = oascrypt.loss((oascrypt.gaussian(3.2, seed=1), 5))
    data = pickle.dumps(total)
    assert b"oascrypt._" not in data
    assert b"Sampler" not in data
    assert str(pickle.loads(data)) == str(total)


@pytest.mark.parametrize(
    ("uses", "error", "cause"),
    [
        ((), TypeError, "give a sampler"),
        ((EXACT, 5), TypeError, "each use is a pair"),
        (((5, EXACT),), TypeError, "The count comes second"),
        (((EXACT, 1), (EXACT, -1)), ValueError, "count of use 2 is negative"),
        (((EXACT, float("inf")),), ValueError, "count of use 1"),
        (((EXACT, None),), TypeError, "count of use 1"),
    ],
)
def test_bad_uses_are_named(uses, error, cause):
    with pytest.raises(error, match=cause):
        oascrypt.loss(*uses)


@pytest.mark.parametrize("p", [2 ^ -128, 128])
def test_a_chance_is_between_0_and_1(p):
    with pytest.raises(ValueError, match=r"from 0 to 1.*2\*\*-128"):
        oascrypt.loss((EXACT, 1)).search(p)


def test_a_sampler_that_takes_no_budget_is_not_told_to_change_one():
    table = oascrypt.approximate(oascrypt.targets.Gaussian(3.2), precision=64)
    report = str(oascrypt.loss((oascrypt.Sampler(table, stream_version=2), 2**64)))
    assert "tv_bound" not in report
    assert "stream version 1" in report
