"""Run one command, and report any failure in one line."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import NoReturn

from .._host.system import STOP_SIGNALS
from .._version import __version__
from . import audit, check, design, export, kat, sample, timing
from .arguments import Parser, without_seeds
from .streams import forgiving_streams


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 for success, 1 for a check that found a fault, and 2 if the work was not done."""
    words = sys.argv[1:] if arguments is None else arguments
    with forgiving_streams(), _cleaning_up_on_signals():
        try:
            return _run(words)
        except KeyboardInterrupt:
            return 128 + signal.SIGINT
        except OSError as error:
            return _fail(f"{error.filename or 'output'}: {error.strerror or error}.", words)
        except MemoryError as error:
            return _fail(str(error) or "out of memory.", words)
        except (ValueError, TypeError, RuntimeError) as error:
            return _fail(str(error), words)
        except Exception as error:  # Python's own status for it would be that of a wrong answer
            return _fail(f"please report this {type(error).__name__}: {error}", words)


def _run(words: Sequence[str]) -> int:
    try:
        if not words:
            _parser().print_help()
            return 0
        options = _parser().options_of(words)
        return options.run(options) or 0
    finally:
        sys.stdout.flush()


@cache
def _parser() -> Parser:
    parser = Parser(
        prog="oascrypt",
        description="Constant-time noise for lattice cryptography, with a proved distance from the "
        "ideal.\nFor the flags of a command, run: oascrypt COMMAND --help",
        epilog="example:\n  oascrypt sample --sigma 3.2 --tv-bound 2^-90 -n 10",
    )
    parser.add_argument("--version", action="version", version=f"oascrypt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", title="commands")
    for command in (sample, design, audit, check, export, kat, timing):
        command.register(commands)
    return parser


@contextmanager
def _cleaning_up_on_signals() -> Iterator[None]:
    """A request to stop becomes an exception, which removes a partial file. `nohup` is obeyed."""
    heeded = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, _terminate) for number in heeded}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _terminate(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)


def _fail(message: str, words: Sequence[str]) -> int:
    line = " ".join(without_seeds(message, words).splitlines())
    with suppress(OSError):
        print(f"oascrypt: error: {line}", file=sys.stderr)
    return 2
