"""The claim itself: the exact distribution of a kept z, and the size of M, against mpmath."""

import math
import re
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from model_rejection import Step, mp, real

import oascrypt

pytestmark = pytest.mark.filterwarnings("ignore:the budget .* is not met")  # by the widest masks

fine = mpmath.MPContext()
fine.prec = 200

modes = pytest.mark.parametrize("bimodal", [False, True], ids=["standard", "bimodal"])


def distances(chance, repetitions, sigma, v, bimodal, widths):
    """Of the kept z from the Gaussian, and of M times the rate from 1, for an ideal mask.

    The sums stop `widths` widths out, which must leave a tail far under what is tested.
    """
    reach = math.ceil(widths * sigma) + max(map(abs, v))
    weight = {
        x: fine.exp(-fine.mpf(x * x) / (2 * sigma**2)) for x in range(-2 * reach, 2 * reach + 1)
    }
    total = fine.fsum(weight.values()) ** len(v)
    signs = (1, -1) if bimodal else (1,)
    ideal, kept = [], []
    for z in product(range(-reach, reach + 1), repeat=len(v)):
        sent = sum(math.prod(weight[a - b * s] for a, b in zip(z, v, strict=True)) for s in signs)
        p = chance(np.array(z), np.array(v))
        kept.append(sent / (len(signs) * total) * p.numerator / p.denominator)
        ideal.append(math.prod(weight[a] for a in z) / total)
    rate = fine.fsum(kept)
    distance = fine.fsum(abs(p / rate - q) for p, q in zip(kept, ideal, strict=True)) / 2
    return distance, abs(rate * repetitions.numerator / repetitions.denominator - 1)


@modes
@pytest.mark.parametrize(
    ("sigma", "bound", "budget", "secrets", "widths"),
    [
        (6, 3, "2^-128", [(3,), (-1,), (0,)], 16),
        (10, 2, "2^-40", [(2,), (-2,)], 10),
        (4, 4, "2^-10", [(4,), (1,)], 8),
        (3, 5, "0.3", [(-5,), (2,)], 8),
        (0.5, 1, "0.9", [(1,)], 8),
        (2, "sqrt(5)", "2^-60", [(1, -2), (0, 1)], 11),
        (2.5, 5, "0.05", [(3, 4), (-5, 0)], 6),
    ],
)
def test_a_kept_z_and_the_rate_are_within_the_certificate(
    sigma, bound, budget, secrets, widths, bimodal
):
    step = oascrypt.rejection(sigma, bound, budget, bimodal=bimodal)
    proved = step.certificate
    assert proved.tv <= proved.budget
    for v in secrets:
        found = distances(step.probability, step.repetitions, sigma, v, bimodal, widths * 1.3)
        assert max(found) <= fine.mpf(proved.tv.numerator) / proved.tv.denominator


@modes
def test_control_too_small_an_m_is_refused_and_does_show_the_secret(bimodal):
    few = Fraction(6, 5)
    with pytest.raises(ValueError, match="too few"):
        oascrypt.rejection(4, 4, 2**-10, repetitions=few, bimodal=bimodal)
    plain = Step(16, 16, 2**-10, few, bimodal)
    assert min(distances(plain.probability, few, 4, (4,), bimodal, 8)) > 2**-5


@modes
def test_control_the_core_misses_a_tight_budget_with_the_m_of_a_loose_one(bimodal):
    few = "1.3" if bimodal else 6
    step = oascrypt.rejection(4, 4, 0.5, repetitions=few, bimodal=bimodal)
    found = distances(step.probability, step.repetitions, 4, (4,), bimodal, 8)
    assert 2**-10 < min(found) <= max(found) <= float(step.certificate.tv)


@modes
def test_real_masks_are_kept_once_in_m_tries_and_lose_their_shift(bimodal):
    n, v = 60_000, np.array([3, -4])
    step = oascrypt.rejection(5 if bimodal else 25, 5, 2**-20, bimodal=bimodal, seed=1)
    sigma, m = 5 if bimodal else 25, float(step.repetitions)
    signs = 1 - 2 * oascrypt.uniform(1 + bimodal, seed=2).sample((n, 1))
    z = oascrypt.gaussian(sigma, 2**-40, seed=3).sample((n, 2)) + signs * v
    along = z[step.accept(z, np.broadcast_to(v, z.shape), axis=1)] @ v / (5 * sigma)
    assert abs(len(along) - n / m) < 4 * math.sqrt(n / m)
    assert abs(along.mean()) < 4 / math.sqrt(len(along))
    assert abs((along**2).mean() - 1) < 4 * math.sqrt(2 / len(along))
    assert ((z @ v / (5 * sigma)) ** 2).mean() > 1.02  # before the step, v shows


@modes
@pytest.mark.parametrize("budget", [Fraction(99, 100), Fraction(1, 2**40), Fraction(1, 2**512)])
@pytest.mark.parametrize(
    ("width", "bound"), [(13, 7), (11, 1), (1000, Fraction(7, 2)), (2**70, 3), (2**256, 1)]
)
@pytest.mark.parametrize("name", ["sigma", "s"])
def test_m_is_at_most_the_usual_one_for_a_quarter_of_the_budget(
    name, width, bound, budget, bimodal
):
    ratio = real(bound) / width * (mp.sqrt(2 * mp.pi) if name == "s" else 1)
    usual = ratio**2 / 2 + (0 if bimodal else ratio * mp.sqrt(2 * mp.log(real(4 / budget))))
    arguments = {name: width, "norm_bound": bound, "tv_bound": budget, "bimodal": bimodal}
    if usual > 23:
        with pytest.raises(ValueError, match=r"over 2\^32"):
            oascrypt.rejection(**arguments)
        return
    step = oascrypt.rejection(**arguments)
    assert 1 <= real(step.repetitions) <= mp.exp(usual)
    assert step.certificate.tv <= budget if width < 2**57 else step.certificate.tv == 1


def test_the_customary_m_for_twelve_widths_is_used_as_given_and_cuts_off_their_tail():
    given = Fraction(math.exp(1 + 1 / 288))
    step = oascrypt.rejection(1200, 100, 2**-100, repetitions=given)
    assert step.repetitions == given
    cut = dict(step.certificate.other_errors)["capping the chance at 1"]
    assert float(cut) == pytest.approx(math.exp(-72), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("sigma", "given", "bimodal"),
    [(1100, 2, False), (1100, "1.1", False), (2**90, f"{2**80 + 1}/{2**80}", False),
     (100, "1.6487", True), (100, "1.01", True)],
)  # fmt: skip
def test_a_refusal_names_the_least_m_and_the_budget_that_do_work(sigma, given, bimodal):
    def make(repetitions, budget="2^-400"):
        return oascrypt.rejection(
            sigma * 2**10, 100 * 2**10, budget, repetitions=repetitions, bimodal=bimodal
        )

    with pytest.raises(ValueError, match="too few") as refusal:
        make(given)
    least, budget = re.search(r"is ([\d.]+), .* tv_bound=(\S+)\.$", str(refusal.value)).groups()
    assert make(least).repetitions == Fraction(least)
    tighter = make(given, budget).certificate.budget / 2
    with pytest.raises(ValueError, match="too few"):
        make(given, tighter)
    with pytest.raises(ValueError, match="too few"):
        make(1 + (Fraction(least) - 1) * Fraction(9999, 10000))


@pytest.mark.parametrize("given", [1, "1.004", 0.5, 0, -3])
def test_an_m_that_suits_no_budget_is_told_so(given):
    with pytest.raises(ValueError, match=r"least that would do is 3\.37.*no tv_bound"):
        oascrypt.rejection(1100, 100, repetitions=given)
