"""From a seed to the keys of a sampler and of its children. No error here shows a seed."""

import operator
from typing import SupportsIndex, TypeAlias

from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from .._host.foreign import is_a

Seed: TypeAlias = bytes | bytearray | memoryview | SupportsIndex | None

_LABEL = b"oascrypt stream 1"  # for every sampler: the digest tells the formats apart
_LEAST_KEY_BYTES = 16
_TO_BYTES = {
    "builtins.str": " For text, write seed.encode().",
    "numpy.SeedSequence": ' Write seed.generate_state(8).astype("<u4").tobytes().',
    "numpy.Generator": " Draw a seed from it, with seed.bytes(32).",
    "numpy.RandomState": " Draw a seed from it, with seed.bytes(32).",
}


def seed_material(seed: Seed) -> bytes | None:
    """The seed behind a tag for its type, so that no int and bytes give the same stream."""
    if seed is None:
        return None
    if isinstance(seed, (bytes, bytearray, memoryview)):
        if not bytes(seed):
            raise ValueError("seed is empty. Pass some bytes, or None for a key from the OS.")
        return b"\x00" + bytes(seed)
    try:
        if isinstance(seed, bool):
            raise TypeError
        number = operator.index(seed)
    except TypeError:
        advice = next((text for cls, text in _TO_BYTES.items() if is_a(seed, cls)), "")
        raise TypeError(
            f"seed must be bytes or a non-negative int, got {type(seed).__name__}.{advice}"
        ) from None
    if number < 0:
        raise ValueError("seed is negative. Pass bytes or an int that is at least 0.")
    return b"\x01" + number.to_bytes(max(1, (number.bit_length() + 7) // 8), "big")


def root_key(material: bytes, digest: bytes) -> bytes:
    """Bound to the digest of a design, so that one seed gives unrelated noise in any other."""
    return _derive(material, b" key " + digest)


def child_key(key: bytes, index: int) -> bytes:
    return _derive(key, b" spawn " + index.to_bytes(8, "little"))


def derive_root(key: bytes | bytearray | memoryview, digest: bytes) -> bytes:
    """What `derive` makes of its key. It is unrelated to the stream of the same bytes as a seed."""
    if not isinstance(key, (bytes, bytearray, memoryview)):
        advice = (
            "Decode hexadecimal text with bytes.fromhex(key). Encode other text: key.encode()."
            if isinstance(key, str)
            else "It comes first, before the centre or the syndrome."
        )
        raise TypeError(f"key must be bytes, got {type(key).__name__}. {advice}")
    if len(material := bytes(key)) < _LEAST_KEY_BYTES:
        raise ValueError(
            f"key must be at least {_LEAST_KEY_BYTES} bytes. Make it once, with "
            "secrets.token_bytes(32), and keep it with the basis."
        )
    return _derive(material, b" derive 1 " + digest)


def centre_key(root: bytes, centre: memoryview) -> bytes:
    """The root is the salt, which keys HKDF's first HMAC, so this is a PRF of the centre."""
    return _derive(centre, b" centre", salt=root)


def _derive(secret: bytes | memoryview, purpose: bytes, salt: bytes | None = None) -> bytes:
    return HKDF(SHA256(), length=32, salt=salt, info=_LABEL + purpose).derive(secret)
