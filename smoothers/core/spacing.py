"""Distances to the k-th nearest distinct design point, which set how far a bandwidth must widen."""

from typing import Any

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled, first_at_least
from smoothers.core.lazy import cached_property

_SLANT = np.sqrt([1.0, 0.5, 0.3, 0.7])  # No two rows of a lattice project to the same value on this direction.
# Above this many rows a full index costs more than the fit, so one of every so many rows is tried first.
_THIN_ABOVE, _THINNING, _ENOUGH_ON_A_LINE = 4000, 16, 10_000


def projection(x: Array) -> Array:
    """One number per column of ``x`` (d, n), equal only for equal positions."""
    return np.einsum("j,ji->i", _SLANT[: len(x)], x)


class Spacing:
    """The distinct positions in ``x`` (d, n), indexed when first needed.

    Args:
        distinct: On a line, those positions in order, if they are at hand.
    """

    def __init__(self, x: Array, distinct: Array | None = None) -> None:
        self._x, self._distinct = x, distinct

    def distance(self, points: Array, k: int, beyond: Array | float = 0.0) -> Array:
        """From each of ``points`` (m, d) to its k-th nearest, or to the farthest if there are fewer.

        A distance below ``beyond`` may be overstated, though never past it. That spares a large sample the full index
        wherever a thinned one shows the rows to be close.
        """
        if self._x.shape[1] <= _THIN_ABOVE or self._thinned_size < k:
            return _query(self._full, points, k)
        distance = _query(self._thinned, points, k)
        far = distance > beyond
        if far.any():
            distance[far] = _query(self._full, points[far], k)
        return distance

    @cached_property
    def _full(self) -> Any:
        return _index(self._x) if self._distinct is None else self._distinct

    @cached_property
    def _thinned(self) -> Any:
        stride = max(_THINNING, self._x.shape[1] // _ENOUGH_ON_A_LINE) if len(self._x) == 1 else _THINNING
        return _index(self._x[:, ::stride])

    @property
    def _thinned_size(self) -> int:
        return len(self._thinned) if len(self._x) == 1 else self._thinned.n


def distance_to_rows(x: Array, rows: Array, points: Array, k: int) -> Array:
    """From points on a line to their k-th nearest row, where each of the sorted ``x`` stands for so many ``rows``."""
    repeated = np.repeat(x, np.clip(np.round(rows), 1, k).astype(np.int64))
    return _kth_on_a_line(repeated, np.array(points), min(k, len(repeated)))


def _index(x: Array) -> Any:
    if len(x) == 1:
        ordered = np.sort(x[0])
        return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]
    from scipy.spatial import cKDTree

    distinct: Indices = np.unique(projection(x), return_index=True)[1]
    return cKDTree(x.T[distinct], balanced_tree=False, compact_nodes=False)


def _query(index: Any, points: Array, k: int) -> Array:
    if isinstance(index, np.ndarray):
        return _kth_on_a_line(index, np.array(points[:, 0]), min(k, len(index)))
    return index.query(points, [min(k, index.n)])[0][:, 0]


@compiled
def _kth_on_a_line(ordered: Array, points: Array, k: int) -> Array:
    distances = np.empty(len(points))
    place = 0
    for t in range(len(points)):
        place, best = first_at_least(ordered, points[t], place), np.inf
        for first in range(max(place - k, 0), min(place, len(ordered) - k) + 1):  # The nearest k are consecutive.
            best = min(best, max(points[t] - ordered[first], ordered[first + k - 1] - points[t]))
        distances[t] = best
    return distances
