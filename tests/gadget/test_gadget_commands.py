"""The commands on a trapdoor's file, the bundled vectors against the model, and the example."""

import json
import runpy
from itertools import cycle, islice
from pathlib import Path

import model
import model_gadget
import numpy as np
import pytest

import oascrypt

ROOT = Path(__file__).parents[2]
KEY = {
    "trapdoor": [[[1, 0], [0, -1], [1, 1]], [[0, 0], [1, 0], [-1, 0]]],
    "left": [[[5, 77], [1, 90]]],
}
GROUPS = [
    group
    for path in sorted((ROOT / "vectors").glob("gadget*_test.json"))
    for group in json.loads(path.read_text())["testGroups"]
    if "plan" in group
]


@pytest.fixture
def flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("key.json").write_text(json.dumps(KEY))
    Path("u.csv").write_text("3,-4\n")
    return "--trapdoor key.json --left key.json --modulus 101 --base 5 --tv-bound 2^-20"


def in_python(**keywords):
    return oascrypt.gadget(**KEY, modulus=101, base=5, tv_bound=2**-20, **keywords)


def test_sample_gives_what_python_does(cli, flags):
    line = f"sample {flags} --s 150,30 -n 3 --seed 1 --syndrome u.csv --tag 1,1"
    expected = in_python(s=(150, 30), seed=1).sample(3, syndrome=[[3, -4]], tag=[1, 1])
    assert (np.loadtxt(cli(line).splitlines()) == expected.reshape(3, -1)).all()
    cli(f"{line} -o x.npy")
    assert (np.load("x.npy") == expected).all()


def test_design_shows_the_width_that_was_found_and_no_trapdoor(cli, flags):
    sampler = in_python(norm_bound=4)
    assert str(sampler.certificate) in cli(f"design {flags} --norm-bound 4")
    report = json.loads(cli(f"design {flags} --norm-bound 4 --json"))
    assert list(map(float, report["sigma"])) == list(map(float, sampler.sigma))
    assert (report["normBound"], report["costs"]["blockBytes"]) == ("4", sampler.block_bytes)
    assert "trapdoor" not in report["parameters"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design {} --norm-bound 2", "spectral norm is over"),
        ("design {}", "give a width"),
        ("design {} --sigma 50 --tag 3", "only with sample"),
        ("sample {} --sigma 50 --tag 10,1", "no inverse"),
        ("sample {} --sigma 50 --syndrome key.json", "syndrome"),
        ("sample --trapdoor key.json --modulus 101 --sigma 50", "lacks left"),
        ("sample --gadget 8", "only for timing"),
        ("timing --gadget 3", "power of two"),
    ],
)
def test_a_bad_command_names_its_cause(cli, flags, line, words):
    assert words in cli(line.format(flags), status=2)


def test_generated_vectors_hold_and_a_changed_preimage_does_not(cli, flags):
    cli(f"kat generate {flags} --sigma 50 -o own.json")
    assert "cases hold" in cli("kat verify own.json")
    document = json.loads(Path("own.json").read_text())
    document["testGroups"][0]["tests"][2]["samples"][0][4][1] += 1
    Path("own.json").write_text(json.dumps(document))
    assert "tcId 3" in cli("kat verify own.json", status=1)


def test_timing_varies_the_bytes_and_the_syndromes(cli, monkeypatch):
    calls = []

    def once(call, inputs, count):
        made = inputs(np.array([0, 1], np.uint8))
        calls.append(([bool(x[0].any()) for x in made], np.shape(call(*(x[1] for x in made)))))
        return 99 if len(made) == 1 else 0  # which catches the control

    monkeypatch.setattr("oascrypt._cli.timing.leakage", once)
    assert "portable syndromes" in cli("timing --gadget 2 --tv-bound 2^-20")
    assert calls[:2] == [([False, True], (7, 2)), ([True, False], (7, 2))]


def integers(value):
    return list(map(integers, value)) if isinstance(value, list) else int(value)


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group["comment"])
def test_a_port_from_the_format_page_gives_the_bundled_answers(group):
    parameters = group["parameters"]
    is_ring = isinstance(parameters["left"][0][0], list)

    def polynomials(nested):
        array = np.array(integers(nested), object)
        return (array if is_ring else array[..., None]).tolist()

    plain = model_gadget.Gadget(
        *(polynomials(parameters[name]) for name in ("trapdoor", "left")),
        *(int(parameters[name]) for name in ("modulus", "base")),
        group["plan"],
        is_ring=is_ring,
        from_s="s" in parameters,
    )
    cases = [case for case in group["tests"] if case["result"] == "valid" and "syndromes" in case]
    assert {case["stage"] for case in cases} == {"transform", "stream", "derive"}
    for case in cases:
        tag = integers(case.get("tag", 1))
        tag = tag if isinstance(tag, list) else [tag, *[0] * (plain.n - 1)]
        if case["stage"] == "transform":
            data = islice(cycle(bytes.fromhex(case["random"])), case["length"])
        elif case["stage"] == "stream":
            key = model.key_from(int(case["seed"]["int"]), plain.digest(), case["spawn"])
            data = model.keystream(key, case["startBit"] // 8)
        syndrome = polynomials(case["syndromes"])[0]
        if case["stage"] == "derive":
            data = model.keystream(plain.derived_key(bytes.fromhex(case["secret"]), syndrome, tag))
        assert plain.preimage(data, syndrome, tag) == polynomials(case["samples"])[0]


def test_the_examples_signatures_verify_and_forgeries_do_not(capsys):
    example = runpy.run_path(str(ROOT / "examples/gadget_trapdoor.py"))
    signer, verify = example["signer"], example["verify"]
    signature = signer.sign(b"message")
    assert (signature.number, verify(signer.public, b"message", signature)) == (2, True)
    assert not verify(signer.public, b"message", signature._replace(x=signature.x + example["Q"]))
    assert example["Q"] % 16 == 9  # so x^256 + 1 has the four factors that its tags rely on
