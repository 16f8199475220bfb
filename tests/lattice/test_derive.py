"""`derive`: one point for each centre, and no noise in common between two centres."""

import pickle
import pydoc

import bases
import model_parts
import numpy as np
import pytest
from model_lattice import Klein, fixed_sum

import oascrypt
from oascrypt._kinds.lattice import LATTICE
from oascrypt._run import _core

BASIS, KEY = [[7, 1, 0], [-2, 9, 4]], bytes(range(32))
CENTRES = np.random.default_rng(1).integers(0, 100, (12, 3))


@pytest.fixture(scope="module")
def sampler():
    return oascrypt.lattice(BASIS, 50, 2**-90)


@pytest.mark.parametrize("basis", [BASIS, bases.gadget(12289)], ids=["plane", "gadget"])
def test_the_points_are_those_of_the_format(basis, kernel):
    sampler = oascrypt.lattice(basis, 50, 2**-20)
    plan, klein = LATTICE.plan(sampler._design), Klein(basis, 50)
    blocks, step_sum = model_parts.Blocks(plan["y"], plan["x"]), fixed_sum(plan)
    centres = np.resize([0, -1, 2**40 + 5, -(2**40), 258], (2, len(basis[0]))).tolist()
    for centre, point in zip(centres, sampler.derive(KEY, centres).tolist(), strict=True):
        noises, _ = blocks.stream(klein.derived_key(plan, KEY, centre), len(basis))
        assert point == klein.point(centre, iter(noises), step_sum)[0]


def test_only_the_value_of_a_centre_counts(sampler):
    expected = np.array([sampler.derive(KEY, centre) for centre in CENTRES])
    typed = [CENTRES.astype(t) for t in ("i1", "u2", "i4", "u8", "O")]
    for given in (*typed, CENTRES.tolist(), np.asfortranarray(CENTRES), CENTRES[::-1].copy()[::-1]):
        assert (sampler.derive(KEY, given) == expected).all()
    assert (sampler.derive(KEY, CENTRES.reshape(3, 4, 3)) == expected.reshape(3, 4, 3)).all()
    assert (sampler.derive(KEY, np.broadcast_to(CENTRES[5], (4, 3))) == expected[5]).all()
    assert (sampler.derive(KEY, -CENTRES.astype("i1")) == sampler.derive(KEY, -CENTRES)).all()
    assert sampler.derive(KEY, CENTRES[:0]).shape == (0, 3)


def test_the_key_counts_and_the_samplers_own_stream_does_not(sampler):
    expected, seeded = sampler.derive(KEY, CENTRES), sampler.with_seed(KEY)
    for other in (seeded, seeded.spawn(1)[0], pickle.loads(pickle.dumps(sampler))):
        other.sample(3)
        used = other.bits_used
        assert (other.derive(memoryview(bytearray(KEY)), CENTRES) == expected).all()
        assert other.bits_used == used
    assert (sampler.derive(KEY + b"\0", CENTRES) != expected).any(axis=1).all()
    assert (sampler.with_seed(KEY)(CENTRES[0]) != expected[0]).any()


def test_one_seed_at_two_centres_gives_away_rows_and_derive_does_not():
    basis, rng = bases.ntru_like(16), np.random.default_rng(1)
    signer = oascrypt.lattice(basis, 165.7366, 2**-90, relative_bound=2**-32)
    centres = rng.integers(0, 12289, (300, 32))
    nearby = centres + np.eye(32, dtype=int)[rng.integers(0, 32, 300)]

    def rows_found(draw):
        differences = {tuple(draw(a) - draw(b)) for a, b in zip(centres, nearby, strict=True)}
        return sum(tuple(row) in differences or tuple(-row) in differences for row in basis)

    assert rows_found(lambda centre: signer.with_seed(KEY)(centre)) >= 3
    assert rows_found(lambda centre: signer.derive(KEY, centre)) == 0
    # Independent noise, at nearby centres and within one coset alike.
    noise = signer.derive(KEY, centres) - centres
    for others in (nearby, centres + basis[0]):
        difference = signer.derive(KEY, others) - others - noise
        assert difference.std() == pytest.approx(165.7366 * 2**0.5, rel=0.03)


@pytest.mark.parametrize(
    ("key", "center", "error", "message"),
    [
        *((k, [1, 2, 3], ValueError, "at least 16 bytes") for k in (b"", b"3571" * 3 + b"357")),
        *((k, [1, 2, 3], TypeError, "key must be bytes") for k in (None, 3571, "3571" * 9, [3571])),
        *((KEY, [3571, 2, x], TypeError, "integer centres") for x in (3.0, 0.5)),
        (KEY, None, TypeError, "needs a center"),
        (KEY, [3571, 2], ValueError, "length 3"),
        (KEY, np.full(3, 2**64 - 3571, np.uint64), ValueError, "less than"),
    ],
)
def test_bad_input_is_refused_without_being_shown(sampler, key, center, error, message):
    with pytest.raises(error, match=message) as refusal:
        sampler.derive(key, center)
    assert "3571" not in str(refusal.value)


def test_the_copies_of_the_centre_are_wiped_even_after_an_interruption(sampler, monkeypatch):
    copies, copy = [], _core.copy_centre

    def interrupted(source, *buffers):
        copy(source, *buffers)
        copies.extend(buffer for buffer in buffers if buffer.any())
        raise KeyboardInterrupt

    monkeypatch.setattr(_core, "copy_centre", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sampler.derive(KEY, CENTRES)
    assert [buffer.any() for buffer in copies] == [False, False]


@pytest.mark.parametrize(
    "subject", [oascrypt.lattice, oascrypt.LatticeSampler, oascrypt.LatticeSampler.transform]
)
def test_the_help_warns_of_noise_that_is_used_twice(subject):
    text = " ".join(pydoc.getdoc(subject).split())
    assert all(words in text for words in ("two centres", "away the basis", "coset", "`derive"))
