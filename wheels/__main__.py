"""Build and try the wheels that were asked for. Only one that passed goes into dist/."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import build, trial
from .platforms import PLATFORMS, Platform
from .tools import ROOT, Failure, Python, fetch_python

DIST = ROOT / "dist"


def main() -> int:
    parser = argparse.ArgumentParser(prog="make wheels", description=__doc__)
    parser.add_argument("--pythons", nargs="+", type=_python, required=True)
    parser.add_argument("--platforms", nargs="+", choices=PLATFORMS, required=True)
    options = parser.parse_args()
    if (os.uname().sysname, os.uname().machine) != ("Linux", "x86_64"):
        parser.error("it runs on x86-64 Linux. Elsewhere, see cibuildwheel in pyproject.toml.")
    platforms = [PLATFORMS[name] for name in dict.fromkeys(options.platforms)]
    packages = [package for platform in platforms for package in platform.packages]
    if subprocess.call([ROOT / ".ci/install", "ccache", *packages]):
        return 1

    DIST.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as workers:
        sdist = Path(shutil.copy(build.source_package(Path(folder)), DIST))
        print(sdist.name, flush=True)
        wanted = [(p, python) for python in dict.fromkeys(options.pythons) for p in platforms]
        homes = [_ready_python(*pair) for pair in wanted]  # first, since a lack is quickly told
        jobs = [(sdist, *pair, home) for pair, home in zip(wanted, homes, strict=True)]
        passed = list(workers.map(lambda job: _make(*job), jobs))
    print(f"wheels: {passed.count(True)} passed, {passed.count(False)} failed")
    return 0 if all(passed) else 1


def _python(name: str) -> Python:
    if not re.fullmatch(r"3\.[1-9]\dt?", name):
        raise argparse.ArgumentTypeError(
            f"{name!r} is not a version from 3.10 on, or one like 3.14t"
        )
    return Python(name)


def _ready_python(platform: Platform, python: Python) -> Path:
    try:
        home = fetch_python(python, platform.subdir)
        platform.prepare()
    except Failure as failure:
        raise Failure(f"no Python {python.name} for {platform.tag}: {failure}") from None
    return home


def _make(sdist: Path, platform: Platform, python: Python, home: Path) -> bool:
    start = time.monotonic()
    for old in DIST.glob(f"{sdist.name.removesuffix('.tar.gz')}-*-{python.abi}-*{platform.tag}*"):
        old.unlink()  # it must not pass for this one
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            wheel = build.wheel(sdist, platform, python, home, folder)
            target = trial.environment(platform, python, home, folder / "venv")
            trial.install(wheel, home, target)
            verdict = trial.check(target)
        except Failure as failure:
            print(f"FAILED: Python {python.name} on {platform.tag}: {failure}", flush=True)
            return False
        shutil.copy(wheel, DIST)
    print(f"{wheel.name}, in {time.monotonic() - start:.0f} s\n    {verdict}", flush=True)
    return True


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        sys.exit(f"make wheels: {failure}")
