"""The cases of `check`, and the sort that they are held against. Each time is of a whole call."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from cases import Case

import oascrypt

COUNT = 2**22
FALCON_WIDTHS = (1.28, 1.82)
SORT = "a stable sort of 2^22 doubles"


def judging(samples: Any, **arguments: Any) -> Case:
    def call() -> None:
        assert oascrypt.check(samples, **arguments)  # only a pass runs every test to its end

    return call, 1


def one_gaussian(count: int, sigma: float = 3.2) -> Case:
    return judging(oascrypt.gaussian(sigma, seed=1).sample(count), sigma=sigma)


def a_centre_for_each(count: int) -> Case:
    generator = np.random.default_rng(1)
    centres, widths = generator.uniform(-100, 100, count), generator.uniform(*FALCON_WIDTHS, count)
    rounder = oascrypt.rounder(FALCON_WIDTHS, relative_bound=2**-40, seed=1)
    return judging(rounder.round(centres, widths), sigma=widths, center=centres)


def sorting() -> Case:
    return partial(np.sort, np.random.default_rng(1).random(COUNT), kind="stable"), 1


_KINDS = {"one Gaussian": one_gaussian, "a centre and width for each": a_centre_for_each}
_SMALL: dict[str, Callable[[], Case]] = {
    **{f"check, 2^22 samples, {kind}": partial(case, COUNT) for kind, case in _KINDS.items()},
    "check, 2^22 samples, sigma 2^40": partial(one_gaussian, COUNT, 2**40),
}
CHECKS = _SMALL | {
    f"check, 10 * 2^22 samples, {kind}": partial(case, 10 * COUNT) for kind, case in _KINDS.items()
}
CASES = CHECKS | {SORT: sorting}
RATIOS = [(name, SORT) for name in _SMALL]
GROWTH = [(f"check, 10 * 2^22 samples, {kind}", f"check, 2^22 samples, {kind}") for kind in _KINDS]
