"""What seeded, unseeded and spawned samplers do under tools that hash, cache and ship them."""

import copy
import functools
import multiprocessing
import pickle
import types
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from forking import in_child
from sampler_kinds import KINDS, all_distinct, draw_from

from oascrypt._samplers.nonces import Nonces

every_name = pytest.mark.parametrize("name", KINDS)


@pytest.fixture
def dask():
    pytest.importorskip("dask.array")
    return pytest.importorskip("dask")


@pytest.fixture
def joblib():
    return pytest.importorskip("joblib")


def unseeded_relatives(name):
    parent, seeded = KINDS[name].make(None), KINDS[name].make(1)
    data = pickle.dumps(parent)
    copies = [copy.copy(parent), copy.deepcopy(parent), pickle.loads(data), pickle.loads(data)]
    return [parent, *parent.spawn(2), *copies, seeded.with_seed(None), KINDS[name].build()]


def strict_hash(sampler):
    """As Dask's dataframes take it."""
    return pytest.importorskip("dask.base").tokenize(sampler, ensure_deterministic=True)


@every_name
def test_an_unseeded_pickle_is_the_design_and_a_nonce_that_is_no_part_of_the_stream(name):
    kind = KINDS[name]
    sampler = kind.used(None)
    sampler.spawn(2)
    used, fresh = sampler.__getstate__(), kind.make(None).__getstate__()
    assert used.pop("nonce") != fresh.pop("nonce")
    assert used == fresh
    data = pickle.dumps(sampler)
    assert all_distinct(*(kind.many(pickle.loads(data), 3) for _ in range(2)))
    assert "nonce" not in kind.make(1).__getstate__()


@every_name
def test_a_design_is_restored_from_its_own_state_alone(name, monkeypatch):
    sampler, given = KINDS[name].make(None), []
    restore = staticmethod(lambda state: given.append(state) or sampler._design)
    monkeypatch.setattr(type(sampler), "_restore", restore)
    pickle.loads(pickle.dumps(sampler))
    assert given == [sampler._design.state()]


@every_name
def test_no_two_hashes_of_unseeded_samplers_are_equal(name, dask, joblib):
    samplers = unseeded_relatives(name)
    for digest in (pickle.dumps, joblib.hash, dask.base.tokenize):
        assert all_distinct([digest(sampler) for sampler in [*samplers, samplers[0]]])


@every_name
def test_a_seeded_sampler_hashes_by_its_place_in_its_stream(name, dask, joblib):
    kind = KINDS[name]
    for digest in (pickle.dumps, joblib.hash, dask.base.tokenize, strict_hash):
        assert digest(kind.make(1)) == digest(kind.make(1))
        others = [kind.make(1), kind.make(2), kind.used(1), *kind.make(1).spawn(2)]
        assert all_distinct(list(map(digest, others)))


@every_name
def test_a_strict_hash_is_one_for_each_unseeded_sampler_and_process(name, dask):
    sampler, *others = unseeded_relatives(name)
    first = strict_hash(sampler)
    KINDS[name].draw(sampler, 1)  # as a dataframe does between two hashes, to learn its dtypes
    with dask.config.set({"tokenize.ensure-deterministic": True}):
        assert dask.base.tokenize(sampler) == first
        assert pickle.dumps(sampler) != pickle.dumps(sampler)
    assert len({strict_hash(lambda: sampler) for _ in range(2)}) == 1
    assert all_distinct([first, in_child(lambda: strict_hash(sampler)), *map(strict_hash, others)])


def block_of(name, sampler):
    return np.array(draw_from(name, sampler), object)


def mapped_blocks(dask, name, samplers):
    """Two blocks from each sampler, all computed in one graph."""
    shape = {"chunks": ((3, 3),), "meta": np.empty(0, object)}
    arrays = [dask.array.map_blocks(block_of, name, sampler, **shape) for sampler in samplers]
    return [array.tolist() for array in dask.compute(*arrays, scheduler="threads")]


@every_name
def test_map_blocks_gives_new_noise_for_each_child_and_each_use(name, dask):
    first, second = KINDS[name].make(None).spawn(2)
    assert all_distinct(*mapped_blocks(dask, name, [first, second, first]))
    assert all_distinct(*mapped_blocks(dask, name, KINDS[name].make(1).spawn(2)))


@every_name
def test_a_cache_never_answers_for_an_unseeded_sampler(name, joblib, tmp_path):
    cached = joblib.Memory(tmp_path, verbose=0).cache(draw_from_a_child)
    first, second = KINDS[name].make(None).spawn(2)
    assert all_distinct(*(cached(name, sampler) for sampler in (first, second, first)))


@pytest.mark.filterwarnings("ignore:Cannot inspect object")
def test_a_cache_cannot_see_a_sampler_inside_a_partial_as_the_manual_warns(joblib, tmp_path):
    memory, children = joblib.Memory(tmp_path, verbose=0), KINDS["uniform"].make(None).spawn(2)
    partials = [memory.cache(functools.partial(draw_from, "uniform", s)) for s in children]
    first, second = (call() for call in partials)
    assert first == second


@every_name
def test_dask_of_any_age_is_given_a_new_token_for_each_use(name):
    """Before 2024.2.1 it took a sampler for a function, whose hash it remembered."""
    unseeded, kind = KINDS[name].make(None), KINDS[name]
    assert unseeded.__dask_tokenize__() != unseeded.__dask_tokenize__()
    assert kind.make(1).__dask_tokenize__() == kind.make(1).__dask_tokenize__()


def test_an_old_dask_that_hashes_a_bound_method_sets_off_a_warning(dask, monkeypatch):
    method = KINDS["uniform"].make(None).sample
    code = (lambda function: pickle.dumps(function)).__code__
    old_hash = types.FunctionType(code, globals() | {"__name__": "dask.base"})
    old_hash(method)  # a warning would be an error here
    monkeypatch.setattr(dask, "__version__", "2024.1.1")
    pickle.dumps(method)
    with pytest.warns(UserWarning, match="before 2024.2.1"):
        old_hash(method)


def draw_from_a_child(name, sampler):
    """The sampler itself draws nothing, so nothing in it tells a second call from the first."""
    return draw_from(name, sampler.spawn(1)[0])


def test_without_the_nonce_both_tools_would_repeat_noise(dask, joblib, tmp_path, monkeypatch):
    monkeypatch.setattr(Nonces, "next", lambda self: b"")
    cached = joblib.Memory(tmp_path, verbose=0).cache(draw_from)
    first, second = KINDS["uniform"].make(None).spawn(2)
    assert cached("uniform", first) == cached("uniform", second)
    assert not all_distinct(*mapped_blocks(dask, "uniform", [first, second]))


def test_dask_takes_a_seeded_sampler_in_two_like_calls_for_one_task(dask):
    sampler = KINDS["uniform"].make(1)
    first, second = mapped_blocks(dask, "uniform", [sampler, sampler])
    assert first == second


def test_a_cache_that_answers_for_a_seeded_sampler_leaves_it_where_it_was(joblib, tmp_path):
    cached, kind = joblib.Memory(tmp_path, verbose=0).cache(draw_from), KINDS["uniform"]
    sampler, rerun = kind.make(1), kind.make(1)
    first, second = cached("uniform", sampler), cached("uniform", sampler)
    assert first + second == kind.many(kind.make(1), 6)
    assert cached("uniform", rerun) == cached("uniform", rerun) == first
    assert rerun.bits_used == 0


@contextmanager
def workers(tool, manner):
    """A function from a list of (name, sampler) to what a task draws from each."""
    if tool == "multiprocessing":
        with ProcessPoolExecutor(1, multiprocessing.get_context(manner)) as pool:
            yield lambda jobs: list(pool.map(draw_from, *zip(*jobs, strict=True)))
        return
    module = pytest.importorskip(tool)

    def tasks(jobs):
        return [module.delayed(draw_from)(*job) for job in jobs]

    if tool == "joblib":
        with module.Parallel(2, prefer=manner, batch_size=1) as parallel:
            yield lambda jobs: parallel(tasks(jobs))
    else:
        options = {"multiprocessing.context": "fork", "num_workers": 2, "chunksize": 1}
        with module.config.set(options):
            yield lambda jobs: module.compute(*tasks(jobs), scheduler=manner)


@pytest.mark.parametrize(
    ("tool", "manner"),
    [
        *((tool, manner) for tool in ("dask", "joblib") for manner in ("threads", "processes")),
        *(("multiprocessing", manner) for manner in ("fork", "spawn")),
    ],
)
def test_workers_repeat_noise_only_for_one_seeded_sampler_sent_to_processes(tool, manner):
    cases = {}
    for name, kind in KINDS.items():
        cases[name, "unseeded"] = [kind.used(None)] * 2 + kind.make(None).spawn(2)
        cases[name, "seeded"] = [kind.make(1)] * 2
        cases[name, "spawned"] = kind.make(1).spawn(2)
    with workers(tool, manner) as run:
        results = iter(run([(name, s) for (name, _), group in cases.items() for s in group]))
    drawn = {case: [next(results) for _ in group] for case, group in cases.items()}
    for name, kind in KINDS.items():
        stream = kind.many(kind.make(1), 6)
        assert all_distinct(*drawn[name, "unseeded"], kind.many(cases[name, "unseeded"][0], 3))
        assert drawn[name, "spawned"] == [kind.many(child, 3) for child in kind.make(1).spawn(2)]
        if manner == "threads":
            assert sorted(drawn[name, "seeded"]) == sorted([stream[:3], stream[3:]])
        else:
            assert drawn[name, "seeded"] == [stream[:3]] * 2
            assert cases[name, "seeded"][0].bits_used == 0
