"""No setting of Python or of a library changes a result."""

import decimal
import locale
import sys
from contextlib import contextmanager
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import oascrypt
from oascrypt import Table, approximate, targets
from oascrypt._arrays.matrices import read_covariance
from oascrypt._exact import numbers
from oascrypt._plans.fixed import recipe
from oascrypt._samplers.secret_input import secret_array

LONG = "1" + "0" * 699 + "1"


@contextmanager
def few_digits():
    if not hasattr(sys, "set_int_max_str_digits"):
        pytest.skip("this Python has no limit on digits")
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)


@contextmanager
def decimal_comma():
    before = locale.setlocale(locale.LC_ALL)
    try:
        locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("the German locale is not installed")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_ALL, before)


TRAPS = ("underflow", "overflow", "inexact", "invalid", "erange", "divzero")
NARROW = {"precision": 2, "emin": -4, "emax": 4, "subnormalize": True, "round": gmpy2.RoundUp}
SETTINGS = {
    "print options": lambda: np.printoptions(legacy="1.13", precision=2, floatmode="fixed"),
    "NumPy errors": lambda: np.errstate(all="raise"),
    "gmpy2 range": lambda: gmpy2.context(**NARROW, rational_division=True, allow_complex=True),
    "gmpy2 traps": lambda: gmpy2.context(**NARROW, **{f"trap_{name}": True for name in TRAPS}),
    "decimal": lambda: decimal.localcontext(
        decimal.Context(
            1, Emin=-2, Emax=2, capitals=0, clamp=1, traps=list(decimal.DefaultContext.traps)
        )
    ),
    "digits": few_digits,
    "locale": decimal_comma,
}
NUMBERS = [
    *(np.float64(10) / 3, np.float32(10) / 3, np.longdouble(10) / 3, np.float16(3.2), 1e-30),
    *(gmpy2.mpfr("3.2"), gmpy2.mpfr("1e-99", 200), decimal.Decimal("1.2345E-7"), f"0.{LONG}"),
]


def results():
    recipe._gaussian.cache_clear()
    for number in NUMBERS:
        yield (exact := numbers.rational(number, "x")), numbers.show(exact), numbers.brief(exact)
    centres = [NUMBERS[0], NUMBERS[1], NUMBERS[5], decimal.Decimal("1234.5"), 2**40 + 1]
    yield secret_array(centres, "center").tolist(), read_covariance([[NUMBERS[6]]]).tolist()
    for options in ({"sigma": NUMBERS[0]}, {"s": "2^7.5"}, {"sigma": 1, "center": LONG}):
        sampler = oascrypt.gaussian(**options, tv_bound=2**-40, seed=1)
        yield sampler.terms, sampler.certificate, sampler.sample(9, modulus=12289).tolist()
    yield repr(Table({LONG: LONG})), approximate({LONG: "0.5", 0: 1}, precision=8)
    yield float(targets.Gaussian("sqrt(1000)").sigma), oascrypt.ddg.exact_precision([1, 2**89 - 2])
    for target in (targets.RoundedGaussian(0.5), targets.Boltzmann(2**40, 3), [1, 2, 4]):
        for name in ("tv", "pearson", "kl", "renyi:1/2", lambda t: t * gmpy2.log(t)):
            table = approximate(target, precision=4, divergence=name, dyadic=False)
            yield table, (bounds := table.divergence(target, name)), str(bounds)
        yield Table({0: 1, 2: 1}).divergence(target, "max-log")


@pytest.fixture(scope="module")
def usual():
    return list(results())


@pytest.mark.parametrize("setting", SETTINGS)
def test_results_do_not_depend_on_the_setting(setting, usual):
    with SETTINGS[setting]():
        changed = list(results())
    assert changed == usual
    assert changed[0][0] == Fraction(10 / 3)
