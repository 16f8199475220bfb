"""A polynomial is read rightly, or refused by name. Its order and its degree are never guessed."""

import flint
import numpy as np
import pytest
import sympy
from numpy import polynomial as series

import oascrypt

F = [7, 2, 0, 0]  # 7 + 2x modulo x^4 + 1, whose zeros at the top every library drops
ONE = [1, 0, 0, 0]
X, Y = sympy.symbols("x y")
KEY = bytes(16)


def sage():
    return pytest.importorskip("passagemath_symbolics")


def sage_x():
    return sage().ZZ["x"].gen()


def cyclotomic(order):
    sage()
    pytest.importorskip("passagemath_pari")
    return pytest.importorskip("sage.rings.number_field.number_field").CyclotomicField(order)


def galois_poly(f):
    galois = pytest.importorskip("galois")
    return galois.Poly(f, galois.GF(17, compile="python-calculate"), order="asc")


BARE = {
    "poly1d": lambda f: np.poly1d(f[::-1]),
    "Polynomial": lambda f: series.Polynomial(np.array(f, object)) * 1,
    "Poly": lambda f: sympy.Poly(f[::-1], X),
    "fmpz_poly": flint.fmpz_poly,
    "fmpz_series": flint.fmpz_series,
    "Polynomial_integer_dense": lambda f: sage().ZZ["x"](f),
}
IN_A_RING = {
    "quotient": lambda f: sage().ZZ["x"].quotient(sage_x() ** 4 + 1)(f),
    "cyclotomic field": lambda f: cyclotomic(8)(f),
    "its integers": lambda f: cyclotomic(8).ring_of_integers()(cyclotomic(8)(f)),
}
READ = BARE | IN_A_RING


def points(basis):
    return oascrypt.ring_lattice(basis, 90, 2**-20, seed=1).sample(3).tolist()


@pytest.fixture(scope="module")
def ring():
    return oascrypt.ring_lattice([[ONE, F], [[0] * 4, ONE]], 90, 2**-20)


@pytest.fixture(scope="module")
def dense():
    return oascrypt.lattice(np.eye(4), 20, 2**-20)


@pytest.fixture(scope="module")
def rounder():
    return oascrypt.rounder(3, 2**-20)


@pytest.fixture(scope="module")
def step():
    return oascrypt.rejection(110, 10, 2**-20)


@pytest.mark.parametrize("name", READ)
def test_a_polynomial_is_read_lowest_first_once_the_degree_is_known(name, ring, dense):
    f = READ[name](F)
    assert points([[f, ONE]]) == points([[F, ONE]])
    assert ring.derive(KEY, [f, 1]).tolist() == ring.derive(KEY, [F, ONE]).tolist()
    many = [[ONE, ONE], [1, f]]
    assert ring.derive(KEY, many)[1].tolist() == ring.derive(KEY, [ONE, F]).tolist()
    assert dense.derive(KEY, f).tolist() == dense.derive(KEY, F).tolist()


@pytest.mark.parametrize("name", BARE)
def test_a_bare_polynomial_never_decides_the_degree_of_a_ring(name):
    for f in (F, [7, 2, 0, 1]):
        with pytest.raises(TypeError, match=f"{name}.* do not say what their modulus"):
            points([[BARE[name](f)]])


@pytest.mark.parametrize("name", BARE)
def test_with_no_ring_only_a_polynomial_that_is_a_sequence_has_a_length(name, rounder):
    f = BARE[name](F)
    calls = (
        lambda f: rounder.with_seed(1).round(f).tolist(),
        lambda f: oascrypt.lattice([f], 90, 2**-20, seed=1).sample().tolist(),
    )
    for call, cause in zip(calls, ("do not say what", "call ring_lattice"), strict=True):
        if name in ("Polynomial", "fmpz_poly", "fmpz_series"):
            assert call(f) == call([7, 2])
        else:
            with pytest.raises(TypeError, match=cause):
                call(f)


@pytest.mark.parametrize("name", IN_A_RING)
def test_an_element_of_a_ring_states_the_degree(name, rounder):
    f = IN_A_RING[name](F)
    assert points([[f, 1]]) == points([[F, ONE]])
    assert rounder.with_seed(1).round([f]).tolist() == rounder.with_seed(1).round([F]).tolist()


@pytest.mark.parametrize("name", READ)
def test_z_and_v_may_be_polynomials_of_unequal_degrees(name, step):
    z, make = [90, -170, 0, 40], READ[name]
    expected = step.probability(z, F)
    assert expected != step.probability(z[::-1], F)
    assert step.probability(make(z), make(F)) == step.probability(np.array(z), make(F)) == expected
    assert step.probability([make(z), make(F)], [make(F), 0]) == expected


@pytest.mark.parametrize("name", READ)
def test_a_polynomial_is_no_number_and_no_entry_of_a_dense_basis(name):
    f = READ[name](F)
    with pytest.raises(TypeError, match="call ring_lattice"):
        oascrypt.lattice([[f]], 90)
    with pytest.raises(TypeError, match="A polynomial is not read here"):
        oascrypt.gaussian(f)
    with pytest.raises(TypeError, match=r"rows of polynomials.*x\)\.$"):
        points([f, ONE])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (series.Chebyshev, "Chebyshev .* another basis"),
        (series.Hermite, "Hermite .* another basis"),
        (lambda f: series.Polynomial(f, domain=[0, 1]), "domain or window"),
        (lambda f: series.Polynomial(f, window=[0, 1]), "domain or window"),
        (lambda f: sympy.Poly(X + Y), "exactly one variable"),
        (lambda f: sympy.Poly(1 / X + 1), "exactly one variable"),
        (lambda f: sympy.Poly(f, X, modulus=17), "residues"),
        (lambda f: X + 1, r"got Add.*sympy\.Poly"),
        (galois_poly, r"galois\.Poly"),
        (lambda f: cyclotomic(5)(f), "modulus other than"),
        (lambda f: sage().ZZ["a, b"].gen(), "got MPolynomial"),
        (
            lambda f: sage().PolynomialRing(sage().ZZ, "x", sparse=True).gen() ** 10**12,
            "reduced|say",
        ),
    ],
)
def test_what_cannot_be_read_is_refused_by_its_true_cause(make, cause, ring):
    f = make(F)
    for call in (lambda: points([[f]]), lambda: points([[f, ONE]]), lambda: ring([f, f])):
        with pytest.raises((TypeError, ValueError), match=cause):
            call()


def test_another_basis_is_refused_where_there_is_no_ring(rounder):
    with pytest.raises(TypeError, match="another basis"):
        rounder.round(series.Chebyshev(F))


def test_the_ways_out_that_refusals_name_work(ring):
    expected = points([[F, ONE]])
    assert points([[galois_poly(F).coefficients(4, "asc").tolist(), ONE]]) == expected
    assert points([[sympy.Poly(F[::-1], X, modulus=17).set_domain(sympy.ZZ), ONE]]) == expected
    converted = series.Chebyshev([1, 0, 1]).convert(kind=series.Polynomial)
    assert points([[converted, ONE]]) == points([[[0, 0, 2, 0], ONE]])  # T_0 + T_2 = 2x^2


def test_a_galois_polynomial_is_not_the_integer_that_packs_it():
    with pytest.raises(TypeError, match="got Poly"):
        oascrypt.gaussian(galois_poly([3]))


def test_poly1d_is_no_list_of_weights_or_moduli():
    for call in (oascrypt.discrete, lambda f: oascrypt.uniform(moduli=f)):
        with pytest.raises(TypeError, match="got poly1d"):
            call(np.poly1d([5, 7]))


def test_numbers_beside_lists_are_constants(ring):
    full = [[ONE, [3, 1, 0, 2]], [[0] * 4, [17, 0, 0, 0]]]
    assert points([[1, [3, 1, 0, 2]], [0, 17]]) == points(full)
    assert ring.derive(KEY, [F, 1]).tolist() == ring.derive(KEY, [F, ONE]).tolist()


def test_sages_matrices_and_vectors_may_hold_coefficients_or_elements(ring, step):
    f, expected = IN_A_RING["quotient"](F), ring.derive(KEY, [F, ONE]).tolist()
    assert ring.derive(KEY, sage().matrix([F, ONE])).tolist() == expected
    assert ring.derive(KEY, sage().matrix([[f, 1]] * 3)).tolist() == [expected] * 3
    assert points([sage().matrix([F, ONE])]) == points([[F, ONE]])
    z, v = sage().vector([30 * f, f]), sage().vector([f, 1])
    assert step.probability(z, v) == step.probability([[210, 60, 0, 0], F], [F, ONE])


def test_residues_are_no_z(step):
    f = sage().Zmod(17)["x"].quotient(sage_x() ** 4 + 1)(F)
    with pytest.raises(TypeError, match=r"z holds residues.*centred"):
        step.accept(f, F)


def test_an_element_of_another_degree_is_no_centre(ring):
    with pytest.raises(ValueError, match="2 coefficients, but needs 4"):
        ring([cyclotomic(4)([1, 2])] * 2)


@pytest.mark.parametrize(
    ("degree", "advice"),
    [(2**16, "past the limit"), (5000, "No other ring"), (3, "a dense basis")],
)
def test_a_dense_basis_is_advised_only_where_it_would_be_accepted(degree, advice):
    with pytest.raises(ValueError, match=advice) as refusal:
        points(np.ones((1, 1, degree), int))
    assert ("dense" in str(refusal.value)) == (degree == 3)
