"""Read and write the fields that known-answer cases of several kinds have."""

import hashlib
import struct
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exact import numbers
from .._readers.parameters import Parameters
from .._readers.strict_json import items, portable
from .._samplers.keyed import Keyed
from .._samplers.output import fitting_dtype, read_modulus
from .kind import Case

STREAM_COUNT = 80  # the samples of a case for the stream: more than a block of 64
_PATTERN_BYTES = 1021  # a prime, so that a repeated pattern does not line up with the planes


def pattern(length: int, zeros: bool = False, period: int = _PATTERN_BYTES) -> dict[str, Any]:
    """Fixed bytes that look random. With `zeros`, over a third are 0, so that many are marks."""
    data = hashlib.shake_128(b"oascrypt").digest(min(length, period))
    data = bytes(byte if byte % 8 > 2 else 0 for byte in data) if zeros else data
    return {"random": data.hex(), "length": length}


def spread_centre(index: int) -> float:
    """Of both signs, about 2.5 apart, and over a prime so that every bit of the double is used."""
    return float(Fraction(1000 * index - 39_000, 397))


def count_of(case: Case) -> int:
    return numbers.integer(case.get("count"), "count", 1, 2**20)


def output_for(sampler: Keyed, case: Case) -> dict[str, Any]:
    modulus = read_modulus(case.get("modulus"))
    return {"modulus": modulus, "dtype": fitting_dtype(sampler.certificate.support, modulus)}


def hex_bytes(text: Any, name: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a string of hexadecimal bytes.") from None


def listed(samples: list[Any]) -> list[Any]:
    return [listed(x) if isinstance(x, list) else portable(x) for x in samples]


def as_plain_data(parameters: Parameters) -> dict[str, Any]:
    """With the arrays and tables that were read from files written as JSON holds them."""

    def exact(entry: Any) -> Any:
        if isinstance(entry, list):
            return list(map(exact, entry))
        number = Fraction(entry)  # a float in an array means its binary value
        return portable(number.numerator) if number.denominator == 1 else str(number)

    plain = {
        k: exact(v.tolist()) if isinstance(v, np.ndarray) else v for k, v in parameters.items()
    }
    for key in plain.keys() & {"weights", "table"}:
        plain[key] = {str(x): numbers.show(number) for x, number in plain[key].items()}
    return plain


def doubles(texts: Any, name: str) -> NDArray[np.float64]:
    """A double is written as the 16 hexadecimal digits of its bits."""
    words = [hex_bytes(text, name) for text in items(texts, name)]
    if any(len(word) != 8 for word in words):
        raise ValueError(f"each of {name} must be the 16 hexadecimal digits of a double.")
    return np.frombuffer(b"".join(words), ">f8").astype(np.float64)


def written(values: list[float]) -> list[str]:
    return [struct.pack(">d", value).hex() for value in values]
