"""Remembering what was computed from one table."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memory:
    """The most recently used results for one table, which must not change meanwhile. Threads may share it.

    Pass it to `Analysis.fit`, and analyses that differ only in their bandwidth share one pass over the rows.

    Args:
        size: How many results to keep.
    """

    def __init__(self, size: int = 40) -> None:
        self._size, self._lock = size, Lock()
        self._kept: OrderedDict[Hashable, Any] = OrderedDict()

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """``make()``, or its result from the last time that this key was used."""
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
        value = make()
        with self._lock:
            self._kept[key] = value
            if len(self._kept) > self._size:
                self._kept.popitem(last=False)
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled memory comes back empty."""
        return Memory, (self._size,)
