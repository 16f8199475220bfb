"""The certificate pays for the chance that an entry of z is too great for the core."""

import pickle
from fractions import Fraction

import pytest
from model_rejection import Step, mp, real

import oascrypt
from oascrypt._constants import MAX_ENTRIES
from oascrypt._plans.rejection.masking import MAX_ENTRY
from oascrypt._plans.rejection.plan import COIN_ERROR, COIN_SLACK

CAUSE = "an entry of z reaching 2^62"


def chance_past(edge, sigma):
    """At most that of y >= edge, for a wide mask: the integral from there on, less a hair."""
    return mp.erfc(real(edge) / sigma / mp.sqrt(2)) / 2 * (1 - mp.mpf(2) ** -100)


def warned(*arguments, **options):
    with pytest.warns(UserWarning, match=r"budget .* is not met.*2\^62") as caught:
        step = oascrypt.rejection(*arguments, **options)
    assert caught[0].filename == __file__
    return step


@pytest.mark.parametrize(
    ("sigma", "bound", "bimodal"), [(2**59, 2**50, False), (2**58, 6 * 2**58, True)]
)
def test_the_charge_covers_the_longest_vector_and_the_decisions_stay(sigma, bound, bimodal):
    step = warned(sigma, bound, bimodal=bimodal)
    plain = Step(sigma**2, bound**2, 2**-128, bimodal=bimodal)
    tries, charge = real(step.repetitions), real(dict(step.certificate.other_errors)[CAUSE])
    near = tries * MAX_ENTRIES * 2 * chance_past(MAX_ENTRY - bound, sigma)
    assert near <= charge <= near * 1.001
    assert step.probability([sigma], [bound]) == plain.probability([sigma], [bound])
    assert step.block_bytes == 8 * plain.words


@pytest.mark.parametrize(
    ("sigma", "bound"), [(2**100, 2**90), (2**62, 1), (2**63, MAX_ENTRY), (2**256, 2**200)]
)
def test_a_mask_or_a_secret_that_does_not_fit_is_certified_nothing(sigma, bound):
    assert warned(sigma, bound).certificate.tv == 1


def test_every_call_and_every_pickle_warns():
    stored = pickle.dumps(warned(2**59, 2**50))
    with pytest.warns(UserWarning, match="not met"):
        assert pickle.loads(stored).certificate == warned(2**59, 2**50).certificate


@pytest.mark.parametrize("widths", [Fraction(k, 4) for k in range(54, 70)])
def test_at_the_edge_the_bound_covers_the_range_and_warns_only_past_the_budget(widths, recwarn):
    """2^62 is so many widths out. The charge goes from over the budget to within the coin's."""
    sigma = MAX_ENTRY / widths
    step = oascrypt.rejection(sigma, 1)
    errors = dict(step.certificate.other_errors)
    paid = errors.get(CAUSE, errors["the coin"] * COIN_SLACK / COIN_ERROR)
    assert real(paid) >= MAX_ENTRIES * 2 * chance_past(MAX_ENTRY, real(sigma))
    assert len(recwarn) == (step.certificate.tv > step.certificate.budget) == (widths < 14.4)
    assert (CAUSE in errors) == (widths < 16.6)
