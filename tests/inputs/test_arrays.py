"""An array means its values, whatever holds them."""

import array
import math
import signal
from collections import deque
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy

import oascrypt
from oascrypt._arrays.arrays import exact_array, whole_array
from oascrypt._arrays.matrices import read_basis, read_covariance
from oascrypt._samplers.secret_input import all_under

BIG = 2**60 + 100  # no float holds it
ROWS = [[3, -4, 0], [120, 7, -1]]


def each(kind):
    return lambda rows: [[kind(x) for x in row] for row in rows]


CONTAINERS = {
    "tuples": lambda rows: tuple(map(tuple, rows)),
    "deques": lambda rows: deque(map(deque, rows)),
    "buffers": lambda rows: [array.array("i", row) for row in rows],
    "memoryview": lambda rows: memoryview(np.array(rows)),
    "objects": lambda rows: np.array(rows, object),
    "rows of two dtypes": lambda rows: [np.array(rows[0], "i1"), np.array(rows[1], "f8")],
    "rows without gaps": lambda rows: [np.ma.array(row) for row in rows],
    "records": lambda rows: np.array(list(map(tuple, rows)), "i4,f4,i1"),
    "frame": pd.DataFrame,
    "frame of two dtypes": lambda rows: pd.DataFrame(rows).astype({1: float}),
    "nullable frame": lambda rows: pd.DataFrame(rows, dtype="Int64"),
    "series of rows": pd.Series,
    "list of series": lambda rows: [pd.Series(row, index=[2, 1, 0]) for row in rows],
    "SymPy matrix": sympy.Matrix,
    "FLINT matrix": flint.fmpz_mat,
    **{
        f"{kind.__module__}.{kind.__name__}": each(kind)
        for kind in (
            *(sympy.Integer, sympy.Float, mpmath.mpf, flint.fmpz, flint.fmpq, flint.arb),
            *(
                gmpy2.mpz,
                gmpy2.xmpz,
                gmpy2.mpq,
                gmpy2.mpfr,
                np.int8,
                np.float32,
                np.longdouble,
                np.array,
            ),
            *(Fraction, Decimal, str),
        )
    },
}


def any_shape(shape):
    pass


@pytest.fixture(scope="module")
def rounder():
    return oascrypt.rounder(2, 2**-20)


@pytest.fixture(scope="module")
def lattice():
    return oascrypt.lattice([[1, 1], [0, 2]], 20, 2**-20)


@pytest.mark.parametrize("name", CONTAINERS)
def test_every_reader_finds_the_same_values_in_any_container(name, rounder):
    given = CONTAINERS[name](ROWS)
    assert read_basis(given).tolist() == exact_array(given, "x", any_shape).tolist() == ROWS
    expected = rounder.with_seed(1).round(np.array(ROWS))
    assert rounder.with_seed(1).round(given).tolist() == expected.tolist()


@pytest.mark.parametrize("kind", [float, sympy.Float, mpmath.mpf, gmpy2.mpfr, flint.arb, Decimal])
def test_a_float_of_any_library_means_its_binary_value(kind, rounder):
    assert read_covariance([[kind(30.1)]]).tolist() == [[Fraction(30.1)]]
    assert rounder.pmf(kind(-30.1)) == rounder.pmf(Fraction(-30.1))


def test_a_sympy_matrix_of_floats_is_a_covariance():
    one, other = (
        oascrypt.lattice([[1]], covariance=given, tv_bound=2**-20, seed=1).sample(9).tolist()
        for given in (sympy.Matrix([[30.5]]), [[30.5]])
    )
    assert one == other


@pytest.mark.parametrize(
    "given", [np.array([3, 4], object), [sympy.Integer(3), sympy.Integer(4)], pd.Series([3, 4])]
)
def test_a_lattice_takes_integers_of_any_kind_as_a_centre(given, lattice):
    assert lattice.with_seed(1)(given).tolist() == lattice.with_seed(1)([3, 4]).tolist()


@pytest.mark.parametrize(
    "given",
    [
        [[BIG, 0.5]],
        pd.DataFrame({"0": [BIG], "1": [0.5]}),
        [pd.DataFrame({"0": [BIG], "1": [0.5]})],
        [pd.Series([BIG]), pd.Series([0.5])],
        [np.array([BIG]), [0.5]],
        np.array([sympy.Integer(BIG), 0.5]),
    ],
)
def test_an_integer_is_never_rounded_to_suit_a_float_beside_it(given, rounder):
    with pytest.raises(ValueError, match="round to a float"):
        rounder.round(given)
    assert exact_array(given, "x", any_shape).ravel().tolist() == [BIG, Fraction(1, 2)]


def test_signed_and_unsigned_columns_keep_their_low_bits(rounder):
    frame = pd.DataFrame({"a": [-BIG], "b": np.array([BIG], np.uint64)})
    assert read_basis(frame).tolist() == [[-BIG, BIG]]
    assert abs(rounder.round(frame) - [[-BIG, BIG]]).max() < 20


def test_a_frame_of_floats_is_rounded_as_its_array(rounder):
    frame = pd.DataFrame([[0.5, 1e3], [-7.25, 1e6]], columns=["x", "x"])
    assert (rounder.with_seed(1).round(frame) == rounder.with_seed(1).round(frame.values)).all()


@pytest.mark.parametrize(
    "given",
    [
        np.ma.array([[1.0, 2.0]], mask=[1, 0]),
        [np.ma.array([1.0, 2.0], mask=[1, 0])],
        ([1.0, np.ma.masked],),
        [[np.ma.array(1.0, mask=True), 2.0]],
    ],
)
def test_a_mask_is_never_lost(given, rounder):
    for read in (rounder.round, read_basis):
        with pytest.raises(TypeError, match="masked"):
            read(given)


def test_a_gap_is_no_number(rounder):
    with pytest.raises(TypeError, match="masked"):
        rounder(np.ma.masked)
    with pytest.raises((TypeError, ValueError), match=r"finite|real numbers"):
        rounder.round(pd.Series([BIG, None], dtype="Int64"))


@pytest.mark.parametrize(
    ("kind", "bits"),
    [(np.float16, 11), (np.float32, 24), (float, 53), (gmpy2.mpfr, 53), (mpmath.mpf, 53)],
)
def test_a_basis_of_floats_is_refused_from_where_they_skip_integers(kind, bits):
    for wrap in (lambda x: [[x, 1]], lambda x: np.array([[x, x]]), lambda x: [[1, 0], [x, x]]):
        assert read_basis(wrap(kind(1 - 2**bits))).min() == 1 - 2**bits
        with pytest.raises(ValueError, match=rf"2\^{bits} or more .* low bits"):
            read_basis(wrap(kind(2**bits + 1)))


def test_residues_are_no_basis_but_may_be_a_centre(lattice):
    field = pytest.importorskip("galois").GF(7, compile="python-calculate")
    matrix = field([[1, 2], [2, 6]])
    for given in (matrix, list(matrix), [list(row) for row in matrix]):
        for read in (read_basis, read_covariance):
            with pytest.raises(TypeError, match="residues"):
                read(given)
    assert lattice.with_seed(1)(matrix[1]).tolist() == lattice.with_seed(1)([2, 6]).tolist()


@pytest.mark.parametrize(
    ("given", "error", "cause"),
    [
        *(([x, 1], TypeError, "denominator=") for x in (Fraction(1, 3), sympy.Rational(1, 3))),
        ([Decimal("0.1"), 1], TypeError, "denominator="),
        *((x, TypeError, r"\.real") for x in (np.fft.ifft([1, 2]), [1j, 0], pd.Series([1j, 0]))),
        *(
            ([kind("inf"), other], ValueError, "finite")
            for kind in (float, np.float32, np.longdouble, Decimal, gmpy2.mpfr, mpmath.mpf)
            for other in (1, 1.0)
        ),
        ([sympy.Symbol("x"), 1], TypeError, "real numbers.* got Symbol"),
        (np.array([1, 2], "m8[s]"), TypeError, "real numbers.* got timedelta64"),
        *((x, TypeError, "real numbers") for x in ({0: 1, 1: 2}, {1, 2}, b"12", iter([1, 2]))),
        *((x, ValueError, "ragged") for x in ([1, [2]], [[1], 2], [np.ones(1), np.ones(2)])),
    ],
)
def test_a_bad_centre_is_told_its_true_cause(given, error, cause, rounder, lattice):
    for call in (rounder.round, lattice):
        with pytest.raises(error, match=cause):
            call(given)


@pytest.mark.parametrize(
    "huge",
    [
        *map(Decimal, ("1e99999999", "-1e-99999999")),
        gmpy2.mpfr("1e99999999"),
        mpmath.ldexp(1, 10**15),
        sympy.Float(mpmath.ldexp(1, -(10**15))),
        flint.arb((1, 10**15)),
        "1e99999999",
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_short_number_that_would_fill_the_memory_is_refused_everywhere(huge, rounder):
    for call in (rounder, oascrypt.gaussian, lambda x: read_basis([[x]]), rounder.round):
        with pytest.raises(ValueError, match="out of range"):
            call(huge)


@pytest.mark.parametrize("entry", [2**63, -(2**63), 10**5000, "2^64"], ids=range(4))
def test_an_entry_past_int64_is_pointed_to_lll(entry):
    with pytest.raises(ValueError, match=r"2\^63 or more.*LLL"):
        read_basis([[1, entry], [0, 1]])


@pytest.mark.parametrize("read", [whole_array, exact_array])
def test_the_shape_is_checked_before_the_entries_are_read(read):
    def refuse(shape):
        raise LookupError(shape)

    with pytest.raises(LookupError, match=r"\(2, 1000000, 1000000000000\)"):
        read([[range(10**12)] * 10**6, None], "x", refuse)
    cube = np.arange(24).reshape(2, 3, 4)
    assert read([list(cube[0]), cube[1].tolist()], "x", any_shape).tolist() == cube.tolist()


def test_a_list_that_holds_itself_is_refused(rounder):
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="nested"):
        rounder.round(endless)


@pytest.mark.parametrize("size", [10**18, (10**9, 10**9), (0, 10**30)])
def test_a_size_that_cannot_be_allocated_is_blamed_itself(size, lattice):
    with pytest.raises(ValueError, match=r"^size is too large") as caught:
        lattice.sample(size)
    assert ("center=" in str(caught.value)) == isinstance(size, tuple)


@pytest.mark.parametrize(
    "given",
    [np.broadcast_to(0.5, (10**8, 10**8)), [[[0.5] * 10**5] * 10**5] * 10**5],
    ids=["broadcast", "repeated"],
)
def test_more_centres_than_memory_holds_fail_before_any_is_read(given, rounder):
    with pytest.raises(MemoryError, match="too large"):
        rounder.round(given)


def test_a_broadcast_entry_is_checked_once():
    column = np.array([[0.5], [math.inf]])
    assert all_under(np.broadcast_to(column[0], (10**8, 10**8)), 2**62)
    assert not all_under(np.broadcast_to(column, (10**8, 2, 10**8)), 2**62)


@pytest.mark.parametrize("at", [0, -1])
def test_a_long_check_finds_a_bad_entry_at_either_end(at):
    centres = np.zeros(2**22 + 1, np.int8)
    centres[at] = 100
    assert all_under(centres, 101)
    assert not all_under(centres, 100)


def test_a_long_check_answers_a_signal():
    windows = np.lib.stride_tricks.sliding_window_view(np.zeros(10**6), 10**6 // 2)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            all_under(windows, 2**62)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
