"""A command's standard streams. A reader that has gone must not change a check's exit status."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from .._host import system


class _Forgiving:
    """A text stream that drops what nobody can read. `stream` is None if it was closed."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        if self._stream:
            with self._dropping():
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._stream:
            with self._dropping():
                self._stream.flush()

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _dropping(self) -> Iterator[None]:
        """Any other failure, such as a full disk, is raised once."""
        try:
            yield
        except OSError as error:
            # Python would flush again as it exits, fail, and change the status to 120.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            if not system.is_closed_pipe(error):
                raise


@contextmanager
def forgiving_streams() -> Iterator[None]:
    system.prepare_output()
    with redirect_stdout(_Forgiving(sys.stdout)), redirect_stderr(_Forgiving(sys.stderr)):
        yield
