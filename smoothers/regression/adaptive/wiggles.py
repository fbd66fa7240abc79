"""Counting the wiggles of trial curves: the places where one turns, or changes the way that it bends."""

import numpy as np

from smoothers.core.compiled import Array, compiled

# In standard deviations of y. A turn of about a hundredth of the plot's height is plain to see, and so is a bend that
# leaves its chord by about a line's width.
_VISIBLE_TURN, _VISIBLE_BEND = 0.05, 0.01
_ROUNDING = 1e-9  # A smaller step is no step.


def wiggles(x: Array, fitted: Array, slope: Array) -> tuple[Array, Array]:
    """For each curve (a row) and node: the wiggles there, and the same with each weighted by how visible it is."""
    turns, bends = _reversals(x, fitted, False), _reversals(x, slope, True)
    visible = np.minimum(turns / _VISIBLE_TURN, 1) ** 2 + np.minimum(bends / _VISIBLE_BEND, 1) ** 2
    return 1.0 * (turns > 0) + (bends > 0), visible


@compiled
def _reversals(x: Array, values: Array, are_slopes: bool) -> Array:
    """Where the values change direction, the lesser of the runs on either side; elsewhere 0.

    The size of a run of heights is its rise. That of a run of slopes is how far the curve leaves its chord.
    """
    sizes = np.zeros(values.shape)
    for curve in range(len(values)):
        v, start, direction, before = values[curve], 0, 0.0, 0.0
        for i in range(len(x)):
            step = v[i + 1] - v[i] if i + 1 < len(x) else -direction
            if step * direction < 0 and abs(step) > _ROUNDING:
                size = abs(v[i] - v[start]) * ((x[i] - x[start]) / 8 if are_slopes else 1.0)
                sizes[curve, start], start, before = min(before, size), i, size
            if abs(step) > _ROUNDING:
                direction = 1.0 if step > 0 else -1.0
    return sizes
