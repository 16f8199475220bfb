"""The same calls on this package and on the last release, and on this one's AVX2 kernel.

The cases of one call follow each other, so that each pass times them in turn.
"""

import os
from collections.abc import Callable
from functools import partial
from types import ModuleType
from unittest import mock

import last_release
import numpy as np
from cases import Case, N, Unavailable, repeated
from ring_cases import BUDGETS, FALCON, centre, pqclean
from rounding_cases import secrets

import oascrypt

Subject = Callable[[ModuleType], Case]

BATCH = 32
CALLS = 15  # they use up eight whole refills of the pool, so no call gets its noise for free
RELEASED, AVX2 = f"release {last_release.VERSION}", "AVX2 forced"
POINT = "Falcon-512 at 2^-192, one point"


def falcon(package: ModuleType) -> oascrypt.LatticeSampler:
    basis, budgets = FALCON["basis_of"](pqclean(512)[1]), BUDGETS | {"tv_bound": 2**-192}
    sampler: oascrypt.LatticeSampler = package.ring_lattice(basis, FALCON["SIGMA"][512], **budgets)
    return sampler


def point(package: ModuleType) -> Case:
    return repeated(partial(falcon(package), centre(512)), CALLS)


def batch(package: ModuleType) -> Case:
    return partial(falcon(package), np.stack([centre(512)] * BATCH)), BATCH


def derived(package: ModuleType) -> Case:
    return repeated(partial(falcon(package).derive, os.urandom(32), centre(512)), CALLS)


def rounded(package: ModuleType) -> Case:
    rounder = package.rounder((1.2778, 1.8205), 2**-202, relative_bound=2**-44)
    return partial(rounder.round, *secrets(N // 16)), N // 16


def released(subject: Subject) -> Case:
    return subject(last_release.package())


def on_avx2(subject: Subject) -> Case:
    if "avx2" not in oascrypt.available_kernels()[1:]:
        raise Unavailable("this CPU has no kernel to prefer to AVX2")
    with mock.patch.dict(os.environ, OASCRYPT_KERNEL="avx2"):
        return subject(oascrypt)


SUBJECTS: dict[str, Subject] = {
    POINT: point,
    f"Falcon-512 at 2^-192, each of {BATCH} points": batch,
    "Falcon-512 at 2^-192, derive": derived,
    "rounder at 2^-202, secret centre and width": rounded,
}
CASES: dict[str, Callable[[], Case]] = {}
for name, subject in SUBJECTS.items():
    CASES[name] = partial(subject, oascrypt)
    CASES[f"{name}, {RELEASED}"] = partial(released, subject)
    CASES[f"{name}, {AVX2}"] = partial(on_avx2, subject)

RATIOS = [
    *((f"{name}, {other}", name) for other in (RELEASED, AVX2) for name in SUBJECTS),
    ("Falcon-512 at 2^-192, derive", POINT),
]
