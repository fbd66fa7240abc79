"""Handing memory back to the system after visitors leave."""

import ctypes
import gc
import sys
from threading import Lock, Timer

_DELAY = 5  # Seconds. Visitors tend to leave together, and one sweep serves them all.
_PENDING = Lock()


def sweep_soon() -> None:
    if _PENDING.acquire(blocking=False):
        timer = Timer(_DELAY, _sweep)
        timer.daemon = True
        timer.start()


def _sweep() -> None:
    """A page is full of reference cycles, and glibc keeps freed memory for itself until it is asked."""
    _PENDING.release()
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
