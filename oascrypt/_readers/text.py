"""Read a text file in whatever encoding it was saved."""

import codecs
import os
import sys

MAX_BYTES = 2**25

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# How the binary files begin that people pass by mistake, and what to do about each.
_BINARY = {
    b"PK\x03\x04": "It is a spreadsheet, an .npz or another zip archive. Save it as CSV or .npy.",
    b"\x1f\x8b": "It is compressed by gzip. Unpack it first.",
    b"\x93NUMPY": "It is an .npy file. Save it as CSV.",
    b"\x80\x04\x95": "It is a pickle, which could run code if it were opened. Save it as CSV.",
    b"\x80\x05\x95": "It is a pickle, which could run code if it were opened. Save it as CSV.",
}


class BinaryFileError(ValueError):
    """The file is of a known format that is not text."""


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, or of standard input for "-", with newlines as \\n."""
    return as_text(read_bytes(path, MAX_BYTES))


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """All of a file, or of standard input for "-". `limit` is a whole number of MiB, in bytes."""
    if path == "-":
        data = sys.stdin.buffer.read(limit + 1)
    else:
        with open(os.fspath(path), "rb") as file:
            data = file.read(limit + 1)
    if len(data) > limit:
        raise ValueError(f"the file is over the limit of {limit >> 20} MiB.")
    return data


def as_text(data: bytes) -> str:
    """What `read_text` makes of a file's bytes."""
    for start, advice in _BINARY.items():
        if data.startswith(start):
            raise BinaryFileError(f"the file is not text. {advice}")
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise ValueError("the file is not text. From a spreadsheet, save it as CSV.")
    if not text.strip():
        raise ValueError("the file is empty.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(
                f"the file starts as {encoding.upper()} but is damaged at byte {error.start}."
            ) from None
        # Numbers are ASCII in every legacy code page, so which one it is affects only titles.
        return data.decode("cp1252", errors="replace")
