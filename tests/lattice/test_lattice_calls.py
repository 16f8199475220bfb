"""How `lattice` takes its arguments, and what it refuses."""

import gc
import math
import pickle
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import bases
import flint
import numpy as np
import pytest

import oascrypt
from oascrypt._exact import balls

BASIS = [[7, 1, 0], [-2, 9, 4]]
COVARIANCE = [[4000.5, 100, 0], [100, 3000, -0.25], [0, -0.25, 5000]]


def points(basis=BASIS, **width):
    return oascrypt.lattice(basis, seed=1, **(width or {"sigma": 50})).sample(20).tolist()


@pytest.fixture(scope="module")
def design():
    return oascrypt.lattice(BASIS, 50)


@pytest.fixture
def sampler(design):
    return design.with_seed(1)


@pytest.mark.parametrize(
    "convert",
    [
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: list(np.array(rows)),
        *(lambda rows, t=t: np.array(rows, t) for t in ("i1", ">i4", "f4", "f8", "O", "U2")),
        np.asfortranarray,
        lambda rows: [[Fraction(2 * x, 2) for x in row] for row in rows],
        *(flint.fmpz_mat, flint.fmpq_mat, flint.arb_mat),
    ],
)
def test_how_the_basis_is_passed_changes_nothing(convert):
    assert points(convert(BASIS)) == points()


def test_how_the_covariance_is_passed_changes_nothing():
    exact = [[flint.fmpq(*x.as_integer_ratio()) for x in map(float, row)] for row in COVARIANCE]
    for given in (
        np.array(COVARIANCE, np.float32),
        [[Decimal(x) for x in row] for row in COVARIANCE],
        flint.fmpq_mat(exact),
        flint.arb_mat(COVARIANCE),
    ):
        assert points(covariance=given) == points(covariance=COVARIANCE)


def test_the_matrices_and_vectors_of_sage():
    sage = pytest.importorskip("passagemath_symbolics")
    for ring in (sage.ZZ, sage.QQ, sage.RDF, sage.SR):
        assert points(sage.matrix(ring, BASIS)) == points()
    assert points(sage.matrix(sage.ZZ, BASIS, sparse=True).rows()) == points()
    for ring in (sage.QQ, sage.RDF, sage.RealField(200)):
        assert points(covariance=sage.matrix(ring, COVARIANCE)) == points(covariance=COVARIANCE)
    one, other = (oascrypt.lattice(BASIS, 50, seed=1) for _ in range(2))
    assert one(sage.vector(sage.ZZ, [2**50, 2, 3])).tolist() == other([2**50, 2, 3]).tolist()
    with pytest.raises(TypeError, match="residues"):
        points(sage.matrix(sage.Zmod(11), BASIS))
    with pytest.raises(TypeError, match="must hold"):
        points(sage.matrix([[sage.sqrt(2)]]))


def test_the_matrices_of_fpylll():
    fpylll = pytest.importorskip("fpylll")
    for kind in ("mpz", "long"):
        assert points(fpylll.IntegerMatrix.from_matrix(BASIS, int_type=kind)) == points()


def test_the_basis_is_copied_and_another_one_gives_unrelated_noise():
    basis = np.eye(2, dtype=np.int64)
    sampler = oascrypt.lattice(basis, 50, seed=1)
    basis *= -1  # the same lattice, on which the same noise would give nearly opposite points
    drawn = pickle.loads(pickle.dumps(sampler)).sample(20)
    assert drawn.tolist() == sampler.sample(20).tolist() == points(np.eye(2))
    assert abs(drawn + points(basis)).max() > 20


@pytest.mark.parametrize(
    ("size", "centre", "shape"),
    [
        *[(None, None, (3,)), ((), (3,), (3,)), (5, None, (5, 3)), ((2, 5), (3,), (2, 5, 3))],
        *[(None, (4, 5, 3), (4, 5, 3)), ((4, 5), (4, 1, 3), (4, 5, 3)), (5, (5, 3), (5, 3))],
        *[(0, None, (0, 3)), (None, (0, 3), (0, 3))],
    ],
)
def test_shapes(sampler, size, centre, shape):
    drawn = sampler.sample(size, center=centre and np.zeros(centre))
    assert (drawn.shape, drawn.dtype) == (shape, np.int64)
    assert drawn.reshape(-1, 3).tolist() == points()[: math.prod(shape[:-1])]


def test_equal_centres_give_equal_points_in_any_type_layout_or_split(design):
    centres = np.random.default_rng(1).integers(0, 100, (5000, 3))
    expected = design.with_seed(1).sample(center=centres)
    typed = [centres.astype(t) for t in ("i1", "u2", "i4", "u8", "f8")]
    for given in (*typed, centres.tolist(), np.asfortranarray(centres), centres[::-1].copy()[::-1]):
        assert (design.with_seed(1).sample(center=given) == expected).all()
    sampler, pieces = design.with_seed(1), np.split(centres, [1, 2, 171, 342, 3000])
    assert (np.vstack([sampler.sample(center=piece) for piece in pieces]) == expected).all()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        *(({"center": c}, ValueError, "length 3") for c in (0, [1, 2], np.zeros((3, 1)), [])),
        *(
            ({"center": [[0, 0, 0], [0, x, 0]]}, ValueError, r"finite and less than 2\^51")
            for x in (math.nan, -math.inf, 2.0**51, -(2**51), 2**63 - 1, 1e300)
        ),
        ({"center": np.full(3, 2**64 - 1, np.uint64)}, ValueError, "less than"),
        ({"center": [0, 0, 2**70]}, ValueError, "too large"),
        ({"center": [[0, 0, 0], [0]]}, ValueError, "ragged"),
        ({"center": np.zeros(3, np.float32)}, TypeError, "float64"),
        ({"center": np.zeros((2, 3)), "size": 3}, ValueError, "broadcast"),
        ({"center": np.zeros((2, 3)), "size": ()}, ValueError, "broadcast"),
        ({"size": -1}, ValueError, "negative"),
        ({"size": 1.5}, TypeError, "size"),
    ],
)
def test_a_bad_call_is_refused_before_anything_is_drawn(sampler, options, error, message):
    with pytest.raises(error, match=message):
        sampler.sample(**options)
    assert sampler.bits_used == 0


@pytest.mark.parametrize(
    ("basis", "options", "error", "message"),
    [
        *((b, {}, ValueError, "dependent") for b in ([[1, 2], [2, 4]], [[0]], [[1], [2]])),
        ([[3571, 2], [4]], {}, ValueError, "ragged"),
        *(([[3571, x]], {}, ValueError, "whole") for x in (0.5, Fraction(1, 3), "1/3")),
        (np.array([[3571.5]]), {}, ValueError, "whole"),
        *((np.array([[3571, x]]), {}, ValueError, "finite") for x in (math.nan, math.inf)),
        (np.array([[1e17]]), {}, ValueError, "low bits"),
        *(([[3571, x]], {}, ValueError, "int64") for x in (2**63, -(2**63), 10**5000)),
        (np.array([[2**63]], np.uint64), {}, ValueError, "int64"),
        *(([[3571, x]], {}, TypeError, "must hold") for x in (None, 1j)),
        ([[3571, [1]]], {}, TypeError, "ragged"),
        (flint.nmod_mat([[3571]], 12289), {}, TypeError, "residues"),
        (flint.arb_mat([[flint.arb(3571, 1)]]), {}, ValueError, "one finite number"),
        *((b, {}, ValueError, "empty") for b in ([], [[]], np.zeros((0, 3)))),
        *((b, {}, TypeError, "matrix") for b in (3571, [3571, 2], "3571", None, np.ones(2))),
        (np.ma.masked_array([[3571]]), {}, TypeError, "masked"),
        (np.broadcast_to(1, (2049, 2049)), {}, ValueError, "limits are 2048 and 4096"),
        (np.broadcast_to(1, (10**9, 10**9)), {}, ValueError, "limits"),
        ([range(4097)], {}, ValueError, "limits"),
        (np.eye(40) + 3571 * 2**20 * np.eye(40, k=-1), {}, ValueError, "too skewed"),
        (np.eye(600) + 3571 * 2**40 * np.eye(600, k=-1), {}, ValueError, "too skewed"),
        *(([[2**40]], {"sigma": s}, ValueError, "int64") for s in (2**60, 2**64, 10**900)),
        ([[1]], {"sigma": 2**49}, ValueError, r"over 2\^48 times"),
        ([[1]], {"sigma": 0}, ValueError, "positive"),
        ([[1]], {"sigma": None}, TypeError, "exactly one"),
        ([[1]], {"s": 9}, TypeError, "exactly one"),
        ([[1]], {"tv_bound": 2**-257}, ValueError, "at least"),
        ([[1]], {"relative_bound": 1}, ValueError, "relative_bound"),
        ([[1]], {"seed": "text"}, TypeError, "seed"),
        *(
            (np.eye(2), {"sigma": None, "covariance": covariance}, ValueError, message)
            for covariance, message in [
                ([[3571, 1], [1 + 2**-52, 3571]], "symmetric"),
                ([[3571, 3572], [3572, 3571]], "positive definite"),
                ([[3571, 3571], [3571, 3571]], "positive definite"),
                ([[3571, 1e300], [1e300, 3571]], "positive definite"),
                ([[-3571, 0], [0, -3571]], "positive definite"),
                ([[3571, math.nan], [math.nan, 3571]], "finite"),
                ([[3571]], "shape"),
                ([[3571, 0], [0, 1e-20]], "too small"),
                ([[1e40, 0], [0, 1e40]], "int64"),
            ]
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_design_is_refused_without_showing_an_entry(basis, options, error, message):
    with pytest.raises(error, match=message) as refusal:
        oascrypt.lattice(basis, **{"sigma": 10**6} | options)
    assert "3571" not in str(refusal.value)
    assert refusal.value.__context__ is None or refusal.value.__suppress_context__


@pytest.mark.parametrize("name", ["sigma", "s", "covariance"])
@pytest.mark.parametrize("relative_bound", [None, 2**-50])
def test_a_small_width_is_refused_with_the_least_that_would_do(name, relative_bound):
    basis, shape = bases.ntru_like(4), np.diag(np.arange(8, 16))

    def make(size, bound=relative_bound):
        width = {name: shape * Fraction(size) if name == "covariance" else size}
        return oascrypt.lattice(basis, tv_bound=2**-90, relative_bound=bound, **width)

    small = {"sigma": 140, "s": 350, "covariance": 1500}[name]
    with pytest.raises(ValueError, match=f"^{name} is too small") as refusal:
        make(small)
    least, bits = re.search(r"([\d.]+) or more.*=2\*\*-(\d+)", str(refusal.value)).groups()
    least = Fraction(least) * (small if name == "covariance" else 1)
    make(least)
    assert make(small, Fraction(1, 2 ** int(bits))).certificate.relative <= 2 ** -int(bits)
    for arguments in ([least * Fraction(998, 1000)], [small, Fraction(1, 2 << int(bits))]):
        with pytest.raises(ValueError, match="too small"):
            make(*arguments)
    with pytest.raises(ValueError, match="No relative_bound would"):
        make(Fraction(1, 10**400))


def test_python_flints_precision_is_neither_used_nor_changed_at_any_moment(monkeypatch):
    expected, seen = points(covariance=COVARIANCE), set()
    monkeypatch.setattr(flint.ctx, "prec", 7)
    sys.setprofile(lambda *_: seen.add(flint.ctx.prec))
    try:
        assert points(covariance=COVARIANCE) == expected
    finally:
        sys.setprofile(None)
    assert seen == {7}


def test_python_flint_is_imported_only_for_a_lattice_and_its_absence_is_explained():
    code = """if True:
        import sys, oascrypt
        oascrypt.rounder(2)(0.5)
        assert "flint" not in sys.modules
        sys.modules["flint"] = None
        oascrypt.lattice([[1]], 5)
    """
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].endswith("extra [lattice], which brings it.")


@pytest.mark.parametrize("width", [{"s": "100*sqrt(2)"}, {"covariance": COVARIANCE}])
def test_unpickled_children_share_one_set_up_for_as_long_as_they_live(width, monkeypatch):
    children, set_ups = oascrypt.lattice(BASIS, seed=1, **width).spawn(3), []
    data, require = pickle.dumps(children), balls.is_independent
    monkeypatch.setattr(
        "oascrypt._plans.lattice.dense.is_independent",
        lambda rows: set_ups.append(1) or require(rows),
    )
    expected = [child.sample(9).tolist() for child in children]
    assert pickle.loads(data)[0]._design is children[0]._design
    del children
    gc.collect()
    for times in (1, 2):
        assert [child.sample(9).tolist() for child in pickle.loads(data)] == expected
        assert len(set_ups) == times
        gc.collect()
