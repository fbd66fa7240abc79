"""Values that are worked out when first asked for."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakKeyDictionary

Value = TypeVar("Value")

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Python 3.11's own holds one lock for all instances, so one thread's slow fit would stall every other's."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self._function.__name__, self._function(instance))


def once_each(function: Callable[[Any], Value]) -> Callable[[Any], Value]:
    """Keep a function's result for as long as its one argument lives. The result must not refer to that."""
    known: WeakKeyDictionary[Any, Value] = WeakKeyDictionary()

    @wraps(function)
    def remembering(owner: Any) -> Value:
        if owner not in known:
            known[owner] = function(owner)
        return known[owner]

    return remembering
