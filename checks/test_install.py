"""The last commit as users get it, outside the checkout, at both ends of what it supports.

Each of the two installations compiles the extension once.
"""

import os
import re
import sys
import zipfile

import pytest
from pythons import declared, interpreter
from tools import ROOT, run, unavailable

pytestmark = pytest.mark.long

OLDEST, NEWEST = declared()
USE = """
import oascrypt
assert "site-packages" in oascrypt.__file__
assert oascrypt.gaussian(3.2, 2**-90).sample((4, 1024)).shape == (4, 1024)
"""
# What rests on the interpreter, the binding or a dependency, more than on our own mathematics.
CORE_TESTS = [
    "host",
    "streams",
    "inputs/test_arrays.py",
    "inputs/test_foreign_objects.py",
    "inputs/test_numbers.py",
    "inputs/test_secrets.py",
    "fixed/test_sampler.py",
    "tables/test_table.py",
    "rounding/test_rounder_calls.py",
    "lattice/test_lattice_calls.py",
    "rejection/test_rejection_calls.py",
]
# Older compilers only warn of what gcc 14 refuses.
AS_GCC_14 = (
    "-Werror=incompatible-pointer-types -Werror=int-conversion -Werror=implicit-int "
    "-Werror=implicit-function-declaration -Werror=return-type"
)


def floors(key):
    """The oldest versions that a list in pyproject.toml accepts."""
    line = re.search(rf"^{key} = (.*)", (ROOT / "pyproject.toml").read_text(), re.MULTILINE)
    return [f"{name}=={version}" for name, version in re.findall(r'"(.+?)>=([\d.]+)"', line[1])]


def environment(python, folder):
    """A clone of the last commit, and the programs of a new virtual environment."""
    run("git", "clone", "--quiet", ROOT, folder / "clone")
    run(python, "-m", "venv", folder / "venv")
    return folder / "clone", folder / "venv/bin"


def install(programs, *requirements):
    run(programs / "pip", "install", "--quiet", "--no-compile", *requirements)


def check_installation(programs, source, folder):
    run(programs / "python", "-c", USE, cwd=folder)
    assert "cases hold" in run(programs / "oascrypt", "kat", "verify", cwd=folder).stdout
    tests = [source / "tests" / name for name in CORE_TESTS]
    assert " passed" in run(programs / "pytest", *tests, cwd=folder).stdout


def check_wheel(wheel):
    """It has types and vectors, and no sources."""
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {"oascrypt/py.typed", "oascrypt/_run/_core.pyi", "oascrypt/_vectors/schema.json"} < names
    assert not [n for n in names if n.endswith((".c", ".h")) or not n.startswith("oascrypt")]


def test_the_sdist_and_its_wheel_work_with_the_oldest_python_tools_and_dependencies(tmp_path):
    clone, programs = environment(interpreter(OLDEST), tmp_path)
    tools, dependencies = floors("requires"), floors("dependencies")
    pinned = {requirement.partition("=")[0] for requirement in tools + dependencies}
    assert pinned == {"setuptools", "Cython", "cryptography", "gmpy2", "numpy"}

    run(sys.executable, "-m", "build", "--sdist", "--outdir", tmp_path, clone)
    (sdist,) = tmp_path.glob("*.tar.gz")
    install(programs, "wheel", *tools)
    command = "wheel", "--no-build-isolation", "--no-deps", "--no-cache-dir", sdist
    run(programs / "pip", *command, cwd=tmp_path, env=os.environ | {"CPPFLAGS": AS_GCC_14})
    (wheel,) = tmp_path.glob("*.whl")
    check_wheel(wheel)

    install(programs, f"{wheel}[test]", *dependencies)
    check_installation(programs, clone, tmp_path)


def test_dense_lattices_work_with_the_oldest_python_flint(tmp_path):
    """It is not made for our oldest Python, so it goes in front of this Python's own copy."""
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        unavailable("the oldest python-flint is only for Python 3.11 to 3.13")
    (floor,) = floors("lattice")
    run(sys.executable, "-m", "pip", "install", "--no-compile", "--target", tmp_path, floor)
    settings = {"cwd": ROOT, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    found = run(sys.executable, "-c", "import flint; print(flint.__version__)", **settings).stdout
    assert found.startswith(floor.partition("==")[2])
    tests = "lattice/test_set_up.py", "lattice/test_lattice_calls.py", "inputs/test_polynomials.py"
    run(sys.executable, "-m", "pytest", *(ROOT / "tests" / name for name in tests), **settings)
    vectors = (ROOT / "vectors").glob("lattice*_test.json")
    verdict = run(sys.executable, "-m", "oascrypt", "kat", "verify", *vectors, **settings).stdout
    assert "cases hold" in verdict


def test_a_git_url_works_with_the_newest_python_tools_and_dependencies(tmp_path):
    clone, programs = environment(interpreter(NEWEST), tmp_path)
    install(programs, f"git+{clone.as_uri()}")
    run(programs / "python", "-c", USE, cwd=tmp_path)  # before any extra is there
    install(programs, "oascrypt[test]")
    check_installation(programs, clone, tmp_path)
