"""`gadget` and `GadgetSampler`: short preimages under a Micciancio-Peikert trapdoor."""

from __future__ import annotations

from contextlib import closing
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._exact import numbers
from ..._exact.numbers import Number, Root
from ..._host.progress import showing
from ..._run import keys
from ..._run.keys import Seed
from ..._targets.gaussians import Sigma
from ..budgets import TV_BOUND
from ..keyed import Keyed
from ..transform import random_bytes
from .calls import derived_preimages, preimages, public_matrix
from .design import GadgetDesign
from .set_up import gadget_design, offer_to_pickles, restore


def gadget(
    trapdoor: ArrayLike,
    left: ArrayLike,
    modulus: int,
    sigma: Number | tuple[Number, Number] | None = None,
    tv_bound: Number = TV_BOUND,
    *,
    base: int = 2,
    s: Number | tuple[Number, Number] | None = None,
    variance: Number | tuple[Number, Number] | None = None,
    norm_bound: Number | None = None,
    relative_bound: Number | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> GadgetSampler:
    """A constant-time sampler of short preimages under a Micciancio-Peikert trapdoor.

    The public matrix is `A = [left | tag*G - left*trapdoor]` modulo `modulus`. Here
    `G = I_d (x) (1, base, ..., base^(k-1))`, and k is the least with `base^k >= modulus`. A sample
    is an x with `A*x = syndrome`, from the discrete Gaussian on all such x. Give a width, or
    `norm_bound`, or both. The sizes and the certificate depend only on public numbers.

    The set-up is not constant time, and for plain matrices it needs python-flint.

    Parameters
    ----------
    trapdoor : array of int
        The secret short matrix, of shape (m, d*k). Over x^n + 1 its shape is (m, d*k, n), with the
        lowest coefficient first, and n is a power of two. Entries are centred, as in -1.
    left : array of int
        The public matrix of shape (d, m), or (d, m, n) over x^n + 1.
    modulus : int
        Any q from 2 to 2^63 - 1, prime or not.
    sigma : number or pair of numbers, optional
        The width of a preimage. A pair gives one for its first m entries, and one for the rest.
        Left out, it is the least single width that `norm_bound` allows.
    tv_bound : number
        The statistical distance of a whole preimage from the ideal one. With a `relative_bound` it
        limits only `certificate.residual_tv`, and `certificate.tv` may be half that bound more.
    base : int
        The base of the gadget, from 2 to 2^32.
    s : number or pair of numbers, optional
        In place of `sigma`: sigma * sqrt(2 pi).
    variance : number or pair of numbers, optional
        In place of `sigma`: sigma^2.
    norm_bound : number, optional
        The public bound on the trapdoor's spectral norm, which over a ring is the greatest at any
        root of x^n + 1. Left out, it is the greatest that the widths allow.
    relative_bound : number, optional
        The factor by which each probability may be off. It allows narrower widths.
    seed : bytes or int, optional
        Makes the output reproducible. Never use one seed for two syndromes or tags, which gives
        away the trapdoor: see `GadgetSampler.with_seed`, and use `derive`.
    progress : bool, optional
        Whether the set-up shows its progress. By default it does on a terminal, after two seconds.

    Returns
    -------
    GadgetSampler

    Raises
    ------
    NormBoundError
        If the trapdoor's norm is over the bound. Draw another trapdoor.
    ValueError
        If the shapes do not fit, a size is past its limit, or a width is too narrow for
        `norm_bound`. The message gives the shape, the limit or the least width.
    TypeError
        If neither a width nor `norm_bound` is given, or a matrix does not hold integers.

    Examples
    --------
    >>> trapdoor = oascrypt.uniform(-1, 2).sample((2, 2, 8))  # k = 2, as 16^2 >= 251
    >>> left = oascrypt.uniform(251).sample((1, 2, 8))
    >>> g = oascrypt.gadget(trapdoor, left, 251, base=16, norm_bound=16, tv_bound=2**-40)
    >>> g.sample(syndrome=[[1, 2, 3, 4, 5, 6, 7, 8]]).shape
    (4, 8)
    """
    keys.seed_material(seed)  # a bad seed is refused before the long set-up
    with showing(progress, "gadget set-up"):
        design = gadget_design(
            trapdoor,
            left,
            modulus,
            base=base,
            norm_bound=norm_bound,
            tv_bound=tv_bound,
            relative_bound=relative_bound,
            sigma=sigma,
            s=s,
            variance=variance,
        )
    return GadgetSampler._start(design, seed)


class GadgetSampler(Keyed):
    """What `gadget` returns. The trapdoor, the syndromes and the preimages are secret.

    Tags are public. The same noise for two syndromes or tags gives away the trapdoor: see
    `with_seed`, and use `derive` for preimages that can be made again.

    Attributes
    ----------
    sigma : pair of numbers
        The widths of a preimage's first m entries, and of the rest.
    norm_bound : number
        The greatest spectral norm of a trapdoor that is accepted.
    certificate : Certificate
        The proved distance of a whole preimage from the ideal, for any syndrome and tag.
    block_bytes : int
        The bytes that `transform` takes for each preimage.
    """

    _design: GadgetDesign

    def __init__(self) -> None:
        raise TypeError("call oascrypt.gadget() to make a GadgetSampler.")

    @property
    def sigma(self) -> tuple[Sigma, Sigma]:
        """The exact widths of a preimage's first m entries and of the rest. float() takes each."""
        widths = self._design.plan.widths
        return widths.first.sigma, widths.second.sigma

    @property
    def norm_bound(self) -> Fraction | Root:
        """The greatest spectral norm of a trapdoor that is accepted. float() takes it."""
        return numbers.root(self._design.plan.norm_square)

    def matrix(self, tag: ArrayLike = 1) -> NDArray[np.int64]:
        """The public matrix `[left | tag*G - left*trapdoor]`.

        Parameters
        ----------
        tag : int or polynomial
            Any element of the ring. With 0, which has no preimages, this is the public key from
            which a verifier forms the matrix of every tag.

        Returns
        -------
        ndarray of int64
            Of shape (d, m + d*k), or (d, m + d*k, n), with entries in [0, modulus).

        Raises
        ------
        ValueError
            If the tag has the wrong shape.

        Examples
        --------
        >>> g = oascrypt.gadget([[[1], [0]]], [[[5]]], 7, 20, 2**-40, base=3)
        >>> g.matrix(tag=2)[..., 0].tolist()
        [[5, 4, 6]]
        """
        return public_matrix(self._design, tag)

    def sample(
        self, size: Any = None, *, syndrome: ArrayLike | None = None, tag: ArrayLike = 1
    ) -> NDArray[np.int64]:
        """Short vectors x with `matrix(tag) * x = syndrome` modulo the modulus.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of a batch. It may be left out if there is a syndrome for each preimage.
        syndrome : array of int, optional
            Of shape (..., d), or (..., d, n) over a ring. Entries need not be reduced. Left out, it
            is 0.
        tag : int or polynomial
            One public, invertible element of the ring, for the whole batch.

        Returns
        -------
        ndarray of int64
            Of shape `(*size, m + d*k)`, or `(*size, m + d*k, n)`.

        Raises
        ------
        ValueError
            If a shape does not fit, or the tag has no inverse.
        TypeError
            If the syndrome does not hold integers.

        Examples
        --------
        >>> g = oascrypt.gadget([[[1], [0]]], [[[5]]], 7, 20, 2**-40, base=3)
        >>> x = g.sample(3, syndrome=[[4]], tag=2)
        >>> (x[..., 0] @ g.matrix(2)[0, :, 0] % 7).tolist()
        [4, 4, 4]
        """
        return preimages(self._design, size, syndrome, tag).fill_from(self._pool)

    def __call__(
        self, syndrome: ArrayLike | None = None, *, tag: ArrayLike = 1
    ) -> NDArray[np.int64]:
        """One preimage of each syndrome, as `sample(syndrome=syndrome, tag=tag)`."""
        return preimages(self._design, None, syndrome, tag).fill_from(self._pool)

    def transform(
        self, data: Any, *, syndrome: ArrayLike | None = None, tag: ArrayLike = 1
    ) -> NDArray[np.int64]:
        """As `sample`, but from the caller's own uniform bytes. The stream is not touched.

        The bytes give away the trapdoor, so keep them secret, use them once, and wipe them.

        Parameters
        ----------
        data : bytes-like
            `block_bytes` for each syndrome.
        syndrome : array of int, optional
            As for `sample`.
        tag : int or polynomial
            As for `sample`.

        Returns
        -------
        ndarray of int64
            A preimage of each syndrome.

        Raises
        ------
        ValueError
            If `data` has the wrong length, a shape does not fit, or the tag has no inverse.
        TypeError
            If `data` is not bytes, or the syndrome does not hold integers.

        Examples
        --------
        >>> import secrets
        >>> g = oascrypt.gadget([[[1], [0]]], [[[5]]], 7, 20, 2**-40, base=3)
        >>> g.transform(secrets.token_bytes(g.block_bytes), syndrome=[[4]]).shape
        (3, 1)
        """
        design = self._design
        with random_bytes(data) as random, closing(preimages(design, None, syndrome, tag)) as sink:
            design.transform(random, sink, "syndrome")
        result: NDArray[np.int64] = sink.result
        return result

    def derive(
        self, key: bytes | bytearray | memoryview, syndrome: ArrayLike, *, tag: ArrayLike = 1
    ) -> NDArray[np.int64]:
        """For each syndrome, the one preimage that this key, this tag and this sampler give it.

        This is the safe way to deterministic signatures and to key extraction. Only the residues
        of the syndrome and the tag count, so one coset has one answer, wherever it is in a batch.
        Other widths, bounds or budgets give other answers, so keep to one set. The sampler's own
        seed and stream are neither used nor changed.

        Parameters
        ----------
        key : bytes
            At least 16 secret random bytes. Guard it as you do the trapdoor.
        syndrome : array of int
            As for `sample`.
        tag : int or polynomial
            As for `sample`.

        Returns
        -------
        ndarray of int64
            A preimage of each syndrome.

        Raises
        ------
        ValueError
            If the key is too short, a shape does not fit, or the tag has no inverse.
        TypeError
            If the key is not bytes, or the syndrome does not hold integers.

        Examples
        --------
        >>> g = oascrypt.gadget([[[1], [0]]], [[[5]]], 7, 20, 2**-40, base=3)
        >>> key = bytes(range(32))
        >>> bool((g.derive(key, [[4]]) == g.derive(key, [[-3]], tag=8)).all())
        True
        """
        return derived_preimages(self._design, key, syndrome, tag)

    def __getstate__(self) -> dict[str, Any]:
        offer_to_pickles(self._design)
        return super().__getstate__()

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> GadgetDesign:
        return restore(state)
