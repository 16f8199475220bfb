"""Import an optional package so that no fork comes in the middle.

Python holds a lock for each module that it is importing. If another thread forks just then, the
child has half a module, and a lock that nobody will release. So a fork waits for these imports.
All others are made when oascrypt is imported: see `_run/preload.py`.

Ctrl-C may end that wait. Python then forks all the same, and drops any exception from a fork's
hooks. So the child exits at once, and the parent raises the exception where it called the fork.
"""

import importlib
import inspect
import os
import signal
import sys
import threading
from contextlib import suppress
from types import FrameType, ModuleType
from typing import NoReturn

from .system import around_forks

_INTERRUPTED = 128 + signal.SIGINT  # the status of a program that Ctrl-C ended

_importing = threading.RLock()  # reentrant, so that a signal handler in that thread may fork
_interruptions: dict[int, BaseException] = {}  # what ended the wait, by the thread that forks


def import_whole(name: str) -> ModuleType:
    with _importing:
        return importlib.import_module(name)


def _wait_for_imports() -> None:
    try:
        _importing.acquire()
    except BaseException as error:  # from a signal handler
        _interruptions[threading.get_ident()] = error


def _resume_parent() -> None:
    with suppress(RuntimeError):  # a wait that was ended did not get the lock
        _importing.release()
    error = _interruptions.pop(threading.get_ident(), None)
    if error is not None and (hook := inspect.currentframe()) and hook.f_back:
        _raise_on_return_to(hook.f_back, error)


def _start_child() -> None:
    global _importing
    if threading.get_ident() in _interruptions:
        os._exit(_INTERRUPTED)
    _importing = threading.RLock()
    _interruptions.clear()


def _raise_on_return_to(frame: FrameType, error: BaseException) -> None:
    """As a debugger would. A signal sent again could be lost in the next package's hook."""

    def interrupt(*_: object) -> NoReturn:
        raise error  # which also ends the tracing

    frame.f_trace, frame.f_trace_opcodes = interrupt, True
    sys.settrace(lambda *_: None)


around_forks(_wait_for_imports, _resume_parent, _start_child)
