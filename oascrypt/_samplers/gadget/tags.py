"""Read a public tag, and invert it modulo x^n + 1 and any q. None of this is constant time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays.arrays import Shape, whole_array
from ..._arrays.polynomials import as_coefficients
from ..._encode.gadget_products import products_form
from ..._plans.gadget.dimensions import Dimensions
from ..._run import _core
from ..output import read_whole


class Tags:
    """A tag is held as its n coefficients, in [0, q)."""

    def __init__(self, sizes: Dimensions) -> None:
        self.sizes = sizes
        bound = sizes.degree * sizes.modulus**2
        self.multiplier = _core.Multiplier(products_form(sizes.modulus, sizes.degree, bound))
        self._last = b"", self._as_matrix(np.zeros(sizes.degree, np.int64))

    def read(self, tag: Any) -> NDArray[np.int64]:
        sizes = self.sizes
        if sizes.is_ring and type(tag) is not int:
            tag = as_coefficients(tag, "tag", sizes.degree)
        if isinstance(tag, (list, tuple)) or getattr(tag, "ndim", 0) > 0:
            return whole_array(tag, "tag", self._check_shape) % sizes.modulus
        constant = np.zeros(sizes.degree, np.int64)
        constant[0] = read_whole(tag, "tag") % sizes.modulus
        return constant

    def inverse(self, tag: NDArray[np.int64]) -> _core.Matrix:
        """Ready for products. The last one is kept, since many callers have only one tag."""
        key, matrix = self._last
        if key != tag.tobytes():
            matrix = self._as_matrix(self._inverted(tag))
            self._last = tag.tobytes(), matrix
        return matrix

    def _inverted(self, tag: NDArray[np.int64]) -> NDArray[np.int64]:
        inverse, sizes = tag.copy(), self.sizes
        try:
            self.multiplier.invert(inverse if tag[1:].any() else inverse[:1])
        except ValueError:
            ring = f"x^{sizes.degree} + 1 and " if sizes.is_ring else ""
            raise ValueError(
                f"tag has no inverse modulo {ring}{sizes.modulus}, so the trapdoor gives no "
                "preimages for it. Use another tag."
            ) from None
        return inverse

    def _as_matrix(self, polynomial: NDArray[np.int64]) -> _core.Matrix:
        return _core.Matrix(self.multiplier, polynomial[None, None])

    def _check_shape(self, shape: Shape) -> None:
        if not self.sizes.is_ring:
            raise ValueError(f"tag must be one integer for plain matrices, got shape {shape}.")
        if shape != (self.sizes.degree,):
            raise ValueError(
                f"tag must be one integer, or one polynomial of shape ({self.sizes.degree},), got "
                f"shape {shape}."
            )
