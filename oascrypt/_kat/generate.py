"""Put groups of cases into a vector file."""

import json
import re
from typing import Any

from .._kinds.probes import PARTIAL
from .._kinds.target import is_later_target
from . import cases
from .limits import least_characters
from .version2 import least_version, notes_for

_FLAT_LIST = re.compile(r'\[\n[-\da-f",\s]+\]')  # of numbers or doubles; it goes on one line


def document_for(groups: list[dict[str, Any]]) -> str:
    """The file has the least version that holds these groups, so that most releases can read it."""
    typed = [group for group in groups if "type" in group]
    versions = [least_version(group) for group in typed]
    for group in groups:
        if "type" not in group:  # versions 2 and 3 have no place for it
            versions.append(4 if typed or is_later_target(group["parameters"]) else 1)
    version, count = max(versions), 0
    for group in groups:
        group["tests"] = [{"tcId": i} | case for i, case in enumerate(group["tests"], count + 1)]
        count += len(group["tests"])
    document = {
        "algorithm": "oascrypt",
        "format": cases.FORMAT,
        "version": version,
        "schema": f"schema{version}.json" if version > 1 else "schema.json",
        "header": ["Known-answer vectors. Check them with: oascrypt kat verify FILE"],
        "numberOfTests": count,
        **({"notes": notes_for(typed)} if version > 1 else {}),
        "testGroups": groups,
    }
    text = json.dumps(document, indent=1)
    text = _FLAT_LIST.sub(lambda match: "".join(match[0].split()), text)
    return text.ljust(least_characters(groups)) + "\n"  # so that a slow design may be verified


def gaps_of(group: dict[str, Any]) -> list[str]:
    """The comment of each case that probes only a share of the tables."""
    return [case["comment"] for case in group["tests"] if PARTIAL in case["comment"]]
