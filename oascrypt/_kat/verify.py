"""Check files of known-answer vectors."""

import os
from importlib import resources
from typing import Any

from .._exact import numbers
from .._kinds.lattice import LATTICE
from .._readers import strict_json
from .._readers.strict_json import fields, items
from .._readers.tablefiles import naming
from .._readers.text import read_text
from .._run.kernels import chosen_kernel
from . import cases, version1, version2

_COMMON = ("tcId", "comment", "stage", "result")


class Mismatch(AssertionError):
    """This installation does not give a vector's answer."""


def verify(*paths: str | os.PathLike[str]) -> int:
    """Check vector files, or else the bundled ones, on every kernel that this CPU runs.

    Returns the number of cases. Raises `Mismatch`, naming each failed case and its first
    differing value, or ValueError for a file that is not whole and well formed. Without
    python-flint, the bundled cases for dense lattices are neither run nor counted.
    """
    chosen_kernel()  # a mistyped OASCRYPT_KERNEL is an error here as everywhere
    total, failures = 0, []
    for path in paths or _bundled():
        with naming(path):
            count, found = _verify_document(strict_json.parse(read_text(path)))
        total += count
        failures += [f"{path}: {failure}" for failure in found]
    if failures:
        raise Mismatch("\n".join(failures))
    return total


def _bundled() -> list[str]:
    folder = resources.files("oascrypt._vectors")
    paths = sorted(str(file) for file in folder.iterdir() if file.name.endswith("_test.json"))
    if not paths:
        raise ValueError("the bundled vectors are missing. Reinstall oascrypt.")
    if LATTICE.unavailable():
        return [path for path in paths if not os.path.basename(path).startswith("lattice")]
    return paths


def _verify_document(document: Any) -> tuple[int, list[str]]:
    strict_json.check_version(document, cases.FORMAT, 1, 2, 3, 4)
    typed = (version := document["version"]) > 1
    required = ("format", "version", "numberOfTests", "testGroups", *["notes"] * typed)
    fields(document, "the file", required, ("algorithm", "schema", "header"))
    if not isinstance(notes := document.get("notes", {}), dict):
        raise ValueError("notes must be a JSON object.")
    seen, failures = set(), []
    for given in items(document["testGroups"], "testGroups"):
        group = version2.Group(given, notes, version) if typed else version1.Group(given)
        for case in items(given["tests"], "tests"):
            fields(case, "a case", _COMMON, case if isinstance(case, dict) else ())
            number = numbers.integer(case["tcId"], "tcId")
            if number in seen:
                raise ValueError(f"tcId {number} is used twice.")
            seen.add(number)
            with naming(f"tcId {number}"):
                if difference := next(group.differences(case), None):
                    failures.append(f"tcId {number} ({case['comment']}): {difference}")
    if len(seen) != numbers.integer(document["numberOfTests"], "numberOfTests"):
        raise ValueError(f"numberOfTests is {document['numberOfTests']}, but {len(seen)} are here.")
    return len(seen), failures
