"""Vector files of version 1, against the plain model, and the reader on files that are spoilt."""

import json
from fractions import Fraction

import model
import pytest
import reference
from vector_files import (
    BUNDLED,
    FOLDER,
    assert_the_stream,
    comment_of,
    exact,
    integers,
    schema_errors,
    seed_of,
)

from oascrypt import kat

GROUPS = [group for d in BUNDLED.values() for group in d["testGroups"] if "type" not in group]
VALID = [group for group in GROUPS if "terms" in group]
GAUSSIANS = [g for g in VALID if g["parameters"].keys() <= {"sigma", "s", "center", "tvBound"}]


def terms_of(group):
    tables = [{int(x): int(m) for x, m in t["numerators"].items()} for t in group["tables"]]
    return [(int(term["multiplier"]), tables[term["table"]]) for term in group["terms"]]


def assert_the_model_passes(group):
    terms = terms_of(group)
    for case in group["tests"]:
        if case["stage"] == "transform":
            data = bytes.fromhex(case["random"])
            if case["constantTime"]:
                samples = list(model.alias_samples(terms, data))
            else:
                samples = list(model.tree_samples(terms, model.bits_of(data)))
        elif case["stage"] == "stream":
            start = int(case["startBit"])
            key = model.key_of(seed_of(case), terms, case["constantTime"], case["spawn"])
            samples, end = model.stream_samples(
                terms, key, case["count"], case["constantTime"], start
            )
            assert_the_stream(case, key, end)
        else:
            continue
        if isinstance(modulus := integers(case.get("modulus", 0)), list):
            samples = [[x % q for x in samples] for q in modulus]
        elif modulus:
            samples = [x % modulus for x in samples]
        assert samples == integers(case["samples"]), case["tcId"]


@pytest.mark.parametrize("group", VALID, ids=comment_of)
def test_the_plain_model_passes_the_vectors(group):
    assert_the_model_passes(group)


@pytest.mark.parametrize("group", GAUSSIANS, ids=comment_of)
def test_mpmath_gives_the_vectors_tables_and_certificates(group):
    given = {name: exact(text) for name, text in group["parameters"].items()}
    width, center = given.get("sigma") or given["s"], given.get("center", Fraction(0))
    terms, bound = reference.design(width, given["tvBound"], center, "s" in given)
    assert terms == terms_of(group)
    assert bound == Fraction(*map(int, group["tests"][0]["tv"].values()))


@pytest.mark.parametrize(
    "flags",
    [
        "--sigma 3.2 --tv-bound 2^-90",
        "--s 300 --center -1/2 --tv-bound 1e-6 --seed-hex 00ff --modulus 17,9223372036854775808",
        "--target binomial:9,0.3 --precision 9 --no-dyadic --no-constant-time --seed 12",
        "--variance 2^4/3 --tv-bound 2^-20 --modulus 18446744073709551616",
        "--target truncated-gaussian:6 --sigma 3.2 --tv-bound 2^-20 --no-constant-time",
        "--sigma 0.01 --no-constant-time",
        "--weights WEIGHTS --tv-bound 2^-30",
    ],
)
def test_generated_vectors_verify_and_pass_the_model(flags, cli, tmp_path):
    (tmp_path / "w").write_text("0.1\n1/3\n2e-30\n")
    text = cli("kat generate " + flags.replace("WEIGHTS", str(tmp_path / "w")))
    document = json.loads(text)
    (tmp_path / "own.json").write_text(text.replace("\n", "\r\n"), encoding="utf-16")
    assert not schema_errors(document)
    assert kat.verify(tmp_path / "own.json") == document["numberOfTests"] >= 4
    assert_the_model_passes(document["testGroups"][0])


@pytest.mark.parametrize(
    ("path", "value", "report"),
    [
        ("tests.1.samples.17", 99, r"tcId 2 \(inputs on .*samples\[17\] should be 99, got -?\d"),
        ("tests.1.samples.63", None, "tcId 2 .*should have 63 entries"),
        ("tests.2.key", "00", "tcId 3 .*key should be 00"),
        ("tests.3.keystream", "00", "tcId 4 .*keystream"),
        ("tests.3.endBit", 1, "tcId 4 .*endBit"),
        ("tests.4.spawn", [1, 0], "tcId 5 .*key"),
        ("tests.0.tv.numerator", 1, "tcId 1 .*tv.numerator should be 1"),
        ("parameters.sigma", "1.01", "tcId 1 .*tables"),
        ("parameters.sigma", "0", "tcId 1 .*refused"),
        (
            "tests.0",
            {
                "tcId": 1,
                "comment": "",
                "stage": "design",
                "result": "invalid",
                "constantTime": True,
                "names": "x",
            },
            "must be refused",
        ),
    ],
)
def test_a_mismatch_names_the_case_and_the_first_difference(path, value, report, spoil, cli):
    file = spoil("testGroups.0." + path, value)
    with pytest.raises(kat.Mismatch, match=report):
        kat.verify(file)
    assert "tcId" in cli("kat verify", file, status=1)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("version", 5, "unknown version 5; this oascrypt reads version 1 or 2 or 3 or 4"),
        ("version", "1", '"version" must be a number'),
        ("version", True, '"version" must be a number'),
        ("version", None, "unknown version"),
        ("format", "other", "not this kind"),
        ("testGroups", [], "not empty"),
        ("testGroups.0.tests", [], "not empty"),
        ("testGroups.0.tests.4", None, "numberOfTests"),
        ("testGroups.0.tests.4", 7, "object"),
        ("testGroups.0.tests.1.samples", None, "lacks"),
        ("testGroups.0.tests.1.samples", [], "not empty"),
        ("testGroups.0.tests.1.sample", [1], "unknown field"),
        ("testGroups.0.tests.1.stage", "other", "unknown stage"),
        ("testGroups.0.tests.1.tcId", 1, "twice"),
        ("testGroups.0.tests.1.random", "zz", "hexadecimal"),
        ("testGroups.0.tests.2.count", 10**12, "at most"),
        ("testGroups.0.tables", None, "tables"),
        ("testGroups.0.tables.0.numerators.'0", 1, "add up"),
        ("testGroups.0.parameters.sgima", "1", "unknown field"),
    ],
)
def test_a_malformed_file_never_passes(path, value, cause, spoil, cli):
    assert cause in cli("kat verify", spoil(path, value), status=2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ((FOLDER / "general_test.json").read_text()[:9000], "cut short"),
        ("[]", "not this kind"),
        ("[" * 10**5, "nested"),
        ("9" * 10**5, "limit"),
        ("1e999999999", "out of range"),
        ('{"a": 1, "a": 2}', "twice"),
    ],
    ids=range(7),
)
def test_a_damaged_file_never_passes(text, cause, tmp_path):
    (tmp_path / "damaged.json").write_text(text)
    with pytest.raises(ValueError, match=cause):
        kat.verify(tmp_path / "damaged.json")
