"""Build the extension. Kernels enable their own instruction sets, so one binary runs on any CPU."""

import os
import sys
from glob import glob

from setuptools import Extension, find_packages, setup

# Debugging data would add two fifths to the time that a kernel takes to compile.
compile_flags = ["-std=c11", "-O3", "-g0", "-fvisibility=hidden"]
link_flags = []
options: dict[str, dict[str, str]] = {}

if sys.platform == "win32":
    options["build_ext"] = {"compiler": "mingw32"}  # the kernels need gcc's vector types
if sys.platform == "win32" or "mingw32" in os.environ.get("CC", ""):
    # On Windows, gcc aligns the stack to 16 bytes and then spills wider vectors as if it had done
    # more (its bug 54412). The second flag tells Python's headers that pointers have 64 bits.
    compile_flags += ["-Wa,-muse-unaligned-vector-move", "-DMS_WIN64="]
    link_flags += ["-static-libgcc"]


def files(*patterns: str) -> list[str]:
    return sorted(path for pattern in patterns for path in glob(pattern, recursive=True))


setup(
    options=options,
    packages=[*find_packages(include=["oascrypt*"]), "oascrypt._vectors"],
    ext_modules=[
        Extension(
            "oascrypt._run._core",
            sources=["oascrypt/_run/_core.pyx", *files("src_c/**/*.c")],
            depends=files("oascrypt/_run/*.px[di]", "oascrypt/_host/*.h", "src_c/**/*.h"),
            include_dirs=["src_c"],
            extra_compile_args=compile_flags,
            extra_link_args=link_flags,
        )
    ],
)
