"""Distances to the k-th nearest distinct design point, which set how far a bandwidth must widen."""

from functools import cached_property
from typing import Any

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled

_SLANT = np.sqrt([1.0, 0.5, 0.3, 0.7])  # No two rows of a lattice project to the same value on this direction.
_THIN_ABOVE, _THINNING = 4000, 16


def projection(x: Array) -> Array:
    """One number per column of ``x`` (d, n), equal only for equal positions."""
    return np.einsum("j,ji->i", _SLANT[: len(x)], x)


class Spacing:
    """The distinct positions in ``x`` (d, n), indexed when first needed."""

    def __init__(self, x: Array) -> None:
        self._x = x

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
        return _index(self._x)

    @cached_property
    def _thinned(self) -> Any:
        return _index(self._x[:, ::_THINNING])

    @property
    def _thinned_size(self) -> int:
        return len(self._thinned) if len(self._x) == 1 else self._thinned.n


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
    for t in range(len(points)):
        right, end = 0, len(ordered)
        while right < end:
            middle = (right + end) >> 1
            if ordered[middle] < points[t]:
                right = middle + 1
            else:
                end = middle
        left = right - 1
        for _ in range(k):
            if left < 0 or (right < len(ordered) and ordered[right] - points[t] < points[t] - ordered[left]):
                distances[t] = ordered[right] - points[t]
                right += 1
            else:
                distances[t] = points[t] - ordered[left]
                left -= 1
    return distances
