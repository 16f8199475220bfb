"""A flag that takes one value and is given twice keeps the last, as it always did, and says so."""

import argparse
import sys
from typing import Any

_SEEN = "flags_seen"  # in the namespace


class LastValue(argparse.Action):
    """The action of every flag that names no other. No value is shown, since it may be a seed."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        seen = vars(options).setdefault(_SEEN, set())
        if self.dest in seen and value != getattr(options, self.dest):
            takes_list = isinstance(self.metavar, str) and self.metavar.endswith("...")
            advice = f" For them all, write {flag} {self.metavar}" if takes_list else ""
            warn(f"{flag} is given more than once, and only the last value counts.{advice}")
        seen.add(self.dest)
        setattr(options, self.dest, value)


def warn(message: str) -> None:
    print(f"oascrypt: warning: {message}", file=sys.stderr)
