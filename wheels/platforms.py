"""The platforms: how to compile for each, and how to run its programs here."""

import shutil
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from .tools import CACHE, ROOT, Failure, Python, run

_NEWEST_GLIBC = 28  # 2.28, which the wheels of NumPy ask for. Ours ask for 2.17


@dataclass(frozen=True)
class Platform(ABC):
    tag: str  # of its wheels
    subdir: str  # conda-forge's name for it
    compiler: str
    packages: tuple[str, ...]  # from Debian
    emulator: tuple[str, ...] = ()
    starts_programs: bool = True  # as the tests of the system must. One under qemu cannot

    @abstractmethod
    def suffix(self, python: Python) -> str:
        """The end of an extension's file name."""

    @abstractmethod
    def compiler_flags(self, python: Python, home: Path) -> str:
        """Those beyond setup.py's, for the Python in `home`."""

    @abstractmethod
    def accepted_tags(self) -> list[str]:
        """Those of the dependencies' wheels."""

    @abstractmethod
    def create(self, venv: Path, home: Path) -> None:
        """A new environment of the Python in `home`, with no package in it."""

    @abstractmethod
    def site_packages(self, python: Python, venv: Path) -> Path: ...

    @abstractmethod
    def command(self, venv: Path, program: str) -> list[str | Path]:
        """What starts a program of a virtual environment."""

    def link_objects(self, python: Python, home: Path) -> str:
        """What an extension is linked to."""
        return ""

    def prepare(self) -> None:
        """Set up the emulator, once."""
        return

    def environment(self) -> dict[str, str]:
        return {}

    def kernels(self) -> list[str]:
        """What a sound build offers on this CPU. Linux is asked, and not the code under test."""
        flags = set(Path("/proc/cpuinfo").read_text().split())
        if "avx2" not in flags:
            raise Failure("this CPU has no AVX2, so a wheel that lost its fast kernels would pass.")
        wide = ["avx512"] if {"avx512f", "avx512bw", "avx512vbmi"} <= flags else []
        return [*wide, "avx2", "portable"]


class Linux(Platform):
    @property
    def machine(self) -> str:
        return self.tag.removeprefix("manylinux_2_17_")

    def suffix(self, python: Python) -> str:
        return f".cpython-{python.abi.removeprefix('cp')}-{self.machine}-linux-gnu.so"

    def compiler_flags(self, python: Python, home: Path) -> str:
        return f"-I{home}/include/python{python.name}"

    def accepted_tags(self) -> list[str]:
        names = [f"manylinux_2_{minor}" for minor in range(_NEWEST_GLIBC, 16, -1)]
        return [f"{name}_{self.machine}" for name in (*names, "manylinux2014")]

    def create(self, venv: Path, home: Path) -> None:
        run(*self.emulator, home / "bin/python", "-m", "venv", "--without-pip", venv)

    def site_packages(self, python: Python, venv: Path) -> Path:
        return venv / f"lib/python{python.name}/site-packages"

    def command(self, venv: Path, program: str) -> list[str | Path]:
        script = [] if program == "python" else [venv / "bin" / program]  # qemu reads no #! line
        return [*self.emulator, venv / "bin/python", *script]

    def kernels(self) -> list[str]:
        return ["neon", "portable"] if self.machine == "aarch64" else super().kernels()


class Windows(Platform):
    def suffix(self, python: Python) -> str:
        return f".{python.abi}-win_amd64.pyd"

    def compiler_flags(self, python: Python, home: Path) -> str:
        """Python's headers for Windows are the same with and without the GIL."""
        threads = " -DPy_GIL_DISABLED=1" if python.free_threaded else ""
        return f"-I{home}/include{threads}"

    def link_objects(self, python: Python, home: Path) -> str:
        return f"{home}/python{python.abi.removeprefix('cp')}.dll"

    def accepted_tags(self) -> list[str]:
        return [self.tag]

    def create(self, venv: Path, home: Path) -> None:
        """A copy of the Python, since Wine 8 lacks the CopyFile2 that the module venv calls."""
        shutil.copytree(home, venv, ignore=shutil.ignore_patterns("site-packages", "*.pdb"))
        shutil.rmtree(venv / "lib", ignore_errors=True)  # micromamba's, which would hide Lib

    def site_packages(self, python: Python, venv: Path) -> Path:
        return venv / "Lib/site-packages"

    def command(self, venv: Path, program: str) -> list[str | Path]:
        folder = venv if program == "python" else venv / "Scripts"
        return [*self.emulator, folder / f"{program}.exe"]

    def prepare(self) -> None:
        prefix = Path(self.environment()["WINEPREFIX"])
        library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
        if not (prefix / "prepared").exists():
            run("wine", "winecfg", "-v", "win10", env=self.environment())
            if not library.exists():
                run(self.compiler, "-shared", ROOT / "wheels/wine_random.c", "-o", library)
            (prefix / "prepared").touch()

    def environment(self) -> dict[str, str]:
        """Wine 8's own C library lacks functions that NumPy calls, so Microsoft's is used, which
        comes with the Python. WMI is off since it fails, .NET and HTML since they would be
        downloaded, and the debugger and the menu builder since nobody is at the desktop.
        """
        off = "wbemprox,mscoree,mshtml,winedbg.exe,winemenubuilder.exe"
        return {
            "WINEPREFIX": str(CACHE / "wine"),
            "WINEDLLOVERRIDES": f"ucrtbase=n,b;{off}=d",
            "WINEDEBUG": "-all",
        }


PLATFORMS = {
    "linux": Linux(
        tag="manylinux_2_17_x86_64",
        subdir="linux-64",
        compiler="gcc",
        packages=("gcc", "libc6-dev"),
    ),
    "arm": Linux(
        tag="manylinux_2_17_aarch64",
        subdir="linux-aarch64",
        compiler="aarch64-linux-gnu-gcc",
        packages=(
            *("gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "libstdc++6-arm64-cross"),
            "qemu-user",
        ),
        emulator=("qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu"),
        starts_programs=False,
    ),
    "windows": Windows(
        tag="win_amd64",
        subdir="win-64",
        compiler="x86_64-w64-mingw32-gcc",
        packages=("gcc-mingw-w64-x86-64-win32", "wine", "wine64"),
        emulator=("wine",),
    ),
}
