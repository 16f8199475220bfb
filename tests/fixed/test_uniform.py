"""Uniform integers, vectors of fixed weight, and moduli up to and past 2^64."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import model
import model_parts
import numpy as np
import pytest

import oascrypt
from oascrypt._kinds.fixed_weight import FIXED_WEIGHT
from oascrypt._kinds.uniform import UNIFORM

RANGES = [(0, 1), (-1, 2), (0, 8380417), (5, 2**32 + 4), (0, 2**32 + 1), (-(2**63), 2**63 - 1)]
RANGES += [(-1, 2**64), (-(2**80), 2**80 + 1), (0, 2**96 - 1), (0, 3**757), (1, 2**8192)]
POWERS = [(0, 2), (0, 2**8), (-7, 2**13 - 7), (0, 2**64), (2**80, 2**80 + 2**33)]
POWERS += [(0, 2**65), (-(2**127), 2**127), (0, 2**512), (0, 2**513), (0, 2**8192)]


def words_to_blocks(inputs, words):
    inputs = [*inputs, *[0] * (-len(inputs) % 64)]
    rows = (inputs[first : first + 64] for first in range(0, len(inputs), 64))
    return b"".join(
        (u >> 32 * j & 2**32 - 1).to_bytes(4, "little")
        for row in rows
        for j in range(words)
        for u in row
    )


@pytest.mark.parametrize(("low", "high"), RANGES + POWERS, ids=lambda end: f"{end:#x}"[:24])
def test_the_uniform_stream_matches_the_model(low, high, kernel):
    noise = oascrypt.uniform(low, high, seed=3)
    plan, distance = model_parts.range_noise(low, high - low, Fraction(1, 2**128))
    assert noise.certificate.tv == distance
    drawn, end = model_parts.Blocks(plan).stream(model_parts.key_of("Uniform", plan, 3), 200)
    samples = [noise(), *noise.sample(199, dtype=object)]
    assert (samples, noise.bits_used) == ([x for (x,) in drawn], end)
    assert low <= min(samples) <= low + (high - low) // 9
    assert high - 1 - (high - low) // 9 <= max(samples) < high


@pytest.mark.parametrize("bits", [20, 128])
@pytest.mark.parametrize("q", [3, 97, 8380417, 2**32 + 1, 2**64 - 1])
def test_each_value_starts_at_exactly_its_share_of_the_inputs(q, bits, kernel):
    noise = oascrypt.uniform(q, tv_bound=Fraction(1, 2**bits))
    whole, values = 256**noise.bytes_per_sample, [*range(1, min(q, 97)), q // 2, q - 1]
    firsts = [math.ceil(Fraction(x * whole, q)) for x in values]
    data = words_to_blocks(
        [*firsts, *(u - 1 for u in firsts), whole - 1], noise.bytes_per_sample // 4
    )
    expected = [*values, *(x - 1 for x in values), q - 1]
    assert noise.transform(data, dtype=np.uint64).tolist()[: len(expected)] == expected
    assert 0 < noise.certificate.tv <= Fraction(1, 2**bits)
    if q < 100:
        edges = [0, *firsts[: q - 1], whole]
        assert list(noise.pmf().values()) == [
            Fraction(b - a, whole) for a, b in itertools.pairwise(edges)
        ]
        assert (
            sum(abs(p - Fraction(1, q)) for p in noise.pmf().values()) / 2 == noise.certificate.tv
        )


@pytest.mark.parametrize(
    "q", [2**64 + 1, 2**81 + 1, 2**128 - 1, 3**757, 2**8192 - 1], ids=int.bit_length
)
def test_a_wide_range_steps_at_exactly_the_right_inputs_as_ints_and_as_residues(q, kernel):
    noise, draw = oascrypt.uniform(-5, q - 5), random.Random(1)
    whole = 256**noise.bytes_per_sample
    values = [1, 2**32, 2**64, q - 1, *(draw.randrange(1, q) for _ in range(27))]
    firsts = [-(-x * whole // q) for x in values]
    inputs = [*firsts, *(u - 1 for u in firsts), 0, whole - 1]
    data = words_to_blocks(inputs, noise.bytes_per_sample // 4)
    expected = [x - 5 for x in (*values, *(x - 1 for x in values), 0, q - 1)]
    assert noise.transform(data, dtype=object).tolist() == expected
    moduli = [3, 2**61 - 1, 2**64 - 59, 2**64]
    residues = noise.transform(data, dtype=np.uint64, modulus=moduli)
    assert residues.tolist() == [[x % m for x in expected] for m in moduli]
    spare = whole % q  # so many values have one input more than the others
    assert noise.certificate.tv == spare * (Fraction(whole // q + 1, whole) - Fraction(1, q))
    assert 0 < noise.certificate.tv <= 2**-128


@pytest.mark.parametrize("bits", [1, 8, 9, 16])
def test_a_power_of_two_is_exact_in_the_fewest_bytes(bits, kernel):
    noise, width = oascrypt.uniform(2**bits), (bits + 7) // 8
    counts = Counter(noise.transform(model.to_blocks(range(256**width), width)).tolist())
    assert counts == dict.fromkeys(range(2**bits), 256**width >> bits)
    assert (noise.certificate.tv, noise.bytes_per_sample) == (0, width)
    assert noise.pmf() == dict.fromkeys(range(2**bits), Fraction(1, 2**bits))


def test_every_power_of_two_is_its_bytes_in_order_in_each_dtype_that_holds_it(kernel):
    generator, fitted = random.Random(14), Counter()
    for bits in range(1, 65):
        width, unused = (bits + 7) // 8, -bits % 8
        inputs = [256**width - 1, *(generator.getrandbits(8 * width) for _ in range(127))]
        split = (divmod(u, 256 ** (width - 1)) for u in inputs)
        values = [(top >> unused) * 256 ** (width - 1) + rest for top, rest in split]
        for low, kind in ((0, "u"), (-(2 ** (bits - 1)), "i")):
            noise = oascrypt.uniform(low, low + 2**bits)
            for dtype in (f"{kind}{size}" for size in (1, 2, 4, 8) if size >= width):
                drawn = noise.transform(model.to_blocks(inputs, width), dtype=dtype)
                assert drawn.tolist() == [low + x for x in values], (bits, dtype)
                fitted[dtype] += 1
    assert (fitted["i1"], fitted["u8"]) == (8, 64)


@pytest.mark.parametrize("dtype", [np.int8, np.int16])
def test_short_dtypes_get_the_same_samples_at_every_length_around_a_block(dtype, kernel):
    noise = oascrypt.uniform(-100, 101, seed=3)
    plan = UNIFORM.plan(noise._design)
    sizes = [1, 63, 64, 65, 127, 128, 129, 321]
    drawn, _ = model_parts.Blocks(plan).stream(model_parts.key_of("Uniform", plan, 3), sum(sizes))
    pieces = [noise.sample(size, dtype=dtype) for size in sizes]
    assert np.concatenate(pieces).tolist() == [x for (x,) in drawn]


@pytest.mark.parametrize("bits", [65, 200, 512])
def test_a_wide_power_of_two_is_exact_and_is_reduced_in_the_core(bits, kernel):
    low, width, generator = -(2 ** (bits - 1)), (bits + 7) // 8, random.Random(bits)
    values = [0, 2**bits - 1, *(generator.getrandbits(bits) for _ in range(62))]
    split = (divmod(x, 256 ** (width - 1)) for x in values)
    inputs = [(top << -bits % 8) * 256 ** (width - 1) + rest for top, rest in split]
    noise, data = oascrypt.uniform(low, -low), model.to_blocks(inputs, width)
    moduli = [3, 2**61 - 1, 2**64 - 59, 2**64]
    assert (noise.certificate.tv, noise.bytes_per_sample) == (0, width)
    assert noise.transform(data, dtype=object).tolist() == [low + x for x in values]
    assert noise.transform(data, dtype=np.uint64, modulus=moduli).tolist() == [
        [(low + x) % q for x in values] for q in moduli
    ]


def arrangements(n, weight):
    if isinstance(weight, int):
        return {v for v in itertools.product((-1, 0, 1), repeat=n) if np.count_nonzero(v) == weight}
    entries = [x for x, times in weight.items() for _ in range(times)]
    return set(itertools.permutations(entries + [0] * (n - len(entries))))


@pytest.mark.parametrize(
    ("n", "weight"),
    [
        (1, 1),
        (4, 0),
        (4, 2),
        (4, 4),
        (6, {1: 2, -1: 1}),
        (5, {7: 1, 0: 2, -9: 2}),
        (3, {}),
        (2, {5: 2}),
    ],
    ids=str,
)
def test_every_sequence_of_picks_gives_each_vector_equally_often(n, weight):
    noise = oascrypt.fixed_weight(n, weight)
    width, doubled = noise.block_bytes // n, 1 + isinstance(weight, int)
    bounds = [doubled * places for places in range(n, 0, -1)]
    for least in (True, False):  # of the inputs that make a pick, the least and the greatest
        data = b"".join(
            (-(-(pick + (not least)) * 256**width // bound) - (not least)).to_bytes(width, "little")
            for picks in itertools.product(*map(range, bounds))
            for pick, bound in zip(picks, bounds, strict=True)
        )
        counts = Counter(map(tuple, noise.transform(data).tolist()))
        assert counts.keys() == arrangements(n, weight)
        assert len(set(counts.values())) == 1
    bias = sum(Fraction(256**width % q * (q - 256**width % q), q * 256**width) for q in bounds)
    assert bias <= noise.certificate.tv <= 2**-128
    assert noise.certificate.support == (min(map(min, counts)), max(map(max, counts)))


@pytest.mark.parametrize(("n", "weight"), [(761, 286), (257, {1: 100, -1: 100, 2**70: 57}), (3, 1)])
def test_the_fixed_weight_stream_matches_the_model(n, weight, kernel):
    noise = oascrypt.fixed_weight(n, weight, seed=3)
    plan = FIXED_WEIGHT.plan(noise._design)
    data = model.keystream(model_parts.key_of("FixedWeight", plan, 3))
    expected = np.array([model_parts.placed(plan, data) for _ in range(5)], object)
    assert noise.sample(dtype=object).tolist() == expected[0].tolist()
    assert noise.sample((1, 2), modulus=[5, 7]).tolist() == [
        [(expected[1:3] % q).tolist()] for q in (5, 7)
    ]
    assert (
        noise.sample(out=np.empty((2, n), np.int8), modulus=11).tolist()
        == (expected[3:] % 11).tolist()
    )
    assert noise.bits_used == 5 * noise.expected_bits == 5 * 8 * noise.block_bytes


def test_the_longest_vectors_have_their_weight_spread_evenly():
    vectors = oascrypt.fixed_weight(2**20, {1: 2**17, -1: 5}, seed=1).sample(2, dtype=np.int8)
    assert [(int((v == 1).sum()), int((v == -1).sum())) for v in vectors] == [(2**17, 5)] * 2
    assert abs((vectors == 1).reshape(16, -1).mean(axis=1) - 1 / 8).max() < 0.005
    assert oascrypt.fixed_weight(9, 3)().shape == (9,)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: oascrypt.uniform(0), "empty"),
        (lambda: oascrypt.uniform(5, 5), "empty"),
        (lambda: oascrypt.uniform(-1, 2**8192), r"2\^8192 values"),
        (lambda: oascrypt.uniform(2**8193), r"2\^8192"),
        (lambda: oascrypt.uniform(2**65).sample(1), "modulus=q, or dtype=object"),
        (lambda: oascrypt.uniform(2**65).pmf(), "limit"),
        (lambda: oascrypt.uniform(12289.0), "float"),
        (lambda: oascrypt.uniform(7, 2**-90), "high must be an int, got the float"),
        (lambda: oascrypt.uniform(2**64).sample(1), "uint64"),
        (lambda: oascrypt.uniform(2**30).pmf(), "limit"),
        (lambda: oascrypt.fixed_weight(8, 9), "only 8 places"),
        (lambda: oascrypt.fixed_weight(8, {1: 5, -1: 4}), "only 8 places"),
        (lambda: oascrypt.fixed_weight(8, {1: 5, 0: 1}), "add up to n"),
        (lambda: oascrypt.fixed_weight(8, {1: 1, "1": 1}), "twice"),
        (lambda: oascrypt.fixed_weight(8, -1), "at least 0"),
        (lambda: oascrypt.fixed_weight(8, 0.5), "float"),
        (lambda: oascrypt.fixed_weight(0, 0), "at least 1"),
        (lambda: oascrypt.fixed_weight(2**20 + 1, 1), r"at most 2\^20"),
        (lambda: oascrypt.fixed_weight(8, 1).sample(out=np.empty((2, 7), int)), "shape"),
        (lambda: oascrypt.fixed_weight(8, 1).transform(bytes(7)), "multiple of"),
    ],
)
def test_bad_requests_are_refused_with_their_cause(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.parametrize("sigma", [3.2, 2**100])
def test_moduli_up_to_2_to_the_64_are_reduced_in_the_core_and_larger_ones_as_objects(sigma, kernel):
    noise, generator = oascrypt.gaussian(sigma, 2**-20), random.Random(0)
    data = generator.randbytes(9 * noise.block_bytes)
    exact = noise.transform(data, dtype=object)
    moduli = [
        2**63 + 1,
        2**64 - 2**32 + 1,
        2**64 - 1,
        2**64,
        *(generator.getrandbits(64) for _ in range(9)),
    ]
    assert noise.transform(data, dtype=np.uint64, modulus=moduli).tolist() == [
        list(exact % q) for q in moduli
    ]
    for huge in ([17, 2**64 + 1, 2**255 - 19], [2**64]):
        assert noise.transform(data, dtype=object, modulus=huge).tolist() == [
            list(exact % q) for q in huge
        ]
    assert noise.with_seed(1).sample(modulus=2**99) == noise.with_seed(1)() % 2**99
