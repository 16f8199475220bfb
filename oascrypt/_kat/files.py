"""Find the vector files that a user names."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn

_SCHEMA = re.compile(r"schema\d*\.json")


def named_files(paths: Sequence[str | os.PathLike[str]]) -> list[str]:
    """A folder stands for the JSON files in and under it, but for schemas and hidden ones."""
    files = []
    for path in map(os.fsdecode, paths):
        if not path.strip():
            raise ValueError("the name of a vector file is empty. Is a shell variable unset?")
        found = sorted(_under(path)) if path != "-" and os.path.isdir(path) else [path]
        if not found:
            raise ValueError(f"{path}: this folder holds no vector file, whose name ends in .json.")
        files += found
    return files


def _under(top: str) -> Iterator[str]:
    for folder, folders, names in os.walk(top, onerror=_unreadable):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            if name.lower().endswith(".json") and name[0] != "." and not _SCHEMA.fullmatch(name):
                yield os.path.join(folder, name)


def _unreadable(error: OSError) -> NoReturn:
    """`os.walk` would pass over such a folder in silence."""
    raise error
