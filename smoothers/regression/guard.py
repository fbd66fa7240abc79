"""What keeps the line of `auto` and `adaptive` to the data: a local line overshoots in gaps and sparse tails."""

from collections.abc import Callable

import numpy as np

from smoothers.core.compiled import Array
from smoothers.regression.support import Support

Line = Callable[[Array, int], Array]  # From points (k,) and the order of a derivative to its values.


def guarded_line(line: Line, x: Array, order: int, support: Support, limits: tuple[float, float]) -> Array:
    """``line`` at x: held within ``limits``, straight across gaps and long steps, and straight on beyond the data."""
    values = _held(line, x, order, limits)
    if len(strides := support.strides) and (bridged := (stride := support.gap_of(x, strides)) >= 0).any():
        heights = _held(line, strides.ravel(), 0, limits).reshape(-1, 2)
        slopes, stride = np.diff(heights)[:, 0] / np.diff(strides)[:, 0], stride[bridged]
        values[bridged] = _straight(x[bridged] - strides[stride, 0], heights[stride, 0], slopes[stride], order)
    for beyond, end in ((x < support.lower, support.lower), (x > support.upper, support.upper)):
        if beyond.any():
            height, slope = _held(line, np.array([end]), 0, limits), line(np.array([end]), 1)
            values[beyond] = _straight(x[beyond] - end, height, slope, order)
    return values


def _held(line: Line, x: Array, order: int, limits: tuple[float, float]) -> Array:
    heights = line(x, 0)
    held = np.clip(heights, *limits)
    if order == 0:
        return held
    return np.where(np.isclose(heights, held, rtol=0, atol=1e-9 * (limits[1] - limits[0])), line(x, order), 0.0)


def _straight(distance: Array, height: Array, slope: Array, order: int) -> Array:
    return height + slope * distance if order == 0 else slope * (order == 1)
