"""What `gadget` accepts and refuses, what it keeps public, and what it wipes."""

import copy
import pickle
import re
import signal
import sys
from fractions import Fraction
from pathlib import Path

import model
import model_gadget
import numpy as np
import pytest
from gadget_norm import spectral_norm
from gadget_shapes import CASES, LARGEST, Case, built

import oascrypt
from oascrypt._kinds.gadget import GADGET
from oascrypt._run import _core
from oascrypt._samplers.gadget import calls, set_up

R, LEFT = [[[1, 0], [0, -1], [1, 1]], [[0, 0], [1, 0], [-1, 0]]], [[[5, 77], [1, 90]]]
KEY = bytes(range(32))


def small(trapdoor=R, left=LEFT, modulus=101, **keywords):
    return oascrypt.gadget(trapdoor, left, modulus, **({"base": 5, "tv_bound": 2**-20} | keywords))


def test_the_published_widths_of_the_credentials_are_accepted_at_their_norm_bound():
    """From Argo et al., Practical Post-Quantum Signatures for Privacy (2024)."""
    generator = np.random.default_rng(0)
    draws = (generator.binomial(2, 0.5, (8, 20, 256)) - 1 for _ in range(99))
    trapdoor = next(draw for draw in draws if spectral_norm(draw) ** 2 <= 7390.2)
    left, syndrome = (generator.integers(425801, size=shape) for shape in [(4, 8, 256), (4, 256)])
    widths = {"s": ("sqrt(34270592.82)", 68.170153), "norm_bound": "sqrt(7390.2)"}
    sampler = oascrypt.gadget(trapdoor, left, 425801, base=14, relative_bound=2**-32, **widths)
    assert sampler.certificate.relative <= 2**-32
    assert sampler.certificate.residual_tv <= 2**-128

    tag = np.isin(np.arange(256), [0, 9, 77, 128, 255]).astype(int)
    x = sampler(syndrome, tag=tag)
    image = np.array([sum(map(np.convolve, row, x)) for row in sampler.matrix(tag)])
    assert ((image[:, :256] - np.pad(image[:, 256:], ((0, 0), (0, 1)))) % 425801 == syndrome).all()
    assert [x[:8].std(), x[8:].std()] == pytest.approx(list(map(float, sampler.sigma)), rel=0.1)


@pytest.mark.parametrize("name", ["plain", "module", "greatest base"])
def test_a_bound_gives_the_least_width_and_that_width_gives_the_bound_back(name):
    case, sampler = CASES[name], built(name)
    sigma, second = sampler.sigma
    assert sigma == second
    same = case.make(sigma=sampler.sigma, seed=1)
    assert (same() == sampler.with_seed(1)()).all()
    greatest = case.make(sigma=sigma, norm_bound=None).norm_bound
    assert 1 - 2e-5 < greatest / sampler.norm_bound < 1 + 2e-5
    with pytest.raises(ValueError, match="too small for this norm_bound") as refusal:
        case.make(sigma=sigma * Fraction(99998, 100000))
    assert Fraction(re.search(r"Use sigma=([\d.e]+) or more", str(refusal.value))[1]) == sigma
    with pytest.raises(ValueError, match="too small for this norm_bound"):
        case.make(sigma=sigma, norm_bound=greatest * Fraction(100002, 100000))


@pytest.mark.parametrize("name", ["sigma", "s", "variance"])
def test_a_refusal_names_a_width_that_works_in_the_words_that_were_used(name):
    def advice(width, pattern):
        with pytest.raises(ValueError, match=f"^{name} is too small") as refusal:
            small(norm_bound=4, **{name: width})
        return Fraction(re.search(pattern, str(refusal.value))[1])

    single = advice(3, rf"Use {name}=([\d.]+\d) or more")
    second = 2 * advice((999, 2), r"second width must be over ([\d.]+\d)")
    first = advice((3, second), r"first must be at least ([\d.]+\d)")
    for width in (single, (first, second)):
        assert small(norm_bound=4, **{name: width}).norm_bound == 4
    assert advice((first * Fraction(9999, 10000), second), r"at least ([\d.]+\d)") == first


def test_a_refusal_offers_a_relative_bound_if_one_would_do():
    with pytest.raises(ValueError, match=r"relative_bound=2\*\*-32\."):
        small(sigma=27, norm_bound=4, tv_bound=2**-128)
    assert small(sigma=27, norm_bound=4, tv_bound=2**-128, relative_bound=2**-32)


@pytest.mark.parametrize(
    "trapdoor",
    [
        [[3, 4, 0]],
        [[3, 0, 4], [4, 0, -3]],
        [[[3, 4], [0, 0], [0, 0]]],
        [[[0, 0, 3, 0], [0, 4, 0, 0], [0] * 4]],
    ],
    ids=["a row", "two rows", "3 + 4x", "monomials"],
)
def test_a_norm_equal_to_the_bound_is_accepted_and_one_just_over_it_is_not(trapdoor):
    left = np.ones((1, len(trapdoor), *np.shape(trapdoor)[2:]), int)
    assert small(trapdoor, left, norm_bound=5).norm_bound == 5
    with pytest.raises(oascrypt.NormBoundError):
        small(trapdoor, left, norm_bound=4.99999)


@pytest.mark.parametrize("shape", [(4, 6), (3, 3, 16)])
def test_the_norm_is_the_spectral_one_and_a_refusal_is_the_same_whatever_it_is(shape):
    trapdoor, left = (
        np.random.default_rng(1).integers(-9, 10, shape),
        np.ones((shape[1] // 3, *shape[::2]), int),
    )
    norm, told = spectral_norm(trapdoor), set()
    assert small(trapdoor, left, norm_bound=norm * 1.00001)
    for scale in (1, 2, 2**30, 2**59):
        with pytest.raises(oascrypt.NormBoundError) as refusal:
            small(trapdoor * scale, left, norm_bound=norm * 0.99999)
        told.add((str(refusal.value), refusal.value.__context__))
    ((message, context),) = told
    assert context is None
    assert not re.search(r"\d\d", message)


def test_a_refusal_is_a_value_error_that_pickles_by_its_public_name():
    with pytest.raises(
        ValueError, match=r"over 1\.\d+, the most that this sigma allows"
    ) as refusal:
        small(sigma=9)
    assert b"oascrypt._" not in (stored := pickle.dumps(refusal.value))
    assert type(pickle.loads(stored)) is oascrypt.NormBoundError


@pytest.mark.parametrize("shape", [(24, 3), (12, 3, 4)])
def test_all_keys_of_one_parameter_set_show_the_same_sizes_and_certificate(shape):
    """The last has rank 1 and its norm at the bound, which gives the worst covariance."""
    generator = np.random.default_rng(2)
    worst = np.zeros(shape, int)
    np.atleast_3d(worst)[:, 0, 0] = generator.integers(-(2**15), 2**15, shape[0])
    bound, shown = round(spectral_norm(worst) + 0.01, 2), set()
    for trapdoor in (0 * worst, generator.integers(-999, 999, shape), worst):
        left = generator.integers(101, size=(1, *shape[::2]))
        sampler = small(trapdoor, left, norm_bound=bound)
        plan = GADGET.plan(sampler._design)
        sizes = [value for key, value in plan.pop("upper").items() if "Limbs" in key]
        shown.add(repr((sampler, str(sampler.certificate), sampler.block_bytes, plan, sizes)))
        x = np.atleast_3d(sampler()[None])[0].tolist()
        image = model_gadget.applied(np.atleast_3d(sampler.matrix()).tolist(), x)
        assert not (np.array(image) % 101).any()
    assert len(shown) == 1


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"sigma": None}, TypeError, "give a width .* or norm_bound"),
        ({"s": 50}, TypeError, "exactly one of"),
        ({"sigma": (1, 2, 3)}, ValueError, "one width, or a pair"),
        ({"sigma": -1}, ValueError, "positive"),
        ({"sigma": 2**48}, ValueError, "the limit on sigma is 140737000000000"),
        ({"sigma": 2**40, "norm_bound": 2**25}, ValueError, r"limit on norm_bound is \d+"),
        ({"sigma": 5}, ValueError, "even a trapdoor of norm 1. Use sigma="),
        ({"norm_bound": 0.5}, ValueError, "between 1, .* and 2\\^30"),
        ({"norm_bound": 2**31}, ValueError, "between 1, .* and 2\\^30"),
        ({"modulus": 1}, ValueError, "modulus must be at least 2"),
        ({"modulus": 2**63}, ValueError, "less than 2\\^63"),
        ({"modulus": 101.0}, TypeError, "modulus must be an int"),
        ({"base": 1}, ValueError, "base must be at least 2"),
        ({"base": 2**32 + 1}, ValueError, "base must be at most 2\\^32"),
        ({"base": 2}, ValueError, r"shape \(2, 7, 2\), got \(2, 3, 2\).*suit base=5"),
        ({"trapdoor": np.swapaxes(R, 0, 1)}, ValueError, r"shape \(2, 3, 2\).*transposed"),
        ({"trapdoor": np.array(R)[..., 0]}, ValueError, r"shape \(2, 3, 2\), got \(2, 3\)"),
        ({"trapdoor": 5}, ValueError, r"shape \(2, 3, 2\), got \(\)"),
        ({"trapdoor": np.array(R) / 2}, (TypeError, ValueError), "trapdoor"),
        ({"trapdoor": np.array(R) % 101}, oascrypt.NormBoundError, "must be centred"),
        ({"left": [1, 2]}, TypeError, r"shape \(d, m\)"),
        ({"left": np.zeros((1, 0), int)}, ValueError, "left is empty"),
        ({"left": np.zeros((1, 2, 3), int)}, ValueError, "power of two"),
        ({"left": np.zeros((1, 33, 1), int)}, ValueError, "m <= 32"),
        ({"left": np.zeros((1, 2049), int)}, ValueError, "the limit is 2048"),
        (
            {
                "left": np.zeros((99, 1, 2**14), "i1"),
                "trapdoor": np.broadcast_to(0, (1, 297, 2**14)),
            },
            ValueError,
            "2\\^22 in a row",
        ),
        ({"tv_bound": 2**-257}, ValueError, "at least 2\\^-256"),
        ({"seed": "text"}, TypeError, "seed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_argument_is_refused_by_name(changes, error, words):
    with pytest.raises(error, match=words):
        small(**({"sigma": 50} | changes))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda g: g([1, 2]), ValueError, r"syndrome must have shape \(1, 2\).*got shape \(2,\)"),
        (lambda g: g([]), ValueError, r"got shape \(0,\)"),
        (lambda g: g([[1.0, 2.0]]), TypeError, "integers"),
        (lambda g: g(np.ones((1, 2), "f4")), TypeError, "not floats"),
        (lambda g: g([[2**64, 0]]), ValueError, "too large"),
        (lambda g: g.sample(2, syndrome=np.ones((3, 1, 2), int)), ValueError, "leave size out"),
        (lambda g: g.sample([[1, 2]]), TypeError, r"sample\(syndrome=\.\.\.\)"),
        (lambda g: g(tag=0), ValueError, "no inverse"),
        (lambda g: g(tag=[10, 1]), ValueError, r"no inverse modulo x\^2 \+ 1 and 101"),
        (lambda g: g(tag=[1, 0, 0]), ValueError, r"one polynomial of shape \(2,\)"),
        (lambda g: g(tag=1.5), TypeError, "tag must be an int"),
        (lambda g: g.matrix([[1, 0]]), ValueError, r"shape \(2,\)"),
        (lambda g: g.transform(b"short"), ValueError, r"bytes for 1 syndrome \(\d+ for each"),
        (lambda g: g.derive(b"short", [[1, 2]]), ValueError, "at least 16 bytes"),
        (lambda g: g.derive(KEY, None), TypeError, "needs a syndrome"),
        (lambda g: type(g)(), TypeError, r"oascrypt\.gadget\(\)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_call_is_refused_before_the_stream_is_touched(call, error, words):
    sampler = small(sigma=50, seed=1)
    with pytest.raises(error, match=words):
        call(sampler)
    assert sampler.bits_used == 0


def test_only_plain_matrices_need_python_flint(monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    assert small(sigma=50)().shape == (5, 2)
    with pytest.raises(ImportError, match="python-flint"):
        small([[1, 0, 0]], [[1]], sigma=50)


def test_polynomials_of_python_flint_are_read():
    flint = pytest.importorskip("flint")
    trapdoor = [[flint.fmpz_poly(f) for f in row] for row in R]
    x = small(trapdoor, sigma=50, seed=1)([flint.fmpz_poly([3])], tag=flint.fmpz_poly([0, 1]))
    assert (x == small(sigma=50, seed=1)([[3, 0]], tag=[0, 1])).all()


def test_matrices_and_elements_of_sages_rings_are_read():
    sage = pytest.importorskip("passagemath_modules")
    polynomials = sage.ZZ["x"]
    ring = polynomials.quotient(polynomials([1, 0, 1]))
    trapdoor, left = (sage.matrix([list(map(ring, row)) for row in rows]) for rows in (R, LEFT))
    x = small(trapdoor, left, sigma=50, seed=1)(sage.vector([ring([3, 4])]), tag=ring.gen())
    assert (x == small(sigma=50, seed=1)([[3, 4]], tag=[0, 1])).all()
    assert (small(sigma=50).matrix(sage.ZZ(7)) == small(sigma=50).matrix(7)).all()


def test_batches_are_the_same_however_they_are_cut_or_laid_out():
    sampler, syndromes = small(sigma=50, seed=1), np.arange(-6, 6).reshape(2, 3, 1, 2)
    whole = copy.copy(sampler)(np.asfortranarray(syndromes, np.int8), tag=7)
    apart = [sampler(syndrome.tolist(), tag=[108, -101]) for syndrome in syndromes.reshape(6, 1, 2)]
    assert whole.shape == (2, 3, 5, 2)
    assert (whole.reshape(6, 5, 2) == apart).all()
    spread = copy.copy(sampler).sample((2, 3), syndrome=syndromes[0])
    assert (spread == sampler(np.stack([syndromes[0]] * 2))).all()
    assert sampler.sample(0).shape == sampler(syndromes[0, :0]).shape == (0, 5, 2)
    assert sampler.derive(KEY, syndromes[0, :0]).shape == (0, 5, 2)
    assert sampler.bits_used == 12 * 8 * sampler.bytes_per_sample


def test_a_size_that_looks_like_a_syndrome_is_warned_of():
    with pytest.warns(UserWarning, match="size is as long as a syndrome"):
        assert built("plain").sample([3, 4]).shape == (3, 4, 17)


def test_derive_gives_one_coset_one_answer_and_any_other_unrelated_noise():
    sampler = small(sigma=2**20, seed=1)
    x = sampler.derive(KEY, [[3, 4]], tag=[1, 1])
    again = sampler.with_seed(None).derive(KEY, [[[0, 0]], [[104, -97]]], tag=[102, 1])
    assert (again[1] == x).all()
    others = [
        sampler.derive(KEY, [[3, 5]], tag=[1, 1]),
        sampler.derive(KEY, [[3, 4]], tag=[1, 2]),
        sampler.derive(KEY[::-1], [[3, 4]], tag=[1, 1]),
        small(left=[[[5, 77], [1, 91]]], sigma=2**20).derive(KEY, [[3, 4]], tag=[1, 1]),
    ]
    assert all(abs(other - x).max() > 2**17 for other in others)
    assert sampler.bits_used == 0


def test_later_changes_to_the_callers_arrays_change_nothing():
    trapdoor, left = np.array(R), np.array(LEFT)
    sampler = small(trapdoor, left, sigma=50, seed=1)
    trapdoor[:], left[:], sampler.matrix()[:] = 0, 0, 0
    fresh = small(sigma=50, seed=1)
    assert (sampler.matrix() == fresh.matrix()).all()
    assert (sampler() == fresh()).all()


@pytest.mark.parametrize("name", ["plain", "a power of the base", "degree 1"])
def test_a_pickle_goes_on_where_its_sampler_was_and_names_nothing_private(name):
    sampler = built(name).with_seed(1)
    sampler()
    stored = pickle.dumps(sampler)
    set_up._restored.clear()
    twin = pickle.loads(stored)
    assert b"oascrypt._" not in stored
    assert twin._design is not sampler._design
    assert (twin.sigma, twin.norm_bound) == (sampler.sigma, sampler.norm_bound)
    assert twin.certificate == sampler.certificate
    assert (twin.sample(2) == sampler.sample(2)).all()


def test_a_pickle_of_release_1_3_means_what_it_meant():
    """It had the seed 1, and had given two preimages and one child."""
    sampler = pickle.loads((Path(__file__).parents[1] / "stored/gadget_1_3.pickle").read_bytes())
    assert sampler.certificate == small(s=(150, 30)).certificate
    plan = GADGET.plan(sampler._design)
    plain = model_gadget.Gadget(R, LEFT, 101, 5, plan, is_ring=True, from_s=True)
    for drawn, path, used in ((sampler(), [], 2), (sampler.spawn(1)[0](), [1], 0)):
        key = model.key_from(1, plain.digest(), path)
        stream = model.keystream(key, used * sampler.block_bytes)
        assert drawn.tolist() == plain.preimage(stream, [[0, 0]], [1, 0])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"norm_square": Fraction(2)}, "spectral norm is over"),
        ({"norm_square": Fraction(-1)}, "positive"),
        ({"squares": (Fraction(9), Fraction(9))}, "too small"),
        ({"squares": (Fraction(2500),)}, "a pair"),
        ({"tv_bound": -1}, "tv_bound"),
        ({"relative_bound": 2}, "relative_bound"),
        ({"modulus": 2**63}, "modulus"),
        ({"base": 2}, "trapdoor must have shape"),
        ({"left": ((1, 2, 2), b"short")}, "damaged"),
        ({"version": 2}, "Upgrade"),
    ],
    ids=str,
)
def test_a_pickle_passes_the_same_checks_as_the_call(changes, words):
    state = small(sigma=50).__getstate__() | changes
    with pytest.raises(ValueError, match=words):
        oascrypt.GadgetSampler.__new__(oascrypt.GadgetSampler).__setstate__(state)


@pytest.fixture
def sinks(monkeypatch):
    """Every sink that a call makes, kept alive as a traceback would keep it."""
    made, make = [], _core.Preimages
    monkeypatch.setattr(calls._core, "Preimages", lambda *a: made.append(make(*a)) or made[-1])
    return made


def test_what_lies_between_the_steps_is_wiped_when_a_call_returns(sinks):
    sampler = small(sigma=50)
    (
        sampler.sample(2),
        sampler.derive(KEY, [[1, 2]]),
        sampler.transform(KEY * (sampler.block_bytes // 32)),
    )
    assert [(sink.between.any(), sink.holds_secrets()) for sink in sinks] == [(False, False)] * 3


@pytest.mark.parametrize("method", ["sample", "derive"])
def test_and_when_an_exception_ends_it_between_two_steps(method, sinks, monkeypatch):
    """A block here is longer than one reading of the keystream."""
    sampler, seen = Case(200, 1, None, LARGEST, 2, {"norm_bound": 99}).make(), []
    read = _core.Stream.read_into

    def interrupted(stream, buffer):
        if sinks[-1].between.any():
            seen.append(sinks[-1].holds_secrets())
            raise KeyboardInterrupt
        read(stream, buffer)

    monkeypatch.setattr(_core.Stream, "read_into", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sampler.sample(9) if method == "sample" else sampler.derive(KEY, [1] * 200)
    assert seen == [True]
    assert (sinks[-1].between.any(), sinks[-1].holds_secrets()) == (False, False)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_and_when_a_signal_ends_transform(sinks):
    sampler = built("63 digits")
    data = np.random.default_rng(0).bytes(200 * sampler.block_bytes)

    def handler(*_):
        if sinks and sinks[-1].between.any():
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    def until_interrupted():
        for _ in range(99):
            sampler.transform(data, syndrome=np.ones((200, 1), int))

    before = signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
        with pytest.raises(KeyboardInterrupt):
            until_interrupted()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert (sinks[-1].between.any(), sinks[-1].holds_secrets()) == (False, False)
