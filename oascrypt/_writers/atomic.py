"""Write a file completely or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .._host.system import is_closed_pipe


@contextmanager
def writing(path: str | None) -> Iterator[BinaryIO]:
    """A stream that replaces `path` once the block succeeds; standard output for None or "-"."""
    if path == "":
        raise ValueError("the name of the output file is empty.")
    if path is None or path == "-":
        if not hasattr(sys.stdout, "buffer"):
            raise ValueError("standard output is closed. Give --output FILE.")
        with _until_the_reader_leaves():
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    elif Path(path).exists() and not Path(path).is_file():  # a pipe or a device cannot be replaced
        with _until_the_reader_leaves(), open(path, "wb") as file:
            yield file
    else:
        with _replacing(path) as file:
            yield file


@contextmanager
def _until_the_reader_leaves() -> Iterator[None]:
    """A reader such as `head` that closes its pipe has all it wants, so that is no failure."""
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise


@contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    final = Path(path).resolve()
    partial = final.with_name(f".oascrypt-{secrets.token_hex(8)}.partial")
    try:
        with open(partial, "xb") as file:
            if final.exists():
                shutil.copymode(final, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(final)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        if partial.exists():
            partial.unlink()
