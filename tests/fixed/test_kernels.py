import random
from collections import Counter
from functools import cache
from itertools import pairwise

import model
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from published import FRODO, unfolded

import oascrypt
from oascrypt import Sampler, Table


def random_table(outcomes, bits, spread=1, seed=0):
    generator = random.Random(seed)
    cuts = set()
    while len(cuts) < outcomes - 1:
        cuts.add(generator.randrange(1, 2**bits))
    edges = [0, *sorted(cuts), 2**bits]
    return {(i - 7) * spread: edges[i + 1] - edges[i] for i in range(outcomes)}


SIXTEEN_BITS = {
    "whole centre": unfolded(FRODO[0][3]),
    "half centre": {x: m for i, m in random_table(300, 15).items() for x in (i + 8, -7 - i)},
    "128 columns": random_table(100, 16),
    "256 columns": random_table(256, 16, spread=1000),
    "4096 columns": random_table(3000, 16),
    "one outcome": {5: 2**16},
}


@pytest.mark.parametrize("name", SIXTEEN_BITS)
def test_all_inputs_of_a_16_bit_table_give_exactly_its_numerators(name, kernel):
    table = SIXTEEN_BITS[name]
    samples = Sampler(Table(table)).transform(model.to_blocks(range(2**16), 2)).tolist()
    assert Counter(samples) == table
    assert samples == list(map(model.Alias(table).draw, range(2**16)))


def test_the_largest_table_reaches_every_column(kernel):
    table = {x: 1 + x % 2 * 2 for x in range(2**16)}
    alias, generator = model.Alias(table), random.Random(1)
    inputs = [0, 2**24 - 1, *(generator.getrandbits(24) for _ in range(2046))]
    samples = Sampler(Table(table)).transform(model.to_blocks(inputs, 3))
    assert samples.tolist() == list(map(alias.draw, inputs))


@pytest.mark.parametrize(
    ("sigma", "center", "bits"),
    [(3.2, 0, 90), (3.2, 0.5, 128), (20, 0, 90), (20, 0.3, 90), (2, 0, 512)],
)
def test_both_sides_of_every_cut_give_the_table_at_full_precision(sigma, center, bits, kernel):
    noise = oascrypt.gaussian(sigma, 2**-bits, center=center)
    table = noise.terms[0][1]
    alias, width = model.Alias(table.numerators), noise.bytes_per_sample
    edges = sorted({*alias.cut, *range(0, 256**width + 1, alias.capacity)})
    # The kernel is constant between edges, for each parity; the stretches add up to the table.
    stretches = [(a + odd, b) for a, b in pairwise(edges) for odd in (0, 1) if a + odd < b]
    firsts = noise.transform(model.to_blocks([a for a, _ in stretches], width)).tolist()
    lasts = noise.transform(model.to_blocks([range(a, b, 2)[-1] for a, b in stretches], width))
    assert firsts == lasts.tolist()
    mass = Counter()
    for (a, b), value in zip(stretches, firsts, strict=False):
        mass[value] += (b - a + 1) // 2
    assert mass == {x: m * 256**width // table.denominator for x, m in table.numerators.items()}

    near = [cut + side * 256**j for cut in alias.cut for j in range(width) for side in (-1, 1)]
    near = [u % 256**width for u in near]
    samples = noise.transform(model.to_blocks(near, width))[: len(near)]
    assert samples.tolist() == list(map(alias.draw, near))


@cache
def modelled_stream(sigma, size):
    """The same for every kernel."""
    terms = model.plain(oascrypt.gaussian(sigma, 2**-90))
    return model.stream_samples(terms, model.key_of(b"edge", terms), size)


@pytest.mark.parametrize(
    "size", [0, 1, 63, 64, 65, 127, 128, 129, 255, 256, 257, 383, 384, 385, 1200]
)
@pytest.mark.parametrize("sigma", [3.2, 215])
def test_lengths_around_block_edges_match_the_model(sigma, size, kernel):
    noise = oascrypt.gaussian(sigma, 2**-90, seed=b"edge")
    expected, used = modelled_stream(sigma, size)
    assert noise.sample(size).tolist() == expected
    assert noise.bits_used == used


@settings(suppress_health_check=list(HealthCheck))
@given(
    st.dictionaries(st.integers(-(2**200), 2**200), st.integers(1, 2**70), min_size=1, max_size=70),
    st.integers(0, 3),
    st.integers(0, 2**32),
)
def test_tables_of_arbitrary_integers_match_the_model(kernel, table, blocks, seed):
    total = sum(table.values())
    table[min(table)] += 2 ** total.bit_length() - total
    sampler = Sampler(Table(table))
    data = random.Random(seed).randbytes(64 * blocks * sampler.bytes_per_sample)
    expected = list(model.alias_samples([(1, table)], data))
    assert sampler.transform(data, dtype=object).tolist() == expected
    assert sampler.transform(data, modulus=2**63 - 25).tolist() == [
        x % (2**63 - 25) for x in expected
    ]


@pytest.mark.parametrize("dtype", [f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)])
def test_each_dtype_holds_its_own_extremes_and_no_more(dtype, kernel):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    samples = Sampler(Table({low: 1, high: 3})).sample(300, dtype=dtype)
    assert samples.dtype == dtype
    assert set(samples.tolist()) == {low, high}
    for table in ({low - 1: 1, high: 1}, {low: 1, high + 1: 1}):
        with pytest.raises(ValueError, match="cannot hold"):
            Sampler(Table(table)).sample(1, dtype=dtype)


@pytest.mark.parametrize("name", ["avx512", "avx2", "neon", "portable"])
def test_the_named_kernel_is_the_one_used(name, monkeypatch):
    if name != "portable" and name not in oascrypt.available_kernels():
        pytest.skip(f"this CPU cannot run the {name} kernel's tests; make check-ct emulates it")
    monkeypatch.setenv("OASCRYPT_KERNEL", name)
    assert f"{name} kernel" in repr(oascrypt.gaussian(3.2))


def test_an_unknown_or_unsupported_kernel_is_an_error(monkeypatch):
    for name in {"sse9", "neon", "avx2"} - set(oascrypt.available_kernels()):
        monkeypatch.setenv("OASCRYPT_KERNEL", name)
        with pytest.raises(ValueError, match=f"OASCRYPT_KERNEL is '{name}'.*portable"):
            oascrypt.gaussian(3.2)


@pytest.mark.parametrize("denominator", [None, 12289], ids=["doubles", "fractions"])
@pytest.mark.parametrize("degree", [4, 16, 64])
def test_ring_points_drawn_together_are_those_drawn_one_at_a_time(degree, denominator, kernel):
    generator = np.random.default_rng(degree)
    basis = generator.integers(-2, 3, (2, 2, degree))
    basis[0, 0, 0] = basis[1, 1, 0] = 100
    sampler = oascrypt.ring_lattice(basis, 2000, 2**-40, seed=1)
    centres = generator.integers(-(2**30), 2**30, (8 + 7, 2, degree))
    centres = centres if denominator else centres / 7
    alone = sampler.with_seed(1)
    expected = [alone(centre, denominator=denominator) for centre in centres]
    assert np.array_equal(sampler(centres, denominator=denominator), expected)
