"""Show on stderr how far a long set-up has come, with no thread and no lock.

The work itself calls `report` and `tick`, which do nothing outside `showing`. A line holds only
fixed words, counts that follow from public sizes, and the time.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic

import numpy as np

_STDERR = 2  # its file descriptor
_PATIENCE = 2.0  # seconds before a terminal is told anything that it did not ask for


@dataclass
class _Display:
    subject: str
    on_terminal: bool  # which gets one line, rewritten. Anything else gets one for each stage
    start: float
    delay: float
    stage: str = "reading the arguments"
    line: str = ""  # the last that was written

    def refresh(self) -> None:
        elapsed, line = monotonic() - self.start, f"oascrypt {self.subject}: {self.stage}"
        if self.on_terminal:
            line += f", {int(elapsed)} s"
        if elapsed >= self.delay and line != self.line:
            _write("\r" + line.ljust(len(self.line)) if self.on_terminal else line + "\n")
            self.line = line

    def clear(self) -> None:
        if self.on_terminal and self.line:
            _write("\r" + " " * len(self.line) + "\r")


_display: ContextVar[_Display | None] = ContextVar("display", default=None)


@contextmanager
def showing(progress: bool | None, subject: str) -> Iterator[None]:
    """True shows the progress at once, False never, and None on a terminal if the work is long."""
    if not (progress is None or isinstance(progress, (bool, np.bool_))):
        raise TypeError(f"progress must be True, False or None, got {type(progress).__name__}.")
    on_terminal = _is_terminal()
    display = _Display(subject, on_terminal, monotonic(), 0 if progress else _PATIENCE)
    token = _display.set(display if (on_terminal if progress is None else progress) else None)
    try:
        yield
    finally:
        _display.reset(token)
        display.clear()


def report(stage: str, done: int | None = None, total: int | None = None) -> None:
    """Say what is being done now, and perhaps that it is number `done` of `total`."""
    if display := _display.get():
        display.stage = stage if total is None else f"{stage} ({done} of {total})"
        display.refresh()


def tick() -> None:
    """Keep the clock going, from a loop that knows nothing of the stages."""
    if display := _display.get():
        display.refresh()


def _is_terminal() -> bool:
    with suppress(AttributeError, OSError, ValueError):
        return sys.stderr.isatty()
    return False


def _write(text: str) -> None:
    """A stderr that is missing, closed or broken is no reason to lose the set-up."""
    with suppress(AttributeError, OSError, ValueError):
        if sys.stderr is sys.__stderr__:  # its buffer has a lock, which a fork could inherit held
            os.write(_STDERR, text.encode())
        else:
            sys.stderr.write(text)
            sys.stderr.flush()
