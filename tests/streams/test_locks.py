"""No lock that the library takes, or makes Python take, outlives a fork."""

import itertools
import re
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest
from forking import HungError, in_child

import oascrypt
from oascrypt._samplers.keyed import Design

PACKAGE = Path(oascrypt.__file__).parent


def in_new_process(script, *arguments):
    command = [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]
    done = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_no_call_imports_anything_but_flint(tmp_path):
    """So no call takes the lock of a module. The last import is the control."""
    text = "// é\nint table[] = {1, 2, 3, 4};"
    for encoding in ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"):
        (tmp_path / f"{encoding}.c").write_bytes(text.encode(encoding))
    script = """
        import copy, pathlib, pickle, sys, warnings
        import numpy, oascrypt, flint
        from oascrypt._kat import verify
        from sampler_kinds import KINDS

        sys.addaudithook(lambda event, details: event == "import" and print(details[0]))
        for kind in KINDS.values():
            for sampler in (kind.build(), kind.build(seed=1)):
                kind.one(sampler), kind.many(copy.copy(sampler).spawn(1)[0], 2)
                repr(pickle.loads(pickle.dumps(sampler))), str(sampler.certificate)
        oascrypt.discrete(numpy.array([1.0, 2.5])).transform(b"", modulus=[5, 7])
        oascrypt.lattice([[1, 0], [0, 1]], None, 2**-20, covariance=[[30.5, 1], [1, 40]])([1, 0.5])
        for path in pathlib.Path(sys.argv[1]).iterdir():
            oascrypt.read_table(path, form="cumulative", precision=2, first=0).pmf()
        verify._bundled()
        import colorsys
    """
    assert in_new_process(script, tmp_path) == ["colorsys"]


def test_a_fork_waits_until_another_thread_has_imported_flint():
    """The thread stops inside flint until the fork is over, or has waited a while for it."""
    script = """
        import os, sys, threading
        import oascrypt
        from forking import HungError, in_child

        def use():
            return oascrypt.lattice([[2]], 20, 2**-10, seed=1)().tolist()

        def race(first_use, patience):
            inside, forking, forked = (threading.Event() for _ in range(3))

            def stall(event, details):
                if event == "import" and details[0].startswith("flint.") and not inside.is_set():
                    inside.set(), forking.wait(), forked.wait(0.2)

            sys.addaudithook(stall)
            os.register_at_fork(before=forking.set, after_in_parent=forked.set)
            threading.Thread(target=first_use).start()
            inside.wait()
            try:
                return "sampled" if in_child(use, patience=patience) == use() else "differs"
            except HungError:
                return "hung"

        print(in_child(lambda: race(use, 30)))
        print(in_child(lambda: race(lambda: __import__("flint"), 0.5)))  # the control
    """
    assert in_new_process(script) == ["sampled", "hung"]


def test_ctrl_c_ends_that_wait_with_an_interrupt_in_the_parent_and_no_child_left():
    """The import waits for the interrupt, which a later hook in Python must not swallow."""
    script = """
        import os, signal, sys, threading
        import oascrypt

        inside, interrupted = threading.Event(), threading.Event()

        def stall(event, details):
            if event == "import" and details[0].startswith("flint.") and not inside.is_set():
                inside.set(), interrupted.wait(30)

        def use():
            return oascrypt.lattice([[2]], 20, 2**-10)()

        sys.addaudithook(stall)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        os.register_at_fork(after_in_parent=lambda: sum(n for n in range(9)))
        threading.Thread(target=use).start()
        inside.wait()
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            if os.fork() == 0:
                os._exit(0)
            print("lost")
        except KeyboardInterrupt:
            print("interrupted")
        interrupted.set()
        print(os.waitstatus_to_exitcode(os.wait()[1]), sys.gettrace())
        if os.fork() == 0:
            os._exit(len(use()))
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert in_new_process(script) == ["interrupted", "130", "None", "1"]


def at_each_function(work, visit):
    """Runs `visit` in another thread while `work` is stopped inside each function of
    the samplers and of `_run`, and inside the first that it calls of every other module.
    """
    seen, visits = set(), []

    def stop(frame, *_):
        path, name = frame.f_code.co_filename, frame.f_code.co_name
        place = path, name if "_samplers" in path or "_run" in path else None
        if path.startswith(str(PACKAGE)) and place not in seen:
            seen.add(place)
            visits.append(other.submit(visit))
            wait(visits)

    with ThreadPoolExecutor(1) as other:
        sys.settrace(stop)
        try:
            work()
        finally:
            sys.settrace(None)
    return [done.result() for done in visits]


@pytest.mark.parametrize(
    "use",
    [
        lambda: oascrypt.gaussian(1.25, 2**-9, seed=1).spawn(1)[0].sample(9).tolist(),
        lambda: oascrypt.lattice([[2]], 20, 2**-9, seed=1).sample(9).tolist(),
    ],
    ids=["gaussian", "lattice"],
)
def test_a_child_samples_wherever_another_thread_was_in_making_a_seeded_sampler(use):
    oascrypt.lattice([[1]], 20, 2**-9)  # so that no child has to import flint or test the kernel
    children = at_each_function(use, lambda: in_child(use))
    assert len(children) > 15
    assert children == [use()] * len(children)


def test_a_lock_around_the_digest_would_hang_that_child(monkeypatch):
    lock, digest = threading.Lock(), Design.digest

    def locked(design):
        with lock:
            return digest.__get__(design)

    def use():
        return oascrypt.uniform(7, seed=1)()

    def visit():
        return in_child(use, patience=0.2) if lock.locked() and next(turn) == 0 else None

    turn = itertools.count()
    monkeypatch.setattr(Design, "digest", property(locked))
    with pytest.raises(HungError):
        at_each_function(use, visit)


def test_only_the_pool_and_the_optional_import_have_a_lock():
    """Both renew theirs in a child. `cached_property` has a lock before Python 3.12."""
    checkout = Path(__file__).parents[2] / "oascrypt"  # a wheel has no Cython sources
    sources = [path for path in checkout.rglob("*") if path.suffix in (".py", ".pxi", ".pyx")]
    pattern = re.compile(
        r"^\s*(import|from) .*\b(threading|cached_property|logging)\b|_lock\(", re.M
    )
    assert {path.name for path in sources if pattern.search(path.read_text())} == {
        "forks.py",
        "pool.pxi",
    }
