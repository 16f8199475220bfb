"""`LatticeSampler`: points of a secret lattice, drawn from the Gaussian around secret centres."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..keyed import Keyed
from ..transform import random_bytes
from .derive import derived_points
from .design import PointDesign, restore


class LatticeSampler(Keyed):
    """What `lattice` and `ring_lattice` return.

    The basis, any covariance, the centres and the results are secret. A point has the shape (m,)
    for a basis with m columns, and (m, n) over a ring of degree n.

    Warning: the same noise at two centres, even in one coset, gives away the basis. See
    `with_seed`, and use `derive` for points that can be made again.

    Attributes
    ----------
    certificate : Certificate
        The proved statistical distance of a whole point from the ideal, at any centre.
    block_bytes, block_samples : int
        `transform` takes so many bytes for each so many points begun.
    """

    _design: PointDesign
    _pickle_versions = (1, 2)

    def __init__(self) -> None:
        raise TypeError("call oascrypt.lattice() or ring_lattice() to make a LatticeSampler.")

    def sample(
        self, size: Any = None, *, center: ArrayLike | None = None, denominator: int | None = None
    ) -> NDArray[np.int64]:
        """Lattice points from the discrete Gaussian around each centre.

        Parameters
        ----------
        size : int or tuple of ints, optional
            The shape of a batch. It may be left out if there is a centre for each point.
        center : array, optional
            Float64, which mean their exact binary values, or integers. It has the shape of a point,
            for all the points, or leading axes too, for one each. Left out, it is the origin.
        denominator : int, optional
            A public number up to 2^63, by which integer centres are divided exactly.

        Returns
        -------
        ndarray of int64
            Of shape `(*size, m)`, or `(*size, m, n)` over a ring.

        Raises
        ------
        ValueError
            If a shape does not fit, or a centre is not finite or is past this lattice's limit.
        TypeError
            If the centres are neither float64 nor integers, or floats come with a denominator.

        Examples
        --------
        >>> oascrypt.ring_lattice([[[2, 1]]], 20).sample(3, center=[[7, 1]], denominator=2).shape
        (3, 1, 2)
        """
        sink = self._design.sink(size, center, denominator)
        return self._pool.fill(sink)  # type: ignore[no-any-return]

    def __call__(
        self, center: ArrayLike | None = None, *, denominator: int | None = None
    ) -> NDArray[np.int64]:
        """One point near `center`, which is the origin if left out."""
        return self.sample(center=center, denominator=denominator)

    def transform(
        self, data: Any, *, center: ArrayLike | None = None, denominator: int | None = None
    ) -> NDArray[np.int64]:
        """As `sample`, a point for each centre, but from the caller's own uniform bytes.

        The stream is not touched.

        Warning: the bytes must be secret and used only once, since the same bytes at two centres,
        even in one coset, give away the basis. See `with_seed`, and use `derive` to repeat a point.

        Parameters
        ----------
        data : bytes-like
            `block_bytes` for each `block_samples` points begun.
        center : array, optional
            Float64, which mean their exact binary values, or integers. It has the shape of a point,
            for all the points, or leading axes too, for one each. Left out, it is the origin.
        denominator : int, optional
            A public number up to 2^63, by which integer centres are divided exactly.

        Returns
        -------
        ndarray of int64
            In the shape of `center`.

        Raises
        ------
        ValueError
            If `data` has the wrong length, or as for `sample`.
        TypeError
            If `data` is not made of bytes, or as for `sample`.

        Examples
        --------
        >>> import secrets
        >>> sampler = oascrypt.ring_lattice([[[2, 1]]], 20)
        >>> sampler.transform(secrets.token_bytes(sampler.block_bytes), center=[[7, 1]]).shape
        (1, 2)
        """
        design = self._design
        with random_bytes(data) as random:
            sink = design.sink(None, center, denominator)
            design.transform(random, sink, "centre")
        return sink.result  # type: ignore[no-any-return]

    def derive(self, key: bytes | bytearray | memoryview, center: ArrayLike) -> NDArray[np.int64]:
        """For each integer centre, the one point that this key and this sampler give it.

        This is the safe way to deterministic signatures and key extraction. The same centre always
        gets the same point, whatever its dtype or its place in a batch, and any other centre gets
        unrelated noise. The sampler's own seed and stream are neither used nor changed.

        Two centres in one coset are two centres, and their points differ by a short lattice
        vector once the centres are taken off. Where a coset must have only one answer, as in key
        extraction, always reduce its centre in the same way, and keep to one key, width and budget.

        Parameters
        ----------
        key : bytes
            At least 16 secret random bytes. Guard it as you do the basis.
        center : array of ints
            The shape of a point, with any leading axes for a batch.

        Returns
        -------
        ndarray of int64
            In the shape of `center`.

        Raises
        ------
        ValueError
            If the key is too short, a shape does not fit, or a centre is past this lattice's limit.
        TypeError
            If the key is not bytes, or the centres are not integers.

        Examples
        --------
        >>> sampler, key = oascrypt.lattice([[1, 1], [0, 2]], 20), bytes(range(32))
        >>> bool((sampler.derive(key, [3, 4]) == sampler.derive(key, [[0, 9], [3, 4]])[1]).all())
        True
        """
        return derived_points(self._design, key, center)

    def __getstate__(self) -> dict[str, Any]:
        self._design.offer_to_pickles()
        return super().__getstate__()

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> PointDesign:
        return restore(state)
