"""What the tests need to know of the distribution that the samples should have.

A law cuts the line into cells, and shares each sample out among them. The one thing asked of it
is that a right sample's expected share of each cell is at most 1 + SLACK times that cell's chance,
whatever the earlier samples were. docs/proofs/check.md derives everything else from that.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from .integers import Floats, Integers

SLACK = 2.0**-30  # room for the errors of floats and series, which are under 2^-32
REACH = 16  # in sigmas. A Gaussian has under 2^-180 of its mass farther out, and may be cut there


class Placed(NamedTuple):
    """A run of samples, as a law sees them."""

    counts: Floats  # their total share of each cell
    below: Floats  # for each sample, the chance of a smaller one
    above: Floats  # and of a greater one
    scores: Floats  # its distance from the mean, in the law's unit


class Law(ABC):
    name: str
    origin: Integers | int  # the integer nearest the centre. Samples are offsets from it
    span: int  # at least the number of values that one sample may take
    chances: Floats  # of each cell, from left to right. All are positive
    places: Floats  # of each cell, as its distance from the mean in standard deviations
    unit: float | None  # the standard deviation, unless the samples differ in that
    peak: float  # at least the chance of any one value
    roughness: float  # at least the sum of the rises from each value's chance to the next one's

    @abstractmethod
    def place(self, offsets: Integers, run: slice) -> Placed:
        """Share out the samples `offsets[run]`."""

    def distance(self, deviations: float) -> str:
        """A distance in words, in the units of the samples if they all have the same."""
        if self.unit is None:
            return f"{deviations:.3g} sigma"
        return f"{deviations * self.unit:.3g} ({deviations:.3g} sigma)"

    def describe(self, first: int, last: int) -> str:
        """The values in these cells and those between them."""
        half = (self.places[1] - self.places[0]) / 2
        low, high = self.places[first] - half, self.places[last] + half
        return f"the values from {low:+.4g} to {high:+.4g} sigma"
