"""Widening for several predictors, which keeps the bandwidths' shape."""

import math
from collections.abc import Sequence

import numpy as np

from smoothers.core.basis import Basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices, compiled, first_at_least, in_slices, inlined
from smoothers.regression.problem import Problem

_NEIGHBOURS = 5  # Enough for a plane in four predictors, and a few to spare in two.
_FEWEST_NEIGHBOURS = 3  # A line and one to spare, as with one predictor.
_RUN = 64  # Nodes whose distances are taken together, which the processor does several at a time.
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
    squares, nearest, run = np.empty(wanted), np.empty(wanted, np.int64), np.empty(_RUN)
    for t in range(len(points)):
        for limit in (1.0, np.inf):  # Most points have enough nodes within 1, and those are quickly counted.
            squares[:] = limit
            found = _search(x, points[t], scales[t], squares, nearest, run)
            if found == wanted:
                break
        factors[t] = math.sqrt(max(squares[found - 1], 1.0))


@inlined
def _search(x: Array, point: Array, scales: Array, squares: Array, nearest: Indices, run: Array) -> int:
    """Fill ``nearest`` and ``squares`` with nodes nearer than those squares, in order. Returns how many it found."""
    (d, m), wanted, found = x.shape, len(squares), 0
    low = high = first_at_least(x[0], point[0], 0)
    while low > 0 or high < m:
        below = point[0] - x[0, low - 1] if low else np.inf
        above = x[0, high] - point[0] if high < m else np.inf
        if (min(below, above) * scales[0]) ** 2 >= squares[-1]:
            break
        if below < above:
            length = min(_RUN, low)
            low = start = low - length
        else:
            start, length = high, min(_RUN, m - high)
            high += length
        first, size, nearer, worst = np.uint64(start), np.uint64(length), 0, squares[-1]
        run[:] = 0.0
        for j in range(d):
            centre, scale = point[j], scales[j]
            for i in range(size):
                run[i] += ((x[j, first + i] - centre) * scale) ** 2
        for i in range(size):
            nearer += run[i] < worst
        for i in range(length if nearer else 0):
            if run[i] < squares[-1] and not _repeats(x, start + i, nearest, found):
                found = min(found + 1, wanted)
                place = found - 1
                while place and squares[place - 1] > run[i]:
                    squares[place], nearest[place] = squares[place - 1], nearest[place - 1]
                    place -= 1
                squares[place], nearest[place] = run[i], start + i
                if found == wanted and squares[-1] <= 1:
                    return found
    return found


@inlined
def _repeats(x: Array, node: int, others: Indices, count: int) -> bool:
    """Whether a node lies where one of the first so many others does."""
    repeated = False
    for a in range(count):
        same = True
        for j in range(len(x)):
            same &= x[j, others[a]] == x[j, node]
        repeated |= same
    return repeated
