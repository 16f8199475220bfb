"""`oascrypt timing`."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._exact import numbers
from .._kinds.target import TARGET
from .._readers.parameters import TARGET_KEYS, recipe_of
from .._run.kernels import available_kernels
from .._samplers.sampler import Sampler
from .._samplers.summed import Summed
from . import flags
from .kinds import add_kinds, kind_from, output_modulus
from .leakage import THRESHOLD, leakage

_DEFAULT = {"sigma": "3.2", "tvBound": "2^-90"}
_KERNEL = "OASCRYPT_KERNEL"


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "timing", run, "timing -n 1e6 --sigma 215 --modulus 12289")
    parser.add_argument(
        "-n",
        "--count",
        metavar="N",
        help="how many calls to time for each line of the report "
        "(default 100000, or 10000 for a lattice or a gadget)",
    )
    flags.add_modulus(parser)
    flags.add_design(parser)
    add_kinds(parser, "timing")


def run(options: Namespace) -> int:
    """test this machine for timing leaks, by comparing fixed input with random input

    Prints Welch's t for each kernel. A value over 10 means that the time depends on the secret.
    A sampler with secret inputs gets a line for each: its random bytes, its widths, each kind of
    special centre, or the z and v of the rejection step. The last line times the tree engine,
    which does leak, to show that the test can see a leak. The exit status is 1 if a kernel leaks
    or that control is not caught. By default the sampler is sigma 3.2 at 2^-90.
    """
    kind, parameters = kind_from(options)
    modulus = output_modulus(options, kind)
    count = numbers.integer(
        kind.timed_calls if options.count is None else options.count, "-n", 1000, 10**8
    )
    if kind is TARGET and not parameters.keys() & {*TARGET_KEYS, "table"}:
        parameters = (
            {"sigma": "3.2"} if parameters.keys() - {"streamVersion"} else _DEFAULT
        ) | parameters
    failed = False
    for kernel in available_kernels():
        with _forced(kernel):
            sampler = kind.build(parameters)
        output = _output(sampler, modulus) if isinstance(sampler, Summed) else {}
        for secret, subject in kind.subjects(sampler, output).items():
            t = leakage(*subject, count)
            _report(f"{kernel} {secret}", t, "LEAKS" if t > THRESHOLD else "no leak seen")
            failed |= t > THRESHOLD
    has_tree = kind is TARGET and "streamVersion" not in parameters
    control = Sampler._of(recipe_of(parameters if has_tree else _DEFAULT), None, False)
    t = leakage(*TARGET.subjects(control, _output(control, modulus))[""], min(count, 10000))
    caught = t > THRESHOLD
    _report(
        "tree (control)", t, "leaks, as it must" if caught else "NOT CAUGHT: this run shows nothing"
    )
    return int(failed or not caught)


@contextmanager
def _forced(kernel: str) -> Iterator[None]:
    """Samplers that are made in this block run on that kernel, as a user would ask for it."""
    before = os.environ.get(_KERNEL)
    os.environ[_KERNEL] = kernel
    try:
        yield
    finally:
        del os.environ[_KERNEL]
        if before is not None:
            os.environ[_KERNEL] = before


def _output(sampler: Any, modulus: Any) -> dict[str, Any]:
    dtype = flags.default_dtype(sampler.certificate.support, modulus)
    if dtype is object:
        raise ValueError("these samples fit no NumPy integer. Give a --modulus of at most 2^64.")
    return {"modulus": modulus, "dtype": dtype}


def _report(subject: str, t: float, verdict: str) -> None:
    print(f"{subject:<27} |t| = {t:8.2f}  {verdict}", flush=True)
