"""Every least change to an entry of a group's alias tables, tried on the plain model.

The model runs each case once, and each draw is recorded with its input. A change to a column then
needs only the samples that read that column again.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import islice
from operator import getitem
from unittest import mock

import model
import model_parts
from vector_files import doubles, integers, random_of

PLAIN_ALIAS = model.Alias  # before conftest.py puts a cache in its place


@dataclass(frozen=True)
class Column:
    cut: int
    keep: int
    alias: int
    mirror: int | None

    def draw(self, u):
        value = self.keep if u < self.cut else self.alias
        return self.mirror - value if self.mirror is not None and u % 2 else value


@lru_cache(maxsize=64)
def name(table):
    """The same for each copy of one table."""
    return hash((*table.cut, *table.alias))


def column_of(table, i):
    """Padding keeps the first value."""
    keep, alias = table.keep[i], table.alias[i]
    keep = table.keep[0] if keep is None else keep
    if isinstance(table, model_parts.Columns):
        return Column(table.cut[i], table.values[keep], table.values[alias], table.about)
    return Column(table.cut[i], keep, alias, table.mirror if table.symmetric else None)


def changes(table, i, marks):
    """Those that alter what some input draws. The marks of a head draw nothing themselves."""
    column, start = column_of(table, i), i * table.capacity
    for step in (-1, 1):
        yield replace(column, alias=column.alias + step)
        if column.cut > start and not marks:
            yield replace(column, keep=column.keep + step)
        if column.cut + step >= start and column.keep != column.alias and not marks:
            yield replace(column, cut=column.cut + step)


def noises_of(group, case):
    if "terms" in group:
        parts = [
            {"kind": "table", "multiplier": t["multiplier"], "table": group["tables"][t["table"]]}
            for t in group["terms"]
        ]
        return [{"offset": 0, "parts": parts}]
    plan = group["plan"]
    if "noises" in case:
        return [reduce(getitem, path.split("."), plan) for path in case["noises"]]
    return [plan[name] for name in "yx" if name in plan] or [plan]


def results_of(group, case):
    """The case's samples, and a function from a sample's number and its noises to its result."""
    samples = integers(case["samples"])
    if case["stage"] == "noise":
        return list(zip(*samples, strict=True)), lambda i, values: tuple(values)
    if group.get("type") != "Rounder":
        return samples, lambda i, values: values[0]
    centres, sigmas = doubles(case["centers"]), doubles(case.get("sigmas", []))
    return samples, lambda i, values: model_parts.rounded(
        group["plan"], [values], [centres[i]], sigmas[i : i + 1] or None
    )[0]


def traced(noises, data):
    """Each sample's noises, and for each column the draws that read it."""
    blocks, calls, draw = model_parts.Blocks(*noises), [], PLAIN_ALIAS.draw
    with mock.patch.object(PLAIN_ALIAS, "draw", lambda t, u: calls.append((t, u)) or draw(t, u)):
        drawn = blocks.draw(data, len(data) // blocks.bytes * blocks.samples)
    readers, calls = defaultdict(list), iter(calls)
    for first in range(0, len(drawn), blocks.samples):
        for n, noise in enumerate(noises):
            for part in (part for part in noise["parts"] if "table" in part):
                for i, (table, u) in enumerate(islice(calls, blocks.samples), first):
                    readers[name(table), u // table.capacity].append(
                        (n, int(part["multiplier"]), i, u)
                    )
    return drawn, readers


def tables_of(noises):
    """Each alias table, and whether it is a head."""
    for part in (part for noise in noises for part in noise["parts"]):
        if part["kind"] == "table":
            yield model.Alias(model_parts.table_of(part)), False
        elif part["kind"] == "split":
            split = model_parts.Split(part)
            yield from ((split.head, True), (split.rest, False))


class Run:
    """One case, as the model ran it."""

    def __init__(self, group, case):
        data = random_of(case) if "length" in case else bytes.fromhex(case["random"])
        self.noises = noises_of(group, case)
        self.drawn, self.readers = traced(self.noises, data)
        self.expected, self.result = results_of(group, case)
        assert [self.result(i, noises) for i, noises in enumerate(self.drawn)] == self.expected

    def passes(self, place, before, after):
        moved = {}
        for n, multiplier, i, u in self.readers[place]:
            if step := after.draw(u) - before.draw(u):
                moved.setdefault(i, list(self.drawn[i]))[n] += multiplier * step
        return all(self.result(i, noises) == self.expected[i] for i, noises in moved.items())


def survivors(group, cases):
    """How many changes pass all of these cases, and how many there are."""
    runs = [Run(group, case) for case in cases]
    tables = {name(table): (table, head) for run in runs for table, head in tables_of(run.noises)}
    passed = [
        all(run.passes((key, i), column_of(table, i), changed) for run in runs)
        for key, (table, head) in tables.items()
        for i in range(len(table.cut))
        for changed in changes(table, i, marks=head and i == 0)
    ]
    return sum(passed), len(passed)
