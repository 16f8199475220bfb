"""What a step of several blocks, or with `leak_sign`, takes, refuses, says and stores."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest

import oascrypt
from oascrypt._constants import MAX_BLOCKS, MAX_ENTRIES
from oascrypt._targets.gaussians import SigmaOfS

MARK = 7654321
A, B = np.ones((4, 6), int), np.ones((4, 3), np.int8)
LATE = np.zeros((9000, 2), int)
LATE[8000, 1] = MARK
HALF = np.broadcast_to(0, MAX_ENTRIES // 2 + 1)


@pytest.fixture
def step():
    return oascrypt.rejection([1100, 90], [100, 5], seed=1)


def flips(step, n=100):
    zeros = [np.zeros((n, 1), int)] * len(step._design.blocks)
    return step.accept(*[zeros if step._design.listed else zeros[0]] * 2, axis=1).tolist()


@pytest.mark.parametrize(
    ("z", "v", "axis", "error", "cause"),
    [
        ([A, [MARK]], [A, [MARK]], None, ValueError, "block 1, v is longer than norm_bound = 5,"),
        ([A * MARK, B], [A * MARK, B], None, ValueError, "in block 0, .* norm_bound = 100,"),
        ([A, [0]], [A, [6]], None, ValueError, "in block 1"),  # though the joint norm would do
        ([LATE, LATE], [0 * LATE, LATE], 1, ValueError, "in block 1, v is longer"),
        ([A, [MARK, 2**62]], [A, [0, 0]], None, ValueError, r"in block 1, .*2\^62"),
        ([A * MARK], [A, B], None, ValueError, "z lacks block 1"),
        ([A, B], [], None, ValueError, "v lacks block 0"),
        ([A, B, [MARK]], [A, B], None, ValueError, "z has a block 2"),
        ([A, None], [A, B], None, TypeError, "block 1 of z"),
        ([A, B], [A * 1.0, B], None, TypeError, "block 0 of v must hold integers"),
        (np.full((2, 3), MARK), [B[0], B[0]], None, TypeError, "one array for each block"),
        ([A, B], [B, A], None, ValueError, r"block 0 of z has shape \(4, 6\) and v \(4, 3\)"),
        ([A, B], [A, B], 0, ValueError, r"block 1 has the shape \(3,\) and block 0 \(6,\)"),
        ([A, B[0]], [A, B[0]], 1, ValueError, "out of range, as the shape of block 1 of z"),
        ([HALF, HALF], [HALF, HALF], None, ValueError, r"at most 2\^24 entries"),
    ],
)  # fmt: skip
def test_bad_input_names_its_block_shows_no_value_and_uses_no_coin(step, z, v, axis, error, cause):
    twin = copy.copy(step)
    for call in (step.accept, lambda *pair, axis: step.transform(b"", *pair, axis=axis)):
        with pytest.raises(error, match=cause) as refusal:
            call(z, v, axis=axis)
        assert str(MARK) not in str(refusal.value)
    assert flips(step) == flips(twin)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"sigma": [1100]}, ValueError, "block 1 has no sigma.* got 1 and 2"),
        ({"norm_bound": [100, 5, MARK]}, ValueError, "block 2 has no sigma"),
        ({"sigma": None, "s": [1, 2, MARK]}, ValueError, "block 2 has no norm_bound"),
        ({"sigma": MARK}, TypeError, "both must be lists"),
        ({"norm_bound": MARK}, TypeError, "both must be lists"),
        ({"sigma": [], "norm_bound": []}, ValueError, "from 1 to 256 blocks"),
        (dict.fromkeys(("sigma", "norm_bound"), [1] * (MAX_BLOCKS + 1)), ValueError, "to 256"),
        ({"sigma": [1100, -MARK]}, ValueError, "in block 1, sigma must be positive"),
        ({"norm_bound": [None, 5]}, TypeError, "in block 0, norm_bound must be"),
        ({"norm_bound": [100, [MARK]]}, TypeError, "in block 1, norm_bound must be"),
        ({"sigma": [1100, 2**257]}, ValueError, r"in block 1, sigma must be at most 2\^256"),
        ({"sigma": [1100, SigmaOfS(Fraction(9000))]}, ValueError, "block 1 comes from an s"),
        ({"sigma": [1100, f"{3**1300}/{3**1296 + 1}"]}, ValueError, "too many digits"),
        ({"sigma": [1100, 1]}, ValueError, r"over 2\^32"),
        ({"repetitions": 3.4}, ValueError, "too few"),
        ({"bimodal": True, "leak_sign": True}, ValueError, "choose one"),
        ({"leak_sign": "no"}, TypeError, "leak_sign must be True or False"),
        ({"leak_sign": True, "repetitions": 1}, ValueError, "too few"),
    ],
)  # fmt: skip
def test_bad_parameters_are_refused(arguments, error, cause):
    with pytest.raises(error, match=cause) as refusal:
        oascrypt.rejection(**{"sigma": [1100, 90], "norm_bound": [100, 5]} | arguments)
    assert str(MARK) not in str(refusal.value)


def test_the_most_blocks_and_the_greatest_weight_are_accepted():
    many = oascrypt.rejection([2**20] * MAX_BLOCKS, [1] * MAX_BLOCKS)
    whole = oascrypt.rejection(2**20, f"sqrt({MAX_BLOCKS})")
    z, v = [[k] for k in range(MAX_BLOCKS)], [[1]] * MAX_BLOCKS
    assert many.probability(z, v) == whole.probability(z, v)

    def heavy(bits):
        variances = [2**20, Fraction(2**bits, 2 ** (bits - 20) + 1)]
        return oascrypt.rejection(variance=variances, norm_bound=[100, 100], bimodal=True)

    chance = heavy(3963).probability([[900], [-2000]], [[60], [80]])
    near = oascrypt.rejection(1024, "sqrt(20000)", bimodal=True).probability([900, -2000], [60, 80])
    assert abs(chance - near) < 2**-150
    with pytest.raises(ValueError, match=r"over 2\^3944"):
        heavy(3964)


def test_an_empty_batch_has_no_decisions(step):
    assert step.accept([A[:0], B[:0]], [A[:0], B[:0]], axis=-1).shape == (0,)


def test_the_certificate_of_leak_sign_names_the_bit_and_the_ideal():
    assert repr(oascrypt.rejection(100, 100, 2**-20, leak_sign=True, repetitions=2)) == (
        "<Rejection: Gaussian(sigma=100, center=0) restricted to <z, v> >= 0, which shows that bit "
        "about v, else hiding a norm of 100, within 2^-46, leak_sign rule, M = 2, constant time, "
        "keyed by the OS>"
    )
    assert oascrypt.rejection(
        s=[90, 2.5], norm_bound=[9, 1], leak_sign=True
    ).certificate.target == (
        "Gaussian(s=[90, 2.5], center=0) restricted to sum(<z_j, v_j>/sigma_j^2) >= 0, which shows "
        "that bit about v, else hiding norms of [9, 1]"
    )


@pytest.mark.parametrize(
    ("arguments", "version"),
    [
        ({"sigma": 100, "norm_bound": 100, "bimodal": True}, 1),
        ({"sigma": 100, "norm_bound": 100, "leak_sign": True}, 2),
        ({"sigma": [1100], "norm_bound": [100]}, 2),
        ({"s": [900, "sqrt(20001)"], "norm_bound": ["sqrt(7)", 60], "bimodal": True}, 2),
        ({"variance": [1e4 / 3, 50], "norm_bound": [60, 0.5], "leak_sign": True}, 2),
    ],
)
def test_a_pickle_goes_on_and_has_the_least_version_that_holds_it(arguments, version):
    step = oascrypt.rejection(**arguments, seed=5)
    flips(step, 3)
    stored = pickle.dumps(step)
    assert b"oascrypt._" not in stored
    assert step.__getstate__()["version"] == version
    twin = pickle.loads(stored)
    assert (twin.certificate, repr(twin)) == (step.certificate, repr(step))
    assert flips(twin) == flips(step)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tv_bound": -1}, "between 0 and 1"),
        ({"tv_bound": Fraction(1, 2**513)}, r"at least 2\^-512"),
        ({"square": [Fraction(-4), Fraction(9)]}, "sigma must be positive"),
        ({"square": [Fraction(2**514), Fraction(8100)]}, r"at most 2\^256"),
        ({"square": Fraction(9)}, "both must be lists"),
        ({"norm_square": [Fraction(9)]}, "block 1 has no norm_bound"),
        ({"square": Fraction(9), "norm_square": Fraction(-9)}, "norm_bound must be positive"),
        ({"repetitions": Fraction(1)}, "too few"),
        ({"bimodal": 2}, "True or False"),
        ({"from_s": "no"}, "True or False"),
        ({"bimodal": True, "leak_sign": True}, "choose one"),
        ({"version": 3}, "Upgrade"),
    ],
)
def test_a_pickle_passes_the_checks_of_the_call(step, changes, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        oascrypt.Rejection.__new__(oascrypt.Rejection).__setstate__(step.__getstate__() | changes)


def test_each_block_and_the_rule_are_part_of_a_seeds_key():
    def stream(sigma, bound, **rule):
        return flips(oascrypt.rejection(sigma, bound, repetitions=2, seed=1, **rule))

    usual = stream([3000, 2000], [100, 10])
    assert usual == stream(("3*10^3", 2e3), np.array([100.001, 10]))
    others = [stream([2000, 3000], [10, 100]), stream([3000, 2000], [100, 11])]
    assert usual not in [*others, stream([3000, 2000], [100, 10], leak_sign=True)]
