"""Run every test on a tally, and say in words what they found."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._exact import numbers
from . import counts, moments
from .bits import low_bits
from .dependence import neighbours, parameters
from .evidence import Fault, Missed
from .law import SLACK
from .repeats import repeats
from .tally import Tally

_CAUSES = (moments.centre, moments.width, counts.wild, low_bits)  # each also makes counts wrong
_COUNTS = (counts.cut, counts.tail_weight, counts.single_ranges, counts.scatter)
_ORDER = (repeats, neighbours, parameters)
TESTS = (*_CAUSES, *_COUNTS, *_ORDER)
_SHARES = len(TESTS) + 1  # of the level. The last is for a right sample past the law's reach


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` found. It is true if the samples pass, and it prints as a report.

    The report is for people, and its wording may change. It gives statistics of the samples, so
    keep it as you keep them. The repr names only the faults. Each parameter is an attribute.

    Parameters
    ----------
    faults : tuple of str
        The name of each fault, such as "too narrow", with the clearest first. A pass has none.
    count : int
        The number of samples.
    level : Fraction
        The greatest chance that right samples fail.
    report : str
        What is wrong and by how much, or for a pass, what would have been missed.

    Examples
    --------
    >>> verdict = oascrypt.check([0] * 10 + [1, -1] * 5, sigma=30)
    >>> bool(verdict), verdict.faults[0]
    (False, 'too narrow')
    """

    faults: tuple[str, ...]
    count: int
    level: Fraction
    report: str

    def __bool__(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        return self.report

    def __repr__(self) -> str:
        outcome = f"fail ({', '.join(self.faults)})" if self.faults else "pass"
        return f"<Verdict: {self.count:,} samples {outcome}. Print it for the report>"


def needed_evidence(level: Fraction, count: int) -> float:
    return math.log(_SHARES / level) + count * SLACK


def verdict_on(tally: Tally, level: Fraction, strays: Sequence[Fault]) -> Verdict:
    """`strays` are the faults of samples that the target all but never gives."""
    needed = needed_evidence(level, tally.count)
    findings = {test: test(tally, needed) for test in TESTS}
    causes, of_counts, of_order = (
        [found for test in group if isinstance(found := findings[test], Fault)]
        for group in (_CAUSES, _COUNTS, _ORDER)
    )
    faults = _worth_telling([*strays, *causes], of_counts, of_order)

    samples = "1 sample" if tally.count == 1 else f"{tally.count:,} samples"
    if faults:
        lines = [
            f"FAIL: {samples} against {tally.law.name}.",
            *(f"- {fault.name}: {fault.detail}." for fault in faults),
            f"Right samples fail with a chance of at most {numbers.brief(level)}.",
        ]
    else:
        missed = [found.detail for found in findings.values() if isinstance(found, Missed)]
        lines = [
            f"PASS: {samples} against {tally.law.name}.",
            "This is no certificate. These faults, among others, would likely have been missed:",
            *(f"- {detail}" for detail in missed if detail),
        ]
    return Verdict(tuple(fault.name for fault in faults), tally.count, level, "\n".join(lines))


def _worth_telling(
    causes: list[Fault], of_counts: list[Fault], of_order: list[Fault]
) -> list[Fault]:
    """One fault of each name, the clearest first. It is empty only if all three lists are."""
    faults = causes + of_order
    # Of the wrong counts, the clearest says it all, and only if no cause explains it.
    if of_counts and (clearest := max(of_counts, key=_clarity)).evidence > sum(
        map(_clarity, causes)
    ):
        faults.append(clearest)
    by_name: dict[str, Fault] = {}
    for fault in sorted(faults, key=_clarity, reverse=True):
        by_name.setdefault(fault.name, fault)
    return list(by_name.values())


def _clarity(fault: Fault) -> float:
    return fault.evidence
