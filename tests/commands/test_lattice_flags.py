"""A lattice from files, in `design`, `sample` and `kat generate`."""

import json
import sys
from fractions import Fraction

import numpy as np
import pytest

import oascrypt
from oascrypt._cli.main import main

DENSE, RING = [[3371, 1, 0], [0, 4000, 1], [1, 0, 5000]], [[[3371, 1, 0, 0]]]
COVARIANCE = [[4e9, 0.1, 0], [0.1, 4e9, 0], [0, 0, 9e9]]
FILES = {
    "dense.txt": "[[3371 1 0]\n[0 4000 1]\n[1 0 5000]\n]\n",
    "ring.json": json.dumps(RING),
    "ring_covariance.json": "[[[4000000000, 7, 0, -7]]]",
    "thirds.csv": "1/3,-2/3,7\n",
    "whole.json": "[[5, 6, 7, 8]]",
    "far.csv": f"{2**62},0,0\n",
    "ragged.csv": "1,2\n3\n",
}
BUDGET = {"tv_bound": 2**-30}
LATTICES = {
    "--basis dense.txt --sigma 50000 --center thirds.csv": (
        lambda: oascrypt.lattice(DENSE, 50000, **BUDGET),
        {"center": [1, -2, 21], "denominator": 3},
    ),
    "--basis dense.txt --covariance covariance.npy --center centre.npy": (
        lambda: oascrypt.lattice(DENSE, covariance=np.array(COVARIANCE), **BUDGET),
        {"center": [0.1, 0.2, 0.3]},
    ),
    "--covariance covariance.npy": (
        lambda: oascrypt.lattice(None, covariance=np.array(COVARIANCE), **BUDGET),
        {},
    ),
    "--basis ring.json --s 90000 --relative-bound 2^-20 --center whole.json": (
        lambda: oascrypt.ring_lattice(RING, s=90000, relative_bound=2**-20, **BUDGET),
        {"center": [[5, 6, 7, 8]]},
    ),
    "--covariance ring_covariance.json": (
        lambda: oascrypt.ring_lattice(None, covariance=[[[4 * 10**9, 7, 0, -7]]], **BUDGET),
        {},
    ),
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    np.save("covariance.npy", COVARIANCE)
    np.save("centre.npy", [0.1, 0.2, 0.3])


@pytest.mark.parametrize("flags", LATTICES)
def test_sample_draws_what_the_library_does(flags, cli, monkeypatch):
    monkeypatch.setattr("oascrypt._cli.sample._CHUNK", 12)
    (make, centre), line = LATTICES[flags], f"sample {flags} --tv-bound 2^-30 --seed 3 -n 9"
    expected = make().with_seed(3).sample(9, **centre)
    cli(line, "-o", "points.npy")
    np.testing.assert_array_equal(np.load("points.npy"), expected, strict=True)
    rows = [list(map(int, row.split())) for row in cli(line).splitlines()]
    assert rows == expected.reshape(9, -1).tolist()


@pytest.mark.parametrize("flags", LATTICES)
def test_design_shows_the_certificate_and_no_secret(flags, cli):
    sampler, line = LATTICES[flags][0](), f"design {flags} --tv-bound 2^-30"
    assert cli(line).startswith(f"{sampler.certificate}\n")
    report = json.loads(cli(line, "--json"))
    assert Fraction(report["certificate"]["tv"]) == sampler.certificate.tv
    assert report["parameters"].keys() <= {"sigma", "s", "tvBound", "relativeBound"}


@pytest.mark.parametrize("flags", LATTICES)
def test_generated_vectors_pin_the_lattice_and_say_that_they_hold_it(flags, cli, capfd, tmp_path):
    make, centre = LATTICES[flags]
    assert main(f"kat generate {flags} --tv-bound 2^-30 --seed 3 -o v.json".split()) == 0
    assert "If that is a secret, so is the file" in capfd.readouterr().err
    (group,) = json.loads((tmp_path / "v.json").read_text())["testGroups"]
    assert Fraction(*map(int, group["tests"][0]["tv"].values())) == make().certificate.tv
    pinned = [c["samples"] for c in group["tests"] if c["comment"] == "the inputs that were given"]
    assert pinned == ([make().with_seed(3).sample(1, **centre).tolist()] if centre else [])
    assert cli("kat verify v.json").startswith(f"{len(group['tests'])} cases hold")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sample --basis dense.txt", "exactly one of --sigma, --s, --variance and --covariance"),
        ("sample --basis dense.txt --sigma 9 --covariance covariance.npy", "exactly one of"),
        ("design --basis dense.txt --sigma 9", "sigma is too small"),
        ("design --basis ragged.csv --sigma 9", "ragged.csv: line 2"),
        ("design --basis absent.csv --sigma 9", "absent.csv: No such file"),
        ("design --basis ring.json --covariance covariance.npy", "has 3 axes"),
        ("design --basis ring.json --sigma 5e4 --center thirds.csv", "shape (1, 4)"),
        ("design --basis dense.txt --sigma 5e4 --center far.csv", "entry of center"),
        ("design --basis dense.txt --sigma 5e4 --center 1,2,3", "name of a file"),
        ("design --rounder 2 --covariance covariance.npy", "--covariance goes with --basis"),
        ("design --basis dense.txt --sigma 5e4 --precision 9", "no other flag for a target"),
        ("sample --basis dense.txt --sigma 5e4 --modulus 7", "not with --basis"),
        ("sample --basis dense.txt --sigma 5e4 --dtype int16", "Leave --dtype out"),
        ("sample --lattice 4", "give your own with --basis FILE"),
    ],
)
def test_bad_flags_and_files_are_refused_with_the_cause(line, cause, cli):
    complaint = cli(line, status=2)
    assert cause in complaint
    assert "3371" not in complaint


def test_only_a_dense_basis_needs_python_flint(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    assert "extra [lattice]" in cli("design --basis dense.txt --sigma 5e4", status=2)
    assert "target" in cli("design --basis ring.json --sigma 5e4 --tv-bound 2^-30")
