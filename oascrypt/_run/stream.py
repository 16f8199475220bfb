"""An endless ChaCha20 keystream, in segments that each have their own nonce."""

import os
from functools import cache

from cryptography.exceptions import InternalError, UnsupportedAlgorithm
from cryptography.hazmat.primitives.ciphers import Cipher, CipherContext
from cryptography.hazmat.primitives.ciphers.algorithms import ChaCha20

from .._host.system import zeros

# Far below the 2^38 bytes at which the block counter ends, where releases of cryptography differ.
SEGMENT_BYTES = 2**24

_BLOCK_BYTES = 64
# Keystream is the encryption of zeros, which cryptography will not do in place.
_ZEROS = zeros(2**19)  # enough for a full refill in one call


@cache
def require_chacha20() -> None:
    try:
        Stream(bytes(32)).read_into(memoryview(bytearray(_BLOCK_BYTES)))
    except (UnsupportedAlgorithm, InternalError) as error:
        raise RuntimeError(
            "oascrypt needs ChaCha20, and this build of cryptography does not offer it. That "
            "happens when OpenSSL is in FIPS mode. Turn that mode off, or install cryptography "
            "from its wheel, which brings its own OpenSSL."
        ) from error


class Stream:
    """Reads on from byte `offset`. With no key, each segment has a fresh one from the OS."""

    def __init__(self, key: bytes | None, offset: int = 0) -> None:
        self._key = key
        # A view counts its slices with no lock, so without the GIL threads cannot share one.
        self._zeros = memoryview(_ZEROS)
        self._open(*divmod(offset, SEGMENT_BYTES))

    def read_into(self, buffer: memoryview) -> None:
        while buffer:
            if not self._left:
                self._open(self._segment + 1, 0)
            size = min(len(buffer), self._left, len(self._zeros))
            self._cipher.update_into(self._zeros[:size], buffer)
            self._left -= size
            buffer = buffer[size:]

    def _open(self, segment: int, offset: int) -> None:
        block, skip = divmod(offset, _BLOCK_BYTES)
        counter_and_nonce = block.to_bytes(4, "little") + segment.to_bytes(12, "little")
        algorithm = ChaCha20(self._key or os.urandom(32), counter_and_nonce)
        self._cipher: CipherContext = Cipher(algorithm, mode=None).encryptor()
        if skip:
            self._cipher.update(bytes(skip))
        self._segment, self._left = segment, SEGMENT_BYTES - offset
