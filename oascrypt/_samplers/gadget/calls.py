"""What a gadget sampler's methods do with their syndromes and tags."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._plans.gadget.dimensions import Dimensions
from ..._run import _core, keys
from ..batches import Batched
from ..output import empty
from ..secret_input import entries, secret_array
from .design import GadgetDesign

_SYNDROMES = Batched(
    keyword="syndrome", noun="syndrome", sample="preimage", without_one="preimages of 0"
)


def public_matrix(design: GadgetDesign, tag: Any) -> NDArray[np.int64]:
    sizes, coefficients = design.sizes, design.tags.read(tag).astype(object)
    powers = [coefficients * sizes.base**j % sizes.modulus for j in range(sizes.digits)]
    tagged, right = np.array(powers, np.int64), -design.left_times_trapdoor
    for row in range(sizes.rows):
        right[row, row * sizes.digits : (row + 1) * sizes.digits] += tagged
    whole = np.concatenate([design.left, right % sizes.modulus], axis=1)
    return whole.reshape(sizes.rows, *sizes.preimage_shape)


def preimages(design: GadgetDesign, size: Any, syndrome: Any, tag: Any) -> _core.Preimages:
    """Checks a call's arguments, and makes the sink that gives its result."""
    sizes = design.sizes
    one = sizes.syndrome_shape
    syndromes = np.zeros(one, np.int64) if syndrome is None else _read(sizes, syndrome)
    batch = syndromes.shape[: -len(one)]
    if size is not None:
        batch = _SYNDROMES.lengths(size, one, syndrome is None)
    inverse_tag = design.tags.inverse(design.tags.read(tag))
    out = empty(batch + sizes.preimage_shape, np.int64)
    return _core.Preimages(
        design.core, inverse_tag, _SYNDROMES.repeated(syndromes, batch + one), out
    )


def derived_preimages(design: GadgetDesign, key: Any, syndrome: Any, tag: Any) -> NDArray[np.int64]:
    """Each comes from a stream that only the key, the design, the tag and its syndrome decide."""
    root, sizes = keys.derive_root(key, design.digest), design.sizes
    if syndrome is None:
        raise TypeError("derive needs a syndrome. For the kernel of the matrix, pass zeros.")
    syndromes, coefficients = _read(sizes, syndrome), design.tags.read(tag)
    inverse_tag, source = design.tags.inverse(coefficients), entries(syndromes)
    out = empty(syndromes.shape[: -len(sizes.syndrome_shape)] + sizes.preimage_shape, np.int64)

    # The key and the preimage come from one copy of the residues, so they agree even if another
    # thread writes to the caller's array.
    message = np.concatenate([coefficients, np.zeros(sizes.cosets, np.int64)])
    residues, encoded = message[sizes.degree :], np.empty(message.shape, "<i8")
    try:
        for preimage in out.reshape(-1, sizes.upper + sizes.lower):
            design.tags.multiplier.reduce(source, residues)
            encoded[:] = message  # a copy, with its bytes swapped if the machine is big-endian
            stream_key = keys.centre_key(root, encoded.view(np.uint8).data)
            sink = _core.Preimages(design.core, inverse_tag, entries(residues), preimage)
            sink.fill_from(_core.Pool(design.engine.core, stream_key, 0, 0))
    finally:
        _core.wipe(message)
        _core.wipe(encoded)
    return out


def _read(sizes: Dimensions, syndrome: Any) -> NDArray[Any]:
    degree = sizes.degree if sizes.is_ring else None
    is_float = isinstance(syndrome, np.ndarray) and syndrome.dtype.kind in "fc"
    array: NDArray[Any] = syndrome if is_float else secret_array(syndrome, "syndrome", degree)
    one = sizes.syndrome_shape
    if array.shape[-len(one) :] != one:
        entry = "a polynomial" if sizes.is_ring else "an entry"
        raise ValueError(
            f"syndrome must have shape {one}, with {entry} for each row of left, or shape "
            f"(..., {', '.join(map(str, one))}) for a batch, got shape {array.shape}."
        )
    if array.dtype.kind in "fc":
        raise TypeError("syndrome must hold integers, and not floats, even if they are whole.")
    return array
