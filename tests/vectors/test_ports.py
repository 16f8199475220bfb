"""`kat verify --run`, on ports in Python and on the example in C."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from vector_files import FOLDER

ROOT = Path(__file__).parents[2]

# The port of --uniform 256, whose samples are the bytes themselves.
READ = "import os, sys, time; samples = list(sys.stdin.buffer.read())\n"
SHOW = "print(*samples)\n"


@pytest.fixture
def run(cli, tmp_path):
    def run(source, flags="--uniform 256", status=0):
        (tmp_path / "my port.py").write_text(source)
        cli(f"kat generate {flags} -o", tmp_path / "v.json")
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        command = join([sys.executable, "-IS", str(tmp_path / "my port.py")])
        return cli("kat verify", tmp_path / "v.json", "--run", command, status=status)

    return run


@pytest.mark.parametrize("show", [SHOW, "print(*samples, sep='\\r\\n', end='')"])
def test_a_right_port_passes_and_the_other_cases_are_counted(show, run):
    report = run(READ + "print('a note', file=sys.stderr)\n" + show)
    assert "passes 3 of 7 cases, with 192 samples" in report
    assert "4 could not be run" in report


def test_a_port_prints_the_residues_of_each_sample_together(run):
    run(READ + "print(*(x % q for x in samples for q in (7, 11)))", "--uniform 256 --modulus 7,11")
    pairs = "for x, y in zip(samples[:64], samples[64:]): print(x, y >> 4)"
    run(READ + pairs, "--uniform-moduli 256,16")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("if max(samples) == 0: samples[5] = 9", "tcId 3 .*sample 5 should be 0, .* printed 9$"),
        ("samples.pop()", "tcId 2 .*too few samples, 63 for 64"),
        ("samples.clear()", "too few samples, 0 for 64"),
        ("samples.append(0)", "too many samples, 65 for 64"),
        ("samples[3] = float(samples[3])", r"\.0' for sample 3, which is no decimal integer"),
        ("print('\\x1b[2K')", r"printed '\\x1b\[2K' for sample 0"),
        (SHOW + "sys.exit('no table')", "exited with status 1. Its last message: no table"),
        ("os.kill(os.getpid(), 9)", "crashed, with signal 9|exited with status 9"),
        ("while True: print('1 ' * 99999)", "printed too much"),
    ],
)
def test_a_wrong_port_fails_with_the_cause(fault, cause, run):
    assert re.search(cause, run(f"{READ}{fault}\n{SHOW}", status=1))


def test_a_port_that_hangs_is_stopped_even_if_it_has_answered(run, monkeypatch):
    monkeypatch.setattr("oascrypt._kat.port._SECONDS", 0.3)
    report = run(READ + SHOW + "sys.stdout.flush(); time.sleep(60)", status=1)
    assert "did not finish within the time limit" in report


def test_it_is_a_failure_if_no_case_could_be_run(run):
    assert "could be run" in run(READ + SHOW, "--rounder 2 --tv-bound 2^-10", status=2)


def test_a_port_is_not_judged_by_a_wrong_file(spoil, cli):
    file = spoil("testGroups.0.tests.1.samples.5", 99)
    report = cli("kat verify", file, "--run", "absent", status=1)
    assert "samples[5] should be 99" in report
    assert "port was not run" in report


@pytest.mark.parametrize(
    ("command", "cause"),
    [("", "is empty"), ("no-such-port | cat", "cannot start no-such-port"), ("a 'b", "--run")],
)
def test_a_command_that_cannot_start_is_no_wrong_answer(command, cause, cli):
    assert cause in cli("kat verify", FOLDER / "probe_test.json", "--run", command, status=2)


def test_a_port_needs_its_own_file(cli):
    assert "--run needs the FILE" in cli("kat verify --run ./port", status=2)


def test_the_example_passes_and_then_fails_with_one_entry_broken(tmp_path):
    def job():
        words = [sys.executable, ROOT / "examples/c_prototype/check.py", tmp_path]
        return subprocess.run(words, capture_output=True, text=True, check=False)

    done = job()
    assert (done.returncode, "The port passes 1 of 5" in done.stdout) == (0, True), done.stderr
    header = (tmp_path / "noise.h").read_text()
    cut = list(re.finditer(r"^    (0x[0-9a-f]+)ULL", header, re.MULTILINE))[20]
    broken = f"{header[: cut.start(1)]}{int(cut[1], 16) + 1:#x}{header[cut.end(1) :]}"
    (tmp_path / "noise.h").write_text(broken)  # one unit in 2^96
    done = job()
    assert done.returncode == 1
    assert "tcId 2 (inputs on both sides of all 64 cuts): sample 41 should be" in done.stderr
