"""Warnings that point at the user's own line, however deep in the package they arise."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PACKAGE = __name__.partition(".")[0]
_issued: ContextVar[list[str] | None] = ContextVar("issued", default=None)


def warn(message: str) -> None:
    if (issued := _issued.get()) is not None:
        if issued:
            return
        issued.append(message)
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def first_warning_only() -> Iterator[None]:
    """For reading a collection, whose million entries could each warn."""
    token = _issued.set([])
    try:
        yield
    finally:
        _issued.reset(token)
