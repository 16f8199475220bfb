"""The nonce in a pickle of an unseeded sampler, which keeps tools that hash from reusing noise.

Dask and joblib.Memory hash the pickles of a call's arguments, and give two calls with one hash the
same result. So each pickle gets random bytes of its own. They have nothing to do with the stream,
and loading ignores them, so the format's version stays and earlier releases load it too.
"""

import inspect
import os
import re
import sys

from .._host.caller import warn

_NONCE_BYTES = 16
_OLDEST_SAFE_DASK = (2024, 2, 1)  # earlier ones hash a function once, and remember the answer


class Nonces:
    """Those of one sampler."""

    def __init__(self) -> None:
        self._lasting = os.urandom(_NONCE_BYTES)

    def next(self) -> bytes:
        """A new one each time, but for Dask's strict hash: then one for each sampler and process.

        Dask's dataframes hash a step again whenever they rewrite it. They refuse an argument whose
        hash changes, since one step would split into several, each with different noise.
        """
        if _is_strict_dask_hash():
            return self._lasting + os.getpid().to_bytes(8, "little")
        return os.urandom(_NONCE_BYTES)


def warn_if_old_dask_is_hashing() -> None:
    """It pickles a sampler only as part of a function, and no nonce can mend what follows."""
    version = re.findall(r"\d+", str(getattr(sys.modules.get("dask"), "__version__", "")))
    if not version or tuple(map(int, version)) >= _OLDEST_SAFE_DASK:
        return
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != "dask.base":
        frame = frame.f_back
    if frame:
        warn(
            "Dask before 2024.2.1 can give two calls THE SAME NOISE if the sampler is inside a "
            "bound method or a partial. Pass the sampler as an argument, or upgrade Dask."
        )


def _is_strict_dask_hash() -> bool:
    """Whether this thread is inside a `tokenize` that must be deterministic.

    Dask has no public way to ask. If its variable is ever renamed, the answer is no, and a strict
    hash raises Dask's TokenizationError: no noise repeats.
    """
    variable = getattr(sys.modules.get("dask.tokenize"), "_ENSURE_DETERMINISTIC", None)
    strict = False if variable is None else variable.get(False)
    if strict is None:  # the caller left it to the configuration
        strict = sys.modules["dask.config"].get("tokenize.ensure-deterministic", False)
    return bool(strict)
