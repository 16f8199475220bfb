"""Say how an answer differs from the one that a vector holds.

A field of the wrong form is no wrong answer but a malformed file, and raises ValueError.
"""

from collections.abc import Callable, Iterator
from typing import Any

_FORMS = {list: "a list", dict: "a JSON object", bool: "true or false"}
_SHOWN = 200  # characters of a value


def compare(where: str, expected: Any, got: Any) -> Iterator[str]:
    """None stands for a key that one side lacks, as when two tables have different values."""
    if expected is not None and got is not None and _form(expected) != _form(got):
        raise ValueError(f"{where} must be {_form(got)}, and is {_form(expected)}.")
    if isinstance(got, list) and isinstance(expected, list):
        if expected == got and {type(x) for x in expected} <= {int, str}:
            return  # the common case, which may have many entries
        for i, pair in enumerate(zip(expected, got, strict=False)):
            yield from compare(f"{where}[{i}]", *pair)
        if len(expected) != len(got):
            yield f"{where} should have {len(expected)} entries, got {len(got)}"
    elif isinstance(got, dict) and isinstance(expected, dict):
        for key in expected | got:
            yield from compare(f"{where}.{key}", expected.get(key), got.get(key))
    elif got is None or str(expected).lower() != str(got).lower():
        yield f"{where} should be {str(expected)[:_SHOWN]}, got {str(got)[:_SHOWN]}"


def refusal(
    names: Any,
    attempt: Callable[[], object],
    errors: tuple[type[Exception], ...] = (ValueError, TypeError),
) -> Iterator[str]:
    """`attempt` must raise one of `errors`, with a message that holds the word `names`."""
    if not isinstance(names, str) or not names.strip():
        raise ValueError("names must be a word that the refusal holds.")
    try:
        attempt()
    except errors as error:
        if names not in str(error):
            yield f"refused without naming {names[:_SHOWN]}: {error}"
    else:
        yield "accepted, but must be refused"


def printable(text: str) -> str:
    """Escapes all that a terminal would act on, since the text comes from a file or a port."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _form(value: Any) -> str:
    return _FORMS.get(type(value), "a number or a string")
