"""Run programs, and fetch the Pythons of other platforms into a cache outside the clone."""

import os
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "oascrypt-wheels"

_PATIENCE = 1800  # seconds for one program, after which it is taken to hang
_SHOWN = 4000  # characters from the end of a failed program's output


class Failure(Exception):
    """A step went wrong, and the message says which."""


@dataclass(frozen=True)
class Python:
    """A version such as 3.14, or 3.14t for the free-threaded one."""

    name: str

    @property
    def version(self) -> str:
        return self.name.removesuffix("t")

    @property
    def free_threaded(self) -> bool:
        return self.name.endswith("t")

    @property
    def tag(self) -> str:
        return "cp" + self.version.replace(".", "")

    @property
    def abi(self) -> str:
        return "cp" + self.name.replace(".", "")


def run(*command: str | Path, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> str:
    """What a program prints. `env` is added to this environment, less Python's own settings."""
    words = [str(word) for word in command]
    settings = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    settings.pop("OASCRYPT_KERNEL", None)
    try:
        done = subprocess.run(
            words,
            cwd=cwd,
            env=settings | dict(env or {}),
            input="",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=_PATIENCE,
        )
    except FileNotFoundError:
        raise Failure(f"{words[0]} is not installed.") from None
    except subprocess.TimeoutExpired:
        raise Failure(f"{' '.join(words)} did not end in {_PATIENCE} s.") from None
    if done.returncode:
        raise Failure(f"{' '.join(words)} gave status {done.returncode}:\n{done.stdout[-_SHOWN:]}")
    return done.stdout


def fetch_python(python: Python, subdir: str) -> Path:
    """The folder of conda-forge's build of this Python, for its platform `subdir`."""
    home = CACHE / f"python-{python.name}-{subdir}"
    fetched = home / "fetched"  # written last, so that half a download is never used
    if fetched.exists():
        return home
    if not shutil.which("micromamba"):
        raise Failure(
            "micromamba is not installed. It is the one program that fetches Pythons for each "
            "platform from conda-forge: put it on the PATH."
        )
    shutil.rmtree(home, ignore_errors=True)
    build = "python-freethreading" if python.free_threaded else "python"
    run(
        *("micromamba", "create", "--yes", "--no-pyc", "--prefix", home),
        *("--override-channels", "--channel", "conda-forge", "--platform", subdir),
        f"{build}={python.version}",
        env={"CONDA_OVERRIDE_GLIBC": "2.28"},  # of a system that micromamba cannot look at
    )
    fetched.touch()
    return home
