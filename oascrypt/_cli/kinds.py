"""Give each command the flags of the table of kinds, and find the sampler that they name."""

from argparse import SUPPRESS, Action, ArgumentParser, Namespace
from typing import Any, NoReturn

from .._kinds.kind import WIDTH_KEYS, Flag, Kind
from .._kinds.table import KINDS
from .._kinds.target import TARGET
from . import flags

_FLAGS = {flag: kind for kind in KINDS.values() for flag in kind.flags}
_OPTIONS = list(dict.fromkeys(option for flag in _FLAGS for option in flag.options))
_ONLY_FOR = {  # the commands that take no kind at all
    "audit": "it compares one table with a target",
    "export": "it writes only the tables of a target",
    "kat verify": "it reads the sampler from the vector file",
}


def add_kinds(parser: ArgumentParser, command: str) -> None:
    """Every kind's flags. Those that make no sense here are left out of the help, and say why."""
    group = parser.add_argument_group("other samplers, in place of a target (with --tv-bound)")
    offered = [flag for flag in _FLAGS if command in flag.commands]
    choice = group.add_mutually_exclusive_group() if offered else group
    for flag in offered:
        choice.add_argument(flag.name, metavar=flag.metavar, help=flag.help)
    refused = {flag.name: flag for flag in _FLAGS if flag not in offered}
    for option in _OPTIONS:
        if not any(option in flag.options for flag in offered):
            refused[option.name] = next(flag for flag in _FLAGS if option in flag.options)
        elif command not in option.commands:
            reason = f"{option.name} goes only with {listed(option.commands, 'or')}."
            group.add_argument(option.name, action=_Refusal, nargs="?", const=reason, help=SUPPRESS)
        elif option.metavar:
            group.add_argument(option.name, metavar=option.metavar, help=option.help)
        else:
            group.add_argument(option.name, action="store_const", const=True, help=option.help)
    for name, flag in refused.items():
        reason = _senseless(name, flag, command)
        group.add_argument(name, action=_Refusal, nargs="?", const=reason, help=SUPPRESS)


def kind_from(options: Namespace) -> tuple[Kind, dict[str, Any]]:
    """The sampler that the flags name, and its parameters as a vector file holds them."""
    flag = named_flag(options)
    shared = flags.parameters_from(options)
    if flag is None:
        return TARGET, shared
    if shared.keys() - {"tvBound", *_target_keys(flag)} or not getattr(
        options, "constant_time", True
    ):
        other = "other " if flag.widths else ""
        raise ValueError(
            f"{flag.name} takes {listed(['--tv-bound', *_companions(flag)])}, and no {other}flag "
            "for a target, a table, an engine or a stream version."
        )
    text = _value(options, flag.name)
    parameters = {} if text is None else flag.read(text)
    for option in flag.options:
        if (value := _value(options, option.name)) is not None:
            parameters[option.key] = option.read(value) if option.metavar else value
    kind, parameters = _FLAGS[flag], parameters | shared
    if "modulus" in kind.keys and options.modulus:
        parameters["modulus"] = ",".join(options.modulus)
    if flag.resolve:
        name, parameters = flag.resolve(parameters)
        kind = KINDS[name]
    if reason := kind.unavailable(parameters):
        raise ValueError(reason)
    return kind, parameters


def output_modulus(options: Namespace, kind: Kind) -> int | tuple[int, ...] | None:
    """What --modulus reduces the samples by. For some kinds it is a parameter, and reduces none."""
    return None if "modulus" in kind.keys else flags.modulus_from(options)


def named_flag(options: Namespace) -> Flag | None:
    """The flag that names a sampler, or None for a target. Refuses any that goes with another."""
    names = [(flag.name, flag) for flag in _FLAGS]
    names += [(option.name, flag) for flag in _FLAGS for option in flag.options if option.enough]
    flag = next((flag for name, flag in names if _value(options, name) is not None), None)
    allowed = _companions(flag) if flag else ["--modulus"]
    for name in (*(option.name for option in _OPTIONS), "--modulus"):
        if _value(options, name) is not None and name not in allowed:
            takers = ["--sigma"] if name == "--modulus" else []
            takers += [other.name for other in _FLAGS if name in _companions(other)]
            clash = f", and not with {flag.name}" if flag else ""
            raise ValueError(f"{name} goes with {listed(takers, 'or')}{clash}.")
    return flag


def listed(names: list[str] | tuple[str, ...], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _target_keys(flag: Flag) -> list[str]:
    """The flags of a target that also go with this one."""
    return [*(WIDTH_KEYS if flag.widths else ()), *(["center"] if flag.centre else ())]


def _companions(flag: Flag) -> list[str]:
    shared = [f"--{key}" for key in _target_keys(flag)]
    modulus = ["--modulus"] if flag.modulus else []
    return [*shared, *(option.name for option in flag.options), *modulus]


def _value(options: Namespace, name: str) -> Any:
    return getattr(options, name[2:].replace("-", "_"), None)


def _senseless(name: str, flag: Flag, command: str) -> str:
    subject = name if name == flag.name else f"{name} goes with {flag.name}, which"
    offered = [other.name for other in _FLAGS if command in other.commands]
    others = f" Beside a target, {command} takes {listed(offered, 'or')}." if offered else ""
    why = _ONLY_FOR.get(command, flag.why_not)
    return (
        f"{subject} makes no sense for {command}: {why}. Use it with "
        f"{listed(flag.commands, 'or')}, or call oascrypt.{_FLAGS[flag].function}() in Python."
        f"{others}"
    )


class _Refusal(Action):
    """Raises as soon as the flag is met, before any complaint about a missing argument."""

    def __call__(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise ValueError(self.const)
