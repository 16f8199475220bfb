"""Release 1.2.0, built from this repository's history and loaded beside the current package."""

import importlib.util
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType

from cases import Unavailable

VERSION, COMMIT = "1.2.0", "8691d49"
ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "build" / "bench" / f"release-{VERSION}-{sys.implementation.cache_tag}"


@cache
def package() -> ModuleType:
    """The package imports itself only by relative names, so it works under another one."""
    start = FOLDER / "oascrypt" / "__init__.py"
    if not start.exists():
        _build()
    spec = importlib.util.spec_from_file_location("released_oascrypt", start)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _build() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "oascrypt.tar.gz"
        archive = ["git", "archive", "--prefix=oascrypt/", f"--output={source}", COMMIT]
        try:
            subprocess.run(archive, cwd=ROOT, check=True, capture_output=True)
        except (FileNotFoundError, subprocess.CalledProcessError):
            raise Unavailable(f"there is no git history here with release {VERSION}") from None
        install = ["install", "--quiet", "--no-deps", f"--target={FOLDER}", str(source)]
        subprocess.run([sys.executable, "-m", "pip", *install], check=True)
