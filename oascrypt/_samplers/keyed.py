"""What every sampler has: a design that it shares, and a keyed stream of its own."""

from __future__ import annotations

import copyreg
import hashlib
from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeVar

from .._exact import numbers
from .._host.lazy import lazy
from .._plans.certificate import Certificate
from .._run import _core, keys
from .._run.keys import Seed
from .._run.preload import preload
from .._run.stream import require_chacha20
from .blocks import BlockReader
from .nonces import Nonces, warn_if_old_dask_is_hashing

_MAX_SPAWN = 2**20
_NOT_OF_THE_DESIGN = ("progress", "nonce")  # in a pickle
_KEY_BYTES = 32
_MOST_USED = 2**63  # of bits or children: no run gets there, and a count from here never wraps

_Self = TypeVar("_Self", bound="Keyed")

preload()


class Design(BlockReader, ABC):
    """All of a sampler but its stream. It never changes, so copies and children share it."""

    certificate: Certificate
    shortcut: Any = None  # what the binding needs to draw one sample by itself

    @abstractmethod
    def text(self) -> str:
        """What a seeded sampler's key is bound to. Its first line names the format."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """What a pickle holds: a "version", and only plain data and public classes."""

    @lazy
    def digest(self) -> bytes:
        return hashlib.sha256(self.text().encode()).digest()


class Keyed(_core.Holder):
    """The vocabulary that all samplers share.

    A copy, a pickle or a fork of an unseeded sampler has noise of its own. That of a seeded one
    repeats its stream, which is safe only for the same secret inputs: see `with_seed`.
    """

    _design: Design
    _pickle_versions: ClassVar[tuple[int, ...]] = (1,)

    @property
    def certificate(self) -> Certificate:
        """The proved distance from the ideal distribution."""
        return self._design.certificate

    @property
    def bits_used(self) -> int:
        """The random bits behind the samples that this sampler has handed out."""
        return self._design.engine.bits_at(self._pool.position)

    @property
    def block_bytes(self) -> int:
        """The bytes that `transform` takes for each `block_samples` samples begun."""
        return self._design.block_bytes

    @property
    def block_samples(self) -> int:
        """The samples that one block of bytes gives."""
        return self._design.block_samples

    @property
    def bytes_per_sample(self) -> int:
        """The random bytes that each sample reads."""
        return self._design.block_bytes // self._design.block_samples

    def spawn(self: _Self, n: int) -> list[_Self]:
        """New independent samplers of this distribution, reproducible if this one is seeded.

        Give one to each worker or task. A seeded sampler never gives the same child twice, but its
        copies, and samplers made from the same seed, give the same children as it does.

        Warning: one child's noise at two centres or syndromes cancels, and gives secrets away. See
        `with_seed`.

        Parameters
        ----------
        n : int
            How many, from 0 to 2^20.

        Returns
        -------
        list
            Samplers of the same class, which share this one's set-up.

        Raises
        ------
        ValueError
            If `n` is not a whole number in that range.

        Examples
        --------
        >>> [child.sample(2).shape for child in oascrypt.gaussian(3.2, seed=1).spawn(3)]
        [(2,), (2,), (2,)]
        """
        n, key = numbers.integer(n, "n", 0, _MAX_SPAWN), self._pool.key
        first = self._pool.claim_children(n)
        return [self._sibling(key and keys.child_key(key, i)) for i in range(first, first + n)]

    def with_seed(self: _Self, seed: Seed) -> _Self:
        """A new sampler, as `seed=` would have made it, with no new set-up. This one stays.

        Warning: never use one seed at two centres, syndromes or tags. The noise does not depend on
        them, so it cancels in the difference of the results. That strips a rounder of its noise,
        and gives away rows of a lattice's secret basis, or a gadget's trapdoor. The same goes for a
        copy, a pickle or a fork of a seeded sampler. For a lattice or a gadget, `derive` is the
        safe way to a repeatable result. For a rounder, make each seed with a keyed hash, such as
        HMAC, of all the centres and widths that it will serve.

        Parameters
        ----------
        seed : bytes, int or None
            A secret seed should be 32 random bytes. None means keys from the operating system.

        Returns
        -------
        sampler
            Of the same class, at the start of that seed's stream.

        Raises
        ------
        TypeError
            If the seed is not bytes, an int or None.
        ValueError
            If it is empty or negative.

        Examples
        --------
        >>> noise = oascrypt.gaussian(3.2)
        >>> noise.with_seed(1)() == oascrypt.gaussian(3.2, seed=1)()
        True
        """
        return self._start(self._design, seed)

    def __repr__(self) -> str:
        proved = self.certificate
        distance = f"within {numbers.show_bound(proved.tv)}" if proved.tv else "exact"
        keyed = "seeded" if self._pool.key else "keyed by the OS"
        return f"<{self._name()}: {proved.target}, {distance}, {self._manner()}, {keyed}>"

    def _name(self) -> str:
        return type(self).__name__

    def _manner(self) -> str:
        return f"constant time, {self._design.engine.kernel} kernel"

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> Design:
        """The design whose `state` this is."""
        raise NotImplementedError

    @classmethod
    def _start(cls: type[_Self], design: Design, seed: Seed) -> _Self:
        sampler = cls.__new__(cls)
        sampler._seed(design, seed)
        return sampler

    def _seed(self, design: Design, seed: Seed) -> None:
        material = keys.seed_material(seed)
        self._place(design, material and keys.root_key(material, design.digest))

    def _place(self, design: Design, key: bytes | None, bits: int = 0, spawned: int = 0) -> None:
        require_chacha20()
        self._design, engine = design, design.engine
        self._attach(
            _core.Pool(engine.core, key, engine.position_at(bits), spawned), design.shortcut
        )

    def _sibling(self: _Self, key: bytes | None, bits: int = 0, spawned: int = 0) -> _Self:
        sampler = type(self).__new__(type(self))
        sampler._place(self._design, key, bits, spawned)
        return sampler

    @lazy
    def _nonces(self) -> Nonces:
        return Nonces()

    def _progress(self) -> tuple[bytes | None, int, int]:
        """What a copy takes along. A seed implies the same stream; no seed, nothing in common."""
        pool = self._pool
        return (pool.key, self.bits_used, pool.spawned) if pool.key else (None, 0, 0)

    def __copy__(self: _Self) -> _Self:
        """Without a seed, an independent sampler. With one, a sampler that repeats this one.

        Warning: the noise of a seeded sampler and its copy, at two centres or syndromes, cancels
        and gives secrets away. See `with_seed`, and use `derive` where there is one.
        """
        return self._sibling(*self._progress())

    def __deepcopy__(self: _Self, memo: object) -> _Self:
        """The same as `__copy__`, with the same warning."""
        return self.__copy__()

    def __getstate__(self) -> dict[str, Any]:
        state = self._design.state() | {"progress": self._progress()}
        if self._pool.key:
            return state
        warn_if_old_dask_is_hashing()
        return state | {"nonce": self._nonces.next()}

    def __dask_tokenize__(self) -> str:
        """Without this, an old Dask takes a sampler for a function, and remembers its hash."""
        place = self._progress() if self._pool.key else self._nonces.next()
        identity = self._design.digest, str(self.certificate), place
        return hashlib.sha256(repr(identity).encode()).hexdigest()

    def __setstate__(self, state: dict[str, Any]) -> None:
        try:
            self._load(state)
        except KeyError as missing:
            raise ValueError(f"this pickle is damaged: it has no {missing}.") from None

    def _load(self, state: dict[str, Any]) -> None:
        if state["version"] not in self._pickle_versions:
            raise ValueError(
                f"this sampler was pickled in format {state['version']}. Upgrade oascrypt."
            )
        progress = _read_progress(state["progress"])  # before a set-up that may be long
        design = {name: value for name, value in state.items() if name not in _NOT_OF_THE_DESIGN}
        self._place(self._restore(design), *progress)

    def __reduce__(self) -> tuple[Any, ...]:
        # Names nothing private, so that the pickle outlives any move of this module.
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]


def _read_progress(progress: Any) -> tuple[bytes | None, int, int]:
    """What `_progress` gave. The error shows none of it, since it holds a key."""
    if isinstance(progress, tuple) and len(progress) == 3:
        key, bits, spawned = progress
        is_key = key is None or (type(key) is bytes and len(key) == _KEY_BYTES)
        if is_key and all(type(n) is int and 0 <= n < _MOST_USED for n in (bits, spawned)):
            return key, bits, spawned
    raise ValueError("this pickle is damaged: its key or its place in the stream is not valid.")
