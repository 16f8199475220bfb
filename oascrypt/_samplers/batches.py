"""Calls that take `size` and a secret input, which is one for all samples or one for each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._host.caller import warn
from .._run import _core
from .output import read_size
from .secret_input import entries


@dataclass(frozen=True, kw_only=True)
class Batched:
    """The input of such a call, and the words in which errors speak of it."""

    keyword: str
    noun: str
    sample: str  # what is drawn for each
    without_one: str  # what a batch is when the input is left out

    def lengths(self, size: Any, one: tuple[int, ...], left_out: bool) -> tuple[int, ...]:
        """The shape of the batch. `one` is the shape of one input, which `size` may really be."""
        by_name = f"A {self.noun} goes by name: sample({self.keyword}=...)."
        lengths = read_size(size, by_name)
        if left_out and not isinstance(size, tuple) and np.shape(size) == one:
            warn(
                f"size is as long as a {self.noun}, and is read as the shape of a batch of "
                f"{self.without_one}. {by_name} For a shape, pass a tuple."
            )
        return lengths

    def repeated(self, inputs: NDArray[Any], shape: tuple[int, ...]) -> _core.Entries:
        try:
            return entries(inputs, shape)
        except ValueError:
            raise ValueError(
                f"{self.keyword} has shape {inputs.shape}, which does not broadcast to this size. "
                f"With one {self.noun} for each {self.sample}, leave size out."
            ) from None
