"""Every sampler keeps its stream by the same rules, whatever Python runs during a draw."""

import copy
import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from forking import in_child
from sampler_kinds import KINDS, all_distinct, fingerprints

import oascrypt
from oascrypt._run import _core


@pytest.fixture(params=KINDS)
def kind(request):
    """With its full refill cut to a few hundred steps, so that a short draw passes several."""
    kind = KINDS[request.param]
    core = kind.built._design.engine.core
    full = core.capacity, core.refill_bytes
    least = max(256, (3 + kind.batch) * kind.steps)  # so that each refill writes something
    core.capacity = -(-least // core.unit_steps) * core.unit_steps
    core.refill_bytes = full[1] * core.capacity // full[0]
    yield kind
    core.capacity, core.refill_bytes = full


def at_point(point, hostile, work, counts=lambda: True):
    """Runs `hostile` at the point-th place in `work` where a handler or a hook could run: before
    any line of the package, and so inside every call that the binding makes. A line counts on its
    first two visits, while `counts` holds. Says if it got there.
    """
    seen, visits, package = [0], Counter(), os.path.dirname(oascrypt.__file__)

    def trace(frame, event, _):
        if not frame.f_code.co_filename.startswith(package):
            return None
        if event == "line" and counts():
            line = frame.f_code.co_filename, frame.f_lineno
            visits[line] += 1
            seen[0] += visits[line] <= 2
            if seen[0] == point:
                sys.settrace(None)
                hostile()
        return trace

    sys.settrace(trace)
    try:
        # An exception from a trace function as an `except` block ends can leave Python handling
        # the old one for ever. A generator has its own record of that, which goes with it.
        list(work() for _ in range(1))  # noqa: C400
    finally:
        sys.settrace(None)
    return seen[0] >= point


def every_point(attempt):
    attempt(0)  # fills the caches, so that each run passes the same lines
    points = 1
    while attempt(points):
        points += 1
    assert points > 5


def test_a_draw_at_any_point_of_a_draw_is_served_or_refused_and_nothing_repeats(kind):
    outcomes, size = set(), kind.refills(2)
    stream = kind.many(kind.used(1), size + 3)

    def attempt(point):
        sampler, samples = kind.used(1), []

        def hostile():
            try:
                samples.extend([kind.one(sampler), *kind.many(sampler, 2)])
                outcomes.add("served")
            except RuntimeError as error:
                outcomes.add("middle of its own draw" in str(error))

        reached = at_point(point, hostile, lambda: samples.extend(kind.many(sampler, size)))
        assert sorted(samples) == sorted(stream[: len(samples)])
        return reached

    every_point(attempt)
    assert True in outcomes
    assert False not in outcomes


def test_an_exception_at_any_point_of_a_draw_leaves_a_sampler_that_repeats_nothing(kind):
    size = kind.refills(2)

    def attempt(point):
        sampler = kind.make(1)
        before, reached = kind.many(sampler, 3), True
        with suppress(ZeroDivisionError):
            reached = at_point(point, lambda: 1 / 0, lambda: kind.draw(sampler, size))
        twin = copy.copy(sampler)  # starts afresh from the position alone
        after = kind.many(sampler, 40)
        assert after == kind.many(twin, 40)
        assert all_distinct(before, after)
        return reached

    every_point(attempt)


def both_sides(sampler, kind, run, samples_first=False):
    """What the parent and the child get from a call of `run`, which forks at most once."""
    parent, (reader, writer), children, early = os.getpid(), os.pipe(), [], []

    def fork():
        children.append(os.fork())
        if not children[0] and samples_first:
            early.extend(kind.many(sampler, 5))

    try:
        result = run(fork)
        if os.getpid() != parent:
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(early + result, pipe)
    finally:
        if os.getpid() != parent:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        theirs = pipe.read()
    if children:
        os.waitpid(children[0], 0)
    return result, pickle.loads(theirs) if children else None


@pytest.mark.parametrize("seed", [None, 1])
def test_a_fork_at_any_point_of_a_draw_shares_all_with_a_seed_and_nothing_without(kind, seed):
    """Lines that run before the call touches its pool are all one point: the first."""
    size = kind.refills(2)

    def attempt(point):
        sampler, first = kind.used(seed), iter([True])
        pool, start = sampler._pool, sampler._pool.position

        def counts():
            return next(first, False) or pool.feed is None or pool.position != start

        def run(fork):
            samples = []
            at_point(point, fork, lambda: samples.extend(kind.many(sampler, size)), counts)
            return samples

        ours, theirs = both_sides(sampler, kind, run, samples_first=not seed and point % 2)
        assert theirs is None or (ours == theirs if seed else all_distinct(ours, theirs))
        return theirs is not None

    every_point(attempt)


def during_a_long_draw(sampler, kind, handler):
    """Runs `handler` on a signal that comes while a draw has the pool."""
    pending, size = [handler], kind.refills(20)

    def on_signal(*_):
        if sampler._pool.feed is None:
            with suppress(IndexError):  # the next signal may come in here, so take it in one step
                pending.pop()()

    previous = signal.signal(signal.SIGALRM, on_signal)
    signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
    try:
        while pending:
            samples = kind.draw(sampler, size)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return fingerprints(samples)


def test_a_real_signal_handler_that_forks_shares_nothing_and_one_that_draws_is_refused(kind):
    sampler = kind.used(None)
    assert all_distinct(
        *both_sides(sampler, kind, lambda fork: during_a_long_draw(sampler, kind, fork))
    )
    with pytest.raises(RuntimeError, match="middle of its own draw"):
        during_a_long_draw(sampler, kind, lambda: kind.one(sampler))
    assert len(kind.many(sampler, 2)) == 2


def test_a_finaliser_that_draws_never_breaks_the_stream(kind):
    sampler, samples, threshold = kind.make(1), [], gc.get_threshold()

    class Litter:
        def __init__(self):
            self.cycle = self

        def __del__(self):
            with suppress(RuntimeError):
                samples.append(kind.one(sampler))
            if len(samples) < 300:
                Litter()

    Litter()
    gc.set_threshold(1)
    try:
        while len(samples) < 300:
            samples.extend(kind.many(sampler, 20))
    finally:
        gc.set_threshold(*threshold)
        gc.collect()
    assert sorted(samples) == sorted(kind.many(kind.make(1), len(samples)))


def test_a_warning_hook_that_draws_while_out_is_taken_breaks_nothing():
    sampler, samples = KINDS["alias"].used(1), []
    out = np.broadcast_arrays(np.zeros(40, np.int64), np.zeros((1, 40)))[0]
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda *_: samples.extend(sampler() for _ in range(100))
        with suppress(ValueError):  # a NumPy that has made such arrays read-only
            samples += sampler.sample(out=out)[0].tolist()
    samples += [sampler() for _ in range(5000)]
    assert sorted(samples) == sorted(KINDS["alias"].used(1).sample(len(samples)).tolist())


@pytest.mark.skipif(sys.version_info < (3, 12), reason="__buffer__ needs Python 3.12")
def test_an_out_whose_buffer_method_draws_breaks_nothing():
    sampler, samples = KINDS["alias"].used(1), []

    class Hostile(np.ndarray):
        def __buffer__(self, flags):
            with ThreadPoolExecutor(1) as pool:
                samples.extend([sampler(), pool.submit(sampler).result()])
            return memoryview(self.view(np.ndarray))

    drawn = sampler.sample(out=np.zeros(40, np.int64).view(Hostile)).tolist()
    assert samples + drawn == KINDS["alias"].used(1).sample(42).tolist()


def test_threads_divide_the_stream_and_a_waiting_one_can_be_interrupted(kind):
    sampler = kind.make(1)

    def work(size):
        return [x for _ in range(9) for x in [kind.one(sampler), *kind.many(sampler, size)]]

    with ThreadPoolExecutor(3) as pool:
        samples = [x for part in pool.map(work, [0, 1, kind.refills(1)] * 2) for x in part]
        assert sorted(samples) == sorted(kind.many(kind.make(1), len(samples)))

        inside, release, size = threading.Event(), threading.Event(), kind.refills(2)

        def hold():
            if sys._getframe(2).f_code.co_name == "read_into":
                inside.set()
                release.wait(60)

        def stall():
            sys.setprofile(lambda *_: hold())
            kind.draw(sampler, size)

        pool.submit(stall)
        assert inside.wait(60)
        previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            with pytest.raises(KeyboardInterrupt):
                kind.one(sampler)
            assert len(in_child(lambda: kind.many(sampler, 2))) == 2
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
            release.set()


def test_copies_children_and_new_seeds_follow_the_same_rules(kind):
    seeded, unseeded = kind.used(1), kind.used(None)
    seeded.spawn(2)
    for duplicate in (copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))):
        twin = duplicate(seeded)
        assert (repr(twin), twin.bits_used) == (repr(seeded), seeded.bits_used)
        assert kind.many(twin, 9) == kind.many(seeded, 9)
        assert kind.many(twin.spawn(1)[0], 9) == kind.many(seeded.spawn(1)[0], 9)
        assert all_distinct(kind.many(duplicate(unseeded), 9), kind.many(unseeded, 9))
    assert b"oascrypt._" not in pickle.dumps(seeded)
    assert kind.many(unseeded.with_seed(b"x"), 9) == kind.many(kind.build(seed=b"x"), 9)
    others = [seeded.with_seed(None), seeded.with_seed(None), seeded.with_seed(2), *seeded.spawn(2)]
    assert all_distinct(*(kind.many(sampler, 9) for sampler in [kind.make(1), *others]))
    assert others[0]._design is seeded._design
    assert "keyed by the OS" in repr(others[0])


def test_samples_and_keystream_are_wiped_before_a_call_returns(kind):
    sampler = kind.make(1)
    pool, core = sampler._pool, sampler._design.engine.core
    for size in (1, kind.refills(2), 70):
        kind.draw(sampler, size)
        assert not any(pool.feed.buffer[pool.feed.held :])
    while pool.digits.nonzero() <= core.rows:
        kind.draw(sampler, 1)
    waiting, position = pool.digits.nonzero(), pool.position
    while pool.digits.nonzero() > core.rows:  # the tree engine may leave one sample unfinished
        assert pool.digits.nonzero() <= waiting  # so the pool ran empty before it was refilled
        waiting = pool.digits.nonzero()
        pool.fill(nothing_kept(core, 1 + waiting // (2 * core.rows)))
    assert pool.position > position


def nothing_kept(core, count):
    count = -(-count // core.unit_steps) * core.unit_steps if isinstance(core, _core.Raw) else count
    form = _core.Sum("portable", np.ones((1, core.rows + 1), np.uint64), 0, 0)
    return _core.Sums((form,), np.empty(count, np.int64), count)


def test_a_single_sample_is_wiped_and_so_is_the_copy_that_transform_makes(monkeypatch):
    noise = oascrypt.gaussian(3.2, 2**-90)
    noise()
    before = noise._pool.digits.nonzero()
    noise()
    assert noise._pool.digits.nonzero() == before - 1

    copies, array = [], np.array
    monkeypatch.setattr(np, "array", lambda *a, **k: copies.append(array(*a, **k)) or copies[-1])
    data = np.full(2 * 768, 7, np.uint8)[::2]
    noise.transform(data)
    assert (copies[-1].shape, copies[-1].any(), data.all()) == ((768,), False, True)
