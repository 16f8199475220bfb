"""Measures, and asserts no speed: report.py turns the figures into ratios.

Passes over all the cases alternate, and each case keeps its best time, so that a spell of noise
from another process does not land on one side of a ratio.

`-k` selects a part: noise, rounder, lattice, ring, release, gadget, rejection, check or
approximate. `-k pass1` makes one pass, and `-k "not dense"` leaves out the slow set-up at rank
1024. With make, write for example `PYTEST_ADDOPTS="-k ring" make bench`.
"""

import subprocess
import sys
import time
from functools import cache

import cases
import check_cases
import gadget_cases
import lattice_cases
import memory
import pytest
import rejection_cases
import release_cases
import ring_cases
import rounding_cases
import uniform_cases

PARTS = {
    "noise": cases.CASES | uniform_cases.CASES,
    "rounder": rounding_cases.CASES,
    "lattice": lattice_cases.CASES,
    "ring": ring_cases.CASES | ring_cases.SET_UPS,
    "gadget": gadget_cases.CASES | gadget_cases.SET_UPS,
    "release": release_cases.CASES,
    "rejection": rejection_cases.CASES,
    "check": check_cases.CASES,
    "approximate": cases.OPTIMISING,
}
CASES = {name: case for part in PARTS.values() for name, case in part.items()}
# Cases that a second part needs for its ratios.
SHARED = {"keystream alone": "rounder", "secret centre and width": "lattice"}
PASSES = 8
# Cases that take seconds make fewer passes.
SLOW = dict.fromkeys(ring_cases.SET_UPS | gadget_cases.SET_UPS, 3) | dict.fromkeys(
    cases.OPTIMISING | check_cases.CASES, 2
)
TURN, MOST_ROUNDS = 0.2, 16  # a case's seconds and calls in one pass
TURNS = [
    pytest.param(name, id="-".join([f"pass{n}", part, *SHARED.get(name, "").split(), name]))
    for n in range(1, PASSES + 1)
    for part, names in PARTS.items()
    for name in names
    if n <= SLOW.get(name, PASSES)
]


@cache
def prepared(name):
    return CASES[name]()


def keep_best(times, name, seconds):
    assert seconds > 0
    times[name] = min(seconds, times.get(name, seconds))


def test_ring_key_dense_set_up_pass1(figures):
    """It comes first, while the process is fresh, so that one set-up gives its time, its memory
    and the sampler for the later cases.
    """
    assert ring_cases.dense.cache_info().currsize == 0
    name, start = "Falcon-512 set-up, dense", time.perf_counter()
    if memory.MEASURABLE:
        figures.memory[name] = memory.growth(ring_cases.dense)
    ring_cases.dense()
    keep_best(figures.times, name, time.perf_counter() - start)


@pytest.mark.parametrize("name", TURNS)
def test_time(name, benchmark, figures):
    call, samples = prepared(name)
    if name in figures.times:
        rounds = min(MOST_ROUNDS, max(1, int(TURN / (figures.times[name] * samples))))
    else:
        rounds = 1 if name in SLOW else 2
    benchmark.pedantic(call, rounds=rounds)
    keep_best(figures.times, name, benchmark.stats.stats.min / samples)


@pytest.mark.parametrize("turn", [f"pass{n}-ring-dense" for n in (1, 2, 3)])
def test_matrix_vector_time(turn, figures):
    keep_best(figures.times, "NumPy matrix times vector", lattice_cases.product_seconds())


@pytest.mark.skipif(not memory.MEASURABLE, reason="reads Linux's /proc")
@pytest.mark.parametrize(
    "name", [pytest.param(name, id=f"pass1-{part}-{name}") for name, part in memory.PART.items()]
)
def test_memory(name, figures):
    if memory.PART[name] == "ring":
        cases.peer("pqcrypto")
    grown = int(subprocess.check_output([sys.executable, memory.__file__, name]))
    assert grown > 0
    figures.memory[name] = grown
