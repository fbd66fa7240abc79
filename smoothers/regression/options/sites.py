"""A partition of the rows by position, so that work which needs every row costs one pass and little memory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smoothers.core.basis import along
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.core.engine import LocalFit
from smoothers.core.spacing import projection

_LOOKED_AT = 20_000  # Rows that are sorted to place the cells' edges.
_TABLE = 2**16  # Steps in the table that finds a row's cell without a search.
_CHUNK = 2**15  # Rows at a time: temporaries this long stay in the cache.


@dataclass(frozen=True, eq=False)
class Sites:
    """The distinct positions if there are few, or else cells that are narrow both in x and in rank.

    Attributes:
        x: The mean position of each site's rows, with shape (d, s). With one predictor they are in order.
        of_row: Each row's site.
    """

    x: Array
    of_row: Indices

    @classmethod
    def of(cls, x: Array, most: int) -> "Sites":
        """At most ``most`` sites for positions (d, n)."""
        d, n = x.shape
        if n <= _LOOKED_AT:
            _, first, of_row = np.unique(projection(x), return_index=True, return_inverse=True)
            if len(first) <= most:
                return cls(x[:, first], of_row)
        # With one predictor, a count that divides the rows gives an evenly spaced series equal blocks.
        cells = n // math.ceil(n / most) if d == 1 else int(most ** (1 / d))
        cell = _cells(x[0], cells)
        for values in x[1:]:
            cell = cell * cells + _cells(values, cells)
        rows = np.bincount(cell)
        means = np.array([np.bincount(cell, values)[rows > 0] / rows[rows > 0] for values in x])
        return cls(means, cell if rows.all() else (np.cumsum(rows > 0) - 1)[cell])

    def __len__(self) -> int:
        return self.x.shape[1]

    @property
    def points(self) -> Array:
        return self.x.T

    def total(self, values: Array | None) -> Array:
        """The sum over each site's rows; of None, their number."""
        return np.bincount(self.of_row, values, len(self)).astype(float)

    def merged(self, cloud: Cloud) -> Cloud:
        """Of sites made from a cloud's nodes: one node for each, sorted, without their scatter."""
        weight = self.total(cloud.weight)
        y, *x = (self.total(cloud.weight * values) / weight for values in (cloud.y, *cloud.x))
        single = None if cloud.single is None else self.total(cloud.square) / weight
        return Cloud.of(np.array(x), y, weight, single).take(x[0].argsort(kind="stable"))

    def carry(self, values: Array, slopes: Array, x: Array, rows: slice = slice(None)) -> Array:
        """From values (s,) and slopes (d, s) at the sites to values at some of the rows, whose positions are ``x``."""
        site = self.of_row[rows]
        carried = (values - (slopes * self.x).sum(axis=0))[site]
        for slope, positions in zip(slopes, x, strict=True):
            carried += slope[site] * positions[rows]
        return carried


def slopes_of(fit: LocalFit) -> Array:
    """The gradient at the fit's points, with shape (d, k); zero for a local constant."""
    k, d = fit.points.shape
    return np.array([fit.derivative(along(d, axis, 1)) if fit.basis.degree else np.zeros(k) for axis in range(d)])


def chunks(rows: int) -> Iterator[slice]:
    return (slice(start, start + _CHUNK) for start in range(0, rows, _CHUNK))


def _cells(values: Array, count: int) -> Indices:
    low, high = float(values.min()), float(values.max())
    if low == high:
        return np.zeros(len(values), np.int64)
    seen, ties = np.unique(np.r_[low, values[:: math.ceil(len(values) / _LOOKED_AT)], high], return_counts=True)
    ranks = ties.cumsum() - ties / 2
    place = (ranks - ranks[0]) / (ranks[-1] - ranks[0]) + (seen - low) / (high - low)
    edges = np.interp(np.linspace(0, 2, count + 1)[1:-1], place, seen)
    step = (high - low) / _TABLE
    if len(values) <= _LOOKED_AT or np.diff(edges).min(initial=np.inf) < step:
        return edges.searchsorted(values)
    table, cell = edges.searchsorted(low + step * (np.arange(_TABLE + 1) + 0.5)), np.empty(len(values), np.int64)
    for rows in chunks(len(values)):
        cell[rows] = table[((values[rows] - low) / step).astype(np.int64)]
    return cell
