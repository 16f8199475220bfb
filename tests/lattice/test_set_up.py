"""The set-up of a lattice: the ways to give a width, its early refusals, and its progress."""

import io
import itertools
import os
import pty
import re
import subprocess
import sys
from fractions import Fraction

import bases
import flint
import numpy as np
import pytest

import oascrypt
from oascrypt._host import progress
from oascrypt._plans.lattice import dense, screen

BASIS, COVARIANCE = [[3571, 1], [0, 3571]], [[400, 7], [7, 130]]


def points(*arguments, **options):
    return oascrypt.lattice(*arguments, seed=1, **options).sample(9).tolist()


def refusal(*arguments, **options):
    with pytest.raises(ValueError, match=r"\.$") as caught:
        oascrypt.lattice(*arguments, **options)
    return str(caught.value)


def test_a_variance_is_a_width_and_a_covariance_needs_no_basis():
    assert points(np.eye(2), variance=400) == points(np.eye(2), 20)
    assert points(np.eye(2), variance="401/3") == points(np.eye(2), "sqrt(401/3)")
    assert points(covariance=COVARIANCE) == points(np.eye(2), covariance=COVARIANCE)
    least = re.search(r"^variance is .* variance=([\d.]+)", refusal([[3]], variance=9))[1]
    oascrypt.lattice([[3]], variance=least)
    assert "too small" in refusal([[3]], variance=Fraction(least) * 998 / 1000)
    with pytest.raises(TypeError, match="exactly one"):
        oascrypt.lattice([[1]], 5, variance=25)
    with pytest.raises(TypeError, match="unless there is a covariance"):
        oascrypt.lattice(sigma=5)


def test_a_refused_basis_is_told_its_way_out():
    generators = flint.fmpz_mat([[1, 3], [7, 0], [0, 7]])
    for basis in (generators.lll(), [[0, 0], [1, 2]]):
        assert re.search(r"zero rows, 1 in all.*Drop them", refusal(basis, 50))
    unreduced = flint.fmpz_mat([[1, 1234], [0, 12289]])
    assert "LLL" in refusal(unreduced, 1000)
    oascrypt.lattice(unreduced.lll(), 1000)
    assert "LLL" not in refusal(unreduced.lll(), 10)
    assert "LLL" in refusal([[1, 2**64], [0, 1]], 1000)
    assert "ring_lattice" in refusal(np.broadcast_to(1, (4096, 4096)), 50)
    with pytest.raises(TypeError, match="ring_lattice"):
        oascrypt.lattice(np.ones((2, 2, 4), int), 50)


def test_the_help_says_what_tv_bound_limits_beside_a_relative_bound():
    proved = oascrypt.lattice([[1]], 1.3, 2**-90, relative_bound=2**-40).certificate
    assert proved.residual_tv <= 2**-90 < proved.tv <= 2**-90 + 2**-41
    assert "`tv_bound` limits only `certificate.residual_tv`" in oascrypt.lattice.__doc__


@pytest.mark.parametrize("rows", [np.eye(64), np.eye(64) + 3 * np.eye(64, k=1)], ids=["Z", "other"])
def test_a_hopeless_covariance_is_refused_before_any_factoring(rows, monkeypatch):
    def refusal(factor, without):
        with monkeypatch.context() as patch:
            patch.setattr(f"oascrypt._plans.lattice.dense.{without}", lambda *_: None)
            with pytest.raises(ValueError, match="covariance is too small") as caught:
                oascrypt.lattice(rows, None, 2**-30, covariance=(np.eye(64) + 1) / 64 * factor)
        return str(caught.value)

    factor = int(refusal(1, without="gram_schmidt").split("than ")[1].split(".")[0])
    assert factor > 1
    refusal(factor, without="screen")  # the set-up agrees that it must be more than that


def test_a_pickle_of_an_unknown_kind_asks_for_an_upgrade():
    sampler = oascrypt.lattice([[1]], 5)
    with pytest.raises(ValueError, match="Upgrade"):
        sampler.__setstate__(sampler.__getstate__() | {"kind": "new"})


def q_ary(q, half=6):
    block, one = np.random.default_rng(1).integers(0, q, (half, half)), np.eye(half, dtype=int)
    return np.block([[one, block], [0 * one, q * one]])


def chain(rank, factor, columns=None):
    """A basis of integer vectors, whose inverse has factor^(rank - 1) in its corner."""
    return np.eye(rank, columns, dtype=int) + factor * np.eye(rank, columns, k=-1, dtype=int)


HOPELESS = {
    "NTRU": (bases.ntru_like(8), {"sigma": 150}),
    "s": (bases.ntru_like(8), {"s": 380}),
    "last row": (np.diag([1, 2, 3, 70]), {"variance": 10**4}),
    "q-ary": (q_ary(12289), {"sigma": 165}),
    "large q": (q_ary(2**40 - 87), {"sigma": 165}),
    "wide": (bases.ntru_like(8), {"sigma": 2**56}),
    "skewed": (chain(24, 2**30), {"sigma": 50}),
    "skewed plane": (chain(24, 2**30, 25), {"covariance": 2500 * np.eye(25) + 1}),
}


@pytest.mark.parametrize("name", HOPELESS)
def test_an_early_refusal_is_the_one_that_the_set_up_would_make(name, monkeypatch):
    basis, width = HOPELESS[name]
    late = refusal(basis, **width)
    monkeypatch.setattr(screen, "_LEAST_RANK", 1)
    monkeypatch.setattr(dense, "gram_schmidt", None)  # so that the set-up cannot begin
    assert refusal(basis, **width) == late


@pytest.mark.parametrize("error", [1, 1 - 2**-7, 2**-9, 2.0**90, np.nan], ids=str)
def test_no_guess_however_wrong_refuses_a_lattice_at_the_edge_of_what_is_accepted(
    error, monkeypatch
):
    least = float(re.search(r"sigma=([\d.]+)", refusal(bases.ntru_like(4), 1, 2**-20))[1])
    edges = (bases.ntru_like(4), least), ([[1, 0], [0, 2]], 2**48 - 1), (chain(19, 2**30), 5)
    expected = [points(*edge, 2**-20) for edge in edges]
    assert "too skewed" in refusal(chain(20, 2**30), 5, 2**-20)
    guess = screen._orthonormalise

    def wrong(rows):
        with monkeypatch.context() as inner:
            inner.setattr(screen, "_orthonormalise", guess)
            return guess(rows) * error

    monkeypatch.setattr(screen, "_LEAST_RANK", 1)
    monkeypatch.setattr(screen, "_orthonormalise", wrong)
    assert [points(*edge, 2**-20) for edge in edges] == expected


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "asked", "slow", "shown"),
    [
        *[(Terminal, None, True, True), (Terminal, None, False, False)],
        *[(Terminal, False, True, False), (Terminal, True, False, True)],
        *[(io.StringIO, None, True, False), (io.StringIO, True, False, True)],
    ],
)
def test_progress_shows_on_a_terminal_when_slow_or_when_asked(
    stream, asked, slow, shown, monkeypatch
):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "monotonic", itertools.count(0, int(slow)).__next__)
    oascrypt.lattice(BASIS, 10**5, progress=asked)
    text = sys.stderr.getvalue()
    assert ("Gram-Schmidt (2 of 4)" in text) == bool(text) == shown
    assert "3571" not in text
    if shown and stream is Terminal:
        assert "\n" not in text
        assert text.endswith(" \r")
    elif shown:
        assert (text.count("\n"), text.count("\r")) == (4, 0)


def test_a_real_terminal_is_left_clean_for_a_refusal():
    ours, theirs = pty.openpty()
    code = "import oascrypt; oascrypt.lattice([[9]], 1, progress=True)"
    subprocess.run([sys.executable, "-c", code], stderr=theirs, check=False)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert re.match(
            rb"(\roascrypt lattice set-up: [^\r\n]+)+\r +\r\S*Trace", terminal.read(999)
        )


def test_progress_is_a_bool_and_a_broken_stderr_loses_nothing(monkeypatch):
    with pytest.raises(TypeError, match="progress must be"):
        oascrypt.lattice(BASIS, 10**5, progress="no")
    closed = Terminal()
    closed.close()
    for stream in (None, closed):
        monkeypatch.setattr(sys, "stderr", stream)
        assert points(BASIS, 10**5, progress=True) == points(BASIS, 10**5)


def test_the_first_rows_of_a_skewed_basis_are_enough_to_refuse_it(monkeypatch):
    solved, check = [], screen._check_skew
    monkeypatch.setattr(screen, "_check_skew", lambda b, *a: solved.append(len(b)) or check(b, *a))
    with pytest.raises(ValueError, match="too skewed"):
        oascrypt.lattice(np.eye(200, dtype=int) + 1000 * np.eye(200, k=-1, dtype=int), 20, 2**-30)
    assert solved == [192]


@pytest.mark.parametrize(("left_bits", "right_bits"), [(0, 1), (36, 9), (61, 14), (61, 63)])
def test_the_screens_products_are_exact(left_bits, right_bits):
    rng = np.random.default_rng(1)
    left, right = (rng.integers(1 - 2**b, 2**b, (4, 255)) for b in (left_bits, right_bits))
    left[0], right[0] = 2**left_bits - 1, 1 - 2**right_bits  # the greatest sum
    expected = left.astype(object) @ right.astype(object).T
    assert screen._whole_dots(left, right).tolist() == expected.tolist()


def test_an_early_refusal_over_several_blocks_of_rows_is_that_of_the_set_up(monkeypatch):
    late = refusal(bases.ntru_like(8), 150)
    for name, value in (("_LEAST_RANK", 1), ("_BLOCK", 5)):
        monkeypatch.setattr(screen, name, value)
    monkeypatch.setattr(dense, "gram_schmidt", None)
    assert refusal(bases.ntru_like(8), 150) == late
