"""From the source package to a wheel. setup.py does the work, and is told of another compiler."""

import os
import sys
import zipfile
from pathlib import Path

from .platforms import Linux, Platform
from .tools import CACHE, ROOT, Failure, Python, run

_PYTHON_FLAGS = "-DNDEBUG -fwrapv"  # what CPython itself gives to extensions


def source_package(folder: Path) -> Path:
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", folder, ROOT)
    return _only(folder, "*.tar.gz")


def wheel(sdist: Path, platform: Platform, python: Python, home: Path, folder: Path) -> Path:
    """Build in `folder`, for the Python in `home`."""
    source, built = folder / "source", folder / "built"
    source.mkdir()
    run("tar", "--extract", "--strip-components=1", "--file", sdist, cwd=source)
    if objects := platform.link_objects(python, home):
        (source / "setup.cfg").write_text(f"[build_ext]\nlink_objects = {objects}\n")
    settings = {
        "CC": f"ccache {platform.compiler}",  # src_c is the same for every version of Python
        "CCACHE_DIR": str(CACHE / "objects"),
        "CFLAGS": f"{_PYTHON_FLAGS} {platform.compiler_flags(python, home)}",
        "CPPFLAGS": "",
        "LDSHARED": f"{platform.compiler} -shared -s",  # with none of this Python's run paths
        "LDFLAGS": "",
        "SETUPTOOLS_EXT_SUFFIX": platform.suffix(python),
    }
    command = "build", "--wheel", "--no-isolation", "--outdir", built, source
    run(sys.executable, "-m", *command, env=settings)

    # auditwheel gives a Linux wheel its tag, once it has seen that the binary keeps to it.
    tag = f"linux_{platform.machine}" if isinstance(platform, Linux) else platform.tag
    tags = "--python-tag", python.tag, "--abi-tag", python.abi, "--platform-tag", tag
    run(sys.executable, "-m", "wheel", "tags", "--remove", *tags, _only(built, "*.whl"))
    if isinstance(platform, Linux):
        return _audited(_only(built, "*.whl"), platform, folder / "audited")
    return _only(built, "*.whl")


def _audited(wheel: Path, platform: Linux, folder: Path) -> Path:
    programs = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # has patchelf
    command = "auditwheel", "repair", "--wheel-dir", folder, wheel
    run(sys.executable, "-m", *command, env={"PATH": programs})
    audited = _only(folder, "*.whl")
    with zipfile.ZipFile(audited) as archive:
        bundled = [name for name in archive.namelist() if ".libs/" in name]
    if platform.tag not in audited.name or bundled:
        raise Failure(f"{audited.name} needs more of the system than {platform.tag} allows.")
    return audited


def _only(folder: Path, pattern: str) -> Path:
    (path,) = folder.glob(pattern)
    return path
