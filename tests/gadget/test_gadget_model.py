"""`gadget` against the plain model of its format, and against arithmetic in Python's integers."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import gmpy2
import model
import model_gadget
import model_lattice
import model_parts
import model_ring
import numpy as np
import pytest
from gadget_shapes import CASES, built, model_of
from reference import mp, real

import oascrypt
from oascrypt._encode.gadget import split_form
from oascrypt._encode.gadget_products import PRIMES, WORD, products_form
from oascrypt._encode.packing import Form
from oascrypt._plans.fixed.parts import Bits, Noise
from oascrypt._plans.gadget.cosets import cuts
from oascrypt._plans.gadget.dimensions import Dimensions
from oascrypt._run import _core
from oascrypt._run.engine import block_engine

each_case = pytest.mark.parametrize("name", CASES)


def tag_of(case):
    return case.tag() if case.degree else [case.tag()]


@cache
def expected(name, data):
    case = CASES[name]
    syndrome = case.polynomials(case.syndromes())
    return model_of(name).preimage(iter(data), syndrome, tag_of(case))


def some_bytes(name):
    size = built(name).block_bytes
    return random.Random(name).randbytes(size), bytes(size), b"\xff" * size


@each_case
def test_bytes_give_the_preimage_of_the_format_on_every_kernel(name, kernel):
    case, plain = CASES[name], model_of(name)
    sampler, syndrome = case.make(), case.syndromes()
    matrix = plain.matrix(tag_of(case))
    assert case.polynomials(sampler.matrix(case.tag())) == matrix
    for data in some_bytes(name):
        x = case.polynomials(sampler.transform(data, syndrome=syndrome, tag=case.tag()))
        assert x == expected(name, data)
        image = np.array(model_gadget.applied(matrix, x), object)
        assert not ((image - case.polynomials(syndrome)) % case.q).any()
        assert np.abs(x).max() <= sampler.certificate.support[1]


@each_case
def test_they_are_those_of_exact_arithmetic_and_read_a_whole_block(name):
    case, data = CASES[name], some_bytes(name)[0]
    source = iter(data + b"!")
    exact = model_of(name).preimage(source, case.polynomials(case.syndromes()), tag_of(case), True)
    assert (exact, bytes(source)) == (expected(name, data), b"!")


@pytest.mark.parametrize("name", ["one digit", "a power of the base"])
def test_a_seed_and_a_key_give_the_streams_of_the_format(name):
    case, plain = CASES[name], model_of(name)
    syndromes, tag = case.syndromes(2), case.tag()
    sampler = built(name).with_seed(b"seed").spawn(2)[1]
    stream = model.keystream(model.key_from(b"seed", plain.digest(), [1]))
    drawn, derived = sampler(syndromes, tag=tag), sampler.derive(bytes(16), syndromes, tag=tag)
    assert sampler.bits_used == 2 * 8 * sampler.block_bytes
    for syndrome, x, y in zip(*map(case.polynomials, (syndromes, drawn, derived)), strict=True):
        assert x == plain.preimage(stream, syndrome, tag_of(case))
        key = plain.derived_key(bytes(16), syndrome, tag_of(case))
        assert y == plain.preimage(model.keystream(key), syndrome, tag_of(case))


@pytest.mark.parametrize("name", ["plain", "a power of the base", "degree 1", "long trapdoor"])
def test_the_tables_of_p1_are_those_of_its_covariance(name):
    plain = model_of(name)
    upper, unit = plain.plan["upper"], np.eye(plain.m, dtype=int)[..., None] * np.eye(1, plain.n)
    if plain.is_ring:
        exact = model_ring.SetUp(unit.astype(int), covariance=plain.covariance())
        scale = real(plain.squares[0]) / (2 * mp.pi if plain.from_s else 1)
        exact.variances = [variance * scale for variance in exact.variances]
        tables = exact.tables(upper)
    else:
        tables = {"duals": plain.exact_upper().table(upper)}
    for key, table in tables.items():
        assert np.vectorize(int, [object])(np.array(upper[key], object)).tolist() == table


def variance_of(noise):
    """Exactly, from the moments of its independent parts."""
    total = Fraction(0)
    for part in noise["parts"]:
        if part["kind"] == "table":
            table = model_parts.table_of(part)
            whole = sum(table.values())
            mean = Fraction(sum(x * m for x, m in table.items()), whole)
            own = Fraction(sum(x * x * m for x, m in table.items()), whole) - mean**2
        else:
            levels = part["levels"]
            nibble = 4 ** max(0, levels - 4) * (4 ** min(4, levels) - 1)
            own = Fraction(part["whole"] * (4**levels - 1) + 2 * part["pairs"] * nibble, 12)
        total += int(part["multiplier"]) ** 2 * own
    return total


@each_case
def test_each_noise_has_the_variance_that_the_format_says(name):
    """A floor adds 1/12 to the variance of a noise."""
    plain = model_of(name)
    for split, variance in zip(plain.splits, plain.split_variances(), strict=True):
        drawn = variance_of(split["y"]) / 4 ** split["point"] + Fraction(1, 12)
        assert float(drawn) == pytest.approx(float(variance), rel=2e-3)
        assert variance >= real(Fraction(plain.plan["eta"])) ** 2
    lower = real(plain.squares[1] / (1 + plain.multiple)) / (2 * mp.pi if plain.from_s else 1)
    assert float(variance_of(plain.plan["lower"])) == pytest.approx(float(lower), rel=1e-5)


@pytest.mark.parametrize(("q", "base"), [(3, 2), (13, 2), (81, 3), (1000, 3), (2**20 + 1, 4)])
def test_the_splits_are_the_steps_of_klein_on_a_basis_of_the_gadgets_lattice(q, base):
    """The basis vector of a split moves its high part by 1, and its low part by the weight."""
    sizes = Dimensions(rows=1, columns=1, degree=1, is_ring=False, modulus=q, base=base)
    rows, shares, unit = [], [], np.eye(sizes.digits + 1, sizes.digits, dtype=object)
    for cut in cuts(sizes):
        for low, high in zip(cut.low_rows, cut.high_rows, strict=True):
            rows.insert(0, unit[high] - cut.weight * unit[low])
            shares.insert(0, cut.share)
    klein = model_lattice.Klein(rows, sigma=1)
    assert [float(v) for v in klein.variances] == pytest.approx(list(map(float, shares)), rel=1e-14)
    assert math.prod(shares) == Fraction(1, q * q)
    assert min(shares) >= Fraction(1, base**2 + 1)


def test_the_primes_are_prime_and_have_the_roots():
    assert all(gmpy2.is_prime(p) and p % 2**15 == 1 and p.bit_length() == 59 for p in PRIMES)


def kronecker(f, g):
    """The product modulo x^n + 1, through one product of integers."""
    bits, n = 160, len(f)
    packed = [
        gmpy2.pack([max(0, c) for c in h], bits) - gmpy2.pack([max(0, -c) for c in h], bits)
        for h in (f, g)
    ]
    bias = gmpy2.pack([1 << bits - 1] * 2 * n, bits)
    full = [int(c) for c in gmpy2.unpack(packed[0] * packed[1] + bias, bits)]
    return [a - b for a, b in zip(full[:n], full[n:], strict=True)]


@pytest.mark.parametrize("modulus", [2, 12289, 2**63 - 1, WORD])
@pytest.mark.parametrize(
    ("columns", "degree", "bits"),
    [(1, 1, 28), (70, 2, 25), (3, 16, 55), (33, 4, 63), (1, 2**14, 63)],
)
def test_products_are_exact_at_the_ends_of_their_range(modulus, columns, degree, bits):
    generator, most = np.random.default_rng(degree), 2**bits - 1
    form = products_form(modulus, degree, columns * degree * most * (most + 1))
    vector = np.full((columns, degree), -most - 1)
    arbitrary = generator.integers(-most, most, (columns, degree))
    matrix = np.stack([np.full_like(vector, most), np.full_like(vector, -most), arbitrary])
    prepared = _core.Matrix(_core.Multiplier(form), matrix)
    for given in (vector, arbitrary[::-1].copy())[: 1 if degree > 64 and modulus != WORD else 2]:
        exact = [
            model_gadget.added(*map(kronecker, row, given.tolist())) for row in matrix.tolist()
        ]
        residues = prepared.times(given).view(np.uint64).tolist()
        assert residues == [[c % modulus for c in f] for f in exact]


@pytest.mark.parametrize("name", ["plain", "63 digits", "greatest base", "longest values"])
def test_the_last_bit_of_each_splits_centre_decides_its_floor(name, kernel):
    """Random noise would hide a low limb's fault, so each sum lands on an integer or under it."""
    generator, engine = random.Random(name), block_engine([Noise(((1, Bits(1, 1, 0)),))], kernel)
    for split in built(name)._design.plan.cosets.splits:
        bits, weight = 24 * split.fraction_limbs, split.cut.weight
        scale = math.floor(split.cut.scale * 2**bits)
        most = min(2 ** (24 * split.value_limbs + 7), 2**54 * 2**bits // scale, 2**110)
        for value in (most - 1, -most, generator.randrange(-most, most)):
            one = replace(
                split,
                cut=replace(split.cut, low_rows=(0,), high_rows=(1,)),
                y=replace(split.y, fraction_bits=bits),
            )
            form = split_form(one, Form(-(scale * value % 2**bits) - 1, (1,)))
            z = np.zeros((2, 2, 64), np.int64)
            z[0, 0], z[1, 0] = (value + 2**63) % 2**64 - 2**63, value >> 48
            engine.core.transform(b"\x00\xff" * 32, _core.Splittings(_core.Split(kernel, form), z))
            highs = [(scale * value >> bits) - 1, scale * value >> bits]
            for row, exact in enumerate(([value - weight * high for high in highs], highs)):
                assert z[0, row].view(np.uint64).tolist() == [x % 2**64 for x in exact] * 32
                assert z[1, row].tolist() == [x >> 48 for x in exact] * 32


def test_a_tag_is_inverted_exactly_if_its_norm_is_a_unit():
    """Every polynomial modulo x^4 + 1 and 6, which has two primes and repeated factors."""
    sampler = oascrypt.gadget(
        np.zeros((1, 1, 4), int), np.ones((1, 1, 4), int), 6, 99, 0.01, base=6
    )
    tags, inverted = sampler._design.tags, 0
    for tag in map(list, np.ndindex(6, 6, 6, 6)):
        norm = round(np.linalg.det([model_ring.times_x(tag, i) for i in range(4)]))
        if math.gcd(norm, 6) == 1:
            inverted += 1
            assert tags.inverse(np.array(tag)).times(np.array([tag])).tolist() == [[1, 0, 0, 0]]
        else:
            with pytest.raises(ValueError, match=r"no inverse modulo x\^4 \+ 1 and 6"):
                sampler(tag=tag)
    assert inverted == 8 * 64
