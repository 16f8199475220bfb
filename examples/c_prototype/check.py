"""A C prototype's CI job: export, generate, compile and verify.

    python check.py FOLDER

The first run writes noise.h and noise.json into FOLDER. Commit both. Every run then compiles the
header as it now is, and fails if any entry of its table has changed.
"""

import os
import shlex
import subprocess
import sys
from pathlib import Path

OASCRYPT = [sys.executable, "-m", "oascrypt"]
NOISE = ["--sigma", "3.2", "--tv-bound", "2^-90"]
COMPILER = shlex.split(os.environ.get("CC", "cc"))
SOURCE = Path(__file__).resolve().with_name("prototype.c")


def main(folder: Path) -> None:
    def run(*words: str) -> None:
        print("$", shlex.join(words), flush=True)
        if status := subprocess.run(words, cwd=folder, check=False).returncode:
            sys.exit(status)

    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "noise.h").exists():
        run(*OASCRYPT, "export", *NOISE, "--format", "c", "--name", "noise", "-o", "noise.h")
    if not (folder / "noise.json").exists():
        run(*OASCRYPT, "kat", "generate", *NOISE, "-o", "noise.json")
    run(*COMPILER, "-std=c99", "-O2", "-I.", str(SOURCE), "-o", "prototype")
    run(*OASCRYPT, "kat", "verify", "noise.json", "--run", "./prototype")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
