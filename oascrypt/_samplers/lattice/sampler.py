"""`LatticeSampler`: points of a secret lattice, drawn from the Gaussian around secret centres."""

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

    Warning: the same noise at two centres gives away the basis, as the two points then differ by
    a few of its rows. Noise repeats if one seed is used twice, by `seed=` or `with_seed`; in a
    copy, a pickle or a fork of a seeded sampler; and if `transform` gets the same bytes twice. Two
    centres in one coset are two centres. For points that can be made again, use `derive`.
    """

    _design: PointDesign
    _pickle_versions = (1, 2)

    def __init__(self) -> None:
        raise TypeError("call oascrypt.lattice() or ring_lattice() to make a LatticeSampler.")

    def sample(
        self, size: Any = None, *, center: ArrayLike | None = None, denominator: int | None = None
    ) -> NDArray[np.int64]:
        """Lattice points, as int64 of shape (*size, m), or (*size, m, n) over a ring.

        `center` holds float64, which mean their exact binary values, or integers, which are
        divided exactly by any public `denominator` up to 2^63. It has the shape of a point, for
        all the points, or leading axes too, for one each, and then `size` may be left out.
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

        The stream is not touched. `data` is `block_bytes` for each `block_samples` points begun.

        Warning: the bytes must be secret, and used only once. The same bytes at two centres give
        away the basis, even if the centres are in one coset. To repeat a point, use `derive`.
        """
        design = self._design
        with random_bytes(data) as random:
            sink = design.sink(None, center, denominator)
            design.transform(random, sink, "centre")
        return sink.result  # type: ignore[no-any-return]

    def derive(self, key: bytes | bytearray | memoryview, center: ArrayLike) -> NDArray[np.int64]:
        """For each integer centre, the one point that this key and this design give it.

        This is the safe way to deterministic signatures and key extraction. The same centre always
        gets the same point, whatever its dtype or its place in a batch, and any other centre gets
        unrelated noise. `key` is at least 16 secret random bytes: guard it as you do the basis.
        The sampler's own seed and stream are neither used nor changed.

        Two centres in one coset are two centres, and their points differ by a short lattice
        vector once the centres are taken off. Where a coset must have only one answer, as in key
        extraction, always reduce its centre in the same way, and keep to one key, width and budget.

        >>> from oascrypt import lattice
        >>> sampler, key = lattice([[1, 1], [0, 2]], 20), bytes(range(32))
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
