"""Import an optional package so that no fork comes in the middle.

Python holds a lock for each module that it is importing. If another thread forks just then, the
child has half a module, and a lock that nobody will release. So a fork waits for these imports.
All others are made when oascrypt is imported: see `_run/preload.py`.
"""

import importlib
import os
import threading
from types import ModuleType

_importing = threading.RLock()  # reentrant, so that a signal handler in that thread may fork


def import_whole(name: str) -> ModuleType:
    with _importing:
        return importlib.import_module(name)


def _renew_lock() -> None:
    global _importing
    _importing = threading.RLock()


os.register_at_fork(
    before=lambda: _importing.acquire(),
    after_in_parent=lambda: _importing.release(),
    after_in_child=_renew_lock,
)
