"""Check another program against the `transform` cases of fixed noise."""

import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from .._host.system import kill_session, program_arguments
from .._kinds.fields import hex_bytes
from .._kinds.kind import Case
from .._kinds.table import KINDS
from .cases import label
from .stages import random_of

# A port's time for one case: enough to start an interpreter, and for a slow model in it.
_SECONDS, _SAMPLES_PER_SECOND = 10, 1000
_POLL_SECONDS = 0.02
_SPARE_BYTES = 2**24  # that it may print beyond the samples, before it is stopped
_DECIMAL = re.compile(rb"[-+]?[0-9]{1,4000}")  # Python reads no more than 4300 digits
_SHOWN = 200  # characters of its output


@dataclass(frozen=True)
class PortCase:
    label: str
    random: bytes
    samples: list[int]  # in the order that the port is to print them


def port_cases(document: dict[str, Any]) -> Iterator[PortCase]:
    """The cases whose only input is bytes, in a file all of whose cases have held."""
    return (
        _port_case(case, group)
        for group in document["testGroups"]
        if "type" not in group or KINDS[group["type"]].cases.bytes_only
        for case in group["tests"]
        if (case["stage"], case["result"]) == ("transform", "valid")
    )


def port_difference(command: str, case: PortCase) -> str | None:
    """Why the port fails this case, if it does."""
    expected = case.samples
    seconds = _SECONDS + len(expected) // _SAMPLES_PER_SECOND
    most_bytes = _SPARE_BYTES + sum(len(str(x)) + 1 for x in expected)
    # Files, unlike pipes, cannot fill up or be held open by what the port leaves running.
    with (
        tempfile.TemporaryFile() as bytes_in,
        tempfile.TemporaryFile() as out,
        tempfile.TemporaryFile() as errors,
    ):
        bytes_in.write(case.random)
        bytes_in.seek(0)
        process = _start(command, stdin=bytes_in, stdout=out, stderr=errors)
        try:
            fault = _wait(process, seconds, [out, errors], most_bytes)
        finally:
            kill_session(process)
        if fault:
            return fault + _last_words(errors)
        out.seek(0)
        return _compare(expected, out.read(most_bytes).split())


def _port_case(case: Case, group: dict[str, Any]) -> PortCase:
    """A file has a list for each modulus. A port prints each sample's residues together."""
    random = random_of(case) if "length" in case else hex_bytes(case["random"], "random")
    samples = np.array(case["samples"], object)
    if isinstance(case.get("modulus"), list) or "moduli" in group["parameters"]:
        samples = samples.swapaxes(0, 1)
    return PortCase(label(case), random, [int(x) for x in samples.flat])


def _start(command: str, **streams: Any) -> "subprocess.Popen[bytes]":
    try:
        arguments = program_arguments(command)
    except ValueError as error:
        raise ValueError(f"the command of --run cannot be split into words: {error}.") from None
    try:
        return subprocess.Popen(arguments, start_new_session=True, **streams)
    except OSError as error:
        name = error.filename or command
        is_here = isinstance(error, FileNotFoundError) and os.path.basename(name) == name
        advice = f"Write ./{name}." if is_here and os.path.isfile(name) else "It has no shell."
        raise ValueError(f"--run cannot start {name}: {error.strerror}. {advice}") from None


def _wait(
    process: "subprocess.Popen[bytes]", seconds: int, outputs: list[IO[bytes]], most_bytes: int
) -> str | None:
    """What went wrong, or None if the port ended with the status 0."""
    deadline = time.monotonic() + seconds
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_SECONDS)
        if any(os.fstat(file.fileno()).st_size > most_bytes for file in outputs):
            return f"the port printed too much, over {most_bytes} bytes, and was stopped"
        if (status := process.returncode) is not None:
            break
        if time.monotonic() > deadline:
            return f"the port did not finish within the time limit of {seconds} s, and was stopped"
    if status < 0:
        return f"the port crashed, with signal {-status} ({signal.strsignal(-status)})"
    return f"the port exited with status {status}" if status else None


def _last_words(errors: IO[bytes]) -> str:
    errors.seek(max(0, errors.seek(0, os.SEEK_END) - _SHOWN))
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return f". Its last message: {lines[-1]}" if lines else ""


def _compare(expected: list[int], words: list[bytes]) -> str | None:
    faults = []
    for index, (sample, word) in enumerate(zip(expected, words, strict=False)):
        shown = word[:_SHOWN].decode(errors="replace")
        if not _DECIMAL.fullmatch(word):
            return f"the port printed '{shown}' for sample {index}, which is no decimal integer"
        if int(word) != sample:
            faults.append(f"sample {index} should be {sample}, and the port printed {shown}")
            break
    if len(words) != len(expected):
        amount = "few" if len(words) < len(expected) else "many"
        faults.append(f"the port printed too {amount} samples, {len(words)} for {len(expected)}")
    return "; ".join(faults) or None
