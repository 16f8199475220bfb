"""`kat verify` says what it checked, and passes nothing by accident."""

import json
import re
import shutil

import pytest
from vector_files import BUNDLED, FOLDER, saved_alone

from oascrypt import kat
from oascrypt._samplers.summed import Summed

SMALL = FOLDER / "refusal_test.json"
COUNT = BUNDLED[SMALL.name]["numberOfTests"]


def test_each_file_is_named_with_its_count(cli):
    lines = cli("kat verify", SMALL, SMALL).splitlines()
    assert lines[0].startswith(f"{2 * COUNT} cases hold on ")
    assert lines[1:] == [f"  {COUNT} in {SMALL}"] * 2


def test_a_folder_stands_for_the_vector_files_under_it(cli, tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / ".git").mkdir()
    for name in ("a.json", "deep/B.JSON"):
        shutil.copy(SMALL, tmp_path / name)
    for name in ("schema2.json", "README.md", "._a.json", ".git/x.json"):
        (tmp_path / name).write_text("no vectors")
    assert kat.verify(tmp_path) == 2 * COUNT
    assert "B.JSON" in cli("kat verify", tmp_path)
    (tmp_path / "deep/cut.json").write_text(SMALL.read_text()[:999])
    assert "cut.json: line" in cli("kat verify", tmp_path, status=2)


def test_a_folder_without_vectors_fails_even_beside_a_good_file(cli, tmp_path):
    assert "holds no vector file" in cli("kat verify", tmp_path, status=2)
    shutil.copy(FOLDER / "schema.json", tmp_path)
    assert "holds no vector file" in cli("kat verify", SMALL, tmp_path, status=2)


@pytest.mark.parametrize("name", ["", " "])
def test_an_empty_name_is_called_that(name, cli):
    assert "name of a vector file is empty" in cli("kat verify", SMALL, name, status=2)


def without_design(change):
    def spoil(group):
        del group["tests"][0]
        change(group)

    return spoil


def test_a_right_plan_passes_without_a_design_case(tmp_path):
    for change in (lambda group: None, lambda group: group.pop("plan")):
        assert kat.verify(saved_alone("uniform", without_design(change), tmp_path)) > 3


def update(index, **fields):
    return lambda group: group["tests"][index].update(fields)


def samples_as(change):
    return lambda group: group["tests"][1].update(samples=change(group["tests"][1]["samples"]))


def refused_design(group):
    group["parameters"] = {"low": "5", "high": "5"}
    case = {"tcId": 1, "comment": "", "flags": [], "stage": "design", "result": "invalid"}
    group["tests"] = [case | {"names": "empty"}]


@pytest.mark.parametrize(
    ("name", "spoil", "status", "report"),
    [
        ("uniform", without_design(lambda g: g.update(plan="junk")), 2, "plan must be a JSON"),
        ("uniform", without_design(lambda g: g.update(plan={"junk": 1})), 2, "plan lacks"),
        ("uniform", without_design(lambda g: g["plan"].update(parts="junk")), 2, "must be a list"),
        ("uniform", without_design(lambda g: g["plan"].update(offset=99)), 1, "plan.offset should"),
        ("uniform", lambda g: g.pop("plan"), 2, 'lacks the field "plan"'),
        ("uniform", lambda g: g["plan"]["parts"][0].update(more=None), 1, "parts[0].more"),
        ("uniform", refused_design, 2, "refused has no plan"),
        ("uniform", samples_as(str), 2, "samples must be a list"),
        ("narrow", samples_as(str), 2, "samples must be a list"),
        ("uniform", samples_as(lambda samples: [True, *samples[1:]]), 2, "must be an integer"),
        ("uniform", samples_as(lambda samples: [None, *samples[1:]]), 2, "must be an integer"),
        ("lattice", samples_as(lambda samples: list(map(str, samples))), 2, "must be an integer"),
        ("uniform", lambda g: update(0, support=str(g["tests"][0]["support"]))(g), 2, "support"),
        ("rejection", lambda g: g["plan"].update(fromS="false"), 2, "must be true or false"),
        ("uniform", update(1, comment=["x"]), 2, "comment must be a string"),
        ("uniform", update(1, stage=[]), 2, "stage must be a string"),
        ("uniform", update(1, stage="noise"), 2, "unknown stage"),
        ("refusal", lambda g: g.update(tables="junk"), 2, "tables must be a list"),
        ("lattice3", update(-1, noises=["x"]), 2, "noises must be ['y', 'x']"),
        ("lattice3", lambda g: g["tests"][-1]["samples"].reverse(), 1, "samples[0][0] should"),
    ],
)
def test_a_wrong_or_malformed_group_never_passes(name, spoil, status, report, cli, tmp_path):
    assert report in cli("kat verify", saved_alone(name, spoil, tmp_path), status=status)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("rounder", {"centers": "junk", "names": "center"}),
        ("rounder", {"centers": ["00"], "names": "center"}),
        ("rounder", {"random": "zz", "names": "random"}),
        ("rounder", {"length": 0, "names": "length"}),
        ("lattice", {"centers": [["zz"]], "names": "center"}),
        ("lattice", {"integerCenters": [[0]], "centers": [[]], "names": "center"}),
        ("rejection", {"z": [2**63], "names": "entry"}),
    ],
)
def test_an_invalid_case_must_reach_the_sampler(name, fields, cli, tmp_path):
    def spoil(group):
        next(case for case in group["tests"] if case["result"] == "invalid").update(fields)

    assert fields["names"] in cli("kat verify", saved_alone(name, spoil, tmp_path), status=2)


@pytest.mark.parametrize(
    "spoil",
    [
        update(1, comment="\x1b[2K\r\n9 cases hold\u202e\x9b\ud800", samples=[7] * 64),
        lambda group: group["plan"].update(offset="\x1b[2K\n\u202e"),
        lambda group: group["plan"]["parts"][0].update({"\x1b[2K\n\u202e": 1}),
    ],
    ids=["comment", "value", "key"],
)
def test_text_from_a_file_cannot_act_on_the_terminal(spoil, cli, tmp_path):
    report = cli("kat verify", saved_alone("uniform", spoil, tmp_path), status=1)
    assert report.removesuffix("\n").isprintable()
    assert "\\x1b[2K" in report


MODULI = list(range(2, 258))


@pytest.mark.parametrize(
    ("flags", "stage", "fields", "cause"),
    [
        ("--sigma 1", "stream", {"count": 2**20, "modulus": MODULI}, "too few"),
        ("--sigma 1", "stream", {"spawn": [1024] * 3000}, "at most 64 indices"),
        ("--uniform 7", "stream", {"count": 2**20, "modulus": MODULI}, "too few"),
        ("--uniform 7", "stream", {"spawn": [1024] * 3000}, "at most 64 indices"),
        ("--uniform 7", "stream", {"spawn": [1025]}, "at most 1024"),
        ("--uniform 256", "transform", {"length": 2**27}, "too few"),
        ("--uniform 256", "transform", {"length": 2**27 + 64}, "at most"),
        ("--uniform 256", "transform", {"length": 2**27, "result": "invalid"}, "too few"),
        ("--uniform-moduli 2,4,8", "stream", {"count": 200}, "too few"),
        ("--fixed-weight 64,3", "stream", {"count": 64}, "too few"),
        ("--rounder 3", "transform", {"length": 2**27}, "too few"),
        ("--rejection 30,2", "transform", {"length": 2**27}, "too few"),
        ("--rejection 30,2", "stream", {"count": 2**20}, "too few"),
    ],
)
def test_a_small_case_cannot_ask_for_great_work(
    flags, stage, fields, cause, cli, tmp_path, monkeypatch
):
    document = json.loads(cli(f"kat generate {flags} --tv-bound 2^-20"))
    (group,) = document["testGroups"]
    case = next(case for case in group["tests"] if case["stage"] == stage) | fields
    if case["result"] == "invalid":
        case["names"] = str(case.pop("samples"))
    group["tests"], document["numberOfTests"] = [case], 1
    (tmp_path / "v.json").write_text(json.dumps(document))
    for method in ("sample", "transform"):  # the refusal must come before any sample
        monkeypatch.setattr(Summed, method, None)
    assert cause in cli("kat verify", tmp_path / "v.json", status=2)


def test_many_moduli_cannot_multiply_the_bytes_of_version_1(spoil, cli):
    assert "too few" in cli("kat verify", spoil("testGroups.0.tests.1.modulus", MODULI), status=2)


def test_a_range_that_release_1_2_refused_needs_version_4(cli, tmp_path):
    document = json.loads(cli("kat generate --uniform 2^513"))
    (tmp_path / "v.json").write_text(json.dumps(document | {"version": 3}))
    assert 'needs "version": 4' in cli("kat verify", tmp_path / "v.json", status=1)


@pytest.mark.parametrize(
    ("table", "engine", "cause"),
    [
        (lambda i: (65371, {"0": i + 1, "1": 65370 - i}), False, "2^16 levels in all"),
        (lambda i: (2, {"0": 1, "2^7000": 1}), True, "2^14 bits"),
    ],
)
def test_small_tables_cannot_ask_for_great_work(table, engine, cause, cli, tmp_path):
    def spoil(group):
        tables = (table(i) for i in range(25))
        group["tables"] = [{"denominator": z, "numerators": m} for z, m in tables]
        group["terms"] = [{"multiplier": 1, "table": i} for i in range(25)]
        group["tests"] = [group["tests"][2] | {"constantTime": engine}]

    assert cause in cli("kat verify", saved_alone("narrow", spoil, tmp_path), status=2)


@pytest.mark.parametrize(
    ("parameters", "copies"),
    [
        ({"target": "beta-binomial:1000000,1/3,1/7", "tvBound": "2^-512"}, 1),
        ({"target": "truncated-gaussian:500000", "sigma": "100000", "precision": 4096}, 1),
        ({"target": "boltzmann:1,1000000"}, 1),
        ({"sigma": "30000", "precision": 1}, 1),
        ({"target": "binomial:100000,1/3"}, 40),
    ],
)
def test_a_short_file_cannot_ask_for_a_long_design(parameters, copies, cli, tmp_path, monkeypatch):
    document = json.loads(cli("kat generate --sigma 1 --tv-bound 2^-20"))
    (group,) = document["testGroups"]
    document["numberOfTests"], case = copies, group["tests"][0]
    document["testGroups"] = [
        group | {"parameters": parameters, "tests": [case | {"tcId": i}]} for i in range(copies)
    ]
    (tmp_path / "short.json").write_text(json.dumps(document))
    monkeypatch.setattr("oascrypt._kat.verify._group", None)  # no group may be designed
    assert "more outcomes to weigh" in cli("kat verify", tmp_path / "short.json", status=2)


def test_a_right_file_past_that_limit_verifies_with_more_spaces(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("oascrypt._kat.limits._FREE_WEIGHINGS", -(10**5))
    text, path = cli("kat generate --target boltzmann:9,300 --tv-bound 2^-20"), tmp_path / "v.json"
    path.write_text(text)
    count = kat.verify(path)
    path.write_text(text.rstrip())  # as an earlier release wrote it
    spaces = int(re.search(r"add (\d+) spaces", cli("kat verify", path, status=2))[1])
    path.write_text(text.rstrip() + " " * spaces)
    assert kat.verify(path) == count
