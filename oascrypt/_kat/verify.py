"""Check files of known-answer vectors."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any

from .._exact import numbers
from .._kinds.table import KINDS
from .._readers import strict_json
from .._readers.strict_json import fields, items
from .._readers.tablefiles import naming
from .._readers.text import read_text
from .._run.kernels import chosen_kernel
from . import cases, version1
from .compare import printable
from .files import named_files
from .limits import check_designs
from .typed_group import TypedGroup

_COMMON = ("tcId", "comment", "stage", "result")


class Mismatch(AssertionError):
    """This installation does not give a vector's answer.

    The message has a line for each case that failed, with its first differing value.
    """


@dataclass(frozen=True)
class Checked:
    """One file that was read whole. If it was `left_out`, that says why, and no case was run."""

    path: str
    document: dict[str, Any]
    cases: int = 0
    failures: Sequence[str] = ()
    left_out: str | None = None


def verify(*paths: str | os.PathLike[str]) -> int:
    """Check files of known-answer vectors, on every kernel that this CPU runs.

    Parameters
    ----------
    *paths : str or path
        Vector files, or folders of them. With none, the bundled vectors are checked. Without
        python-flint, the bundled files that need it are neither run nor counted.

    Returns
    -------
    int
        The number of cases, all of which held.

    Raises
    ------
    Mismatch
        If an answer differs.
    ValueError
        If a file is not whole and well formed, or a case asks for more work than the limits
        allow. Also if a name is empty, or a folder holds no vector file.
    OSError
        If a file cannot be read.

    Examples
    --------
    >>> from importlib.resources import files
    >>> oascrypt.kat.verify(files("oascrypt._vectors") / "refusal_test.json")
    16
    """
    total, failures = 0, list[str]()
    for file in check_files(paths):
        total += file.cases
        failures += file.failures
    if failures:
        raise Mismatch("\n".join(failures))
    return total


def check_files(paths: Sequence[str | os.PathLike[str]]) -> Iterator[Checked]:
    """Those that are named, or else the bundled ones."""
    chosen_kernel()  # a mistyped OASCRYPT_KERNEL is an error here as everywhere
    for path in named_files(paths) if paths else _bundled():
        try:
            with naming(path):
                text = read_text(path)
                document = strict_json.parse(text)
                left_out = None if paths else _unavailable(document)
                count, found = (0, []) if left_out else _verify_document(document, len(text))
        except ValueError as error:
            raise ValueError(printable(str(error))) from None
        failures = [printable(f"{path}: {failure}") for failure in found]
        yield Checked(path, document, count, failures, left_out)


def _bundled() -> list[str]:
    folder = resources.files("oascrypt._vectors")
    paths = sorted(str(file) for file in folder.iterdir() if file.name.endswith("_test.json"))
    if not paths:
        raise ValueError("the bundled vectors are missing. Reinstall oascrypt.")
    return paths


def _unavailable(bundled: dict[str, Any]) -> str | None:
    typed = (group for group in bundled["testGroups"] if "type" in group)
    reasons = (KINDS[group["type"]].unavailable(group["parameters"]) for group in typed)
    return next(filter(None, reasons), None)


def _verify_document(document: Any, characters: int) -> tuple[int, list[str]]:
    _check_header(document)
    check_designs(document["testGroups"], characters)
    failures = []
    for place, written in enumerate(document["testGroups"], 1):
        with naming(f"group {place}"):
            group = _group(written, document)
            if difference := next(group.unpinned_differences(), None):
                failures.append(f"group {place}: {difference}")
        for case in written["tests"]:
            with naming(f"tcId {case['tcId']}"):
                if difference := next(group.differences(case), None):
                    failures.append(f"{cases.label(case)}: {difference}")
    return sum(len(group["tests"]) for group in document["testGroups"]), failures


def _check_header(document: Any) -> None:
    """All that every version shares. It comes first, so that a file cut short costs no work."""
    strict_json.check_version(document, cases.FORMAT, *cases.VERSIONS)
    required = ["format", "version", "numberOfTests", "testGroups"]
    if document["version"] > 1:
        required.append("notes")
    fields(document, "the file", required, ("algorithm", "schema", "header"))
    if not isinstance(document.get("notes", {}), dict):
        raise ValueError("notes must be a JSON object.")
    seen = set()
    for group in items(document["testGroups"], "testGroups"):
        for case in items(_with_fields(group, "a group", ["tests"])["tests"], "tests"):
            number = numbers.integer(_with_fields(case, "a case", _COMMON)["tcId"], "tcId")
            if number in seen:
                raise ValueError(f"tcId {number} is used twice.")
            seen.add(number)
            for name in ("comment", "stage", "result"):
                if not isinstance(case[name], str):
                    raise ValueError(f"tcId {number}: {name} must be a string.")
    if len(seen) != numbers.integer(document["numberOfTests"], "numberOfTests"):
        raise ValueError(f"numberOfTests is {document['numberOfTests']}, but {len(seen)} are here.")


def _with_fields(value: Any, what: str, required: Sequence[str]) -> dict[str, Any]:
    """An object that has these fields. Whoever reads the others checks them."""
    return fields(value, what, required, value if isinstance(value, dict) else ())


def _group(group: dict[str, Any], document: dict[str, Any]) -> TypedGroup | version1.Group:
    """Version 4 has groups of both sorts."""
    version = document["version"]
    if version == 1 or (version >= 4 and "type" not in group):
        return version1.Group(group)
    return TypedGroup(group, document["notes"], version)
