"""One decision for several blocks, by each rule: against the model, and against the exact law."""

import math
import random
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from model_rejection import Step, mp, real

import oascrypt
from oascrypt._constants import MAX_ENTRIES
from oascrypt._plans.rejection.masking import MAX_ENTRY
from oascrypt._plans.rejection.plan import COIN_ERROR, COIN_SLACK

MOST = MAX_ENTRY - 1
RULES = {"standard": {}, "bimodal": {"bimodal": True}, "leak_sign": {"leak_sign": True}}
rules = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
pytestmark = pytest.mark.filterwarnings("ignore:the budget .* is not met")  # by the widest masks

fine = mpmath.MPContext()
fine.prec = 160

# The squares of the widths, those of the bounds, the budget, and whether the widths are s.
DESIGNS = {
    "one": ([1100**2], [100**2], 2**-128, False),
    "usual": ([1100**2, 90**2, 1100**2], [100**2, 25, 7], 2**-128, False),
    "from s": ([Fraction(155, 100) ** 2 * 2**44, 4000**2], [5 * 2**34, 30000], 2**-64, True),
    "doubles": ([Fraction(1e4 / k) ** 2 for k in (3, 0.7, 11)], [9e4, 1e6, 99], 2**-90, False),
    "far apart": ([Fraction(1, 4), 2**140], [Fraction(1, 2), 2**130], 2**-20, False),
    "a weight that fills its word": ([2**130, 2**170], [2**120, 2**168], 2**-20, False),
    "and one more": ([2**130, 2**170 + 2**130], [2**120, 2**168], 2**-20, False),
    "nine words": ([2**40, 3**25], [2**36, 3**22], Fraction(1, 2**512), False),
}  # fmt: skip


def both(name, rule):
    squares, norm_squares, budget, from_s = DESIGNS[name]
    step = oascrypt.rejection(
        **{"s" if from_s else "sigma": [f"sqrt({x})" for x in squares]},
        norm_bound=[f"sqrt({x})" for x in norm_squares],
        tv_bound=Fraction(budget),
        **rule,
    )
    return step, Step(squares, norm_squares, budget, from_s=from_s, **rule)


def pairs(plain, count):
    """Secrets up to each bound, against masks of the right width and far from it."""
    generator = random.Random(2)
    for _ in range(count):
        z, v, wild = [], [], generator.random() < 0.3
        for square, limit in zip(plain.squares, plain.limits, strict=True):
            n = generator.choice([0, 1, 3, 9, 257])
            most = min(MOST, math.isqrt(limit // max(1, n)))
            v.append([generator.choice([most, generator.randint(-most, most)]) for _ in range(n)])
            reach = 1 << generator.randrange(63) if wild else 3 * math.isqrt(int(square)) + 1
            z.append([generator.randint(-min(MOST, reach), min(MOST, reach)) for _ in range(n)])
        yield z, v
        yield [[-x for x in block] for block in z], v
    for size in (MOST, -MOST):
        yield (
            [[size] * 20 for _ in plain.limits],
            [[min(MOST, math.isqrt(limit // 20))] * 20 for limit in plain.limits],
        )


@rules
@pytest.mark.parametrize("name", DESIGNS)
def test_the_chance_is_the_models_and_within_lemma_b_of_the_papers(name, rule):
    step, plain = both(name, rule)
    assert (step.repetitions, step.block_bytes) == (plain.repetitions, 8 * plain.words)
    allowed = Fraction(COIN_ERROR * plain.stages - 2 * COIN_SLACK, plain.whole)
    charged = dict(step.certificate.other_errors)["the coin"]
    assert charged >= plain.tries * (allowed + Fraction(2 * COIN_SLACK, plain.whole))
    for z, v in pairs(plain, 8):
        chance = step.probability(z, v)
        assert chance == plain.probability(z, v)
        assert abs(real(chance) - plain.ideal(z, v)) <= real(allowed)


@rules
@pytest.mark.parametrize("name", ["one", "usual", "from s"])
def test_a_seed_gives_the_models_decisions_alone_and_in_a_batch(name, rule):
    step, plain = both(name, rule)
    generator, shapes = np.random.default_rng(3), [(40, 2, 3), (40, 1, 5), (40, 7, 1)]
    z, v = [], []
    for square, limit, shape in zip(plain.squares, plain.limits, shapes, strict=False):
        width, most = math.isqrt(int(square)), math.isqrt(limit // 7)
        z.append(generator.integers(-width, width, shape))
        v.append(generator.integers(-most, most + 1, shape))
    singles = [[[x[i].ravel() for x in blocks] for blocks in (z, v)] for i in range(40)]
    expected = plain.decisions(b"seed", singles)
    seeded = step.with_seed(b"seed")
    assert [seeded.accept(*pair) for pair in singles] == expected
    assert step.with_seed(b"seed").accept(z, tuple(v), axis=(1, 2)).tolist() == expected
    assert len(set(expected)) == 2 or step.repetitions < 1.1


@pytest.mark.parametrize("bimodal", [False, True])
def test_lists_of_one_block_decide_as_one_width_does(bimodal):
    z, v = np.arange(-900, 900, 3).reshape(-1, 2), np.broadcast_to([60, -80], (300, 2))
    plain = oascrypt.rejection(400, 100, bimodal=bimodal, seed=4)
    listed = oascrypt.rejection([400], np.array([100]), bimodal=bimodal, seed=4)
    assert listed.accept([z], [v], axis=1).tolist() == plain.accept(z, v, axis=1).tolist()
    assert listed.certificate == plain.certificate


@rules
def test_the_longest_vector_of_the_greatest_entries_and_weights_does_not_overflow(rule):
    squares, norm_squares, n = [2**150, 2**190], [2**148, 1], MAX_ENTRIES
    step = oascrypt.rejection([2**75, 2**95], [2**74, 1], 2**-20, **rule)
    z, v = np.broadcast_to(MOST, n), np.broadcast_to(MOST, n)
    same = [[MOST * math.isqrt(n)], []]  # one entry with the same inner products
    chance = Step(squares, norm_squares, 2**-20, **rule).probability(same, same)
    assert 0 < step.probability([z, []], [v, []]) == chance < 1


def test_the_sign_is_exact_at_a_tie_between_blocks_whose_weights_no_double_holds():
    first, second = 10**18 + 9, 10**18 + 7
    step = oascrypt.rejection(variance=[first, second], norm_bound=[1, 1], leak_sign=True)
    chances = [step.probability([[first], [-second + nudge]], [[1], [1]]) for nudge in (-1, 0, 1)]
    assert chances[0] == 0 < 0.99 < chances[2] < chances[1]


def law(chance, sigmas, v, signs, reach):
    """For blocks of one entry: each z's ideal probability, and that of being sent and kept."""
    ranges = [range(-math.ceil(reach * s) - 3, math.ceil(reach * s) + 4) for s in sigmas]
    masks = []
    for sigma, values in zip(sigmas, ranges, strict=True):
        wider = range(2 * values.start, 2 * values.stop)
        weights = {x: fine.exp(-fine.mpf(x * x) / (2 * sigma**2)) for x in wider}
        total = fine.fsum(weights.values())
        masks.append({x: weight / total for x, weight in weights.items()})

    def sent(z, sign):
        return math.prod(mask[a - sign * b] for mask, a, b in zip(masks, z, v, strict=True))

    ideal, kept = {}, {}
    for z in product(*ranges):
        p = chance([[a] for a in z], [[b] for b in v])
        ideal[z] = sent(z, 0)
        kept[z] = sum(sent(z, sign) for sign in signs) / len(signs) * p.numerator / p.denominator
    return ideal, kept


def distance(first, second):
    a, b = fine.fsum(first.values()), fine.fsum(second.values())
    return fine.fsum(abs(first[z] / a - second[z] / b) for z in first) / 2


def restricted(ideal, sigmas, v):
    slopes = [b / Fraction(sigma) ** 2 for b, sigma in zip(v, sigmas, strict=True)]
    return {z: p if np.dot(z, slopes) >= 0 else fine.mpf(0) for z, p in ideal.items()}


@rules
@pytest.mark.parametrize(
    ("sigmas", "bounds", "budget", "secrets", "reach"),
    [
        ([1.5, 2], [1, 2], "2^-70", [(1, -2)], 12),
        ([1, 2], [1, 2], "2^-10", [(1, 2), (0, 1), (0, 0)], 7),  # (1, 2) has many ties
        ([0.5, 1.25], [1, 1], "0.3", [(-1, 1)], 7),
        ([3], [2], "2^-100", [(2,), (-1,)], 15),
    ],
)
def test_a_kept_z_and_the_rate_are_within_the_certificate(
    sigmas, bounds, budget, secrets, reach, rule
):
    step = oascrypt.rejection(sigmas, bounds, budget, **rule)
    proved, m = step.certificate, step.repetitions
    assert proved.tv <= proved.budget
    for v in secrets:
        ideal, kept = law(
            step.probability, sigmas, v, (1, -1) if "bimodal" in rule else (1,), reach
        )
        ideal = restricted(ideal, sigmas, v) if "leak_sign" in rule else ideal
        rate = fine.fsum(kept.values()) / fine.fsum(ideal.values()) * m.numerator / m.denominator
        bound = fine.mpf(proved.tv.numerator) / proved.tv.denominator
        assert max(distance(kept, ideal), abs(rate - 1)) <= bound


def test_control_leak_sign_is_far_from_the_whole_gaussian_and_its_tries_show_the_ties():
    step = oascrypt.rejection([1, 2], [1, 2], 2**-30, leak_sign=True)
    laws = {v: law(step.probability, [1, 2], v, (1,), 7) for v in [(0, 0), (1, 0), (1, 1)]}
    tries = [float(1 / sum(kept.values())) / step.repetitions for _, kept in laws.values()]
    assert distance(*laws[1, 1]) > 0.4
    assert tries[0] == pytest.approx(1)
    assert 1.4 < tries[1] < 1.5 < 1.8 < tries[2] < 2


def test_control_a_bimodal_step_for_each_block_is_wrong_under_one_sign():
    first, second = (oascrypt.rejection(sigma, 2, 2**-30, bimodal=True) for sigma in (1.5, 2))

    def chained(z, v):
        return first.probability(z[0], v[0]) * second.probability(z[1], v[1])

    assert distance(*law(chained, [1.5, 2], (2, 2), (1, -1), 7)) > 0.1


@rules
def test_m_is_the_least_that_the_formula_gives(rule):
    step = oascrypt.rejection([1370, 13700], [100, 1000], **rule)
    b = 2 * real(100**2) / (2 * 1370**2)
    log_m = b if rule else b + 2 * mp.sqrt(b * mp.log(real(Fraction(8, 7) * 2**128)))
    assert abs(mp.log(real(step.repetitions)) - log_m) < 2**-32
    if not rule:
        assert (
            round(float(step.repetitions), 1),
            float(oascrypt.rejection(1370, 100).repetitions) ** 2,
        ) == (4.0, pytest.approx(7.05, abs=0.1))


def test_the_range_is_charged_for_the_widest_block_and_twice_with_leak_sign():
    def charge(sigmas, **rule):
        step = oascrypt.rejection(sigmas, [1] * len(sigmas), 2**-10, repetitions=2, **rule)
        return dict(step.certificate.other_errors)["an entry of z reaching 2^62"]

    alone = charge([2**59])
    assert charge([100, 2**59, 2**58]) == alone
    assert float(charge([100, 2**59], leak_sign=True) / alone) == pytest.approx(2)
