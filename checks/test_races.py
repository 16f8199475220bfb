"""The tests of threads under ThreadSanitizer, in a Python with no GIL.

It watches the binding and the C core. Python itself and the dependencies are not built for it.
"""

import os
import shutil
import sys

import pytest
from builds import Build, objects
from pythons import fetched
from tools import CORE, ROOT, run

from wheels import trial
from wheels.platforms import PLATFORMS
from wheels.tools import Python

pytestmark = pytest.mark.long

PYTHON, LINUX = Python("3.14t"), PLATFORMS["linux"]
BUILD = Build("gcc", "-O1 -fsanitize=thread -fPIC")
SHUT_LATCH = "while (__atomic_exchange_n(latch, forks + 1, __ATOMIC_ACQUIRE) == forks + 1)"
# ThreadSanitizer cannot follow the threads of a forked child, and these others start a new Python.
LEFT_OUT = "not (threads_of_a_child or another_process or leave_the_gil)"


def compile_core(package, home):
    flags = [*BUILD.command(), "-shared", f"-I{CORE}", *LINUX.compiler_flags(PYTHON, home).split()]
    extension = package / f"_run/_core{LINUX.suffix(PYTHON)}"
    run(*flags, package / "_run/_core.c", *objects(BUILD, ("portable",)), "-o", extension)


def under_sanitizer(venv, package):
    settings = {
        "LD_PRELOAD": run("gcc", "-print-file-name=libtsan.so").stdout.strip(),
        "TSAN_OPTIONS": "ignore_noninstrumented_modules=1 halt_on_error=1",
    }
    tests = "-m", "pytest", "--capture=no", ROOT / "tests/host/test_threads.py", "-k", LEFT_OUT
    unrandomised = "setarch", os.uname().machine, "--addr-no-randomize"  # as its shadow map needs
    command = "env", *(f"{name}={value}" for name, value in settings.items()), venv / "bin/python"
    return run(*unrandomised, *command, *tests, cwd=package.parent, check=False)


def test_threads_race_for_nothing_but_would_without_the_latch(tmp_path):
    home, venv, package = fetched(PYTHON.name), tmp_path / "venv", tmp_path / "oascrypt"
    trial.environment(LINUX, PYTHON, home, venv)
    shutil.copytree(ROOT / "oascrypt", package, ignore=shutil.ignore_patterns("*.so", "_core.c"))
    run(sys.executable, "-m", "cython", package / "_run/_core.pyx")

    compile_core(package, home)
    sound = under_sanitizer(venv, package)
    assert sound.returncode == 0, sound.stdout[-3000:] + sound.stderr[-3000:]

    header = package / "_host/system.h"
    assert SHUT_LATCH in header.read_text()
    header.write_text(header.read_text().replace(SHUT_LATCH, "while (0)"))
    compile_core(package, home)
    assert "ThreadSanitizer: data race" in under_sanitizer(venv, package).stderr
