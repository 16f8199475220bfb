"""A basis, a covariance and a centre from files, as the tools that people use write them."""

import gzip
import io
import json
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oascrypt
from oascrypt._readers import matrix_files
from oascrypt._readers.matrix_files import (
    read_centre_file,
    read_covariance_file,
    read_integer_matrix,
    read_integer_vector,
)

BASIS = [[7351, -2, 0], [4, 9817, -6]]
RING = [[[7351, 1, 0, 2], [0, 0, 0, 0]], [[4, -5, 6, 7], [9817, 0, 0, 0]]]
SECRETS = re.compile("7351|9817|351|817")


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(content):
        (tmp_path / "matrix").write_bytes(content.encode() if type(content) is str else content)
        return "matrix"

    return save


def written(writer, *arguments, **options):
    file = io.BytesIO()
    writer(file, *arguments, **options)
    return file.getvalue()


def npy(array, dtype=None):
    return written(np.save, np.asarray(array, dtype))


FORMS = {
    "JSON": json.dumps(BASIS),
    "indented JSON": json.dumps(BASIS, indent=2),
    "JSON of floats": json.dumps(np.array(BASIS, float).tolist()),
    "JSON of strings": json.dumps([list(map(str, row)) for row in BASIS]),
    "a named field": json.dumps({"center": [1, 2, 3], "note": "[", "Basis": BASIS, "q": 5}),
    "the only list": json.dumps({"n": 2, "about": {"a": [1]}, "B": BASIS}),
    "JSON with remarks": f'```json\n// the key\n{{"basis": {BASIS}}}\n```',
    "JSON lines": "[7351, -2, 0]\n[4, 9817, -6]\n",
    "fplll": "[[7351 -2 0 ]\n[4 9817 -6 ]\n]\n",
    "NTL": "[[7351 -2 0]\n[4 9817 -6]\n]",
    "Sage and fpylll": "[ 7351   -2  0 ]\n[    4 9817 -6 ]",
    "Sage's blocks": "[7351   -2|   0]\n[---------+----]\n[   4 9817|  -6]",
    "Sage's rows": "[(7351, -2, 0), (4, 9817, -6)]",
    "NumPy's str": str(np.array(BASIS)),
    "NumPy's floats": "[[7351.   -2.\n     0.]\n [   4. 9817.\n    -6.]]",
    "NumPy's repr": repr(np.array(BASIS, np.int16)),
    "Python": "# the key\nB = [\n    [7351, -2, 0],  # first\n    [4, 0x2659, -6],\n]\n",
    "savetxt": written(np.savetxt, BASIS, header="2 by 3"),
    "savetxt with commas": written(np.savetxt, BASIS, "%.3f", ","),
    "Excel": "\ufeffsep=;\r\n7351;-2;0;;\r\n;;;;\r\n4;9817,00;\N{MINUS SIGN}6;;\r\n",
    "UTF-16 with tabs": "7351\t-2\t0\r\n4\t9817\t-6\r\n".encode("utf-16"),
    "a title and a margin": "My key of 2024,,,\n,,,\n,7351,-2,0\n,4,9817,-6\n",
    "named columns": "x1,x2,x3\n7351,-2,0\n4,9817,-6\n",
    "pandas": ",0,1,2\n0,7351,-2,0\n1,4,9817,-6\n",
    "R's write.csv": '"","V1","V2","V3"\n"1",7351,-2,0\n"2",4,9817,-6\n',
    "R's write.table": '"V1" "V2" "V3"\n"1" 7351 -2 0\n"2" 4 9817 -6\n',
    "named rows": ",a,b,c\nb1,7351,-2,0\nb2,4,9817,-6\n",
    ".npy": npy(BASIS),
    ".npy, big-endian": npy(BASIS, ">i2"),
    ".npy of floats": npy(BASIS, np.float32),
    ".npy in Fortran's order": npy(np.asfortranarray(BASIS)),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_basis_is_read_as_its_tool_wrote_it(saved, form):
    basis = read_integer_matrix(saved(FORMS[form]))
    assert (basis.dtype, basis.tolist()) == (np.int64, BASIS)


@pytest.mark.parametrize(
    "content", [json.dumps(RING), str(np.array(RING)), npy(RING), json.dumps({"trapdoor": RING})]
)
def test_polynomials_are_a_third_axis(saved, content):
    assert read_integer_matrix(saved(content), "trapdoor").tolist() == RING


def test_integers_keep_all_their_63_bits(saved):
    big = 2**63 - 1
    assert read_integer_matrix(saved(f"{big} 1.0\n-{big} 3")).tolist() == [[big, 1], [-big, 3]]


def test_a_header_settles_that_a_counting_row_is_data(saved):
    assert read_integer_matrix(saved("a,b\n0,1\n1,0")).tolist() == [[0, 1], [1, 0]]


REFUSED = [
    ("7351,2\n9817\n", "line 2 has 1 column.*line 1 has 2"),
    ("7351,,2\n9817,3,4\n", "line 1: entry 2 is missing"),
    ("a,b,c\n7351,2,\n9817,3,\n", "line 2: entry 3 is missing"),
    ("7351,2\n9817,3\nsum,total", "line 3: entry 1 is not a number"),
    ("7351,2\n3,9817x", "line 2: entry 2 is not a number"),
    ("l7351 2\n3 9817\n4 5", "line 1: this may be a title or a row"),
    ("7351,2\n3,9817.5", "line 2: entry 2 is not a whole number"),
    ("7351,nan\n3,4", "line 1: entry 2 is not finite"),
    ("7351,#N/A\n3,4", "line 1: entry 2 is missing"),
    ("7.35100E+11,2\n3,4", "line 1: entry 1 .* lost its last digits"),
    (written(np.savetxt, [[2**53 + 1, 7351]]), "line 1: entry 1 .* lost its last digits"),
    ("7.351;2\n3;4", "line 1: entry 1 may have thousands or three decimals"),
    ('"7,351",2\n3,4', "line 1: entry 1 may have thousands or three decimals"),
    ("7 351;2\n3;4", "line 1: entry 1 has thousands separators"),
    ("7\xa0351 2\n9\xa0817 4", "line 1: a no-break space"),
    ("7,051,2\n9,817,4", "line 1: entry 2 has a leading zero"),
    ("7351,0;2.0\n3;4", "line 1: entry 1 has a decimal comma"),
    ("7351 2,5\n3 4,6", "line 1: entry 1 is several numbers"),
    ("0,1,2\n7351,2,3\n4,9817,6", "line 1: .* a header that numbers the columns"),
    ("0,7351,2\n1,3,9817", "line 1: .* an index that numbers the rows"),
    ("row,a,b\n0,7351,2\n1,3,9817", "line 2: .* an index that numbers the rows"),
    ("x2,x1\n7351,2\n3,9817", "above line 2 numbers the columns out of order"),
    ("7351,,2\n9817,,4\n", "line 1: entry 2 is missing"),
    ("[[7351, 2], [3, NaN]]", "line 1: entry 4 is not finite"),
    ('x\n""\n7351', "line 2: entry 1 is missing"),
    ("x\n\N{EN DASH}9817\n7351", "line 2: entry 1 is not a number"),
    ("2 2  7351 2 3 9817", "line 1: .* a shape and then all the entries"),
    (repr(np.full((40, 40), 7351)), "line 1: three dots"),
    (",a,b\n7351,1,2\n9817,3,4", "line 2: .* does not count the rows"),
    ("7351 2\n3 4\n\n5 6\n7 9817", "line 4: after a gap"),
    ("%%MatrixMarket matrix coordinate\n2 2 2\n1 1 7351\n2 2 9817", "Matrix Market"),
    ("[[7351 2]\n[9817]]", "line 2: a list has length 1.*line 1, has length 2"),
    ("[[7351 2]\n[9817 3", "line 2: a bracket is never closed"),
    ("[[7351 2]\n[9817 3]]]", "line 2: the . closes no bracket"),
    ("[[7351 2]\n[9817 3]]\n[1 2]", "line 3: another list begins"),
    ("[[7351 2]\n[9817 3]]\ndone", "line 3: there is text outside"),
    ("[[7351 ... 2]\n[9817 ... 3]]", "line 1: three dots"),
    ("[[7,351 2]\n[9,817 3]]", "line 1: .* commas between some entries"),
    ("[[7351,,2]]", "line 1: an entry is missing"),
    ("[7351, 2; 3, 9817]", "line 1: put each row in brackets"),
    ("[[7351, 2],\n9817]", "line 2: numbers and lists"),
    ("[[[7351 1 2 3] [9817]]]", "line 1: .* NTL leaves out the zeros"),
    ("[[[] [9817 1]]]", "line 1: a list is empty.* NTL"),
    ("[" * 10**5, "nested more than 3 deep"),
    ("[7351, 9817]", "two pairs of brackets"),
    ("[[7351, true]]", "line 1: entry 2 is not a number"),
    ("[[7351e999999999]]", "exponent past the limit"),
    (f"[[{'7351' * 200}]]", "longer than the limit"),
    (f"[[{2**63}]]", r"2\^63 or more"),
    ("{{7351, 2}, {3, 9817}}", "square brackets"),
    ('{"covariance": [[7351]]}', 'one list under the name "basis"'),
    ('{"B": [[7351]], "U": [[1]]}', 'one list under the name "basis"'),
    ('{"basis": [[7351]], "basis": [[1]]}', "given twice"),
    ('{\n"basis": [\n[7351, null]]}', "line 3: entry 2 is missing"),
    ('{"basis": [[7351]]', "line 1: not valid JSON"),
    ("only words", "no rows of numbers"),
    (" \n", "empty"),
    (npy(BASIS)[:-1], "cut short"),
    (npy(BASIS) * 2, "one array to each file"),
    (npy(BASIS).replace(b"(2, 3), }" + b" " * 12, b"(2, 3000000000000), }"), "cut short"),
    (npy(BASIS).replace(b"(2, 3), } ", b"(-2, -3),}"), "header is damaged"),
    (npy(BASIS).replace(b"descr", b"7351'"), "header is damaged"),
    (npy(BASIS, object), "Python objects"),
    (npy(BASIS, complex), "got complex128"),
    (npy([[7351, np.nan]]), r"index \[0, 1\] is not finite"),
    (npy([[7351, 2**24]], np.float32), "may have lost its low bits"),
    (npy([[[[7351]]]]), r"shape \(1, 1, 1, 1\)"),
    (written(np.savez, BASIS), r"\.npz"),
    (gzip.compress(b"7351"), "gzip"),
    (pickle.dumps(BASIS, 4), "pickle"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_doubtful_file_is_refused_with_its_line_and_cause_and_no_entry(saved, content, cause):
    with pytest.raises(ValueError, match=f"^matrix: .*{cause}") as refusal:
        read_integer_matrix(saved(content))
    assert not SECRETS.search(str(refusal.value))


@pytest.mark.parametrize("typed", ["[[7351, 2], [3, 9817]]", "7351,9817", "7351 -9817"])
def test_entries_typed_in_place_of_a_name_are_not_shown(typed):
    with pytest.raises(ValueError, match="name of a file") as refusal:
        read_integer_matrix(typed)
    assert not SECRETS.search(str(refusal.value))


@pytest.mark.parametrize("content", [FORMS["JSON"], FORMS["savetxt"], FORMS[".npy"], "5 6\n" * 20])
def test_the_entries_are_limited(saved, monkeypatch, content):
    monkeypatch.setattr(matrix_files, "MAX_ENTRIES", 5)
    with pytest.raises(ValueError, match="more entries than the limit of 5"):
        read_integer_matrix(saved(content))


def test_the_bytes_are_limited(saved, monkeypatch):
    monkeypatch.setattr(matrix_files, "MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match="limit of 1 MiB"):
        read_integer_matrix(saved("[[1]]" + " " * 2**20))


@pytest.mark.parametrize("content", ["[[400.1, 1/3], [1/3, 5e2]]", "400,1;1/3\n1/3;500"])
def test_a_typed_decimal_or_fraction_is_exact(saved, content):
    third = Fraction(1, 3)
    expected = [[Fraction(4001, 10), third], [third, 500]]
    assert read_covariance_file(saved(content)).tolist() == expected


def test_a_long_decimal_that_no_double_prints_is_exact(saved):
    text = "400.10000000000000000000001"
    assert read_covariance_file(saved(f"[[{text}]]")).tolist() == [[Fraction(text)]]


@pytest.mark.parametrize(
    "write",
    [npy, lambda a: json.dumps(a.tolist()), lambda a: written(np.savetxt, a)],
    ids=["npy", "JSON", "savetxt"],
)
def test_saved_doubles_give_the_sampler_that_the_array_gave(saved, write):
    covariance, centre = np.array([[4000 / 3, 0.1], [0.1, 900]]), np.array([1e-7 / 3, 12.7])
    expected = oascrypt.lattice(covariance=covariance, seed=1).sample(20, center=centre)
    sampler = oascrypt.lattice(covariance=read_covariance_file(saved(write(covariance))), seed=1)
    entries, denominator = read_centre_file(saved(write(centre)), (2,))
    assert entries.tolist() == centre.tolist()
    assert (sampler.sample(20, center=entries, denominator=denominator) == expected).all()


@pytest.mark.parametrize(
    ("content", "shape", "entries", "denominator"),
    [
        ("(0.1, -2/3, 5)", (3,), [3, -20, 150], 30),
        ("0\n1\n2\n", (3,), [0, 1, 2], None),
        (",0\n0,7\n1,0.5\n", (2,), [14, 1], 2),
        ("0,1\n1,5\n", (2, 2), [[0, 1], [1, 5]], None),
        ("[0.30000000000000004, 2]", (2,), [0.1 + 0.2, 2], None),
        ('{"basis": [[1]], "centre": [3, 4]}', (1, 2), [[3, 4]], None),
        (npy([0.5, 3], np.float32), (2,), [0.5, 3], None),
    ],
)
def test_a_centre_is_what_a_sampler_takes(saved, content, shape, entries, denominator):
    centre = read_centre_file(saved(content), shape)
    assert (centre.entries.tolist(), centre.denominator) == (entries, denominator)
    assert centre.entries.dtype in (np.int64, np.float64)
    assert repr(centre) == "<a secret centre>"


@pytest.mark.parametrize(
    ("content", "cause"),
    [("1,2,3", r"shape \(2,\).*got \(1, 3\)"), ("[1e-30, 1]", "63 bits"), ("[1e30, 1]", "63 bits")],
)
def test_a_centre_that_does_not_fit_is_refused(saved, content, cause):
    with pytest.raises(ValueError, match=cause):
        read_centre_file(saved(content), (2,))


def test_a_syndrome_is_whole_and_has_the_shape_asked_for(saved):
    assert read_integer_vector(saved("0,1\n1,5"), "syndrome", (2, 2)).tolist() == [[0, 1], [1, 5]]
    assert read_integer_vector(saved("3\n4\n"), "syndrome", (2,)).tolist() == [3, 4]
    for content, cause in (("3,4,5", "must have shape"), ("3,4.5", "not a whole number")):
        with pytest.raises(ValueError, match=cause):
            read_integer_vector(saved(content), "syndrome", (2,))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    form=st.sampled_from(sorted(FORMS)),
    place=st.integers(0, 200),
    cut=st.integers(0, 3),
    patch=st.text('[](){},;"\n\t #.-e/0', max_size=3),
)
def test_a_damaged_file_is_read_or_refused_in_our_own_words(
    tmp_path_factory, form, place, cut, patch
):
    data = FORMS[form].encode() if type(FORMS[form]) is str else FORMS[form]
    place %= len(data)
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data[:place] + patch.encode() + data[place + cut :])
    try:
        outcome = str(read_integer_matrix(path).ndim)
    except ValueError as error:
        outcome = str(error).removeprefix(str(path))
    assert outcome in ("2", "3") or outcome.endswith((".", "?"))
    assert not SECRETS.search(outcome)
