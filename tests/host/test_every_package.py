"""`make test-all` cannot pass for want of a package."""

import subprocess
import sys
from pathlib import Path


def test_a_skip_for_want_of_a_package_fails_and_any_other_stays(tmp_path):
    lacking = "pytest.importorskip('no_such_package')"
    (tmp_path / "test_module.py").write_text(f"import pytest\n{lacking}")
    (tmp_path / "test_calls.py").write_text(
        f"import pytest\ndef test_lack(): {lacking}\ndef test_cpu(): pytest.skip('no AVX2')"
    )
    options = "-p", "every_package", "--continue-on-collection-errors", "--rootdir", tmp_path
    command = [sys.executable, "-m", "pytest", *options, tmp_path]
    support = Path(__file__).parents[1] / "support"
    done = subprocess.run(command, cwd=support, capture_output=True, text=True)
    assert "1 failed, 1 skipped, 1 error" in done.stdout
