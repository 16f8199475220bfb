"""What samplers of fixed noise share: `sample` and `transform`, into any dtype or modulus."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._plans.certificate import Certificate
from .._run import _core
from .._run.engine import Engine
from .keyed import Design, Keyed
from .output import Output, dtype_of, empty, holds, plan_output, read_dtype, read_modulus, read_size
from .transform import random_bytes, transform_walks


class SumDesign(Design):
    """A design whose samples are a linear form of digits."""

    entries: tuple[int, ...] = ()  # the shape of one sample
    stacked = False  # whether a sample has an entry for each of the engine's forms, on a first axis

    def __init__(self, engine: Engine, certificate: Certificate) -> None:
        self.engine, self.certificate = engine, certificate
        plan = _plan_stack if self.stacked else plan_output
        self.output = lru_cache(maxsize=64)(partial(plan, engine, certificate.support))
        self.int64: Output | None = None
        if holds(np.int64, *certificate.support):
            self.int64 = self.output(np.int64, None)
            self.shortcut = None if self.entries or self.stacked else self.int64.sums[0]

    def sums(self, output: Output, written: NDArray[Any], shape: tuple[int, ...]) -> _core.Sums:
        return _core.Sums(output.sums, written, math.prod(shape), self.stacked)

    def feeding(self, sums: _core.Sums) -> _core.Sink:
        """The sink that takes the engine's digits, and so fills `sums`."""
        return sums


def _plan_stack(engine: Engine, support: tuple[int, int], dtype: Any, modulus: Any) -> Output:
    """A row of the result for each form, whose values are in [0, 2^64)."""
    if modulus is not None:
        raise ValueError(
            "this sampler was made with moduli=, so each row is already a residue of its own "
            "modulus. Leave modulus= out."
        )
    word = 2**64 if read_dtype(dtype).kind == "O" else None  # one word for each, and not limbs
    rows = [plan_output(replace(engine, forms=(f,)), support, dtype, word) for f in engine.forms]
    return replace(rows[0], sums=tuple(row.sums[0] for row in rows), leading=(len(rows),))


class Summed(Keyed, _core.Dispenser):
    _design: SumDesign

    @property
    def block_bytes(self) -> int | None:  # type: ignore[override]
        """`transform` takes a multiple of this many bytes; None with `constant_time=False`."""
        return self._design.block_bytes if self._design.engine.constant_time else None

    @property
    def block_samples(self) -> int | None:  # type: ignore[override]
        """The samples that each `block_bytes` give; None with `constant_time=False`."""
        return self._design.block_samples if self._design.engine.constant_time else None

    @property
    def bytes_per_sample(self) -> int | Fraction | None:  # type: ignore[override]
        """The random bytes that a sample reads: a Fraction only in stream version 2."""
        if not self._design.engine.constant_time:
            return None
        share = self.expected_bits / 8
        return share.numerator if share.denominator == 1 else share

    @property
    def expected_bits(self) -> Fraction:
        """The exact mean of the random bits that a sample reads."""
        design = self._design
        if not design.engine.constant_time:
            return design.engine.expected_bits
        return Fraction(8 * design.block_bytes, design.block_samples)

    def transform(
        self, data: Any, *, dtype: DTypeLike = np.int64, modulus: Any = None
    ) -> NDArray[Any]:
        """The samples that the caller's own uniform bytes give. The stream is not touched.

        With `constant_time=False`, **the certificate covers only a count of samples that is fixed
        in advance**. The result is all the samples that the bits complete, and the unfinished one
        that is dropped tends to be rare. So the pooled results of many short pieces are biased:
        by 2^-9.7 for sigma 3.2 and pieces of 32 bytes. Take the first n samples of one stream. If
        they are too few, start again with more of the same stream, as `first_samples` does below.

        Parameters
        ----------
        data : bytes-like
            Uniform bytes: a multiple of `block_bytes`, or with `constant_time=False` any number.
        dtype : NumPy integer type or object, default np.int64
            It must hold every possible result.
        modulus : int or list of ints, optional
            As for `sample`.

        Returns
        -------
        ndarray
            `block_samples` samples for each block, or else all that the bits complete.

        Raises
        ------
        ValueError
            If `data` has the wrong length, or the type cannot hold every possible result.
        TypeError
            If `data` is not made of bytes.

        Examples
        --------
        >>> import hashlib
        >>> def first_samples(noise, seed, n):  # safe with constant_time=False
        ...     size, shake = n + 1, hashlib.shake_256(seed)
        ...     while len(samples := noise.transform(shake.digest(size))) < n:
        ...         size *= 2
        ...     return samples[:n]
        >>> first_samples(oascrypt.gaussian(3.2, constant_time=False), b"seed", 256).shape
        (256,)
        """
        design = self._design
        output = design.output(read_dtype(dtype), read_modulus(modulus))
        with random_bytes(data) as random:
            if not design.engine.constant_time:
                return output.box(transform_walks(design.engine, output, random))
            shape = (design.samples_in(random), *design.entries)
            written = output.empty(shape)
            sink = design.feeding(design.sums(output, written, shape))
            design.engine.core.transform(random, sink)
        return output.box(written)

    def _sink(self, size: Any, dtype: Any, out: Any, modulus: Any) -> _core.Sink:
        """Checks the arguments of `sample`, and makes the sink that gives its result."""
        design = self._design
        plain = type(size) is int and size >= 0 and dtype is np.int64 and out is modulus is None
        if plain and design.shortcut:  # the common call has nothing more to check
            return _core.Sums((design.shortcut,), empty((size,), np.int64), size)
        modulus = read_modulus(modulus)
        has_axes = isinstance(modulus, tuple) or design.entries or design.stacked
        single = size is None and out is None and not has_axes
        if out is not None:
            dtype = dtype_of(out, dtype)
        elif single and dtype is np.int64:
            dtype = object
        output = design.output(read_dtype(dtype), modulus)
        if out is not None:
            shape = output.shape_of(out, size, design.entries)
        else:
            shape = (*(() if size is None else read_size(size)), *design.entries)

        def finish(written: NDArray[Any]) -> Any:
            result = output.box(written)
            if out is not None:
                out[...] = result
                return out
            return result.item() if single else result

        written = output.empty(shape) if out is None or output.boxed else out
        sums = design.sums(output, written, shape)
        sums.finish = finish if single or output.boxed else None
        return design.feeding(sums)
