"""When a table is far from its target, look for another reading of it that fits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from .._exact import numbers
from .._readers.conventions import FORMS, Convention
from .._readers.doubts import likely_limbs
from .._readers.entries import Entries
from .._readers.parameters import GAUSSIANS, target_of
from .._readers.tablefiles import reading_of
from .._tables.table import Table
from .._targets.gaussians import Bell, HalfGaussian
from .._targets.target import Target, enclose

_MAX_ENTRIES = 2**12  # some hundreds of readings are tried
_WIDTHS = ("sigma", "s", "variance")


def placed(convention: Convention, target: Target) -> Convention:
    """The convention, with the table put where the target lies."""
    mirror = target._mirror()
    whole = target._infinite and not isinstance(target, HalfGaussian)
    return replace(convention, centred=mirror == 0 or whole, mirror=mirror)


def hint(
    content: Entries | Table, convention: Convention, stated: dict[str, Any], table: Table | None
) -> str | None:
    """Advice on other flags. `table` is what the given ones read, unless they were refused.

    Floats only choose among the readings. The distance in the advice is a proved bound.
    """
    count = len(content.numerators if isinstance(content, Table) else content.numbers)
    if count > _MAX_ENTRIES:
        return None
    distance = 1.0 if table is None else float(table.divergence(target_of(stated)).lower)
    if table is not None and distance <= min(max(_rounding(table), 2**-40), 1 / 16):
        return None
    fits = []
    tables: dict[Convention, Table | None] = {}
    for parameters, target in _targets(stated, count):
        ideal = {x: float(p.lo) for x, p in enclose(target, 64).probabilities.items()}
        for other in _conventions(content, convention):
            key = placed(other, target)
            if key not in tables:
                tables[key] = _attempt(content, key)
            if (found := tables[key]) is None:
                continue
            near = max(_distance(found, ideal), 2**-45)
            if near <= min(distance / 16, max(_rounding(found), 2**-10), 1 / 64):
                advice = _changes(_flags(convention, stated), _flags(other, parameters))
                fits.append((near * 2 ** len(advice), advice, found, target))
    if not fits:
        return None
    _, advice, found, target = min(fits, key=lambda fit: fit[0])
    bound = found.divergence(target).upper
    fit = f"to within {numbers.show_bound(bound)} in total variation" if bound else "exactly"
    return f"Read {' and '.join(advice)}, the table fits {fit}."


def _rounding(table: Table) -> float:
    """Twice the distance that moving every numerator by one could cause."""
    return len(table.numerators) / table.denominator


def _distance(table: Table, ideal: dict[int, float]) -> float:
    total = table.denominator
    return sum(max(0, m / total - ideal.get(x, 0)) for x, m in table.numerators.items())


def _attempt(content: Entries | Table, convention: Convention) -> Table | None:
    with suppress(ValueError):
        reading = reading_of(content, convention)
        return None if reading.overruled else reading.table
    return None


def _targets(stated: dict[str, Any], count: int) -> Iterator[tuple[dict[str, Any], Target]]:
    """The given target, and the Gaussians that are mistaken for it."""
    if "weights" in stated or stated.get("target", "gaussian") not in GAUSSIANS:
        yield stated, target_of(stated)
        return
    width = next(stated[key] for key in _WIDTHS if key in stated)
    centres = [{"center": stated["center"]}] if "center" in stated else []
    for key, name, centre in product(_WIDTHS, GAUSSIANS, [*centres, {}, {"center": "1/2"}]):
        with suppress(ValueError):
            bell = target_of({key: width})
            if isinstance(bell, Bell) and bell.variance.reach(1) <= count + 4:  # else too wide
                parameters = {"target": name, key: width} | centre
                yield parameters, target_of(parameters)


def _conventions(content: Entries | Table, stated: Convention) -> Iterator[Convention]:
    if isinstance(content, Table):
        yield Convention()
        return
    splits = [(stated.limbs, order) for order in ((False, True) if stated.limbs else (False,))]
    if not stated.limbs:
        words = list(map(int, content.numbers))
        splits += [((count, bits), order) for count, bits, order in likely_limbs(words)]
    for form, folded, (limbs, order) in product(FORMS, (False, True), splits):
        precisions: set[int | None] = {stated.precision, None}
        if stated.precision is not None:
            precisions |= {stated.precision - 1, stated.precision + 1}
        elif limbs:
            precisions |= {limbs[0] * limbs[1], limbs[0] * limbs[1] + 1}
        elif form != "numerators":
            bits = (int(max(content.numbers)) - 1).bit_length()
            precisions |= {bits, bits + 1, bits + 2}
        by_default = (
            form == "numerators" and stated.form is None and content.heading != "cumulative"
        )
        for precision in sorted(precisions, key=lambda bits: bits or 0):
            yield replace(
                stated,
                form=None if by_default else form,
                folded=folded,
                precision=precision,
                limbs=limbs,
                low_limb_first=order,
            )


def _flags(convention: Convention, parameters: dict[str, Any]) -> dict[str, str]:
    """Each setting that a hint may change, and how it is written."""
    settings = {
        "form": convention.form,
        "folded": convention.folded,
        "precision": convention.precision,
        "limbs": convention.limbs and "{}x{}".format(*convention.limbs),
        "low-limb-first": convention.low_limb_first,
        "target": parameters.get("target", "gaussian"),
        **{key: parameters.get(key) for key in (*_WIDTHS, "center")},
    }
    return {
        key: f"--{key}" if value is True else f"--{key} {value}"
        for key, value in settings.items()
        if value
    }


def _changes(old: dict[str, str], new: dict[str, str]) -> list[str]:
    added = [f"with {flag}" for key, flag in new.items() if old.get(key) != flag]
    return added + [f"without --{key}" for key in old if key not in new]
