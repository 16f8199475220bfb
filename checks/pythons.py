"""Finds the Pythons for which the package can be built: on this machine, or else to download."""

import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

from tools import ROOT, need, unavailable

from wheels.tools import Python, fetch_python

PROJECT = (ROOT / "pyproject.toml").read_text()
# Prints the version of a released CPython that has its GIL, its headers and venv.
PROBE = """
import ensurepip, os, sys, sysconfig
assert (sys.implementation.name, sys.version_info.releaselevel) == ("cpython", "final")
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
assert os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h"))
print(*sys.version_info[:2])
"""


def _candidates():
    """Those on the PATH, and those that pyenv and uv keep."""
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")) / "versions"
    uv = Path(os.environ.get("UV_PYTHON_INSTALL_DIR", "~/.local/share/uv/python"))
    folders = [folder for home in (pyenv, uv) for folder in sorted(home.expanduser().glob("*/bin"))]
    for folder in [*folders, *map(Path, os.get_exec_path())]:
        yield from (p for p in folder.glob("python3.*") if re.fullmatch(r"python3\.\d+", p.name))


@cache
def _installed():
    """One program for each version."""
    found = {sys.version_info[:2]: Path(sys.executable)}
    for program in _candidates():
        if os.access(program, os.X_OK):
            probe = subprocess.run([program, "-c", PROBE], capture_output=True, text=True)
            found.setdefault(tuple(map(int, probe.stdout.split())), program)
    return found


def fetched(name):
    """The folder of conda-forge's Python of this name, such as 3.14t."""
    if (sys.platform, os.uname().machine) != ("linux", "x86_64"):
        unavailable("other Pythons are fetched only for x86-64 Linux")
    need("micromamba")
    return fetch_python(Python(name), "linux-64")


def declared():
    """The oldest and the newest version that pyproject.toml lists."""
    minors = re.findall(r'"Programming Language :: Python :: 3\.(\d+)"', PROJECT)
    return [(3, pick(map(int, minors))) for pick in (min, max)]


def interpreter(version):
    return _installed().get(version) or fetched("{}.{}".format(*version)) / "bin/python"
