"""Arguments as Sage's preparser makes them. These need passagemath-symbolics."""

import re
from fractions import Fraction

import gmpy2
import pytest

import oascrypt
from oascrypt._exact import numbers

sage = pytest.importorskip("sage.all__sagemath_modules")

LITERAL = re.compile(r"""("[^"]*"|'[^']*')|(?<![\w.])(\d+(\.\d*|e-?\d+)?)|\^""")


def preparse(line):
    """What Sage's prompt does to these lines. Its own preparser would bring in all of Jupyter."""

    def rewritten(match):
        text, number, decimals = match.groups()
        if number:
            return f"RealNumber('{number}')" if decimals else f"Integer({number})"
        return text or "**"

    return LITERAL.sub(rewritten, line)


def in_python(line):
    return eval(line, vars(oascrypt) | {"Fraction": Fraction, "gmpy2": gmpy2})


def in_sage(line):
    return eval(
        preparse(line), vars(sage) | vars(oascrypt) | {"Fraction": Fraction, "gmpy2": gmpy2}
    )


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *((text, Fraction(16, 5)) for text in ("3.2", "16/5", "RDF(3.2)", "RR(16/5)")),
        *((text, Fraction(1, 2**90)) for text in ("2^-90", "2.^-90", "RealField(200)(2)^-90")),
        ("2^100", 2**100),
        ("1e-30", Fraction(1, 10**30)),
        ("0.0", 0),
        ("0.1 + 0.2", Fraction(0.1 + 0.2)),
    ],
)
def test_sages_numbers_mean_what_pythons_do(written, meant):
    read = numbers.rational(in_sage(written), "x")
    assert (read, type(read.numerator)) == (meant, int)


@pytest.mark.parametrize("written", ["RR('inf')", "RR('nan')", "CC(3)", "oo", "2.^(10^15)"])
def test_what_is_no_usable_real_is_refused_by_name(written):
    with pytest.raises((ValueError, TypeError), match=r"^center (must be|is out of range)"):
        oascrypt.gaussian(1, center=in_sage(written))


@pytest.mark.parametrize(
    "line",
    [
        "gaussian(3.2, 2**-90, center=1/2, seed=5).sample((2, 3), modulus=[17, 2**61-1]).tolist()",
        "gaussian(s=8, seed=5).spawn(2)[1].sample(9).tolist()",
        "discrete({-1: 1/4, 0: 0.5, 1: 1}, 1e-9).terms",
        "approximate(targets.Binomial(5, 1/4), precision=8, divergence='renyi:2')",
        "approximate([1, 2], denominator=77, divergence=lambda t: (t - 1)**2 / 2)",
        "approximate([1, 2], bound=2**-20, divergence=lambda t: t * gmpy2.log(t) - (t - 1))",
        "Table({0: 1, 1: 3}).divergence([1, 2])",
        "ddg.exact_precision([3, 7])",
    ],
)
def test_a_line_gives_the_same_result_in_sage(line):
    assert in_sage(line) == in_python(line)


@pytest.mark.parametrize("run", [in_python, in_sage])
def test_a_certificate_is_compared_with_a_budget_exactly(run):
    line = 'gaussian(3.2, 2**-120).certificate.for_samples(2**40) <= Fraction(f"1/{2**80}")'
    assert run(line) is True
    assert run(line.replace("80", "90")) is False


def test_a_symbolic_width_is_read_through_its_square():
    pytest.importorskip("sage.all__sagemath_symbolics")
    for written, square in (("sqrt(10)", 10), ("2^(83/2)", 2**83), ("3/sqrt(2)", Fraction(9, 2))):
        assert numbers.square(in_sage(written), "sigma") == square
    for written, cause in (
        ("2^(1/3)", "irrational"),
        ("sqrt(2)/3.", "float"),
        ("-sqrt(2)", "posi"),
    ):
        with pytest.raises((ValueError, TypeError), match=cause):
            oascrypt.gaussian(in_sage(written))


def test_a_sage_rational_is_never_rounded_into_a_secret_centre():
    rounder, third = oascrypt.rounder(2, 2**-20, seed=1), sage.QQ(1) / 3
    for centres in (third, [third], sage.vector([third])):
        with pytest.raises((ValueError, TypeError), match="center"):
            rounder.round(centres)
    assert rounder.pmf(third) == rounder.pmf("1/3")
    assert rounder.round([sage.ZZ(3), sage.RR(0.5)]).shape == (2,)
    assert oascrypt.uniform(sage.ZZ(9)).sample(2, modulus=sage.vector([5, 7])).shape == (2, 2)
