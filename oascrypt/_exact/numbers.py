"""Read the public numbers that users write, exactly, and print them back.

Any argument may be a secret that was passed in the wrong place, so a refusal shows one only
through `got` or `rough`.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

import gmpy2
import numpy as np

from .._host.caller import warn
from .._host.foreign import is_a
from . import notation, values
from .notation import FORMS, out_of_range

Number: TypeAlias = SupportsFloat | str

MAX_BITS = notation.MAX_BITS
MIN_BUDGET = Fraction(1, 2**512)


@dataclass(frozen=True)
class Root:
    """The square root of a positive rational that is no square."""

    square: Fraction

    def __float__(self) -> float:
        context = gmpy2.context(precision=128)
        return float(gmpy2.context().plus(context.sqrt(gmpy2.mpfr(self.square, 0, context))))

    def __repr__(self) -> str:
        return f"sqrt({show(self.square)})"


def rational(value: Any, name: str) -> Fraction:
    """A public number, where a float means the decimal that was typed. Errors call it `name`."""
    if isinstance(value, Fraction):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be a number such as {FORMS}, got bool.")
    exact = values.fraction(str(value) if isinstance(value, Decimal) else value, name)
    if values.float_bits(value) is None:
        return exact
    return _as_typed(value[()] if isinstance(value, np.ndarray) else value, exact, name)


def positive(value: Any, name: str) -> Fraction:
    """A rational above zero."""
    number = rational(value, name)
    if number <= 0:
        raise _not_positive(name, got(number))
    return number


def square(value: Any, name: str) -> Fraction:
    """The exact square of a positive width, which may also be a formula such as "2^41.5"."""
    if isinstance(value, Root):
        return value.square
    if is_a(value, "sage.Expression"):  # such as sqrt(10) and 2^(83/2)
        value = str(value)
        if "." in value:
            raise TypeError(
                f"{name} is a symbolic expression with a float in it{got(value)}. "
                'Use rationals, or write it as a string such as "1.55*sqrt(2)".'
            )
    if not isinstance(value, str) or notation.is_rational(value, name):
        return positive(value, name) ** 2
    signed = notation.signed_square(value, name)
    if signed <= 0:
        raise _not_positive(name, got(value) if _is_plain(signed) else "")
    return signed


def root(square: Fraction) -> Fraction | Root:
    """The width that has this positive square."""
    return notation.root(square, 2) or Root(square)


def integer(value: Any, name: str, least: int | None = None, most: int | None = None) -> int:
    """A whole number, within the given limits."""
    if type(value) is not int:
        number = rational(value, name)
        if number.denominator != 1:
            raise ValueError(f"{name} must be a whole number.")
        value = number.numerator
    if least is not None and value < least:
        raise ValueError(f"{name} must be at least {brief(least)}{got(value)}.")
    if most is not None and value > most:
        raise ValueError(f"{name} must be at most {brief(most)}{got(value)}.")
    if value.bit_length() > MAX_BITS and abs(value) != 1 << MAX_BITS:
        raise out_of_range(name, got(value))
    return int(value)


def budget(value: Any, name: str = "tv_bound") -> Fraction:
    """An error budget in [2^-512, 1)."""
    number = rational(value, name)
    if MIN_BUDGET <= number < 1:
        return number
    if 0 < number < 1:
        raise ValueError(f"{name} must be at least 2^-512{got(number)}.")
    advice = "Write, for example, 2**-90."
    if number.denominator == 1 and -1024 < number < 0:
        bits = -(int(number) ^ 2)
        advice = f'In Python 2^-{bits} is XOR: write 2**-{bits} or "2^-{bits}".'
    elif number.denominator == 1 and 1 < number <= 512:
        advice = f'It is a distance, not a number of bits: write 2**-{number} or "2^-{number}".'
    raise ValueError(f"{name} must be between 0 and 1{got(number)}. {advice}")


def flag(value: Any, name: str) -> bool:
    """True or False, and nothing that is merely truthy or falsy."""
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False{got(value) or got_type(value)}.")
    return bool(value)


def bits_of(bound: Fraction) -> int:
    """The least b >= 0 with 2^-b <= bound."""
    return (math.ceil(1 / bound) - 1).bit_length()


def digits(number: int) -> str:
    """Like str(), but free of the interpreter's adjustable limit on digits."""
    return str(gmpy2.mpz(number))


def show(number: Fraction | int | Root) -> str:
    """The exact value, as a power of two, a decimal, a fraction or a square root."""
    if isinstance(number, Root):
        return repr(number)
    top, bottom = gmpy2.mpz(number.numerator), gmpy2.mpz(number.denominator)
    if top > 0 and (top * bottom).bit_count() == 1 and top * bottom > 1024:
        return f"2^{top.bit_length() - bottom.bit_length()}"
    if bottom == 1:
        return str(top)
    odd, twos = gmpy2.remove(bottom, 2)
    rest, fives = gmpy2.remove(odd, 5)
    if rest != 1:
        return f"{top}/{bottom}"
    places = max(twos, fives)
    return str(Decimal(f"{top * gmpy2.mpz(10) ** places // bottom}e-{places}")).lower()


def brief(number: Fraction | int | Root) -> str:
    """Like `show`, but abridged to fit a message."""
    if isinstance(number, Root):
        return f"sqrt({brief(number.square)})"
    sign, size = _minus(number), abs(Fraction(number))
    if max(size.numerator.bit_length(), size.denominator.bit_length()) <= MAX_BITS + 1:
        text = show(size)
        if text.isdigit() and len(figures := text.rstrip("0")) < len(text) - 8:
            text = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{len(text) - 1}"
        if len(text) <= 40:
            return sign + text
    return f"about {sign}{show_bound(size)}"


def got(value: Any) -> str:
    """For a refusal: ", got 0.49", or nothing unless the value is too plain to be a secret."""
    if isinstance(value, str):
        return notation.got(value)
    if isinstance(value, float) and math.isfinite(value):
        value = rational(value, "a float")
    if isinstance(value, (int, Fraction, Root)) and _is_plain(value):
        return f", got {brief(value)}"
    return ""


def got_type(value: Any) -> str:
    return f", got {'None' if value is None else type(value).__name__}"


def rough(number: Fraction | int) -> str:
    """For a refusal: the number if it is too plain to be a secret, and otherwise only its size."""
    if _is_plain(number):
        return brief(number)
    size = math.log2(abs(number.numerator)) - math.log2(number.denominator)
    return f"about {_minus(number)}2^{round(size)}"


def show_bound(bound: Fraction | float, up: bool = True) -> str:
    """A bound as 2^x, with x rounded outward to four places."""
    if bound == 0 or isinstance(bound, float):
        return str(bound)
    context = gmpy2.context(precision=128, round=gmpy2.RoundUp if up else gmpy2.RoundDown)
    exponent = Fraction(*map(int, context.log2(gmpy2.mpfr(bound, 0, context)).as_integer_ratio()))
    scaled = (math.ceil if up else math.floor)(exponent * 10**4)
    whole, places = divmod(abs(scaled), 10**4)
    return f"2^{_minus(scaled)}{whole}" + (f".{places:04}" if places else "")


def _minus(number: Fraction | int) -> str:
    return "-" if number < 0 else ""


def _is_plain(number: Fraction | int | Root) -> bool:
    """A power of two, a whole number up to 1024, or two figures, as in 0.49, 1e30 and 22/7."""
    if isinstance(number, Root):
        return _is_plain(number.square)
    top, bottom = abs(number.numerator), number.denominator
    if top.bit_count() == bottom.bit_count() == 1 or (top <= 1024 and bottom == 1):
        return True
    if max(top, bottom).bit_length() > MAX_BITS:
        return False
    if max(top, bottom) < 100 and math.gcd(bottom, 10) == 1:
        return True
    decimal, rest = divmod(top * 10 ** bottom.bit_length(), bottom)
    return not rest and gmpy2.remove(decimal, 10)[0] < 100


def _not_positive(name: str, shown: str) -> ValueError:
    return ValueError(f"{name} must be positive{shown}. Write a number above 0.")


def _as_typed(value: Any, exact: Fraction, name: str) -> Fraction:
    """The short decimal that a float stands for, if there is one."""
    top = abs(exact.numerator)
    if top == 0 or top // (top & -top) < 2**12:
        return exact
    if isinstance(value, np.floating):
        shortest = np.format_float_scientific(value, unique=True)  # str() obeys the print options
    elif top.bit_length() < 1024 and float(exact) == exact:
        shortest = repr(float(exact))
    else:
        return exact
    figures = shortest.partition("e")[0].replace(".", "").strip("-0")
    meant = notation.rational(shortest, name) if len(figures) <= 15 else exact
    # A float16 has 11 bits, so it was read exactly above.
    if isinstance(value, np.float32) and exact.denominator == 1 and meant != exact:
        warn(
            f"{name} is a float32 whose shortest decimal, as which it is read, is not the whole "
            "number that it holds. Pass an int, or a float64, to keep every digit."
        )
    return meant
