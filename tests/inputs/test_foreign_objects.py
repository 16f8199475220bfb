"""No object of another library can hang or crash a reader, and each refusal names its cause."""

import itertools
import re

import mpmath
import numpy as np
import pytest

import oascrypt

ROWS = [[3, 1], [0, 2]]
KEY = bytes(16)


class Cyclic:
    """Its items never run out. A reader that goes past its length fails the test at once."""

    def __init__(self, items):
        self.items_ = items

    def __len__(self):
        return len(self.items_)

    def __getitem__(self, index):
        assert index < len(self), "read past the stated length"
        return self.items_[index]


class Lying:
    def __init__(self, length, items):
        self.length, self.items_ = length, items

    def __len__(self):
        return self.length

    def __iter__(self):
        return iter(self.items_)


class Trap:
    """It has methods with the names that matrices, floats and polynomials use."""

    def sprung(self, *arguments):
        pytest.fail("a method of an unknown type was called")

    nrows = ncols = precision = prec = pyobject = man_exp = rad = list = coeffs = sprung
    p, q = 3, 1


@pytest.fixture(scope="module")
def readers():
    rounder, lattice = oascrypt.rounder(3, 2**-20), oascrypt.lattice(ROWS, 50, 2**-20)
    ring, gaussian = oascrypt.ring_lattice([[[3, 1]]], 50, 2**-20), oascrypt.gaussian(3, 2**-20)
    step = oascrypt.rejection(110, 10, 2**-20)
    return {
        "rounder": lambda x: rounder.with_seed(1).round(x),
        "centre": lambda x: lattice.derive(KEY, x),
        "ring centre": lambda x: ring.derive(KEY, [x]),
        "basis": lambda x: oascrypt.lattice([x], 50, 2**-20, seed=1).sample(),
        "ring basis": lambda x: oascrypt.ring_lattice([[x]], 90, 2**-20, seed=1).sample(),
        "v": lambda x: step.probability([40, 9], x),
        "moduli": lambda x: oascrypt.uniform(moduli=x, seed=1).sample(3),
        "modulus": lambda x: gaussian.with_seed(1).sample(3, modulus=x),
        "target": lambda x: oascrypt.discrete(x, 2**-20, seed=1).sample(9),
    }


def test_a_sequence_is_read_to_its_length_and_no_further(readers):
    for name, read in readers.items():
        assert np.array_equal(read(Cyclic([5, 7])), read([5, 7])), name
    nested = Cyclic([Cyclic(row) for row in ROWS])
    assert readers["rounder"](nested).tolist() == readers["rounder"](ROWS).tolist()


def test_a_vector_of_sage_is_a_list_for_every_reader(readers):
    vector = pytest.importorskip("passagemath_symbolics").vector([5, 7])
    for name, read in readers.items():
        assert np.array_equal(read(vector), read([5, 7])), name


@pytest.mark.parametrize("items", [[], [5], itertools.repeat(5)], ids=["none", "few", "endless"])
def test_a_sequence_that_belies_its_length_is_refused(readers, items):
    for read in readers.values():
        with pytest.raises(ValueError, match="Lying whose items are not as many"):
            read(Lying(2, items))


def test_an_endless_iterator_is_refused(readers):
    for read in readers.values():
        with pytest.raises((TypeError, ValueError), match=r"limit|got repeat"):
            read(itertools.repeat(5))


def test_a_vast_sparse_matrix_is_refused_unopened(readers):
    sage = pytest.importorskip("passagemath_symbolics")
    vast = sage.matrix(sage.QQ, 10**6, 10**6, sparse=True)
    for name in ("rounder", "centre", "ring centre", "v"):
        with pytest.raises(MemoryError, match="too large"):
            readers[name](vast)
    for make in (oascrypt.lattice, oascrypt.ring_lattice):
        with pytest.raises((TypeError, ValueError), match="lattice"):
            make(vast, 50)


def test_no_method_of_an_unknown_type_is_called(readers):
    for read in readers.values():
        for value in (Trap(), [Trap(), 5], [5, Trap()]):
            with pytest.raises(TypeError, match="got Trap"):
                read(value)
    with pytest.raises(TypeError, match="got Trap"):
        oascrypt.gaussian(Trap())


@pytest.mark.parametrize("text", ["5", "5.0", "7/2", "[5, 7]", "[3, 1; 0, 2]", "x + 1"])
def test_an_object_of_pari_is_refused_by_name(readers, text):
    value = pytest.importorskip("cypari2").Pari()(text)
    for read in (*readers.values(), oascrypt.gaussian, lambda x: oascrypt.lattice(x, 50)):
        with pytest.raises(TypeError, match="Objects of PARI are not read"):
            read(value)
    for read in readers.values():
        with pytest.raises(TypeError, match="Objects of PARI are not read"):
            read([5, value])


def test_a_matrix_of_mpmath_is_read_by_rows_though_it_iterates_over_entries(readers):
    read = readers["rounder"]
    assert read(mpmath.matrix(ROWS)).tolist() == read([[3.0, 1.0], [0.0, 2.0]]).tolist()


@pytest.mark.parametrize(
    ("basis", "place"),
    [
        ([[1, 1], [0]], "basis[1] has length 1, but basis[0] has length 2"),
        ([np.ones(2), [1, 2], np.ones(3)], "basis[2] has length 3, but basis[0] has length 2"),
        ([[1, 1], 0], "basis[1] is a single entry, but basis[0] has length 2"),
        ([[1, 1], [0, [2]]], "basis[1][1] has length 1, but basis[0][0] is a single entry"),
    ],
)
def test_a_ragged_basis_is_told_which_row_is_wrong(basis, place):
    with pytest.raises(ValueError, match=re.escape(place)):
        oascrypt.lattice(basis, 20)


def test_a_short_polynomial_is_told_its_place():
    with pytest.raises(ValueError, match=re.escape("basis[1][0] has length 1")):
        oascrypt.ring_lattice([[[1, 2], [3, 4]], [[5], [6, 7]]], 90)


@pytest.mark.parametrize("axes", [32, 33, 64, 65])
def test_axes_are_read_up_to_numpys_limit_and_then_refused_in_our_words(readers, axes):
    nested = "5"  # as text, so that it goes the way of objects
    for _ in range(axes):
        nested = [nested]
    sample = oascrypt.gaussian(3, 2**-20).sample
    limit = 32 if np.lib.NumpyVersion(np.__version__) < "2.0.0" else 64
    for call, argument in ((readers["rounder"], nested), (sample, (1,) * axes)):
        if axes <= limit:
            assert call(argument).shape == (1,) * axes
        else:
            with pytest.raises(ValueError, match=f"{limit}.* axes"):
                call(argument)


def test_byte_swapped_z_is_asked_for_integers_alone():
    swapped = np.array([1, 2], np.dtype(np.int64).newbyteorder())
    with pytest.raises(TypeError, match="z must hold integers in this machine's byte order"):
        oascrypt.rejection(110, 10, 2**-20).accept(swapped, [1, 2])


@pytest.mark.parametrize(
    "seed", [np.random.SeedSequence(1), np.random.default_rng(1), np.random.RandomState(1), "abc"]
)
def test_a_seed_of_another_type_is_told_how_to_become_bytes(seed):
    with pytest.raises(TypeError) as refusal:
        oascrypt.uniform(7, seed=seed)
    advised = eval(re.search(r" (seed\.\S+)\.$", str(refusal.value))[1])
    assert type(advised) is bytes
    assert oascrypt.uniform(7, seed=advised).sample(2).shape == (2,)


def test_a_key_in_text_is_told_to_become_bytes_and_any_other_to_come_first():
    sampler = oascrypt.lattice(ROWS, 50, 2**-20)
    with pytest.raises(TypeError, match=r"bytes\.fromhex\(key\).*key\.encode\(\)\.$"):
        sampler.derive("k" * 32, [1, 2])
    with pytest.raises(TypeError, match="comes first"):
        sampler.derive([1, 2], KEY)
