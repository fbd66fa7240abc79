"""Widening for several predictors, which keeps the bandwidths' shape."""

import math
from collections.abc import Sequence

import numpy as np

from smoothers.core.basis import Basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled, first_at_least, in_slices
from smoothers.regression.problem import Problem

_NEIGHBOURS = 5  # Enough for a plane in four predictors, and a few to spare in two.
_FEWEST_NEIGHBOURS = 3  # A line and one to spare, as with one predictor.
_REACH = 2.0  # In Gaussian bandwidths. A row there has a seventh of the greatest weight.


def widened(
    problem: Problem,
    cloud: Cloud,
    points: Array,
    h: Array,
    basis: Basis | None = None,
    *,
    flat: Sequence[int] = (),
    spare: int = 0,
) -> Array:
    """The bandwidths (k, d) to hand the engine: at each point, ``h`` times the least factor that reaches enough rows.

    Distances are measured in bandwidths. So a kernel that is long and thin counts the rows along its length, and stays
    thin.

    Args:
        cloud: The nodes that will be smoothed.
        h: Shape (d,) or (k, d), in standard units.
        flat: Axes to leave out of the fit. They get an infinite bandwidth, for which the engine fits no slope.
        spare: How many further rows to reach, because that many will be left out.
    """
    widths = np.empty(points.shape)
    widths[:] = h
    widths[:, list(flat)] = np.inf
    if not problem.widen:
        return widths
    wanted = max(max(_NEIGHBOURS, len(basis or problem.basis)) - len(flat), _FEWEST_NEIGHBOURS) + spare
    points, factors = np.array(points, dtype=float, order="C"), np.empty(len(points))
    scales = problem.kernel.width / _REACH / widths

    def task(start: int, stop: int) -> None:
        _reach_rows(cloud.x, points[start:stop], scales[start:stop], wanted, factors[start:stop])

    in_slices(task, len(points), work=len(points) * len(cloud) / 4)  # Most points stop early.
    return widths * factors[:, None]


@compiled
def _reach_rows(x: Array, points: Array, scales: Array, wanted: int, factors: Array) -> None:
    """Each point's scaled distance to its ``wanted``-th nearest distinct node, or 1 if that is less.

    The nodes ``x`` are sorted on the first axis. The search runs outwards along it, until no node can be nearer.
    """
    d, m = x.shape
    squares, nearest = np.empty(wanted), np.empty(wanted, np.int64)
    for t in range(len(points)):
        squares[:] = np.inf
        found, middle = 0, first_at_least(x[0], points[t, 0], 0)
        for step, start in ((1, middle), (-1, middle - 1)):
            for i in range(start, m if step > 0 else -1, step):
                square = ((x[0, i] - points[t, 0]) * scales[t, 0]) ** 2
                if square >= squares[-1] or squares[-1] <= 1:
                    break
                for j in range(1, d):
                    square += ((x[j, i] - points[t, j]) * scales[t, j]) ** 2
                if square >= squares[-1]:
                    continue
                repeated = False
                for a in range(found):
                    same = True
                    for j in range(d):
                        same &= x[j, nearest[a]] == x[j, i]
                    repeated |= same
                if not repeated:
                    found = min(found + 1, wanted)
                    place = found - 1
                    while place and squares[place - 1] > square:
                        squares[place], nearest[place] = squares[place - 1], nearest[place - 1]
                        place -= 1
                    squares[place], nearest[place] = square, i
        factors[t] = math.sqrt(max(squares[found - 1], 1.0))
