"""Install a wheel in a new environment of its own platform, and use it there."""

import sys
from dataclasses import dataclass
from pathlib import Path

from .platforms import Platform
from .tools import ROOT, Failure, Python, run

_DEPENDENCIES = "cryptography", "gmpy2", "numpy", "python-flint"
_TEST_TOOLS = "hypothesis", "pytest"
# What those need only on Windows or on Python 3.10. This pip judges that by its own Python.
_BEHIND_MARKERS = "colorama", "exceptiongroup", "tomli", "typing-extensions"


@dataclass(frozen=True)
class Environment:
    platform: Platform
    python: Python
    venv: Path

    def run(self, program: str, *arguments: str | Path) -> str:
        command = self.platform.command(self.venv, program)
        return run(*command, *arguments, cwd=self.venv, env=self.platform.environment())

    def add(self, *requirements: str) -> None:
        """By this machine's pip, since under an emulator pip is slow and has no network."""
        options = [f"--platform={tag}" for tag in self.platform.accepted_tags()]
        options += ["--python-version", self.python.version, "--abi", self.python.abi]
        options += ["--no-compile", "--only-binary=:all:"]
        target = self.platform.site_packages(self.python, self.venv)
        run(sys.executable, "-m", "pip", "install", *options, "--target", target, *requirements)


def environment(platform: Platform, python: Python, home: Path, venv: Path) -> Environment:
    """A new one, which lacks only oascrypt."""
    platform.create(venv, home)
    new = Environment(platform, python, venv)
    new.add(*_DEPENDENCIES, *_TEST_TOOLS, *_BEHIND_MARKERS)
    return new


def install(wheel: Path, home: Path, target: Environment) -> None:
    """By the platform's own pip, which so judges the wheel's tags and requirements."""
    (pip,) = home.glob("[Ll]ib/**/ensurepip/_bundled/pip-*.whl")
    options = "--isolated", "--no-index", "--no-compile", "--disable-pip-version-check"
    target.run("python", pip / "pip", "install", *options, wheel)


def check(target: Environment) -> str:
    """Returns what `kat verify` said."""
    script, kernels = ROOT / "wheels/on_target.py", target.platform.kernels()
    target.run("python", "-I", "-W", "error", script, ROOT / "README.md", *kernels)
    verdict = target.run("oascrypt", "kat", "verify").strip()
    if f"cases hold on {', '.join(kernels)}" not in verdict:
        raise Failure(f"kat verify said: {verdict}")
    if target.platform.starts_programs:
        tests = [ROOT / "tests/host" / name for name in ("test_system.py", "test_threads.py")]
        target.run("python", "-m", "pytest", "-p", "no:cacheprovider", "--tb=short", *tests)
    return verdict
