"""The coefficients of one polynomial of another library. No error here shows a coefficient."""

from typing import Any

import numpy as np

from .._host.foreign import RING_ELEMENTS, is_a


def coefficients_of(polynomial: Any) -> list[Any]:
    """Lowest first. Zeros at the top may be missing, so their number is not the ring's degree."""
    if is_a(polynomial, "sage"):
        return list(polynomial.list())
    if is_a(polynomial, "flint"):
        return list(polynomial.coeffs())
    if is_a(polynomial, "numpy.poly1d"):
        return list(polynomial.coeffs[::-1])
    if is_a(polynomial, "sympy.Poly"):
        return list(polynomial.all_coeffs()[::-1])
    return list(polynomial.trim().coef)


def as_sequence(polynomial: Any, name: str) -> list[Any]:
    """The items of one of the SEQUENCE_POLYNOMIALS, with any zeros that it kept at the top."""
    if is_a(polynomial, "numpy"):
        _check_numpy_series(polynomial, name)
    return list(polynomial.coef if is_a(polynomial, "numpy") else polynomial.coeffs())


def least_length(polynomial: Any, name: str) -> int:
    """How many coefficients it needs, found before they are listed, as x^(10^12) may be sparse.

    It refuses a polynomial whose coefficients are not those of the powers of one variable.
    """
    if is_a(polynomial, *RING_ELEMENTS):
        return modulus_degree(polynomial, name)
    if is_a(polynomial, "sage"):
        return int(polynomial.degree()) + 1
    if is_a(polynomial, "galois.Poly"):
        raise TypeError(
            f"{name} holds a galois.Poly, whose coefficients are residues. Pass integers, such as "
            'f.coefficients(n, "asc").tolist(), and centre them on 0 if f is meant to be short.'
        )
    if is_a(polynomial, "sympy.Poly"):
        _check_sympy(polynomial, name)
    if is_a(polynomial, "numpy.ABCPolyBase"):
        _check_numpy_series(polynomial, name)
    return len(coefficients_of(polynomial))


def modulus_degree(element: Any, name: str) -> int:
    """The n of a ring element modulo x^n + 1."""
    ring = element.parent()
    if is_a(element, "sage.PolynomialQuotientRingElement"):
        modulus = ring.modulus()
    else:
        modulus = ring.fraction_field().polynomial()  # `ring` may be an order of that field
    degree = int(modulus.degree())
    if modulus.dict() != {0: 1, degree: 1}:
        raise ValueError(
            f"the polynomials of {name} have a modulus other than x^n + 1. For another ring, give "
            "lattice() a dense basis, and pass each element as its .list()."
        )
    return degree


def _check_sympy(polynomial: Any, name: str) -> None:
    if len(polynomial.gens) != 1 or not polynomial.gen.is_Symbol:
        raise TypeError(f"{name} holds a sympy.Poly that is not in exactly one variable.")
    if polynomial.domain.is_FiniteField:
        raise TypeError(
            f"{name} holds a sympy.Poly whose coefficients are residues. Lift them to integers, "
            "with .set_domain(sympy.ZZ)."
        )


def _check_numpy_series(series: Any, name: str) -> None:
    usual = list(np.polynomial.Polynomial.domain)
    if (
        not is_a(series, "numpy.Polynomial")
        or not list(series.domain) == list(series.window) == usual
    ):
        raise TypeError(
            f"{name} holds a {type(series).__name__} of np.polynomial with another basis, domain "
            "or window, whose coefficients are not those of 1, x, x^2, ... Pass its "
            ".convert(kind=np.polynomial.Polynomial)."
        )
