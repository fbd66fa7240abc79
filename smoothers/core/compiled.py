"""How numerical loops are compiled, and how large jobs share the cores."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums, while NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}
_WORK_WORTH_A_THREAD = 2e6
# The coefficients of a polynomial that is 2^f to twelve digits, for |f| ≤ ½.
_TWO_TO_THE = tuple(
    np.polynomial.Chebyshev.interpolate(np.exp2, 8, (-0.5, 0.5)).convert(kind=np.polynomial.Polynomial).coef
)


def compiled(function: Function) -> Function:
    """Compile a serial loop that releases the GIL, cached on disk wherever that is possible.

    numba's own thread pool aborts the process when two threads enter it, so nothing uses ``parallel=True``. Its cache
    misses edits to a callee in another file: after such an edit, delete ``__pycache__``.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small function into each of its compiled callers."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


@inlined
def decay(t: float) -> float:
    """exp(−t) for 0 ≤ t ≤ 50 to twelve digits. Unlike ``math.exp`` it vectorises."""
    power = t * (-1 / math.log(2))
    whole = np.rint(power)
    f, c = power - whole, _TWO_TO_THE
    square = f * f  # Odd and even terms apart, which shortens the chain of dependent operations.
    even = 1 + square * (c[2] + square * (c[4] + square * (c[6] + square * c[8])))
    odd = c[1] + square * (c[3] + square * (c[5] + square * c[7]))
    # Adding 2⁵² leaves a whole number in the lowest bits, from where it moves into the exponent.
    exponent = np.float64(whole + (2.0**52 + 1023)).view(np.int64) << 52
    return (even + f * odd) * np.int64(exponent).view(np.float64)


@inlined
def first_at_least(ordered: Array, value: float, guess: int) -> int:
    """Where ``value`` belongs in a sorted array. It is quickest at, or just after, ``guess``."""
    low, high = 0, len(ordered)
    if guess + 8 <= high and ordered[guess + 7] >= value and (guess == 0 or ordered[guess - 1] < value):
        for ahead in range(8):
            low += ordered[np.uint64(guess + ahead)] < value
        low = high = low + guess
    while low < high:
        middle = (low + high) >> 1
        if ordered[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_slices(task: Callable[[int, int], None], count: int, work: float) -> None:
    """Call ``task(start, stop)`` over ``range(count)``, on several threads if ``work`` (in kernel values) pays."""
    pieces = min(count, int(work / _WORK_WORTH_A_THREAD))
    if pieces < 2 or (pieces := min(pieces, cores())) < 2:
        task(0, count)
        return
    cuts = [count * piece // pieces for piece in range(pieces + 1)]
    with ThreadPoolExecutor(pieces - 1) as pool:
        others = pool.map(task, cuts[1:-1], cuts[2:])
        task(cuts[0], cuts[1])
        list(others)
