"""What the rejection step takes and refuses, and the words that it shares with every sampler."""

import copy
import math
import pickle
import signal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from model_rejection import Step

import oascrypt

Z = np.random.default_rng(0).integers(-120, 120, (4, 5, 6))
V = np.random.default_rng(1).integers(-5, 5, (4, 5, 6))


@pytest.fixture
def step():
    return oascrypt.rejection(60, 60, bimodal=True, seed=1)


def flips(step, n=200):
    """Decisions that each go either way."""
    return step.accept(np.zeros((n, 1), int), np.zeros((n, 1), int), axis=1).tolist()


@pytest.mark.parametrize("dtype", ["bool", "int8", "uint8", "int16", "uint32", "int64", "uint64"])
def test_every_integer_dtype_and_layout_means_its_values(step, dtype):
    z, v = ((a if dtype[0] == "i" else abs(a)).astype(dtype) for a in (Z, V))
    expected = step.probability(z.astype(int).ravel().tolist(), v.astype(int).ravel().tolist())
    unaligned = np.frombuffer(b"\0" + z.tobytes(), dtype, offset=1).reshape(z.shape)
    layouts = [
        (z, v.astype(np.int16)),
        (np.asfortranarray(z), v),
        (z[::-1, :, ::-1], v[::-1, :, ::-1].copy()),
        (np.repeat(z, 2, axis=2)[:, :, ::2], v),
        (unaligned, v),
    ]
    assert {step.probability(*pair) for pair in layouts} == {expected}
    assert 0 < expected < 1


@pytest.mark.parametrize("axis", [0, 1, -1, -3, np.int8(2), (1, 2), (-1, 0), (0, 1, 2), ()])
def test_an_axis_gives_the_decisions_of_its_vectors_in_order(step, axis):
    shape, along = Z.sum(axis=axis).shape, np.atleast_1d(axis).astype(int)
    z, v = (np.moveaxis(a, along, range(-len(along), 0)) for a in (Z, V))
    twin = copy.copy(step)
    got = step.accept(Z, V, axis=axis)
    assert (type(got), got.dtype, got.shape) == (np.ndarray, bool, shape)
    assert got.ravel().tolist() == [twin.accept(z[at], v[at]) for at in np.ndindex(shape)]


def test_a_batch_of_many_refills_is_its_pieces_and_its_bytes(step):
    z = np.arange(30_000).reshape(-1, 1) % 200
    v, twin = np.broadcast_to(50, z.shape), copy.copy(step)
    pieces = [twin.accept(z[at:][:7001], v[at:][:7001], axis=1) for at in range(0, len(z), 7001)]
    assert np.array_equal(step.accept(z, v, axis=1), np.concatenate(pieces))
    coins = np.random.default_rng(2).integers(0, 256, (len(z), step.block_bytes), np.uint8)
    whole = step.transform(coins, z, v, axis=1)
    assert whole[::499].tolist() == [
        step.transform(coins[i], z[i], v[i]) for i in range(0, len(z), 499)
    ]
    assert step.bits_used == twin.bits_used


def test_zero_and_empty_secrets_are_kept_once_in_m_tries(step):
    for z, v in [(Z, 0 * V), ([], []), (Z[:0], V[:0]), (7, 0)]:
        assert abs(step.probability(z, v) - 1 / step.repetitions) < 2**-170
    assert step.accept(Z[:0], V[:0], axis=1).shape == (0, 6)
    assert step.transform(b"", Z[:0], V[:0], axis=(1, 2)).shape == (0,)
    assert step.bits_used == 0
    assert step.accept(Z[:0], V[:0], axis=0).shape == (5, 6)


@pytest.mark.parametrize(("bound", "longest"), [("sqrt(5)", 5), (2.236, 4), (3, 9), ("1.5*2^1", 9)])
def test_the_norm_bound_is_exact(bound, longest):
    step = oascrypt.rejection(100, bound)
    assert step.probability([0] * longest, [-1] * longest) > 0
    with pytest.raises(ValueError, match="longer than norm_bound"):
        step.probability([0] * (longest + 1), [-1] * (longest + 1))


def test_a_norm_whose_square_wraps_a_word_or_two_is_refused():
    step = oascrypt.rejection(100, 5)
    for v in (np.array([2**32]), np.full(64, 2**61)):
        with pytest.raises(ValueError, match="longer than norm_bound"):
            step.accept(0 * v, v)


MARK = 7654321
LATE = np.zeros((3000, 2), int)
LATE[1500, 1] = MARK


@pytest.mark.parametrize(
    ("z", "v", "axis", "error", "cause"),
    [
        ([MARK], [MARK], None, ValueError, "longer than norm_bound = 60"),
        (LATE, LATE, 1, ValueError, "longer than norm_bound"),
        (np.array([MARK, 2**62]), [0, 0], None, ValueError, r"2\^62"),
        (np.array([MARK, -(2**62)]), [0, 0], None, ValueError, r"2\^62"),
        (np.array([MARK, -(2**63)]), [0, 0], None, ValueError, r"2\^62"),
        (np.array([MARK, 2**62], np.uint64), [0, 0], None, ValueError, r"2\^62"),
        ([MARK], np.array([2**64 - 1], np.uint64), None, ValueError, r"2\^62"),
        ([MARK, 2**70], [0, 0], None, ValueError, "too large"),
        (np.array([float(MARK)]), [0], None, TypeError, "z must hold integers"),
        ([0], [float(MARK)], None, TypeError, "v must hold integers"),
        (np.array([MARK], np.float32), [0], None, TypeError, "z must hold integers"),
        (np.array([MARK], ">i8"), [0], None, TypeError, "z must hold integers in .* byte order"),
        (np.ma.array([MARK], mask=[1]), [0], None, TypeError, "masked"),
        ([MARK, 0], [0], None, ValueError, "must match"),
        (Z, V[0, 0], -1, ValueError, "broadcast_to"),
        (Z, V.T, None, ValueError, "must match"),
        (Z, V, MARK, ValueError, "out of range"),
        (Z, V, -4, ValueError, "out of range"),
        (Z, V, (0, -3), ValueError, "twice"),
        (Z, V, True, TypeError, "axis must be"),
        (Z, V, [MARK], TypeError, "axis must be"),
        (*[np.broadcast_to(0, 2**24 + 1)] * 2, None, ValueError, r"at most 2\^24 entries"),
    ],
)
def test_bad_input_is_refused_with_no_value_shown_and_no_coin_used(step, z, v, axis, error, cause):
    twin = copy.copy(step)
    calls = [lambda: step.accept(z, v, axis=axis), lambda: step.transform(b"", z, v, axis=axis)]
    for call in calls + [lambda: step.probability(z, v)] * (axis is None):
        with pytest.raises(error, match=cause) as refusal:
            call()
        assert str(MARK) not in str(refusal.value)
    assert step.bits_used == 0
    assert flips(step) == flips(twin)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"norm_bound": None}, TypeError, "give norm_bound"),
        ({"sigma": None}, TypeError, "exactly one of"),
        ({"sigma": 2**256 + 1}, ValueError, r"at most 2\^256"),
        ({"s": 9}, TypeError, "exactly one of"),
        ({"norm_bound": 0}, ValueError, "norm_bound must be positive"),
        ({"norm_bound": V}, TypeError, "norm_bound must be"),
        ({"sigma": 60}, ValueError, r"over 2\^32"),
        ({"sigma": "2^-8000", "norm_bound": "2^8000"}, ValueError, r"over 2\^32"),
        ({"sigma": 15, "bimodal": True}, ValueError, r"over 2\^32"),
        ({"sigma": 62, "repetitions": 3}, ValueError, r"over 2\^32"),
        ({"repetitions": 2**32 + 1}, ValueError, r"at most 2\^32"),
        ({"tv_bound": 3}, ValueError, "between 0 and 1, got 3. .* pass it as repetitions="),
        ({"tv_bound": 2.72}, ValueError, "repetitions="),
        ({"tv_bound": 2 ^ -90}, ValueError, "XOR"),
        ({"repetitions": "sqrt(3)"}, ValueError, "too few"),
        ({"bimodal": "no"}, TypeError, "True or False"),
    ],
)
def test_bad_parameters_are_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        oascrypt.rejection(**{"sigma": 1100, "norm_bound": 100} | arguments)


def test_a_batch_that_no_memory_holds_fails_at_once(step):
    zeros = np.broadcast_to(0, (2**25, 2**25, 1))
    with pytest.raises(MemoryError, match="no memory"):
        step.accept(zeros, zeros, axis=2)


def test_the_callers_gmpy2_context_changes_nothing():
    usual = Step(1234**2, 77**2, 2**-128)
    with gmpy2.context(precision=5, round=gmpy2.RoundUp):
        step = oascrypt.rejection(1234, 77)
    assert step.repetitions == usual.repetitions
    assert step.probability([900], [-77]) == usual.probability([900], [-77])


def test_transform_takes_exactly_its_bytes(step):
    assert (step.block_bytes, step.block_samples, step.bytes_per_sample) == (24, 1, 24)
    for size in (0, 23, 25, 48):
        with pytest.raises(ValueError, match=f"must be 24 bytes .* got {size}"):
            step.transform(bytes(size), Z, V)


def test_equal_designs_share_a_seeds_stream_and_others_do_not():
    def stream(*arguments, **options):
        return flips(oascrypt.rejection(*arguments, **{"repetitions": 2, "seed": 1} | options))

    usual = stream(3000, 100)
    assert usual == stream(None, "sqrt(10000)", variance=9e6) == stream("3*10^3", 100.001)
    others = [stream(3001, 100), stream(3000, 99), stream(3000, 100, bimodal=True)]
    assert usual not in [*others, stream(3000, 100, seed=2), stream(3000, 100, seed=None)]


@pytest.mark.parametrize("width", [{"s": "sqrt(20001)"}, {"sigma": Fraction(200, 3)}])
@pytest.mark.parametrize("bimodal", [False, True])
def test_a_seeded_copy_or_pickle_goes_on_and_an_unseeded_one_does_not(width, bimodal):
    step = oascrypt.rejection(
        **width, norm_bound="sqrt(7)" if not bimodal else 60, bimodal=bimodal, seed=5
    )
    flips(step, 3)
    stored = pickle.dumps(step)
    assert b"oascrypt._" not in stored
    twins = [pickle.loads(stored), copy.deepcopy(step)]
    assert {(twin.certificate, repr(twin)) for twin in twins} == {(step.certificate, repr(step))}
    assert flips(twins[0]) == flips(twins[1]) == flips(step)
    fresh = step.with_seed(None)
    assert flips(pickle.loads(pickle.dumps(fresh))) != flips(fresh)


def test_the_repr_names_the_design_and_the_class_is_not_called():
    assert repr(oascrypt.rejection(1100, "sqrt(5)", 2**-90, repetitions=2, seed=b"secret")) == (
        "<Rejection: Gaussian(sigma=1100, center=0) hiding a norm of sqrt(5), "
        "within 2^-110.9999, standard rule, M = 2, constant time, seeded>"
    )
    with pytest.raises(TypeError, match=r"call oascrypt\.rejection"):
        oascrypt.Rejection()


@pytest.mark.parametrize("shape", [(2**16, 2**24), (2**22, 1)], ids=["long", "many"])
def test_a_signal_stops_a_long_call_before_it_uses_a_coin(step, shape):
    def stop(*_):
        raise KeyboardInterrupt

    zeros, before = np.broadcast_to(0, shape), signal.signal(signal.SIGVTALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        with pytest.raises(KeyboardInterrupt):
            step.accept(zeros, zeros, axis=1)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert step.bits_used == 0


def test_a_fraction_is_told_to_be_an_integer():
    with pytest.raises(TypeError, match="Pass integers"):
        oascrypt.rejection(100, 10).accept([Fraction(1, 3)], [1])


def test_a_float_just_under_the_exact_m_is_told_so():
    formula = math.exp(100**2 / 2 / 63**2)
    with pytest.raises(
        ValueError, match=r"float .* just under the exact M\. Leave repetitions out"
    ):
        oascrypt.rejection(63, 100, bimodal=True, repetitions=formula)
    assert formula < oascrypt.rejection(63, 100, bimodal=True).repetitions < formula * (1 + 1e-15)
    with pytest.raises(ValueError, match="would do for tv_bound"):
        oascrypt.rejection(63, 100, bimodal=True, repetitions=formula * (1 - 1e-9))


@pytest.mark.parametrize("square", [3, 6, 3 * 2**20])
def test_a_float_just_under_a_root_is_offered_the_root(square):
    v = [math.isqrt(square // 3)] * 3 if square != 6 else [2, 1, 1]
    with pytest.raises(ValueError, match=rf'just under a square root.*"sqrt\({square}\)"'):
        oascrypt.rejection(2**20, math.sqrt(square)).accept([0, 0, 0], v)
    assert oascrypt.rejection(2**20, f"sqrt({square})").probability([0, 0, 0], v) > 0


@pytest.mark.parametrize("bound", [1.7, 2, math.sqrt(2), 1e9 + 0.5])
def test_no_other_bound_is_offered_a_root(bound):
    with pytest.raises(ValueError, match=r"not q - 1\.$"):
        oascrypt.rejection(2**40, bound).accept([0], [2**40])


@pytest.mark.parametrize(("root", "square"), [("sqrt(3)", 3), ("2^1.5", 8), ("sqrt(4)", 4)])
def test_a_root_as_m_is_rounded_up(root, square):
    m = oascrypt.rejection(100, 100, bimodal=True, repetitions=root).repetitions
    assert (m - Fraction(1, 2**64)) ** 2 < square <= m**2
    assert (m * 2**64).denominator == 1
