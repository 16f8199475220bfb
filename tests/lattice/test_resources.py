"""A lattice's set-up neither hangs on FLINT's threads nor lets GMP abort for want of memory."""

import os
import subprocess
import sys
import textwrap

import pytest

PRELUDE = """
import os, re, signal, sys
import flint, numpy as np, oascrypt
from oascrypt._plans.lattice import dense
from oascrypt._plans.ring import plan

def basis(*shape):
    rows = np.random.default_rng(1).integers(-2, 3, shape)
    rows.reshape(*shape[:2], -1)[range(shape[0]), range(shape[0]), 0] += 5000
    return rows

def limit_to(more):
    import resource
    used = int(re.search(r"VmSize:\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
    resource.setrlimit(resource.RLIMIT_AS, (used + more, resource.RLIM_INFINITY))
"""

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")


def run(code):
    """In a process of its own, which may abort, and whose FLINT nobody else has to use."""
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_forked_child_finishes_its_set_up_after_its_parent_gave_flint_threads():
    printed = run("""
        def point():
            skewed = np.eye(100, dtype=int) + 2**20 * np.eye(100, k=-1, dtype=int)
            try:
                oascrypt.lattice(skewed, 9, 2**-20)  # which is refused by solving a system
            except ValueError:
                print(oascrypt.lattice(basis(130, 130), 20000, 2**-20, seed=1)().tolist())
            sys.stdout.flush()

        flint.ctx.threads = 2
        point()
        if os.fork():
            sys.exit(os.wait()[1] or flint.ctx.threads != 2)
        signal.alarm(60)
        point()
    """)
    in_parent, in_child = printed.splitlines()
    assert in_parent == in_child


@on_linux
@pytest.mark.parametrize("call", ["ring_lattice(basis(4, 4, 16384)", "lattice(basis(1024, 1024)"])
def test_a_set_up_that_would_not_fit_is_refused_before_it_starts(call):
    printed = run(f"""
        plan.factorise = dense.gram_schmidt = None
        limit_to(140 * 10**6)
        try:
            oascrypt.{call}, 10**6)
        except MemoryError as error:
            print(error)
    """)
    assert "00 MB more memory" in printed


@on_linux
@pytest.mark.parametrize("call", ["ring_lattice(basis(2, 2, 8192)", "lattice(basis(300, 300)"])
def test_the_memory_that_a_set_up_asks_for_is_enough(call):
    printed = run(f"""
        def just_so_much(size):
            limit_to(size)
            plan.require_memory = dense.require_memory = lambda size: None

        plan.require_memory = dense.require_memory = just_so_much
        print(oascrypt.{call}, 10**6)().size)
    """)
    assert int(printed) in (2 * 8192, 300)
