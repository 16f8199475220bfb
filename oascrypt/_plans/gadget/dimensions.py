"""The sizes of a gadget trapdoor, all of which are public."""

from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True, kw_only=True)
class Dimensions:
    """`left` has d rows and m columns, and the trapdoor has m rows and d k columns."""

    rows: int  # d
    columns: int  # m
    degree: int  # n, which is 1 for plain matrices
    is_ring: bool  # whether arrays have a last axis of coefficients
    modulus: int
    base: int

    @property
    def digits(self) -> int:
        """k, the length of the gadget vector (1, base, base^2, ...)."""
        return digits_of(self.modulus, self.base)

    @property
    def cosets(self) -> int:
        """The coefficients of a syndrome."""
        return self.rows * self.degree

    @property
    def upper(self) -> int:
        """The coefficients in the first block of a preimage."""
        return self.columns * self.degree

    @property
    def lower(self) -> int:
        """The coefficients in its second block."""
        return self.digits * self.cosets

    @property
    def syndrome_shape(self) -> tuple[int, ...]:
        return self.shaped(self.rows)

    @property
    def preimage_shape(self) -> tuple[int, ...]:
        return self.shaped(self.columns + self.rows * self.digits)

    def shaped(self, *lengths: int) -> tuple[int, ...]:
        """The shape of an array of entries, as users see it."""
        return (*lengths, self.degree) if self.is_ring else lengths


def digits_of(modulus: int, base: int) -> int:
    return next(k for k in count(1) if base**k >= modulus)
