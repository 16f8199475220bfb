"""The one way in for a number, of any library: its exact value. A float means its binary value."""

import math
import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpfr, mpq, mpz

from .._host.foreign import PARI, POLYNOMIALS, is_a, refused_type
from . import notation
from .notation import FORMS

# A float of a few bytes can stand for a number that fills the memory.
_MAX_EXPONENT = 2**24


def exact(value: Any, name: str) -> mpq:
    """TypeError if it is no real number, and ValueError if it has no usable value."""
    if type(value) is int:
        return mpq(value)
    if type(value) is float and math.isfinite(value):
        return mpq(*value.as_integer_ratio())
    if isinstance(value, np.ndarray) and not value.ndim:
        if np.ma.is_masked(value):
            raise TypeError(f"{name} is masked. Say what it holds, with .filled().")
        value = np.asarray(value)[()]
    if isinstance(value, str):
        return mpq(notation.rational(value, name))
    if isinstance(value, Decimal):
        return _decimal(value, name)
    try:
        return _number(value.pyobject() if is_a(value, "sage.Expression") else value, name)
    except TypeError:
        raise TypeError(
            f"{name} must be a number such as {FORMS}, {refused_type(type(value))}"
        ) from None


def fraction(value: Any, name: str) -> Fraction:
    """As `exact`, in Python's own integers."""
    return Fraction(*map(int, exact(value, name).as_integer_ratio()))


def float_bits(value: Any) -> int | None:
    """The precision of a binary float. None for any other number, which was never rounded."""
    if isinstance(value, float):
        return 53
    if isinstance(value, np.floating):
        return int(np.finfo(value.dtype).nmant) + 1
    if isinstance(value, np.ndarray):
        return None if value.ndim else float_bits(np.asarray(value)[()])
    if is_a(value, "sage.RealNumber", "sage.RealDoubleElement"):
        return int(value.prec())
    # Where gmpy2, SymPy and mpmath keep it. SymPy's exact numbers say -1.
    context = getattr(value, "context", None)
    for owner, attribute in ((value, "precision"), (value, "_prec"), (context, "prec")):
        if isinstance(bits := getattr(owner, attribute, None), int):
            return bits if bits > 0 else None
    return None


def _number(value: Any, name: str) -> mpq:
    if is_a(value, *PARI, *POLYNOMIALS):  # a galois.Poly has __index__, which packs its digits
        raise TypeError
    if is_a(value, "flint.arb"):
        if not (value.is_exact() and value.is_finite()):
            raise ValueError(f"{name} must be one finite number, and not a ball. Pass its .mid().")
        mantissa, exponent = value.man_exp()
        return _scaled(mantissa, exponent, name)
    if float_bits(value) is not None:
        return _float(value, name)
    if hasattr(type(value), "as_integer_ratio"):
        return mpq(*map(int, value.as_integer_ratio()))
    if is_a(value, "flint.fmpq", "sympy.Rational"):
        return mpq(int(value.p), int(value.q))
    return mpq(int(value) if isinstance(value, np.bool_) else operator.index(value))


def _float(value: Any, name: str) -> mpq:
    if value != value or value in (math.inf, -math.inf):
        raise _not_finite(name, value)
    if not value:
        return mpq(0)
    if isinstance(value, mpfr):
        mantissa, exponent = value.as_mantissa_exp()
        return _scaled(mantissa, exponent, name)
    if is_a(value, "sage"):
        sign, mantissa, exponent = value.sign_mantissa_exponent()
        return _scaled(sign * mantissa, exponent, name)
    if hasattr(value, "as_integer_ratio") and not hasattr(value, "_mpf_"):
        return mpq(*map(int, value.as_integer_ratio()))
    if not hasattr(value, "_mpf_"):  # a complex number or an interval has a precision too
        raise TypeError
    negative, mantissa, exponent, _ = value._mpf_  # mpmath and SymPy
    return _scaled(-mantissa if negative else mantissa, exponent, name)


def _scaled(mantissa: Any, exponent: Any, name: str) -> mpq:
    if abs(int(exponent)) > _MAX_EXPONENT:
        raise _out_of_range(name)
    return int(mantissa) * mpq(2) ** int(exponent)


def _decimal(value: Decimal, name: str) -> mpq:
    negative, digits, exponent = value.as_tuple()
    if not isinstance(exponent, int):
        raise _not_finite(name, "Infinity" if value.is_infinite() else "NaN")
    if value and abs(exponent) * 10 > _MAX_EXPONENT * 3:  # a digit is worth about 10/3 bits
        raise _out_of_range(name)
    mantissa = mpz("".join(map(str, digits)), 10)
    return (-mantissa if negative else mantissa) * mpq(10) ** (exponent if mantissa else 0)


def _out_of_range(name: str) -> ValueError:
    return ValueError(f"{name} is out of range: written out, it would take more than 2^24 bits.")


def _not_finite(name: str, value: Any) -> ValueError:
    return ValueError(f"{name} must be finite, got {value}. Write a number such as {FORMS}.")
