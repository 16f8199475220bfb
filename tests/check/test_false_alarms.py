"""The theorem of docs/proofs/check.md: its hypothesis, its inequalities, and its conclusion."""

import itertools
import math
from fractions import Fraction

import false_alarms
import mpmath
import numpy as np
import pytest

import oascrypt
from oascrypt import targets
from oascrypt._check import verdict
from oascrypt._check.cells import fixed_law, wrapped_law
from oascrypt._check.evidence import Fault
from oascrypt._check.law import SLACK
from oascrypt._check.tails import masses
from oascrypt._check.tally import tally_of
from oascrypt._check.varying import VaryingLaw

ROOM = SLACK / 4


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workprec(120):
        yield


def weight(x, sigma, center=0):
    return mpmath.exp(-((mpmath.mpf(x) - center) ** 2) / (2 * mpmath.mpf(sigma) ** 2))


def normal_between(low, high, sigma):
    low, high = (-high, -low) if high < 0 else (low, high)
    return mpmath.ncdf(-mpmath.mpf(low) / sigma) - mpmath.ncdf(-mpmath.mpf(high) / sigma)


def some_cells(law):
    for i in np.linspace(0, len(law.chances) - 1, 15).astype(int):
        first = law.origin + (int(law.cells.keys[i]) << law.cells.shift)
        yield law.chances[i], first, first + 2**law.cells.shift


@pytest.mark.parametrize("sigma", [0.75, 1, 3.25, 4095, 4096, 70_000])
def test_a_cells_chance_is_the_sum_of_its_values_chances(sigma):
    total = sum(weight(x, sigma, 0.25) for x in range(-60, 61))
    total = total if sigma < 4 else sigma * mpmath.sqrt(2 * mpmath.pi)
    for chance, first, stop in some_cells(fixed_law(targets.Gaussian(sigma, 0.25))):
        assert (
            abs(sum(weight(x, sigma, 0.25) for x in range(first, stop)) / total / chance - 1) < ROOM
        )


@pytest.mark.parametrize(
    "target",
    [*map(targets.RoundedGaussian, (1, 4095, 4096, 2**40)), targets.Gaussian(2**200)],
    ids=repr,
)
def test_a_cells_chance_is_the_normals_where_sums_are_integrals(target):
    for chance, first, stop in some_cells(fixed_law(target)):
        true = normal_between(mpmath.mpf(first) - 0.5, mpmath.mpf(stop) - 0.5, int(target.sigma))
        assert abs(true / chance - 1) < ROOM


@pytest.mark.parametrize(("sigma", "q"), [(3, 7), (5000, 12289), (5000, 2003), (9000, 100_003)])
def test_a_residues_chance_is_the_sum_over_its_class(sigma, q):
    target = targets.Gaussian(sigma, 0.25)
    for chance, first, stop in some_cells(wrapped_law(target, fixed_law(target), q)):
        values = range(max(first, -(q // 2)), min(stop, q - q // 2))
        laps = range(-12 * sigma // q - 1, 12 * sigma // q + 2)
        true = sum(weight(x + q * lap, sigma, 0.25) for x in values for lap in laps)
        assert abs(true / (sigma * mpmath.sqrt(2 * mpmath.pi)) / chance - 1) < ROOM


@pytest.mark.parametrize(
    ("sigma", "center"),
    [(2**-10, 0.5), (0.05, -0.45), (0.3, 0.0), (1.28, 0.37), (15.9, -0.5), (16, 0.2), (40, 0.5)],
)
def test_a_sample_of_any_centre_and_width_has_each_cells_chance_as_its_expected_share(
    sigma, center
):
    values = np.arange(-int(19 * sigma) - 2, int(19 * sigma) + 3)
    weights = [weight(int(x), sigma, center) for x in values]
    total, each = sum(weights), np.ones(len(values))
    law = VaryingLaw("", 0 * values, center * each, sigma * each)
    expected = sum(
        float(w / total) * law.place(values, slice(i, i + 1)).counts for i, w in enumerate(weights)
    )
    assert abs(expected / law.chances - 1).max() < ROOM
    assert max(weights) / total <= law.peak * (1 + ROOM)


def test_the_tails_of_a_very_wide_gaussian_are_the_normals():
    z = np.array([-16, -3, -0.01, 0.5, 7, 16])
    below, _, above = masses(z * 2.0**100, 0 * z, 0 * z + 2.0**100)
    for tails, sign in ((below, 1), (above, -1)):
        assert max(abs(t / mpmath.ncdf(sign * x) - 1) for t, x in zip(tails, z, strict=True)) < ROOM


def evidence_of(test, tally):
    """With this little needed, a test reports all the evidence that it has."""
    found = test(tally, 0.01)
    return found.evidence if isinstance(found, Fault) else 0


@pytest.mark.parametrize("test", [*verdict._CAUSES, *verdict._COUNTS], ids=lambda f: f.__name__)
def test_evidence_from_counts_exceeds_t_with_a_chance_under_exp_minus_t(test):
    """Exactly, over every way in which 12 samples can fall on four values."""
    chances, count = [0.002, 0.448, 0.35, 0.2], 12
    law = fixed_law(oascrypt._targets.target.as_target(chances))
    outcomes = []
    for samples in itertools.combinations_with_replacement(range(4), count):
        factors = (
            p ** samples.count(x) / math.factorial(samples.count(x)) for x, p in enumerate(chances)
        )
        tally = tally_of(law, np.array(samples) - law.origin)
        outcomes.append((evidence_of(test, tally), math.factorial(count) * math.prod(factors)))
    assert_tail_is_bounded(outcomes, strongest=0 if test is verdict.low_bits else 1)


@pytest.mark.parametrize("test", [verdict.repeats, verdict.neighbours], ids=lambda f: f.__name__)
def test_evidence_from_the_order_exceeds_t_with_a_chance_under_exp_minus_t(test):
    """Exactly, over every sequence of 11 coins."""
    law = fixed_law(targets.Binomial(1, 0.5))
    sequences = (np.array(coins) - law.origin for coins in itertools.product((0, 1), repeat=11))
    assert_tail_is_bounded([(evidence_of(test, tally_of(law, s)), 2**-11) for s in sequences], 1)


def assert_tail_is_bounded(outcomes, strongest):
    evidence, chances = np.array(sorted(outcomes, reverse=True)).T
    assert chances.sum() == pytest.approx(1)
    assert evidence[0] >= strongest
    assert (chances.cumsum() <= np.exp(-evidence) * (1 + 1e-9)).all()


def test_the_tests_shares_add_up_to_under_the_level():
    needed = verdict.needed_evidence(Fraction(1, 100), 10**6)
    assert 0.9 / 100 < len(verdict.TESTS) * math.exp(10**6 * SLACK - needed) < 1 / 100


@pytest.mark.parametrize("source", false_alarms.SOURCES)
@pytest.mark.parametrize("count", [20, 1000])
def test_right_samples_fail_less_often_than_the_level(source, count):
    assert false_alarms.alarms(source, count, level=0.5, trials=16) <= 16 * 0.5


def test_that_measurement_would_show_a_threshold_that_is_too_low(monkeypatch):
    monkeypatch.setattr(verdict, "needed_evidence", lambda level, count: -0.5)
    assert false_alarms.alarms("sigma 3.2", 1000, level=0.5, trials=16) > 16 * 0.5
