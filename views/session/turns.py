"""Who goes first on a busy server: the plot that a visitor is waiting for, before any diagnostic or study."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_PROMPT = 0.5  # Seconds. An older job is slow by its nature, and nothing gives way to it any longer.
_LONGEST_WAIT = 2.0  # Seconds, so that work which gives way still gets done.
_LOOK_EVERY = 0.01
_STARTS: dict[object, float] = {}
_UNHURRIED = Lock()


@contextmanager
def urgent() -> Iterator[None]:
    """Around work that a visitor is waiting for."""
    _STARTS[job := object()] = time.monotonic()
    try:
        yield
    finally:
        del _STARTS[job]


def give_way() -> None:
    """Wait until no urgent work is running."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while (now := time.monotonic()) < deadline and any(now - start < _PROMPT for start in _STARTS.copy().values()):
        time.sleep(_LOOK_EVERY)


@contextmanager
def unhurried() -> Iterator[None]:
    """Around work that can wait. Such jobs go one at a time, since each would take the GIL from the urgent ones."""
    alone = _UNHURRIED.acquire(timeout=_LONGEST_WAIT)
    try:
        give_way()
        yield
    finally:
        if alone:
            _UNHURRIED.release()
