"""What `check` takes, what it refuses, and what a verdict is."""

import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import outside
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oascrypt
from oascrypt import check, targets

SAMPLES = outside.gaussian(np.random.default_rng(2), 600, 3.2)
SECRET = 918273645


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        pd.Series,
        lambda x: x.astype(np.int8),
        lambda x: x.astype(">i4"),
        lambda x: x.astype(np.float32),
        lambda x: x.reshape(20, 30),
        lambda x: np.asfortranarray(x.reshape(20, 30)),
        lambda x: [Fraction(int(v)) for v in x],
    ],
)
def test_the_container_does_not_change_the_verdict(convert):
    for sigma in (3.2, 5):
        assert check(convert(SAMPLES), sigma=sigma) == check(SAMPLES, sigma=sigma)


def test_the_ways_to_name_one_gaussian_agree():
    verdict = check(SAMPLES, sigma=5)
    assert verdict == check(SAMPLES, variance=25) == check(SAMPLES, targets.Gaussian("5"))


def test_centres_and_widths_broadcast_and_no_array_is_changed():
    centres = np.arange(30) * 1000
    samples = SAMPLES.reshape(20, 30) + centres
    samples.flags.writeable = centres.flags.writeable = False
    assert check(samples, sigma=np.full((20, 1), 3.2), center=centres)
    assert check(SAMPLES.view(np.uint64), sigma=3.2, modulus=2**64)


def test_another_process_gives_the_same_report_and_no_generator_is_touched():
    call = "check([(i * i * 7919) % 13 - 6 for i in range(99)], sigma=4, center=[0.25] * 99)"
    code = f"from oascrypt import check; print({call})"
    state = pickle.dumps(np.random.get_state())
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == f"{eval(call)}\n"
    assert pickle.dumps(np.random.get_state()) == state


def test_a_verdict_is_a_value_whose_repr_has_no_figure_of_the_samples():
    verdict = check(SAMPLES, sigma=5, level="1e-9")
    assert (bool(verdict), verdict.count, verdict.level) == (False, 600, Fraction(1, 10**9))
    assert repr(verdict) == "<Verdict: 600 samples fail (too narrow). Print it for the report>"
    assert b"oascrypt._" not in pickle.dumps(verdict)
    assert pickle.loads(pickle.dumps(verdict)) == verdict


def test_the_advice_for_uniform_samples_works():
    q, samples = 8380417, np.random.default_rng(1).integers(8380417, size=20_000)
    for target in ([1] * (2**20 + 1), oascrypt.uniform(q)):
        with pytest.raises((TypeError, ValueError), match=r"sigma=100 \* q, modulus=q"):
            check(samples, target)
    assert check(samples, sigma=100 * q, modulus=q)
    assert not check(samples % (q - q // 20), sigma=100 * q, modulus=q)


def test_the_level_moves_the_line():
    assert check(SAMPLES, sigma=3.7, level=2**-40)
    assert not check(SAMPLES, sigma=3.7, level=0.1)


@pytest.mark.parametrize(
    ("samples", "arguments", "cause"),
    [
        ([], {}, "no samples"),
        (np.empty((3, 0)), {}, "no samples"),
        (SECRET, {}, "an array or a list"),
        ((x for x in [SECRET]), {}, "got generator"),
        (oascrypt.gaussian(1), {}, "not a sampler"),
        ([1, SECRET + 0.5], {}, "whole numbers.*index 1"),
        (np.array([1, 2, SECRET + 0.5]), {}, "whole numbers.*index 2"),
        (np.array([SECRET, np.inf]), {}, "finite.*index 1"),
        ([SECRET, None], {}, "real numbers"),
        ([[SECRET, 1], [2]], {}, "ragged"),
        ([f"{SECRET}x"], {}, "samples"),
        ([1, 2], {"center": [SECRET] * 3}, r"center has the shape \(3,\).*\(2,\)"),
        ([1, 2], {"sigma": [[1], [2]]}, "sigma has the shape"),
        ([1, 2], {"sigma": [1, -SECRET]}, "positive.*index 1"),
        ([1, 2], {"sigma": [1, np.nan]}, "finite|positive"),
        ([1, 2], {"sigma": [1, 10**900]}, r"2\^256.*index 1"),
        ([1, 2], {"sigma": 1e-9, "center": [0, 1]}, r"2\^-10 and 2\^256\.$"),
        ([1, 2], {"center": np.array([0, np.nan])}, "center must be finite"),
        ([1, SECRET], {"modulus": 17}, "smaller in size than their modulus.*index 1"),
        ([1, 2], {"modulus": [17, 19]}, "a row for each"),
        ([1, 2], {"modulus": 17, "center": [0, 1]}, "modulus must be over"),
        ([1], {"sigma": None, "target": targets.HalfGaussian(2**30), "modulus": 17}, "half"),
        ([1], {"sigma": None, "target": {0: 1, 2**500: 1}}, "within 2"),
        ([1], {"sigma": None}, "a target or a width"),
        ([1], {"s": 8}, "exactly one"),
        ([1], {"target": [1, 1]}, "not both"),
        ([1], {"sigma": None, "target": [1, 1], "center": 1}, "not both"),
        ([1], {"sigma": None, "target": 3.2}, "sigma=3.2"),
        ([1], {"level": 5}, "For 5%, write 0.05"),
        ([1], {"level": 0}, "between 0 and 1"),
        ([1], {"level": 2 ^ -20}, "XOR"),
        ([1], {"level": 2**-200}, r"at least 2\^-128"),
    ],
)
def test_a_refusal_names_the_cause_and_shows_no_entry(samples, arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause) as refusal:
        check(samples, **{"sigma": 3.2} | arguments)
    assert str(SECRET)[:5] not in f"{refusal.value} {refusal.value!r}"


SIZES = st.sampled_from([0, 1, 40, 2**31, 2**63 - 1, 2**63, 2**64, 2**300, 2**2000])
WHOLE = st.builds(lambda size, sign, near: sign * size + near, SIZES, *[st.integers(-1, 1)] * 2)


@given(
    st.lists(WHOLE, min_size=1, max_size=3),
    st.sampled_from([1, 40]),
    st.sampled_from([2**-10, 0.2, 1, 20, 2**62, 2**256]),
    WHOLE,
    st.booleans(),
)
def test_any_integers_get_a_verdict_in_finite_figures(values, repeats, sigma, center, for_each):
    samples = values * repeats
    verdict = check(samples, sigma=sigma, center=[center] * len(samples) if for_each else center)
    assert not {"nan", "inf"} & set(str(verdict).replace("(", " ").split())
    if any(abs(x - center) > 20 * sigma + 1 for x in values):
        assert not verdict
