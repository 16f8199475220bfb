"""A property that is worked out once, with no lock.

Before Python 3.12, `functools.cached_property` holds one lock for all the objects of a class. A
fork while another thread held it would leave the child waiting for ever. Here two threads may
both work a value out, and then both use the one that was stored first.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class lazy(Generic[_Value]):
    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        stored: dict[str, _Value] = vars(instance)
        return stored.setdefault(self._compute.__name__, self._compute(instance))
