"""No complaint shows a seed that was given in the wrong place."""

import re

import pytest

from oascrypt._cli.main import main

HEX = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"
SEEDS = [HEX, f"0x{HEX[:16].upper()}", str(int(HEX, 16)), "7182818284590452353602874", "31415926"]


def shows(complaint, seed):
    forms = [seed.lower(), *([str(int(seed, 16))] if seed.startswith("0x") else [])]
    pieces = {form[at : at + 6] for form in forms for at in range(len(form) - 5)}
    return any(piece in complaint.lower() for piece in pieces) or "got about" in complaint


@pytest.mark.parametrize("seed", [*SEEDS, "654321", "correct-horse"])
@pytest.mark.parametrize(
    "line",
    [
        *("{}", "kat {}", "--seed {} sample", "--seed={} sample --sigma 3", "--version={}"),
        "sample --sigma 3 --help={}",
        *(f"sample --sigma 3 {rest}" for rest in ("{}", "--sead {}", "--sead={}", "-s{}")),
        *(f"sample --sigma 3 {rest}" for rest in ("--format {}", "--dtype={}", "--folded={}")),
        *(f"sample --sigma 3 {rest}" for rest in ("--seed-hex ab {}", "--seed {}.5", "-- {}")),
        *("design --sigma 3 --seed {}", "timing --seed-hex={}", "sample --seed{}"),
    ],
)
def test_the_parser_repeats_no_value(line, seed, cli):
    assert not shows(cli(line.format(seed), status=2), seed)


@pytest.mark.parametrize("command", ["sample", "design", "audit", "export", "kat generate"])
def test_no_flag_shows_a_long_number_that_it_refuses(command, capfd, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    usage = capfd.readouterr().out.partition("\n\n")[0]
    flags = set(re.findall(r"(--?[a-z][a-z-]*) [A-Z{\[]", usage)) - {"-o", "--plot"}
    start = {"audit": ["missing"], "export": ["--format", "json"]}.get(command, [])
    refused = 0
    for flag in sorted(flags):
        rest = [] if re.search("sigma|round|unif|fixed|reject", flag) else ["--target", "benford:3"]
        for seed in (HEX, f"-{SEEDS[2]}", f"-{SEEDS[3]}"):
            refused += main([*command.split(), *start, *rest, flag, seed]) == 2
            assert not shows(capfd.readouterr().err, seed.lstrip("-")), flag
    assert refused > 2 * len(flags) > 20


@pytest.mark.parametrize("seed", SEEDS)
def test_a_seed_is_not_shown_as_a_bound_or_a_missing_file(seed, cli):
    assert not shows(cli(f"sample --sigma 3 --tv-bound {seed}", status=2), seed)
    complaint = cli(f"kat verify {seed}", status=2)
    assert "No such file" in complaint
    assert not shows(complaint, seed)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("design --sigma 3 --seed 1", "--seed. It is a flag of sample and kat generate."),
        ("sample --sigma 3 --sead=1", "--sead. The nearest flag is --seed."),
        ("--seed=1 sample --sigma 3", "--seed. Put it after the command."),
        ("sample --format csv", "--format: invalid choice (choose from "),
        ("timing -n 1000000000", "at most 100000000"),
    ],
)
def test_a_complaint_still_names_the_flag_and_the_way_out(line, advice, cli):
    assert advice in cli(line, status=2)
