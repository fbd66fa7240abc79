"""A limit on visitors' data in memory, and handing memory back to the system after they leave."""

import ctypes
import gc
import mmap
import sys
import time
import weakref
from threading import Lock, RLock, Thread, Timer

from smoothers import DataError

from ..session import turns
from . import shares

_DELAY = 5  # Seconds. Visitors tend to leave together, and one sweep serves them all.
_BETWEEN_COLLECTIONS, _LULL, _LONGEST_DELAY = 20, 3, 180  # Seconds.
_LONGEST_SWEEP_DELAY = 30  # Seconds. It is shorter, since a leaver's data may be keeping another's upload out.
_NEVER = 2**30
_PENDING = Lock()
_MOST_ARENAS = -8  # glibc's M_ARENA_MAX.
_DEFAULT_SHARE = 0.5  # Of the machine's memory.
_CONTAINER_LIMIT = "/sys/fs/cgroup/memory.max"


class Budget:
    """The bytes that visitors' data may take, over all the server's processes.

    Each process counts in its own slot of some shared memory, so none waits for another.
    """

    def __init__(self, limit: int | None = None, processes: int = 1) -> None:
        self._limit, self._lock = limit, RLock()
        self._slots = memoryview(mmap.mmap(-1, 8 * processes)).cast("q")

    @property
    def limit(self) -> int:
        if self._limit is None:
            self._limit = int(_DEFAULT_SHARE * _machine_memory())
        return self._limit

    def has_room(self, size: int) -> bool:
        return sum(self._slots) + size <= self.limit

    def charge(self, owner: object, size: int, what: str) -> weakref.finalize:
        """Count ``size`` bytes until ``owner`` is freed, or until the result is called.

        Raises:
            DataError: If there is no room. The message begins with ``what``.
        """
        with self._lock:
            if not self.has_room(size):
                free = max(self.limit - sum(self._slots), 0)
                later = "" if size > self.limit else ", or try again when others have left"
                raise DataError(
                    f"{what} needs about {size / 1e6:,.0f} MB of the server's memory, and {free / 1e6:,.0f} MB of the "
                    f"{self.limit / 1e6:,.0f} MB for visitors' data are free. Use fewer rows or columns{later}."
                )
            self._add(size)
        return weakref.finalize(owner, self._add, -size)

    def start_afresh(self) -> None:
        """In a new process, which may replace one that was killed."""
        self._slots[shares.index] = 0

    def _add(self, size: int) -> None:
        with self._lock:
            self._slots[shares.index] += size


budget = Budget()


def _machine_memory() -> int:
    import psutil

    total = psutil.virtual_memory().total
    try:
        with open(_CONTAINER_LIMIT) as file:
            return min(total, int(file.read()))
    except (OSError, ValueError):
        return total


def prepare() -> None:
    """Call this once the imports are done, and before any thread starts."""
    gc.freeze()  # What has been imported stays for good, so collections need not walk it.
    _tell_glibc("mallopt", _MOST_ARENAS, 1)  # Threads' own arenas cannot be trimmed in full.


def collect_in_lulls() -> None:
    """A full collection stops a class's server for a second, so it waits for a moment when nobody is dragging."""
    youngest, middle, usual = gc.get_threshold()
    gc.set_threshold(youngest, middle, _NEVER)

    def collect() -> None:
        while True:
            time.sleep(_BETWEEN_COLLECTIONS)
            if gc.get_count()[2] > usual:
                turns.give_way(_LULL, _LONGEST_DELAY)
                gc.collect()

    Thread(target=collect, name="smoothers-collector", daemon=True).start()


def sweep_soon() -> None:
    if _PENDING.acquire(blocking=False):
        timer = Timer(_DELAY, _sweep_now)
        timer.daemon = True
        timer.start()


def _sweep_now() -> None:
    turns.give_way(_LULL, _LONGEST_SWEEP_DELAY)
    _PENDING.release()
    sweep()


def sweep() -> None:
    """A page is full of reference cycles, and Arrow and glibc keep freed memory for themselves until asked."""
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    _tell_glibc("malloc_trim", 0)


def _tell_glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)
