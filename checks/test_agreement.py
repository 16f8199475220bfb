"""Every kernel, on or off this CPU, gives the answers of plain code and stays in its buffers."""

import pytest
from builds import AS_SHIPPED, BUILDS, KERNELS, LINUX_ARM, Build, link
from emulators import on_bochs, on_qemu
from faults import COMPARISON, Fault, Unsafe, Wrong, faults
from tools import CORE, run

import oascrypt

HERE = oascrypt.available_kernels()
SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all"
SANITIZED = Build("clang", f"-O1 {SANITIZERS}")
# This one also takes the products that are written for CPUs with no 128-bit integers.
WITHOUT_INT128 = Build("gcc", f"-O1 {SANITIZERS} -U__SIZEOF_INT128__")
OFF_BY_ONE = Fault("comparison", *COMPARISON)


def natively(build, folder, kernels=HERE, core=CORE):
    program = link(build, folder / "agree", ["agree.c"], kernels=kernels, core=core)
    # Older sanitizer runtimes crash at random under a large address-space randomisation.
    return run("setarch", "-R", program, check=False)


@pytest.mark.parametrize("build", BUILDS, ids=str)
def test_the_kernels_of_this_cpu_agree(build, tmp_path):
    assert natively(build, tmp_path).stdout.splitlines() == [*HERE, "all agree"]


@pytest.mark.parametrize("fault", faults(Wrong), ids=str)
def test_control_a_wrong_step_is_caught(fault, tmp_path):
    """On AVX2 if it is here, since AVX-512 has no half shuffle for "half table" to spoil."""
    kernels = ["avx2"] if "avx2" in HERE else HERE[:1]
    result = natively(Build("clang", "-O0"), tmp_path, kernels, fault.planted(tmp_path))
    assert fault.report in result.stdout


@pytest.mark.parametrize("build", [WITHOUT_INT128, SANITIZED], ids=["gcc", "clang"])
def test_the_core_is_right_and_clean_under_asan_and_ubsan(build, tmp_path):
    result = natively(build, tmp_path)
    assert result.stdout.splitlines() == [*HERE, "all agree"], result.stderr
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("fault", faults(Unsafe), ids=str)
def test_control_the_sanitizers_catch_a_fault(fault, tmp_path):
    result = natively(SANITIZED, tmp_path, ["portable"], fault.planted(tmp_path))
    assert fault.report in result.stderr


@pytest.mark.parametrize("compiler", ["gcc", "new-clang", "clang"])
def test_neon_is_chosen_and_agrees_under_qemu(compiler, tmp_path):
    output = on_qemu(Build(compiler, "-O3", LINUX_ARM), "agree.c", tmp_path, kernels=KERNELS)
    assert output.splitlines() == ["neon", "portable", "all agree"]


def test_control_qemu_catches_a_wrong_comparison(tmp_path):
    build, core = Build("gcc", "-O1", LINUX_ARM), OFF_BY_ONE.planted(tmp_path)
    assert "neon\nlook-up differs" in on_qemu(build, "agree.c", tmp_path, core=core)


def test_avx512_is_chosen_under_bochs(tmp_path):
    assert "\navx512\navx2\nportable\n" in on_bochs(AS_SHIPPED, "choice.c", tmp_path, kernels=())


@pytest.mark.parametrize(
    "build", [AS_SHIPPED, Build("new-clang", "-O3"), Build("clang", "-O3")], ids=str
)
def test_avx512_agrees_under_bochs(build, tmp_path):
    assert "\navx512\nall agree\n" in on_bochs(build, "agree.c", tmp_path)


def test_control_bochs_catches_a_wrong_comparison(tmp_path):
    output = on_bochs(Build("gcc", "-O1"), "agree.c", tmp_path, core=OFF_BY_ONE.planted(tmp_path))
    assert "avx512\nlook-up differs" in output
