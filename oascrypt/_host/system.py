"""All the Python that differs between POSIX systems and Windows. `system.h` holds the C."""

import errno
import io
import mmap
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

# What asks a program to stop, beside Ctrl-C: `kill`, a terminal that closes, and Ctrl-Break.
STOP_SIGNALS: tuple[signal.Signals, ...] = tuple(
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
)


def around_forks(
    before: Callable[[], object], in_parent: Callable[[], object], in_child: Callable[[], object]
) -> None:
    """Have these called at every fork. Windows has none: its workers are new processes."""
    if sys.platform != "win32":
        os.register_at_fork(before=before, after_in_parent=in_parent, after_in_child=in_child)


def zeros(size: int) -> bytes | mmap.mmap:
    """Zeros to read. On POSIX they are one page many times, so they take little cache."""
    if sys.platform == "win32":
        return bytes(size)
    return mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE, prot=mmap.PROT_READ)


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because its reader has gone.

    Windows calls that an invalid argument, as it does a bad name of a file. Only the second
    error holds a name.
    """
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def prepare_output() -> None:
    """For the command: end lines with LF everywhere, and escape what the encoding cannot write.

    Windows would write CR LF, and gives pipes and files a code page such as cp1252.
    """
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.closed:
        sys.stdout.reconfigure(newline="\n", errors="backslashreplace")


def program_arguments(command: str) -> str | list[str]:
    """A command line as `subprocess` takes it with no shell. Windows splits one itself."""
    return command if sys.platform == "win32" else shlex.split(command)


def kill_session(process: "subprocess.Popen[bytes]") -> None:
    """End a process that was made with `start_new_session`, and on POSIX all that it started."""
    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):  # they have all ended
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
