"""Know the types of other libraries by name, since none of them need be installed.

A method's name does not tell what an object is: every object of PARI has `nrows`, and a number
crashes Python if that is called. So methods are called only on the types that are named here and
by the callers of `is_a`. Any other object is read through Python's and NumPy's protocols alone.
"""

from functools import lru_cache
from typing import Any

# Each knows its modulus, and so how many coefficients it has.
RING_ELEMENTS = ("sage.PolynomialQuotientRingElement", "sage.NumberFieldElement_absolute")
# Each is also a sequence of its coefficients, lowest first, and is read so where no n is needed.
SEQUENCE_POLYNOMIALS = ("flint.flint_poly", "flint.flint_series", "numpy.ABCPolyBase")
POLYNOMIALS = (
    *RING_ELEMENTS,
    *SEQUENCE_POLYNOMIALS,
    *("sage.Polynomial", "sympy.Poly", "galois.Poly", "numpy.poly1d"),
)
PARI = ("cypari2.Gen", "cypari.Gen")

_ADVICE = {
    PARI: (
        "Objects of PARI are not read: convert them with .sage() or int(). PARI keeps a basis in "
        "columns, so transpose one too."
    ),
    POLYNOMIALS: "A polynomial is not read here: list all its coefficients, lowest first.",
    ("sympy.Symbol", "sympy.Add", "sympy.Mul", "sympy.Pow", "sympy.PolyElement"): (
        "If it is a polynomial, make it a sympy.Poly."
    ),
    ("builtins.complex", "numpy.complexfloating"): (
        "If the imaginary part is only an error of rounding, pass .real."
    ),
    ("scipy._spbase", "scipy.spmatrix"): "Make it dense with .toarray().",
}


def is_a(thing: Any, *names: str) -> bool:
    """Whether it inherits from one of these classes, as "sage.Matrix", or packages, as "sage"."""
    return inherits(type(thing), *names)


def inherits(cls: type, *names: str) -> bool:
    return not _ancestry(cls).isdisjoint(names)


def refused_type(cls: type) -> str:
    """The end of a refusal: "got T.", and then what to do with such an object, if that is known."""
    advice = next((text for names, text in _ADVICE.items() if inherits(cls, *names)), "")
    return f"got {cls.__name__}. {advice}".rstrip()


@lru_cache(maxsize=256)
def _ancestry(cls: type) -> frozenset[str]:
    names = set()
    for ancestor in cls.__mro__:
        package = str(ancestor.__module__).partition(".")[0]
        names |= {package, f"{package}.{ancestor.__name__}"}
    return frozenset(names)
