"""Parse the command line, and keep out of every complaint what may be a misplaced seed."""

import argparse
import difflib
import re
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from .._exact.numbers import digits
from .kinds import listed
from .repeats import LastValue

_HIDDEN = "(not shown: it may be a seed)"
_ECHO = re.compile(  # the messages of argparse that repeat a value
    r"(invalid choice): .*(?= \(choose from)|(ignored explicit argument|ambiguous option).*",
    re.DOTALL,
)
_FLAG = re.compile(r"-[a-zA-Z]|--seed(?:s|.?hex)?|--(?!seed)[a-z][a-z_-]{0,23}")
_LONG_NUMBER = re.compile(r"(?:0x)?([\da-f]{8,})", re.IGNORECASE)
_NUMBER_SHOWN = re.compile(r"(?<=got )about -?2\^[\d.]*\d|(?:0x)?[\da-f]+(?:\.\.\.[\da-f]+)?", re.I)
_ROUND_NUMBER = re.compile(r"\d{1,3}0+")


class Parser(argparse.ArgumentParser):
    """Its errors are ValueErrors, which name flags and never their values."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(
            **settings, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        self.register("action", None, LastValue)

    def error(self, message: str) -> NoReturn:
        message = _ECHO.sub(lambda match: match[1] or match[2], message)
        raise ValueError(f"{message}. See {self.prog} --help.")

    def options_of(self, arguments: Sequence[str]) -> argparse.Namespace:
        options, strays = self.parse_known_args(_attach_negatives(arguments))
        if strays:
            options.parser.error(_unrecognized(strays, options.parser, self))
        return options


def without_seeds(message: str, arguments: Sequence[str]) -> str:
    """The message, less each argument that is a long number and so may be a seed.

    A reader of numbers may have shown it in decimal, cut it short, or given its logarithm.
    """
    forms = [form for argument in arguments for form in _forms(argument)]

    def hide(match: re.Match[str]) -> str:
        pieces = _LONG_NUMBER.findall(match[0].lower())
        shows = match[0].startswith("about") or any(p in form for p in pieces for form in forms)
        return _HIDDEN if shows else match[0]

    return _NUMBER_SHOWN.sub(hide, message) if forms else message


def _forms(argument: str) -> Iterator[str]:
    for piece in re.split("[=,:]", argument):
        piece = re.sub(r"^(?:--?seed(?:-hex)?|-[no]|[-+])", "", piece.strip())
        if (match := _LONG_NUMBER.fullmatch(piece)) and not _ROUND_NUMBER.fullmatch(piece):
            yield match[1].lower()
            yield digits(int(match[1], 16))


def _unrecognized(
    strays: list[str], command: argparse.ArgumentParser, top: argparse.ArgumentParser
) -> str:
    names = (stray.partition("=")[0] for stray in strays)
    flag = next((n for n in names if _FLAG.fullmatch(n) and not _LONG_NUMBER.search(n)), None)
    if flag is None:
        return "unrecognized arguments, which are not shown as one may be a seed"
    advice = ""
    takers = [other.prog.partition(" ")[2] for other in _commands(top) if flag in _flags(other)]
    if flag in _flags(command):
        advice = ". Put it after the command"
    elif takers:
        advice = f". It is a flag of {listed(takers)}"
    elif near := difflib.get_close_matches(flag, _flags(command), 1, 0.75):
        advice = f". The nearest flag is {near[0]}"
    return f"unrecognized arguments: {flag}{advice}"


def _commands(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield command
                yield from _commands(command)


def _flags(parser: argparse.ArgumentParser) -> list[str]:
    shown = (action for action in parser._actions if action.help != argparse.SUPPRESS)
    return [flag for action in shown for flag in action.option_strings]


def _attach_negatives(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -1/2 of --center -1/2 for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
