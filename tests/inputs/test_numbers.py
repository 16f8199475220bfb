from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from reference import mp, real

import oascrypt
from oascrypt._exact import numbers
from oascrypt._exact.interval import Arithmetic


@pytest.mark.parametrize(
    "written",
    [
        *(3.2, "3.2", " 16/5 ", "32e-1", "+3.20", "2^4/5", Decimal("3.2"), Fraction(16, 5)),
        *(gmpy2.mpq(16, 5), gmpy2.mpfr("3.2"), np.float64(3.2), np.float32(3.2)),
        *(sympy.Rational(16, 5), sympy.Float(3.2), flint.fmpq(16, 5), np.array(3.2, np.float32)),
    ],
    ids=repr,
)
def test_every_way_to_write_3_2_means_sixteen_fifths(written):
    assert numbers.rational(written, "x") == Fraction(16, 5)


@pytest.mark.parametrize("written", [2**-90, "2^-90", "2**-90", "2^(-90)", "1/2^90", "4^-45"])
def test_powers_of_two_are_exact(written):
    assert numbers.rational(written, "x") == Fraction(1, 2**90)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (1e-30, Fraction(1, 10**30)),
        (1e23, 10**23),
        (3 * 2.0**-200, Fraction(3, 2**200)),
        (2.0**-44, Fraction(1, 2**44)),
        (2.0**100, 2**100),
        (0.1 + 0.2, Fraction(0.1 + 0.2)),
        (np.int64(-7), -7),
        (gmpy2.mpz(7) ** 40, 7**40),
        (gmpy2.mpfr(Fraction(1, 3), 100), Fraction((2**101 + 1) // 3, 2**101)),
        ("0x1F", 31),
    ],
)
def test_a_float_means_its_short_decimal_or_else_its_binary_value(written, meant):
    assert numbers.rational(written, "x") == meant


@pytest.mark.parametrize(
    "text",
    ["", "1/0", "3,2", "__import__('os')", "2^2^99", "9^999999999", "1e-999999999", "1" * 9999],
)
def test_other_text_is_refused_without_being_evaluated(text):
    with pytest.raises(ValueError, match="width"):
        numbers.rational(text, "width")


@given(st.fractions())
def test_a_shown_number_reads_back(number):
    assert numbers.rational(numbers.show(number), "x") == number


@given(st.fractions(-50, 50), st.fractions(Fraction(1, 1000), 50), st.integers(8, 100))
def test_intervals_enclose_mpmath_whatever_the_callers_context(x, y, bits):
    with gmpy2.context(precision=3, round=gmpy2.RoundToZero):
        a, b = Arithmetic(bits)(x), Arithmetic(bits)(y)
        exact = [(a + b, x + y), (a - b, x - y), (a * b, x * y), (a / b, x / y), (-a, -x)]
        exact += [(abs(a), abs(x)), (a**2, x**2), (b**5, y**5), (1 - a, 1 - x), (a * -b, -x * y)]
        inexact = [
            (a.exp(), mp.exp(real(x))),
            (b.log(), mp.log(real(y))),
            (b.sqrt(), mp.sqrt(real(y))),
            (b.erfc(), mp.erfc(real(y))),
            (b ** Fraction(-2, 3), real(y) ** real(Fraction(-2, 3))),
        ]
    for interval, value in exact + inexact:
        low, high = (
            real(Fraction(*map(int, e.as_integer_ratio()))) for e in (interval.lo, interval.hi)
        )
        assert low <= real(value) <= high
        assert high - low <= 2.0 ** (20 - bits) * (1 + abs(real(value))) or bits < 30


def test_underflow_keeps_a_positive_upper_bound_of_sane_size():
    low, high = Arithmetic(64)(-(10**18)).exp().fractions()
    assert low == 0 < high
    assert high.denominator.bit_length() < 10**5


@pytest.mark.parametrize(
    "call",
    [
        lambda x: oascrypt.gaussian(1, center=x),
        lambda x: oascrypt.Table({0: x, 1: x}),
        lambda x: oascrypt.discrete(np.full(9, x)),
    ],
)
def test_a_whole_float32_read_as_another_number_warns_once_at_the_users_line(call):
    with pytest.warns(UserWarning, match="float32 whose shortest decimal") as caught:
        call(np.float32(2**30 + 128))
    assert [(w.filename, w.lineno) for w in caught] == [(__file__, call.__code__.co_firstlineno)]


@pytest.mark.filterwarnings("error")
def test_other_narrow_floats_are_read_in_silence():
    for value in (2**30, 2**24 - 1, 10**9, 3.25):
        assert numbers.rational(np.float32(value), "x") == value
    assert numbers.rational(np.float16(65504), "x") == 65504  # 2047 times a power of two


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (-(2**100), "-2^100"),
        (10**30, "1e30"),
        (-125 * 10**50, "-1.25e52"),
        (12289000, "12289000"),
        (2**9000, "about 2^9000"),
        (3**100, "about 2^158.4963"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_number_in_a_message_is_short(number, text):
    assert numbers.brief(number) == text


def test_a_bound_that_is_a_power_of_two_has_no_places():
    assert numbers.show_bound(Fraction(2**1800)) == "2^1800"
    assert numbers.show_bound(Fraction(2**1800 + 2**1700)) == "2^1800.0001"


@pytest.mark.parametrize("given", [np.ones(2), np.ones(1), [1], True, np.True_, None, 1j], ids=repr)
def test_what_is_not_one_real_number_is_refused_by_its_type(given):
    with pytest.raises(TypeError, match=r"^x must be a number"):
        numbers.rational(given, "x")


def test_the_stated_limit_on_a_whole_number_is_itself_accepted():
    assert numbers.integer(2**8192, "n") == numbers.integer("2^8192", "n") == 2**8192
    with pytest.raises(ValueError, match="out of range"):
        numbers.integer(2**8192 + 1, "n")
