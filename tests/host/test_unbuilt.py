"""A clone that was never built, or was built for another Python, says so."""

import shutil
import subprocess
import sys
from pathlib import Path

import oascrypt


def test_source_that_hides_the_installed_package_says_what_to_do(tmp_path):
    compiled = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__", "_vectors")
    shutil.copytree(Path(oascrypt.__file__).parent, tmp_path / "oascrypt", ignore=compiled)
    command = [sys.executable, "-c", "import oascrypt"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    error = done.stderr.splitlines()[-1]
    assert error.startswith(f"ImportError: {tmp_path / 'oascrypt'} is the source of oascrypt")
    assert "hides any oascrypt that pip has installed. Start Python in another folder" in error
