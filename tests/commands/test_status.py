"""A command's exit status is true, whatever becomes of its output."""

import os
import signal
import subprocess
import sys
import time

import pytest

from oascrypt._run import kernels

COMMAND = [sys.executable, "-m", "oascrypt"]
ENDLESS = [*COMMAND, "sample", "--sigma", "3", "-n", "2^50", "-o"]


def with_lost_output(how, arguments):
    """The status, if nobody reads what the command prints."""
    if how == "closed":
        script = '"$@" >&- 2>&-'
        return subprocess.run(["sh", "-c", script, "sh", *COMMAND, *arguments]).returncode
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        return subprocess.run([*COMMAND, *arguments], stdout=pipe, stderr=pipe).returncode


@pytest.mark.parametrize("how", ["closed", "a broken pipe"])
def test_a_check_gives_its_verdict_though_nobody_reads_it(how, cli, spoil, tmp_path):
    cli("kat generate --sigma 1 --tv-bound 2^-20 -o", tmp_path / "right.json")
    files = [tmp_path / "right.json", spoil("testGroups.0.tests.1.samples.0", 99), tmp_path / "no"]
    assert [with_lost_output(how, ["kat", "verify", file]) for file in files] == [0, 1, 2]


def test_samples_need_somewhere_to_go(tmp_path):
    draw = ["sample", "--sigma", "3", "-n", "5"]
    assert with_lost_output("closed", [*draw, "-o", tmp_path / "e.txt"]) == 0
    assert len((tmp_path / "e.txt").read_text().split()) == 5
    assert with_lost_output("closed", draw) == 2
    assert with_lost_output("a broken pipe", draw) == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("command", ["design", "sample"])
def test_a_full_disk_is_an_error(command):
    with open("/dev/full", "wb") as full:
        done = subprocess.run(
            [*COMMAND, command, "--sigma", "3"], stdout=full, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


@pytest.mark.parametrize("fault", [RuntimeError, ArithmeticError, KeyError, BrokenPipeError])
def test_a_check_that_breaks_down_neither_passes_nor_blames_an_answer(fault, cli, monkeypatch):
    def broken():
        raise fault("the cause")

    monkeypatch.setattr(kernels._core, "kernels", broken)
    assert "the cause" in cli("kat verify", status=2)
    assert "the cause" in cli("timing --sigma 3 -n 1000", status=2)


def started(folder, on_hangup):
    process = subprocess.Popen(
        [*ENDLESS, folder / "e.txt"], preexec_fn=lambda: signal.signal(signal.SIGHUP, on_hangup)
    )
    while not any(folder.iterdir()) and process.poll() is None:
        time.sleep(0.01)
    return process


def test_a_hangup_leaves_no_file_of_noise(tmp_path):
    with started(tmp_path, signal.SIG_DFL) as process:
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, list(tmp_path.iterdir())) == (128 + signal.SIGHUP, [])


def test_nohup_is_obeyed(tmp_path):
    with started(tmp_path, signal.SIG_IGN) as process:
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 128 + signal.SIGTERM
