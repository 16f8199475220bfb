"""Runs where a wheel is installed: on_target.py README [KERNEL...]

It fails unless the wheel offers just those kernels and chooses the first, which is not the portable
one, the README's first example works, and a free-threaded Python still has its GIL off.
"""

import doctest
import re
import sys
import sysconfig
from pathlib import Path

import oascrypt


def check_kernels(expected: list[str]) -> None:
    assert "site-packages" in oascrypt.__file__, oascrypt.__file__
    assert expected[0] != "portable", "there is no fast kernel"
    assert list(oascrypt.available_kernels()) == expected, oascrypt.available_kernels()
    assert f"{expected[0]} kernel" in repr(noise := oascrypt.gaussian(3.2)), noise


def check_first_example(readme: Path) -> None:
    text = re.findall(r"```pycon\n(.*?)```", readme.read_text(encoding="utf-8"), re.DOTALL)[0]
    example = doctest.DocTestParser().get_doctest(text, {}, readme.name, None, None)
    results = doctest.DocTestRunner().run(example)
    assert results.attempted
    assert not results.failed


def check_gil() -> None:
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        assert not sys._is_gil_enabled()  # type: ignore[attr-defined, unused-ignore]


if __name__ == "__main__":
    check_kernels(sys.argv[2:] or list(oascrypt.available_kernels()))
    check_first_example(Path(sys.argv[1]))
    check_gil()
