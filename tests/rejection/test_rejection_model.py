"""The core gives the format's decisions, and those are the papers' to within the certificate."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from model_rejection import Step, inner, real

import oascrypt
from oascrypt._constants import MAX_ENTRIES
from oascrypt._plans.rejection.masking import MAX_ENTRY
from oascrypt._plans.rejection.plan import COIN_ERROR, COIN_SLACK

pytestmark = pytest.mark.filterwarnings("ignore:the budget .* is not met")  # by the widest masks

MOST = MAX_ENTRY - 1

# The square of the width, that of the norm bound, the budget, and other arguments.
DESIGNS = {
    "usual": (1100**2, 100**2, 2**-128, {}),
    "roots": (Fraction(155, 100) ** 2 * 2**44, 5 * 2**36, 2**-90, {}),
    "from s": (4000**2, 30000, 2**-64, {"from_s": True}),
    "given M": (1200**2, 100**2, 2**-100, {"repetitions": Fraction(25, 8)}),
    "one word": (9, Fraction(25, 4), Fraction(1, 10), {}),
    "steep": (Fraction(1, 36), 1, Fraction(9, 10), {}),
    "nine words": (2**40, 2**39, Fraction(1, 2**512), {"repetitions": 2**32}),
    "past 2^128": (2**140, 2**132, 2**-128, {}),
    "peak out of reach": (2**512, 2**510, 2**-40, {}),
    "nearly certain": (2**512, 1, 2**-300, {}),
    "only zero": (Fraction(1, 2**200), Fraction(1, 4), 2**-128, {}),
}


@pytest.fixture(params=DESIGNS, scope="module")
def design(request):
    return DESIGNS[request.param]


@pytest.fixture(params=[False, True], ids=["standard", "bimodal"], scope="module")
def both(request, design):
    square, norm_square, budget, options = design
    width = {"s" if options.get("from_s") else "sigma": f"sqrt({square})"}
    step = oascrypt.rejection(
        **width,
        norm_bound=f"sqrt({norm_square})",
        tv_bound=Fraction(budget),
        repetitions=options.get("repetitions"),
        bimodal=request.param,
    )
    return step, Step(square, norm_square, budget, bimodal=request.param, **options)


def pairs(plain, count):
    """Secrets up to the bound, against masks from far too small to far too great."""
    generator = random.Random(1)
    for _ in range(count):
        n = generator.choice([1, 2, 7, 8, 9, 255, 256, 257, 600])
        most = min(MOST, math.isqrt(plain.limit // n))
        v = [generator.choice([most, -most, generator.randint(-most, most)]) for _ in range(n)]
        v[0] = v[0] if most else min(MOST, math.isqrt(plain.limit))
        reach = generator.choice([3 * math.isqrt(int(plain.square)), 1 << generator.randrange(63)])
        reach = min(MOST, reach + 1)
        yield [generator.randint(-reach, reach) for _ in v], v
        for size in (0, MOST, -MOST):
            yield [size if x > 0 else -size for x in v], v
    yield [MOST, -MOST], [0, 0]
    yield [], []


def test_the_chance_is_the_models_and_within_the_coins_error_of_the_papers(both):
    step, plain = both
    assert (step.repetitions, step.block_bytes) == (plain.repetitions, 8 * plain.words)
    allowed = real(dict(step.certificate.other_errors)["the coin"] / step.repetitions)
    for z, v in pairs(plain, 12):
        chance = step.probability(np.array(z, np.int64), np.array(v, np.int64))
        assert chance == plain.probability(z, v)
        assert abs(real(chance) - plain.ideal(z, v)) <= min(
            allowed, real(COIN_ERROR - 2 * COIN_SLACK) / plain.whole
        )


def test_exactly_the_coins_under_the_probability_accept(both):
    step, plain = both
    for z, v in pairs(plain, 6):
        edge = int(step.probability(z, v) * plain.whole)
        for coin in {0, max(0, edge - 1), min(edge, plain.whole - 1), plain.whole - 1}:
            data = coin.to_bytes(step.block_bytes, "little")
            assert step.transform(data, z, v) is (coin < edge) is plain.keeps(data, z, v)


def test_a_seed_gives_the_models_decisions_however_they_are_asked_for(both):
    step, plain = both
    size = min(MOST, math.isqrt(plain.limit))
    z = np.array([[min(MOST, math.isqrt(int(plain.square))) * k // 20] for k in range(-20, 20)])
    v = np.full_like(z, size)
    expected = plain.decisions(b"seed", zip(z, v, strict=True))
    seeded = step.with_seed(b"seed")
    got = [seeded.accept(z[0], v[0]), *seeded.accept(z[1:9], v[1:9], axis=1)]
    assert [*got, *seeded.accept(z[9:].T, v[9:].T, axis=0)] == expected
    assert seeded.bits_used == 40 * 64 * plain.words
    child = seeded.spawn(2)[1]
    expected = plain.decisions(b"seed", zip(z, v, strict=True), spawn=[1])
    assert child.accept(z, v, axis=-1).tolist() == expected


def test_the_standard_rule_is_certain_exactly_past_its_peak():
    step, plain = oascrypt.rejection(1100, 100), Step(1100**2, 100**2, 2**-128)
    first = -plain.peak // 2  # the exponent of (z, 1) is 1 - 2z
    chances = [step.probability([z], [1]) for z in range(first - 3, first + 3)]
    assert [p == 1 for p in chances] == [
        plain.ideal([z], [1]) == 1 for z in range(first - 3, first + 3)
    ]
    assert chances[0] == 1 > chances[-1]


@pytest.mark.parametrize("bimodal", [False, True])
def test_the_longest_vector_of_the_greatest_entries_does_not_overflow(bimodal):
    n = MAX_ENTRIES
    step = oascrypt.rejection(2**75, 2**74, 2**-20, bimodal=bimodal)
    plain = Step(2**150, 2**148, 2**-20, bimodal=bimodal)
    z, v = np.broadcast_to(-MOST, n), np.broadcast_to(MOST, n)
    same = [-MOST * math.isqrt(n)], [MOST * math.isqrt(n)]  # one entry with the same inner products
    assert inner(*same) < -(2**147)
    assert 0 < step.probability(z, v) == plain.probability(*same) < 1
