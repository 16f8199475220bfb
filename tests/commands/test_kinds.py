"""The samplers that a flag names in place of a target, in every command."""

import json
from fractions import Fraction

import numpy as np
import pytest

import oascrypt
from oascrypt._cli.main import main

COMMANDS = ["sample", "design", "audit", "export", "kat verify", "kat generate", "timing"]
NOISE = ["sample", "design", "kat generate", "timing"]
SENSIBLE = {
    "--rounder 2": NOISE[1:],
    "--uniform 7": NOISE,
    "--uniform-moduli 7,11": NOISE,
    "--fixed-weight 8,3": NOISE,
    "--rejection 30,2": NOISE[1:],
    "--basis b.json": NOISE[:3],
    "--lattice 4": ["timing"],
    "--ring-lattice 4": ["timing"],
}
DESIGNS = [
    ("--rounder 1.32", "Rounder", lambda: oascrypt.rounder(1.32, 2**-20)),
    (
        "--rounder 1.5,2 --relative-bound 2^-20",
        "Rounder",
        lambda: oascrypt.rounder((1.5, 2), 2**-20, relative_bound=2**-20),
    ),
    ("--uniform -5,12289", "Uniform", lambda: oascrypt.uniform(-5, 12289, tv_bound=2**-20)),
    ("--uniform 2^13", "Uniform", lambda: oascrypt.uniform(8192, tv_bound=2**-20)),
    (
        "--uniform-moduli 7,2^61",
        "Uniform",
        lambda: oascrypt.uniform(moduli=[7, 2**61], tv_bound=2**-20),
    ),
    ("--fixed-weight 35,9", "FixedWeight", lambda: oascrypt.fixed_weight(35, 9, tv_bound=2**-20)),
    ("--rejection 1100,100", "Rejection", lambda: oascrypt.rejection(1100, 100, 2**-20)),
    (
        "--rejection 2^3.5,sqrt(5) --bimodal --repetitions 3/2",
        "Rejection",
        lambda: oascrypt.rejection("2^3.5", "sqrt(5)", 2**-20, bimodal=True, repetitions=1.5),
    ),
]


@pytest.mark.parametrize(("flags", "name", "make"), DESIGNS, ids=[row[0] for row in DESIGNS])
def test_design_reports_the_librarys_certificate_and_costs(flags, name, make, cli):
    sampler, line = make(), f"design {flags} --tv-bound 2^-20"
    text, report = cli(line), json.loads(cli(line, "--json"))
    assert text.startswith(f"{sampler.certificate}\n")
    assert f"constant time: {sampler.bytes_per_sample} random bytes" in text
    assert (report["format"], report["version"], report["type"]) == ("oascrypt-design", 3, name)
    proved, costs = report["certificate"], report["costs"]
    errors = [*proved["tableErrors"], *proved["smoothingErrors"], *proved["otherErrors"].values()]
    assert sum(map(Fraction, errors)) == Fraction(proved["residualTv"]) <= 2**-20
    assert Fraction(proved["tv"]) == sampler.certificate.tv
    assert Fraction(proved["relative"]) == sampler.certificate.relative
    assert costs["bytesPerSample"] == sampler.bytes_per_sample
    assert costs["blockBytes"] == sampler.block_bytes
    assert (costs["tableBytes"] > 0) == (name == "Rounder")
    if name == "Rejection":
        assert Fraction(report["repetitions"]) == sampler.repetitions
        assert f"M = {float(sampler.repetitions):.6g} " in text


NOISES = [
    ("--uniform -5,12289", lambda: oascrypt.uniform(-5, 12289, seed=3)),
    ("--fixed-weight 35,9", lambda: oascrypt.fixed_weight(35, 9, seed=3)),
    ("--fixed-weight 7,2:1,-1:3", lambda: oascrypt.fixed_weight(7, {2: 1, -1: 3}, seed=3)),
]


@pytest.mark.parametrize(("flags", "make"), NOISES, ids=[row[0] for row in NOISES])
@pytest.mark.parametrize("modulus", [None, 17, [17, 257]], ids=str)
def test_sample_writes_what_the_library_draws(flags, make, modulus, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("oascrypt._cli.sample._CHUNK", 30)
    line = f"sample {flags} --seed 3 --dtype int16"
    line += "".join(f" --modulus {q}" for q in np.atleast_1d(modulus or []))
    for count in (0, 1, 75):
        expected = make().sample(count, dtype=np.int16, modulus=modulus)
        cli(line, "-n", count, "-o", tmp_path / "e.npy")
        np.testing.assert_array_equal(np.load(tmp_path / "e.npy"), expected, strict=True)
        by_sample = expected.swapaxes(0, 1) if isinstance(modulus, list) else expected
        rows = [list(map(int, row.split())) for row in cli(line, "-n", count).splitlines()]
        assert rows == [sample.ravel().tolist() for sample in by_sample]


@pytest.mark.parametrize("moduli", [[12289], [17, 2**64 - 59, 12289]])
def test_sample_draws_independent_residues(moduli, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("oascrypt._cli.sample._CHUNK", 30)
    line = f"sample --uniform-moduli {','.join(map(str, moduli))} --seed 3 -n 75"
    expected = oascrypt.uniform(moduli=moduli, seed=3).sample(75, dtype=np.uint64)
    cli(line, "-o", tmp_path / "e.npy")
    assert np.load(tmp_path / "e.npy").tolist() == expected.tolist()
    assert [list(map(int, row.split())) for row in cli(line).splitlines()] == expected.T.tolist()


@pytest.mark.parametrize(
    ("flags", "given"),
    [
        ("--uniform-moduli 7,11", {"moduli": ["7", "11"]}),
        ("--rejection 30,2", {"sigma": "30", "normBound": "2"}),
        (
            "--rejection 30,2 --bimodal --repetitions 2",
            {"sigma": "30", "normBound": "2", "bimodal": True, "repetitions": "2"},
        ),
    ],
)
def test_generated_vectors_hold_the_flags_and_verify(flags, given, cli, tmp_path):
    cli(f"kat generate {flags} --tv-bound 2^-20 -o", tmp_path / "v.json")
    (group,) = json.loads((tmp_path / "v.json").read_text())["testGroups"]
    assert group["parameters"] == given | {"tvBound": "2^-20"}
    assert cli("kat verify", tmp_path / "v.json").startswith(f"{len(group['tests'])} cases hold")


def test_uniform_words_are_written_as_uint64(cli, tmp_path):
    cli("sample --uniform 2^64 --seed 1 -n 9 -o", tmp_path / "e.npy")
    expected = oascrypt.uniform(2**64, seed=1).sample(9, dtype=np.uint64)
    np.testing.assert_array_equal(np.load(tmp_path / "e.npy"), expected, strict=True)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_sampler_is_offered_or_refused_with_the_commands_that_take_it(command, cli, capfd):
    with pytest.raises(SystemExit):
        cli(f"{command} --help")
    usage = capfd.readouterr().out.partition("\n\n")[0]
    for given, takers in SENSIBLE.items():
        flag = given.split()[0]
        assert (f"{flag} " in usage) == (command in takers)
        if command not in takers:
            cause, _, way_out = cli(f"{command} {given}", status=2).partition(". Use it with ")
            assert f"{flag} makes no sense for {command}: " in cause
            assert [c for c in COMMANDS if c in way_out.partition("oascrypt.")[0]] == takers


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("kat generate --rounder 2 --sigma 3", "no flag for a target"),
        ("sample --uniform 7 --no-constant-time", "--uniform takes --tv-bound and --modulus"),
        ("design --uniform 7 --stream-version 2", "a stream version"),
        ("design --uniform 7 --rounder 2", "not allowed with"),
        ("design --uniform 7 --plot a.png", "does not go with --uniform"),
        ("design --sigma 3 --bimodal", "--bimodal goes with --rejection"),
        ("design --rounder 2 --repetitions 3", "with --rejection, and not with --rounder"),
        ("design --rejection 1100", "SIGMA,BOUND"),
        ("design --rejection 1100,100 --repetitions 1.1", "The least that would do is 3.37"),
        ("design --sigma 3 --modulus 7", "no samples to reduce"),
        ("design --uniform 7 --modulus 7", "no samples to reduce"),
        ("design --uniform 1,2,3", "LOW,HIGH. For residues, give --uniform-moduli"),
        ("sample --uniform-moduli 7,11 --modulus 5", "and not with --uniform-moduli"),
        ("sample --sigma 3 --bimodal", "--rejection, which makes no sense for sample"),
        ("sample --rounder 2", "sample takes --uniform"),
        ("sample --fixed-weight 8", "N,WEIGHT"),
        ("kat generate --rounder 2 --modulus 7", "--modulus"),
        ("kat generate --rounder 1.3,1.8", "relative_bound"),
        ("kat generate --sigma 3 --relative-bound 2^-40", "goes with --rounder"),
        ("kat generate --fixed-weight 8,1:2,1:3", "VALUE:COUNT"),
        ("timing --rejection 30,2 --modulus 7", "and not with --rejection"),
        ("timing --uniform 0", "empty"),
        ("timing --ring-lattice 12", "power of two"),
        ("timing --lattice 0", "--lattice must be at least 1"),
        ("timing --lattice 4 --sigma 3", "--lattice takes --tv-bound and --relative-bound"),
    ],
)
def test_the_flags_of_each_sampler_are_checked(line, cause, cli):
    assert cause in cli(line, status=2)


@pytest.mark.parametrize(
    ("first", "last", "advice"),
    [
        ("--uniform-moduli 5", "--uniform-moduli 7", "write --uniform-moduli Q,Q..."),
        ("--uniform 5", "--uniform 7", "last value counts.\n"),
        ("--sigma 5", "--sigma 7", "last value counts.\n"),
        ("--seed 987654321", "--seed 1 --sigma 3", "last value counts.\n"),
    ],
)
def test_a_flag_that_is_given_twice_keeps_the_last_and_warns(first, last, advice, cli, capfd):
    expected = cli(f"sample -n 20 {last} --seed 1")
    assert main(f"sample -n 20 {first} {last} --seed 1".split()) == 0
    out, err = capfd.readouterr()
    assert (out, err.count("\n")) == (expected, 1)
    assert f"warning: {first.split()[0]} is given more than once" in err
    assert advice in err
    assert "987654321" not in err
