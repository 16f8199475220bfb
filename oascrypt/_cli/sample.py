"""`oascrypt sample`."""

import math
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from .._kinds.target import TARGET
from .._readers.parameters import recipe_of
from .._samplers.sampler import Sampler
from .._writers.atomic import writing
from . import flags
from .kinds import add_kinds, kind_from, output_modulus

_CHUNK = 2**15
_DTYPES = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "sample", run, "sample --sigma 3.2 --tv-bound 2^-90 -n 10")
    parser.add_argument("-n", "--count", default="1", metavar="N", help="how many (default 1)")
    parser.add_argument(
        "--format",
        choices=("text", "npy"),
        help="by default npy if the output is a .npy file, and else text",
    )
    parser.add_argument(
        "--dtype",
        choices=_DTYPES,
        metavar="TYPE",
        help="an integer type from int8 to uint64 (default int64)",
    )
    flags.add_output(parser)
    flags.add_design(parser)
    flags.add_stream(parser)
    add_kinds(parser, "sample")


def run(options: Namespace) -> None:
    """draw samples, as text or as a NumPy file

    Text has one sample a line: a number, the entries of a vector or a lattice point, or the
    residues for each modulus in turn. A NumPy file has the shape that Python's sample(N) gives.
    Writing text is not constant time.

    Never use one --seed of a lattice at two centres: the two points give away rows of its basis.
    """
    count = numbers.integer(options.count, "-n", 0, 2**62)
    named_npy = (options.output or "").lower().endswith(".npy")
    binary = options.format == "npy" or (options.format is None and named_npy)
    kind, parameters = kind_from(options)
    seed, modulus = flags.seed_from(options), output_modulus(options, kind)
    if kind is TARGET:
        sampler = Sampler._of(recipe_of(parameters), seed, options.constant_time)
    else:
        sampler = kind.build(parameters, seed)
    dtype = options.dtype or flags.default_dtype(sampler.certificate.support, modulus)
    if binary and dtype is object and not kind.draw:
        raise ValueError(
            "these samples do not fit int64. Give a --modulus of at most 2^64, or --format text."
        )

    def draw(size: int) -> NDArray[Any]:
        if kind.draw is None:
            return sampler.sample(size, dtype=dtype, modulus=modulus)
        if options.dtype not in (None, "int64"):
            raise ValueError("this sampler's results are int64. Leave --dtype out.")
        return kind.draw(sampler, size, parameters)

    empty = draw(0)  # refuses before anything is written
    axis = empty.shape.index(0)  # along which the samples lie: after any moduli, before any entries
    shape = (*empty.shape[:axis], count, *empty.shape[axis + 1 :])
    # A file is streamed if that axis is its slowest: the first, or in Fortran order the last.
    fortran = 0 < axis == len(shape) - 1
    streamed = not binary or fortran or axis == 0
    chunk = max(1, _CHUNK // math.prod(filter(None, empty.shape)) if streamed else count)

    with writing(options.output) as file:
        if binary:
            if file.isatty():
                raise ValueError("npy is binary. Give --output FILE, or redirect it.")
            header = {"descr": empty.dtype.str, "fortran_order": fortran, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
        for size in _chunks(count, chunk, sys.stderr.isatty() and not file.isatty()):
            samples = draw(size)
            file.write(samples.tobytes("F" if fortran else "C") if binary else _text(samples, axis))


def _text(samples: NDArray[Any], axis: int) -> bytes:
    if samples.ndim == 1:
        lines = map(str, samples.tolist())
    else:
        rows = np.moveaxis(samples, axis, 0).reshape(samples.shape[axis], -1).tolist()
        lines = map(" ".join, (map(str, row) for row in rows))
    return ("\n".join(lines) + "\n").encode()


def _chunks(count: int, chunk: int, progress: bool) -> Iterator[int]:
    """Chunk sizes that add up to `count`. After half a second, a bar shows how far they are."""
    due, line = time.monotonic() + 0.5, ""
    try:
        for done in range(0, count, chunk):
            if progress and time.monotonic() > due:
                bar = "#" * (30 * done // count)
                line = f"\r[{bar:<30}] {100 * done // count:3}%  {done:,} of {count:,}"
                print(line, end="", file=sys.stderr, flush=True)
                due = time.monotonic() + 0.1
            yield min(chunk, count - done)
    finally:
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)
