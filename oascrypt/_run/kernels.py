"""Which kernel runs the constant-time engine."""

import os
import warnings
from functools import cache

from . import _core
from .selftest import first_fault

_REPORT = "Please report your CPU and compiler."


def available_kernels() -> tuple[str, ...]:
    """The names of the kernels that this CPU runs, fastest first.

    A kernel is the C core, compiled for one instruction set. All of them give the same samples
    from the same bytes. A new sampler takes the first that gives the stored answers of a short
    self-test, unless the environment variable `OASCRYPT_KERNEL` names one.

    Returns
    -------
    tuple of str
        Those of "avx512", "avx2" and "neon" that the CPU has, and then "portable". A kernel that
        would fail its self-test is still listed.

    Examples
    --------
    >>> oascrypt.available_kernels()[-1]
    'portable'
    """
    return _core.kernels()


def chosen_kernel() -> str:
    forced, available = os.environ.get("OASCRYPT_KERNEL"), available_kernels()
    if not forced:
        return _best_sound_kernel(available)
    if forced not in available:
        raise ValueError(
            f"OASCRYPT_KERNEL is {forced!r}, which is not a kernel that this CPU runs. "
            f"Unset it, or choose from {', '.join(available)}."
        )
    if not _is_sound(forced):
        _require_a_sound_kernel(available)
        raise RuntimeError(f"{_fault(forced)} {_REPORT} Unset OASCRYPT_KERNEL to use another.")
    return forced


@cache
def _failed_subject(kernel: str) -> str | None:
    return first_fault(kernel)


def _is_sound(kernel: str) -> bool:
    return _failed_subject(kernel) is None


@cache
def _best_sound_kernel(available: tuple[str, ...]) -> str:
    _require_a_sound_kernel(available)
    best = next(filter(_is_sound, available))
    for kernel in available[: available.index(best)]:
        message = f"{_fault(kernel)} {_REPORT} Using the {best} kernel."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return best


def _require_a_sound_kernel(available: tuple[str, ...]) -> None:
    if not any(map(_is_sound, available)):
        raise RuntimeError(
            f"{_fault(available[-1])} No kernel passes, so this build cannot be used. Install a "
            f"wheel, or build oascrypt with another compiler. {_REPORT}"
        )


def _fault(kernel: str) -> str:
    return (
        f"oascrypt's {kernel} kernel disagrees with its stored answers for "
        f"{_failed_subject(kernel)} on this machine."
    )
