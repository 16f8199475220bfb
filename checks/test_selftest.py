"""An extension with a faulty kernel, or a faulty rejection step, notices that on first use."""

import os
import shutil
import sys
import sysconfig

import pytest
from builds import Build, compiled, objects
from faults import Fault, Miscompiled, faults
from tools import CORE, ROOT, run

import oascrypt

BUILD = Build("gcc", "-O0 -fPIC")
BINDING = ROOT / "oascrypt/_run/_core.c"  # left by Cython when the extension was built
IN_PORTABLE = Fault(
    "portable", "kernels/portable.c", "set below = {0, 0};", "set below = ~(set){0, 0};"
)
IN_REJECTION = Fault("carry", "rejection/words.h", "carry = minus & 1;", "carry = 0;")

pytestmark = pytest.mark.skipif(
    "avx2" not in oascrypt.available_kernels(), reason="the faults are in AVX2"
)


def build_package(core, folder):
    """A copy of the package, whose AVX2 and portable kernels come from `core`."""
    shutil.copytree(ROOT / "oascrypt", folder / "oascrypt", ignore=shutil.ignore_patterns("*.so"))
    binding = compiled(Build("gcc", f"{BUILD.flags} -w -I{sysconfig.get_path('include')}"), BINDING)
    rest = objects(BUILD, ["avx2", "portable"], core)
    run("gcc", "-shared", binding, *rest, "-o", folder / "oascrypt/_run/_core.so")


def first_use(folder, kernel=""):
    use, forced = "import oascrypt; print(oascrypt.uniform(5))", {"OASCRYPT_KERNEL": kernel}
    return run(sys.executable, "-c", use, cwd=folder, env=os.environ | forced, check=False)


def test_a_sound_kernel_is_accepted(tmp_path):
    build_package(CORE, tmp_path)
    for kernel in ("avx2", "portable"):
        result = first_use(tmp_path, kernel)
        assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("fault", faults(Miscompiled), ids=str)
def test_a_faulty_kernel_is_refused(fault, tmp_path):
    build_package(fault.planted(tmp_path), tmp_path)
    assert "avx2 kernel disagrees" in first_use(tmp_path, "avx2").stderr


def test_a_faulty_portable_kernel_is_refused_and_the_sound_one_is_chosen(tmp_path):
    build_package(IN_PORTABLE.planted(tmp_path), tmp_path)
    assert "portable kernel disagrees" in first_use(tmp_path, "portable").stderr
    result = first_use(tmp_path)
    assert "avx2 kernel" in result.stdout
    assert result.stderr == ""


def test_a_faulty_rejection_step_is_refused(tmp_path):
    build_package(IN_REJECTION.planted(tmp_path), tmp_path)
    assert "the rejection step on this machine. No kernel passes" in first_use(tmp_path).stderr
