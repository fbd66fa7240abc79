"""Who goes first on a busy server: the plot that a visitor is waiting for, before any diagnostic or study.

Threads that share the GIL finish no sooner for running side by side, and each takes it from the event loop. So quick
jobs go one at a time.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

_PROMPT = 0.15  # Seconds. An older job is slow by its nature, and nothing waits for it any longer.
_LULL = 0.06  # Seconds after an urgent job, in which the loop sends its result and a drag's next step may come.
_LONGEST_WAIT = 2.0  # Seconds, so that work which gives way still gets done.


class _Queue:
    """Jobs start in order, each when the one before has finished or has had ``share`` seconds."""

    def __init__(self, share: float) -> None:
        self._share, self._changed = share, Condition()
        self._waiting: list[object] = []
        self._latest: object = None
        self._free_at = -math.inf

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._changed:
            self._waiting.append(job := object())
            while (left := self._free_at - time.monotonic()) > 0 or self._waiting[0] is not job:
                self._changed.wait(left if self._waiting[0] is job else None)
            self._latest, self._free_at = self._waiting.pop(0), time.monotonic() + self._share
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                if self._latest is job:
                    self._free_at = min(self._free_at, time.monotonic())
                    self._changed.notify_all()

    def idle_for(self) -> float:
        """Seconds; negative while a job has its turn."""
        return time.monotonic() - self._free_at


_URGENT, _UNHURRIED = _Queue(_PROMPT), _Queue(_LONGEST_WAIT / 4)
urgent = _URGENT.turn


def give_way(lull: float = _LULL, longest: float = _LONGEST_WAIT) -> None:
    """Wait until no urgent job has run for ``lull`` seconds, though no longer than ``longest``."""
    deadline = time.monotonic() + longest
    while _URGENT.idle_for() < lull and time.monotonic() < deadline:
        time.sleep(lull / 3)


@contextmanager
def unhurried() -> Iterator[None]:
    """Around work that can wait."""
    give_way()
    with _UNHURRIED.turn():
        yield
