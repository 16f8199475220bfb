"""Threads that race for the pool, the caches and the set-up's arithmetic.

With a GIL they only take turns. `make wheels` runs these where there is none.
"""

import copy
import os
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from forking import in_child
from sampler_kinds import KINDS, all_distinct

import oascrypt

THREADS = 4
EVERY_SHORTCUT = ["alias", "tree", "rounder"]  # whose single draws pass by the pool's lock


def together(work):
    """The results of work(0), work(1) and so on, each in a thread, all started at one moment."""
    start = threading.Barrier(THREADS)

    def when_all_are_ready(number):
        start.wait()
        return work(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(when_all_are_ready, range(THREADS)))


@contextmanager
def in_other_threads(step):
    """Two threads repeat `step` for as long as the block lasts."""
    stop = threading.Event()

    def repeat():
        while not stop.is_set():
            step()

    with ThreadPoolExecutor(2) as pool:
        running = [pool.submit(repeat) for _ in range(2)]
        try:
            yield
        finally:
            stop.set()
    for thread in running:
        thread.result()


def shared(kind):
    """A seeded sampler whose caches are full. Python's own lock guards the filling, and
    ThreadSanitizer cannot see that lock.
    """
    kind.one(kind.make(0)), kind.many(kind.make(0), 1)
    return kind.make(1)


def joined(parts):
    return sorted(x for part in parts for x in part)


def test_importing_and_sampling_leave_the_gil_as_it_was():
    script = (
        "import sys, oascrypt; oascrypt.lattice([[2]], 20, 2**-10)(); "
        "print(getattr(sys, '_is_gil_enabled', lambda: True)())"
    )
    has_gil = subprocess.check_output([sys.executable, "-W", "error", "-c", script], text=True)
    assert has_gil.strip() == str(not sysconfig.get_config_var("Py_GIL_DISABLED"))


@pytest.mark.parametrize("name", EVERY_SHORTCUT)
def test_threads_that_race_for_single_draws_take_each_sample_exactly_once(name):
    kind, count = KINDS[name], 50_000
    sampler = shared(kind)
    drawn = joined(together(lambda _: [kind.single(sampler) for _ in range(count)]))
    assert drawn == sorted(kind.many(kind.make(1), THREADS * count))


@pytest.mark.parametrize("name", KINDS)
def test_threads_that_mix_single_draws_and_arrays_take_each_sample_exactly_once(name):
    kind = KINDS[name]
    sampler = shared(kind)

    def work(size):
        return [x for _ in range(100) for x in [kind.one(sampler), *kind.many(sampler, 7 * size)]]

    drawn = joined(together(work))
    assert drawn == sorted(kind.many(kind.make(1), len(drawn)))


def test_threads_never_get_the_same_child():
    sampler, count = KINDS["alias"].make(1), 50_000
    indices = together(lambda _: [sampler._pool.claim_children(1) for _ in range(count)])
    assert joined(indices) == list(range(THREADS * count))


@pytest.mark.parametrize("name", ["alias", "tree"])
def test_a_copy_made_while_others_draw_starts_at_a_sample_that_they_have_not_had(name):
    kind, taken, starts = KINDS[name], [], []
    sampler = shared(kind)
    with in_other_threads(lambda: len(taken) < 10**5 and taken.extend(kind.many(sampler, 3))):
        for _ in range(200):
            least = len(taken)
            starts.append((least, kind.one(copy.copy(sampler))))
    places = {x: place for place, x in enumerate(kind.many(kind.make(1), len(taken) + 1))}
    assert all(places[first] >= least for least, first in starts)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_the_threads_of_a_child_share_nothing_with_a_parent_whose_threads_were_drawing():
    sampler, taken = KINDS["alias"].make(None), []

    def draw_in_threads():
        return joined(together(lambda _: [sampler() for _ in range(50)]))

    with in_other_threads(lambda: len(taken) < 10**6 and taken.append(sampler())):
        children = [in_child(draw_in_threads) for _ in range(10)]
    assert all_distinct(taken, *children)


def test_threads_that_set_up_at_once_get_what_one_thread_gets_in_another_process():
    """They meet in our caches, in gmpy2 and in python-flint. No other test uses these widths."""
    calls = [
        "oascrypt.gaussian(3.217, seed=1).sample(9)",
        "oascrypt.gaussian(s=100_003, tv_bound=2**-60, seed=1).sample(9, modulus=12289)",
        "oascrypt.rounder(1.717, 2**-40, seed=1).round(np.arange(9) / 7)",
        "oascrypt.lattice(np.tri(12, dtype=int) * 3, 57.1, 2**-40, seed=1).sample()",
        "oascrypt.ring_lattice([[[5, 1, 0, 2]]], 91.7, 2**-40, seed=1).sample()",
        "oascrypt.rejection(201.7, 17, seed=1).accept(*[np.eye(9, dtype=int)] * 2, axis=1)",
    ]
    every_call = f"[x.tolist() for x in [{', '.join(calls)}]]"
    script = f"import numpy as np, oascrypt; print({every_call})"
    alone = subprocess.check_output([sys.executable, "-c", script], text=True).strip()
    results = together(lambda _: eval(every_call, {"np": np, "oascrypt": oascrypt}))
    assert list(map(str, results)) == [alone] * THREADS
