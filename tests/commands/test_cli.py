import json
import math
import os
import pty
import signal
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import model_parts
import numpy as np
import pytest
from published import FALCON_ABOVE, FRODO, unfolded

import oascrypt
from oascrypt._cli.main import main
from oascrypt._writers.plot import coarse_masses

COMMAND = [sys.executable, "-m", "oascrypt"]
ENDLESS = [*COMMAND, "sample", "--sigma", "3.2", "-n", "1e15"]


def test_sample_prints_the_librarys_samples_one_a_line(cli):
    text = cli("sample --sigma 3.2 --tv-bound 2^-90 --center -1/2 --seed 7 -n 40000")
    samples = oascrypt.gaussian(3.2, 2**-90, center=-0.5, seed=7).sample(40000)
    assert text == "".join(f"{x}\n" for x in samples)
    assert cli("sample --sigma 3.2 -n 0") == ""
    assert (
        int(cli("sample --sigma 2^100 --seed-hex ab")) == oascrypt.gaussian(2**100, seed=b"\xab")()
    )


@pytest.mark.parametrize("modulus", [None, 17, [17, 2**63]])
def test_npy_and_text_hold_the_same_samples(modulus, cli, tmp_path):
    flags = "sample --s 8 --seed 1 -n 70000 --no-constant-time"
    flags += f" --modulus {str(modulus).strip('[]').replace(' ', '')}" if modulus else ""
    expected = oascrypt.gaussian(s=8, seed=1, constant_time=False).sample(70000, modulus=modulus)
    cli(flags, "-o", tmp_path / "e.npy")
    assert np.array_equal(np.load(tmp_path / "e.npy"), expected)
    assert np.array_equal(np.loadtxt(cli(flags).splitlines(), np.int64).T, expected)


def test_a_long_run_is_streamed_in_bounded_memory(cli, tmp_path):
    tracemalloc.start()
    try:
        cli("sample --sigma 3.2 -n 5e6 --dtype int8 -o", tmp_path / "e.npy")
        assert tracemalloc.get_traced_memory()[1] < 2**21
    finally:
        tracemalloc.stop()
    assert np.load(tmp_path / "e.npy", mmap_mode="r").shape == (5 * 10**6,)


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen(ENDLESS, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert abs(int(process.stdout.readline())) < 50
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_gets_a_progress_bar_and_a_stopped_run_leaves_the_old_file(stop, tmp_path):
    (tmp_path / "e.txt").write_text("good")
    terminal, other_end = pty.openpty()
    with subprocess.Popen(
        [*ENDLESS, "-o", tmp_path / "e.txt"],
        stderr=other_end,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(other_end)
        shown = os.read(terminal, 100)
        process.send_signal(stop)
    os.close(terminal)
    assert b"of 1,000,000,000,000,000" in shown
    assert process.returncode == 128 + stop
    assert [file.read_text() for file in tmp_path.iterdir()] == ["good"]


@pytest.mark.parametrize(
    "command", ["", "sample", "design", "audit", "export", "kat verify", "kat generate", "timing"]
)
def test_each_help_has_an_example(command, cli, capfd):
    with pytest.raises(SystemExit, match="0"):
        cli(f"{command} --help")
    assert f"example:\n  oascrypt {command}" in capfd.readouterr().out


def test_the_bare_command_prints_the_help(cli):
    assert "example:\n  oascrypt sample" in cli("")


def test_version(cli, capfd):
    with pytest.raises(SystemExit, match="0"):
        cli("--version")
    assert capfd.readouterr().out == f"oascrypt {oascrypt.__version__}\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("kat", "ACTION"),
        ("sample", "--sigma"),
        ("sample --sig 3", "unrecognized"),
        ("sample --sigma -1", "sigma must be positive"),
        ("sample --sigma 3 --tv-bound 90", "2^-90"),
        ("sample --sigma 3 -n -1", "at least 0"),
        ("sample --sigma 3 --tv-bound 0.1 --precision 8", "only one"),
        ("sample --sigma 3 --divergence kl", "--precision or --bound"),
        ("sample --sigma 2^70 --format npy", "--modulus"),
        ("sample --sigma 300 --dtype int8", "cannot hold"),
        ("sample --target binomial:5", "binomial:N,P"),
        ("sample --target benford --sigma 3", "--sigma does not go"),
        ("sample --target half-gaussian --sigma 3 --center 1", "--center"),
        ("sample --target poisson", "unknown target"),
        ("sample --weights missing.csv", "missing.csv: No such file"),
        ("sample --weights .", "Is a directory"),
        ("sample --sigma 3 -o missing/out", "missing/out: No such file"),
        ("sample --sigma 3 --folded", "give --table"),
        ("export --sigma 3 -o noise.txt", "--format"),
        ("export --sigma 300 --format cdt", "sum of"),
        ("export --sigma 2^70 --format c", "int64_t"),
        ("kat verify missing.json", "No such file"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(line, cause, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in cli(line, status=2)
    assert not list(tmp_path.iterdir())


def test_design_shows_frodokems_table_as_text_and_json(cli):
    line = "design --target rounded-gaussian --sigma 2.8 --precision 16 --divergence renyi:200"
    rows = [row.split() for row in cli(line).splitlines()[-25:]]
    assert {int(x): int(m) for x, m in rows} == unfolded(FRODO[0][3])
    report = json.loads(cli(line, "--json"))
    assert oascrypt.Table(report["terms"][0]["numerators"]).numerators == unfolded(FRODO[0][3])
    assert float(Fraction(report["divergences"]["renyi:200"]["upper"])) == pytest.approx(
        FRODO[0][2], rel=1e-4
    )
    assert report["costs"]["bytesPerSample"] == 2


@pytest.mark.parametrize(("width", "height"), [(80, 24), (30, 86), (200, 200)])
def test_on_a_terminal_design_keeps_its_summary_in_view(width, height, cli, monkeypatch):
    line = "design --sigma 3.2 --tv-bound 2^-90"
    summary, _, rows = (piped := cli(line)).partition("\n\n")
    assert len(rows.splitlines()) == 1 + 73
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setenv("LINES", str(height))
    terminal, other_end = pty.openpty()
    cli(line, "-o", os.ttyname(other_end))
    os.write(other_end, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(terminal, 2**16)
    os.close(terminal), os.close(other_end)
    short = f"{summary}\nrows      73 are not shown. For them all, add | less or -o FILE\n"
    assert shown[:-1].decode().replace("\r", "") == (piped if height == 200 else short)
    assert cli(line) == piped


@pytest.mark.parametrize("name", ["HalfGaussian", "RoundedGaussian"])
def test_each_gaussian_takes_its_width_as_s(name, cli):
    report = cli(f"design --target {name[:-8].lower()}-gaussian --s 3 --tv-bound 2^-10")
    noise = oascrypt.discrete(getattr(oascrypt.targets, name)(s=3), 2**-10)
    assert report.startswith(str(noise.certificate))


def test_design_reports_a_wide_gaussians_terms_and_certificate(cli):
    noise = oascrypt.gaussian(215, 2**-90)
    assert cli("design --sigma 215 --tv-bound 2^-90").startswith(str(noise.certificate))
    report = json.loads(cli("design --sigma 215 --tv-bound 2^-90 --json"))
    assert Fraction(report["certificate"]["tv"]) == noise.certificate.tv
    assert (
        tuple((t["multiplier"], oascrypt.Table(t["numerators"])) for t in report["terms"])
        == noise.terms
    )


@pytest.mark.parametrize(
    ("flags", "name", "mark"),
    [
        ("--sigma 3.2", "a.png", b"PNG"),
        ("--target centered-binomial:2", "a.svg", b"<svg"),
        ("--sigma 2 --center 1e30", "a.pdf", b"PDF"),
        ("--sigma 2^100 --center 1e40 --tv-bound 2^-40", "a.png", b"PNG"),
    ],
)
def test_plot_writes_the_format_named(flags, name, mark, cli, tmp_path):
    cli(f"design {flags} --plot", tmp_path / name)
    assert mark in (tmp_path / name).read_bytes()[:400]


@pytest.mark.parametrize(("name", "cause"), [("a.png", "[plot]"), ("a.bmp", ".png")])
def test_a_refused_plot_keeps_the_report(name, cause, cli, capfd, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["design", "--sigma", "3", "--plot", str(tmp_path / name)]) == 2
    report, complaint = capfd.readouterr()
    assert cause in complaint
    assert report == cli("design --sigma 3")
    assert not list(tmp_path.iterdir())


def test_the_curve_of_a_wide_sampler_is_the_normal_density():
    noise, step = oascrypt.gaussian(2**60, 2**-40), 2**53
    masses = coarse_masses(noise.terms, Fraction(step))
    x = (float(noise.certificate.support[0]) + step * np.arange(len(masses), dtype=float)) / 2**60
    normal = np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi) / 2**7
    assert masses[abs(x) < 4] == pytest.approx(normal[abs(x) < 4], rel=0.01)


def test_audit_gives_falcons_figures_beside_the_optimum(cli, tmp_path):
    (tmp_path / "t").write_text("\n".join(map(str, FALCON_ABOVE)))
    line = "audit --form reverse-cumulative --precision 72 --target half-gaussian --sigma 1.8205"
    line += " --divergence renyi:513 --divergence reverse-kl"
    renyi, reverse = cli(line, tmp_path / "t").splitlines()[-2:]
    assert renyi.split()[1].startswith("2^-77.93")
    assert renyi.split()[4].startswith("2^-78.41")
    assert reverse.split() == ["reverse-kl", "inf", "inf"]
    found = json.loads(cli(line, tmp_path / "t", "--json"))["divergences"]["renyi:513"]
    assert math.log2(Fraction(found["table"]["lower"])) == pytest.approx(-77.934, abs=5e-4)


def test_audit_finds_frodokems_table_optimal(cli, tmp_path):
    (tmp_path / "t").write_text("\n".join(map(str, unfolded(FRODO[1][3]).values())))
    line = "audit --target rounded-gaussian --sigma 2.3 --divergence renyi:500 --json"
    found = json.loads(cli(line, tmp_path / "t"))["divergences"]["renyi:500"]
    assert found["table"] == found["optimum"]


def test_stream_version_2_reaches_sample_and_design(cli, tmp_path):
    flags = "--sigma 2^20 --tv-bound 2^-90 --stream-version 2"
    noise = oascrypt.gaussian(2**20, 2**-90, seed=7, stream_version=2)
    assert (
        list(map(int, cli(f"sample {flags} --seed 7 -n 99").split())) == noise.sample(99).tolist()
    )
    assert cli(f"design {flags} --plot", tmp_path / "a.png").startswith(str(noise.certificate))
    report = json.loads(cli(f"design {flags} --json"))
    assert Fraction(report["costs"]["bytesPerSample"]) == noise.bytes_per_sample
    assert model_parts.Blocks(report["plan"]).bytes == noise.block_bytes
    errors = [*report["certificate"]["tableErrors"], *report["certificate"]["otherErrors"].values()]
    assert (report["version"], sum(map(Fraction, errors))) == (2, noise.certificate.tv)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sample --sigma 3 --stream-version 3", "1 or 2"),
        ("sample --sigma 3 --stream-version 2 --no-constant-time", "constant-time engine only"),
        ("kat generate --sigma 3 --stream-version 2 --no-constant-time", "constant-time engine"),
        ("export --sigma 3 --stream-version 2 --format c", "cannot express"),
        ("export --sigma 2^20 --tv-bound 2^-20 --stream-version 2 --format json", "cannot express"),
    ],
)
def test_the_stream_version_is_checked(line, cause, cli):
    assert cause in cli(line, status=2)
