"""The warning for a z that no right mask gives: what it notices, and how seldom it is wrong."""

import math
from fractions import Fraction

import numpy as np
import pytest
from model_rejection import Step, mp, real

import oascrypt
from oascrypt._plans.rejection.mask_length import LEAST_JUDGED, square_range, usual_squares
from oascrypt._plans.rejection.masking import Block
from oascrypt._targets.gaussians import Variance

N, Q = 500, 2**32 - 5
WARNING = "z is far too long or too short"
ROOT = math.sqrt(2 * math.pi)


def mask(sigma, size=N, seed=1):
    return oascrypt.gaussian(sigma, 2**-40, seed=seed).sample(size)


def secret(bound):
    """As long as it may be, or nearly."""
    v = np.full(N, math.isqrt(bound**2 // N))
    v[: (bound**2 - v @ v) // (2 * v[0] + 1)] += 1
    return v * (-1) ** np.arange(N)


MISTAKES = {
    "no mask": lambda sigma, v: v,
    "s for sigma": lambda sigma, v: mask(sigma / ROOT) + v,
    "sigma for s": lambda sigma, v: mask(sigma * ROOT) + v,
    "residues": lambda sigma, v: (mask(sigma) + v) % Q,
    "one residue": lambda sigma, v: np.append(mask(sigma, N - 1) + v[:-1], Q - 1),
}


@pytest.mark.parametrize("mistake", MISTAKES.values(), ids=MISTAKES)
@pytest.mark.parametrize(
    ("sigma", "bound", "rule"),
    [
        (1100, 100, {}),
        (2**22, 2**18, {"tv_bound": 2**-20}),
        (100, 100, {"bimodal": True}),
        (100, 500, {"leak_sign": True}),
        (2, 2, {"bimodal": True}),
    ],
)
def test_a_wrong_mask_warns_and_the_decision_stays(sigma, bound, rule, mistake):
    step, v = oascrypt.rejection(sigma, bound, seed=b"seed", **rule), secret(bound)
    z, right = mistake(sigma, v), mask(sigma) + v
    with pytest.warns(UserWarning, match=rf"^{WARNING} .* sigma=(\d+|2\^22),") as caught:
        kept = step.accept([right, right, z, right], [v] * 4, axis=1)
    assert [warning.filename for warning in caught] == [__file__]
    flags = {name: True for name in rule if name != "tv_bound"}
    plain = Step(sigma**2, bound**2, rule.get("tv_bound", 2**-128), **flags)
    expected = plain.decisions(b"seed", [(x, v) for x in (right, right, z, right, right)])
    assert [*kept, step.accept(right, v)] == expected  # a warning here would be an error


def test_the_warning_names_the_block_and_comes_before_the_coin():
    step, v = oascrypt.rejection([1100, 9000], [100, 100]), [secret(100)] * 2
    with pytest.raises(UserWarning, match=f"^in block 1, {WARNING} .* sigma=9000,"):
        step.accept([mask(1100) + v[0], mask(1100) + v[1]], v)
    assert step.bits_used == 0


def test_short_vectors_and_other_calls_are_not_judged():
    step, zeros = oascrypt.rejection(1100, 100), np.zeros(LEAST_JUDGED, int)
    step.accept(zeros[1:], zeros[1:])
    assert step.transform(bytes(step.block_bytes), zeros, zeros)
    assert step.probability(zeros, zeros) > 0
    with pytest.warns(UserWarning, match=WARNING):
        step.accept(zeros, zeros)


@pytest.mark.parametrize("sigma", [0.05, 0.2, 0.3, 0.5, 0.8, 1.5, 2**40])
@pytest.mark.parametrize("length", [LEAST_JUDGED, 2**14])
def test_right_masks_do_not_warn_however_narrow(sigma, length):
    step, z = oascrypt.rejection(sigma, 0.5), mask(sigma, (4, length))
    assert step.accept(z, 0 * z, axis=1).all()


def with_square(square):
    z = []
    while square:
        z.append(math.isqrt(square))
        square -= z[-1] ** 2
    return z + [0] * (N - len(z))


def test_the_core_warns_exactly_past_the_limits():
    step = oascrypt.rejection(2**50, 1)
    least, most = usual_squares(step._design.plan, step._design.blocks[0], N)
    for inside, outside in [(least, least - 1), (most, most + 1)]:
        step.accept(with_square(inside), [0] * N)
        with pytest.warns(UserWarning, match=WARNING):
            step.accept(with_square(outside), [0] * N)


@pytest.mark.parametrize("budget", [2**-10, 2**-128, 2**-300])
@pytest.mark.parametrize("length", [LEAST_JUDGED, N, 4096])
def test_a_wide_masks_false_alarm_is_under_2_to_the_minus_128_and_paid_for(budget, length):
    """At this width, the squared length over sigma^2 is chi-squared for every purpose."""
    step = oascrypt.rejection([2**40] * 3, [0.5] * 3, budget)
    least, most = usual_squares(step._design.plan, step._design.blocks[0], length)
    with mp.workprec(100):
        low = mp.gammainc(length / 2, 0, mp.mpf(least) / 2**81, regularized=True)
        high = mp.gammainc(length / 2, mp.mpf(most) / 2**81, mp.inf, regularized=True)
    assert 0 < 3 * (low + high) < min(2**-128, real(step.certificate.tv) / 8)


@pytest.mark.parametrize("sigma", [0.35, 0.5, 0.75, 1, 2])
@pytest.mark.parametrize("shifted", [0, 5])
def test_lemma_d_against_the_exact_law_of_a_narrow_masks_length(sigma, shifted):
    """v has 1 in so many entries. The sums have no cancellation, so doubles serve."""
    length, chance, values = 120, Fraction(1, 2**20), np.arange(-int(9 * sigma) - 2, 9 * sigma + 2)
    weights = np.exp(-(values**2) / (2 * sigma**2))
    block = Block(Variance(Fraction(sigma) ** 2), Fraction(shifted))
    least, most = square_range(block, length, chance)
    squares = np.ones(1)  # the law of the squared length, as far as `most`
    for i in range(length):
        one = np.bincount(((values + (i < shifted)) ** 2).astype(int), weights / weights.sum())
        squares = np.convolve(squares, one)[: most + 1]
    assert max(squares[:least].sum(), 1 - squares.sum()) <= chance
    assert least > length * sigma**2 / 4 or sigma < 0.7
