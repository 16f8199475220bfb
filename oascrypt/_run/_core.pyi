from collections.abc import Callable, Sequence
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._encode.gadget import SplitForm
from .._encode.gadget_products import ProductsForm
from .._encode.lattice import LatticeForm
from .._encode.limbs import RoundingForm
from .._encode.packing import Packed
from .._encode.rejection import RuleForm
from .._encode.ring import RingForm

_Size: TypeAlias = SupportsIndex | Sequence[SupportsIndex]
_Moduli: TypeAlias = Sequence[SupportsIndex] | NDArray[np.integer[Any]]

CONSTANTS: dict[str, int]

def kernels() -> tuple[str, ...]: ...
def wipe(buffer: Any) -> None: ...

class Sink:
    result: Any
    finish: Callable[[Any], Any] | None
    @property
    def done(self) -> int: ...
    @property
    def total(self) -> int: ...

class Engine:
    capacity: int
    refill_bytes: int
    @property
    def rows(self) -> int: ...
    @property
    def unit_bytes(self) -> int: ...
    @property
    def unit_steps(self) -> int: ...
    def transform(self, data: Any, sink: Sink, start: int = 0) -> int: ...

class Blocks(Engine):
    def __init__(self, kernel: str, packed: tuple[Packed, ...]) -> None: ...

class Raw(Engine):
    def __init__(self, unit_bytes: int) -> None: ...

class Trees(Engine):
    def __init__(self, trees: tuple[tuple[NDArray[Any], ...], ...]) -> None: ...

class Pool:
    def __init__(self, engine: Engine, key: bytes | None, position: int, spawned: int) -> None: ...
    @property
    def key(self) -> bytes | None: ...
    @property
    def position(self) -> int: ...
    @property
    def spawned(self) -> int: ...
    def claim_children(self, count: int) -> int: ...
    def fill(self, sink: Sink) -> Any: ...

class Holder:
    @property
    def _pool(self) -> Pool: ...
    def _attach(self, pool: Pool, shortcut: Any) -> None: ...

class Sum:
    def __init__(
        self, kernel: str, table: NDArray[np.uint64], modulus: int, limbs: int
    ) -> None: ...

class Sums(Sink):
    def __init__(
        self, sums: tuple[Sum, ...], out: NDArray[Any], total: int, apart: bool = False
    ) -> None: ...

class Entries:
    def __init__(self, values: NDArray[Any], is_signed: bool) -> None: ...
    @property
    def size(self) -> int: ...
    def flag_outside(self, mask: int, low: int, span: int, flag: NDArray[np.uint64]) -> None: ...

class Rounding:
    def __init__(self, kernel: str, given: RoundingForm) -> None: ...

class Roundings(Sink):
    def __init__(
        self, rounding: Rounding, centres: Entries, widths: Entries | None, out: NDArray[Any]
    ) -> None: ...

class RoundingDispenser(Holder):
    def __call__(self, center: SupportsFloat | str, sigma: SupportsFloat | None = None) -> int: ...

class Placings(Sink):
    def __init__(
        self, n: int, totals: NDArray[np.uint32], signs: bool, words: int, sums: Sums
    ) -> None: ...

class Relay(Sink):
    def __init__(
        self, engines: tuple[Engine, ...], sinks: tuple[Sink, ...], count: int
    ) -> None: ...
    def close(self) -> None: ...

class Steps: ...

class Lattice(Steps):
    def __init__(self, kernel: str, given: LatticeForm) -> None: ...

class Ring(Steps):
    def __init__(self, kernel: str, given: RingForm) -> None: ...

class Points(Sink):
    def __init__(
        self,
        lattice: Steps,
        centres: Entries,
        doubles: bool,
        out: NDArray[np.int64],
        reciprocal: tuple[int, ...] | None = None,
    ) -> None: ...

def copy_centre(centres: Entries, words: NDArray[np.int64], little: NDArray[np.uint8]) -> None: ...

class Rule:
    def __init__(self, form: RuleForm, blocks: NDArray[np.uint64]) -> None: ...

class Decisions(Sink):
    def __init__(self, rule: Rule, out: NDArray[np.bool_]) -> None: ...
    def weigh(
        self, z: tuple[Entries, ...], v: tuple[Entries, ...], findings: NDArray[np.uint64]
    ) -> None: ...
    def first_odds(self) -> tuple[int, int]: ...

class Multiplier:
    def __init__(self, fields: ProductsForm) -> None: ...
    def invert(self, f: NDArray[np.int64]) -> None: ...
    def reduce(self, entries: Entries, out: NDArray[np.int64]) -> None: ...

class Matrix:
    def __init__(self, multiplier: Multiplier, entries: NDArray[np.int64]) -> None: ...
    def times(self, vector: NDArray[np.int64]) -> NDArray[np.int64]: ...

class Split:
    def __init__(self, kernel: str, fields: SplitForm) -> None: ...

class Splittings(Sink):
    def __init__(self, split: Split, values: NDArray[np.int64]) -> None: ...

class Gadget:
    def __init__(
        self,
        trapdoor: Matrix,
        left: Matrix,
        base: tuple[int, int],
        engines: tuple[Engine, ...],
        p2: Sum,
        p1: Steps,
        multiple: tuple[int, ...],
        splits: tuple[Split, ...],
    ) -> None: ...

class Preimages(Relay):
    def __init__(
        self, gadget: Gadget, inverse_tag: Matrix, syndromes: Entries, out: NDArray[np.int64]
    ) -> None: ...
    def fill_from(self, pool: Pool) -> NDArray[np.int64]: ...

class Dispenser(Holder):
    def __call__(self) -> int: ...
    @overload
    def sample(
        self,
        size: None = None,
        *,
        dtype: DTypeLike = ...,
        out: None = None,
        modulus: int | None = None,
    ) -> int: ...
    @overload
    def sample(
        self,
        size: _Size,
        *,
        dtype: DTypeLike = ...,
        out: NDArray[Any] | None = None,
        modulus: SupportsIndex | _Moduli | None = None,
    ) -> NDArray[Any]: ...
    @overload
    def sample(
        self,
        size: None = None,
        *,
        dtype: DTypeLike = ...,
        out: NDArray[Any],
        modulus: SupportsIndex | _Moduli | None = None,
    ) -> NDArray[Any]: ...
    @overload
    def sample(
        self, size: None = None, *, dtype: DTypeLike = ..., out: None = None, modulus: _Moduli
    ) -> NDArray[Any]: ...
