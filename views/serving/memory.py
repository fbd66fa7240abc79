"""Handing memory back to the system after visitors leave."""

import ctypes
import gc
import sys
from threading import Lock, Timer

_DELAY = 5  # Seconds. Visitors tend to leave together, and one sweep serves them all.
_PENDING = Lock()
_MOST_ARENAS = -8  # glibc's M_ARENA_MAX.


def prepare() -> None:
    """Call this once the imports are done, and before any thread starts."""
    gc.freeze()  # What has been imported stays for good, so collections need not walk it.
    _tell_glibc("mallopt", _MOST_ARENAS, 1)  # Threads' own arenas cannot be trimmed in full.


def sweep_soon() -> None:
    if _PENDING.acquire(blocking=False):
        timer = Timer(_DELAY, _sweep)
        timer.daemon = True
        timer.start()


def _sweep() -> None:
    """A page is full of reference cycles, and glibc keeps freed memory for itself until it is asked."""
    _PENDING.release()
    gc.collect()
    _tell_glibc("malloc_trim", 0)


def _tell_glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)
