"""The engine's view of a sample: weighted nodes, either the rows themselves or a binned summary of them.

Binning replaces the rows of a cell by d + 1 nodes with the same count, mean and covariance in x, and the same
least-squares plane and residual sum of squares in y. Like linear binning it takes one pass, but lone rows and ties
stay exactly where they are, and only occupied cells cost anything, so gaps and far outliers lose no accuracy.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled
from smoothers.core.lazy import cached_property

_DIRECT_CELLS = 4096  # A line with this many cells, or no more than it has rows, needs no hashing.
_ROUNDING = 1e-9  # A share of a node's weight that is left only by rounding.
_TIED = 1e-100  # A cell with less variance in x holds one value.
_FLAT = 1e-12  # A direction with less than this share of a cell's variance has none.
_NO_CELLS, _ROWS = np.empty(0, np.int64), np.empty(0)


@dataclass(frozen=True, eq=False)
class Cloud:
    """Nodes, sorted on the first axis wherever the engine is to read them.

    Attributes:
        x: Positions, with shape (d, m).
        weight: The summed weight of the rows that each node stands for; without weights, their number.
        y: Their mean response.
        scatter: Their weighted sum of squares about that mean.
        single: Under sampling weights, the weight of one of those rows (their mean weight, weighted). Else None, for 1.
    """

    x: Array
    weight: Array
    y: Array
    scatter: Array
    single: Array | None = None

    @classmethod
    def of(cls, x: Array, y: Array, weight: Array | None = None, single: Array | None = None) -> "Cloud":
        """One node per row, in the order given. ``x`` has shape (d, m) or (m,). Bin counts are fitted this way."""
        x, y = np.array(x, dtype=float, order="C", ndmin=2, copy=None), np.ascontiguousarray(y, dtype=float)
        return cls(x, np.ones(len(y)) if weight is None else weight, y, np.zeros(len(y)), single)

    def __len__(self) -> int:
        return len(self.y)

    @property
    def points(self) -> Array:
        """The positions, with shape (m, d)."""
        return self.x.T

    @property
    def square(self) -> Array:
        """Each node's sum of its rows' squared weights. Times σ², it is the ``noise`` that the engine takes."""
        return self.weight if self.single is None else self.weight * self.single

    @property
    def rows(self) -> Array:
        """The number of equally weighted rows that each node is worth."""
        return self.weight if self.single is None else self.weight / self.single

    @cached_property
    def less_one(self) -> Array:
        """Each node's weight once one of its rows is left out."""
        rest = self.weight - (1.0 if self.single is None else self.single)
        return np.where(rest > _ROUNDING * self.weight, rest, 0.0)

    def take(self, index: Indices) -> "Cloud":
        """These nodes, in this order."""
        single = None if self.single is None else self.single[index]
        return Cloud(self.x.take(index, axis=1), self.weight[index], self.y[index], self.scatter[index], single)

    def joined(self, other: "Cloud") -> "Cloud":
        """The nodes of two sorted clouds of one sample, sorted."""
        parts = (self.x, other.x), (self.weight, other.weight), (self.y, other.y), (self.scatter, other.scatter)
        x, weight, y, scatter = (np.concatenate(pair, axis=-1) for pair in parts)
        single = None if self.single is None or other.single is None else np.concatenate((self.single, other.single))
        return Cloud(x, weight, y, scatter, single).take(x[0].argsort(kind="stable"))

    def squared_error(self, fitted: Array) -> Array:
        """Each node's weighted sum of squared residuals about ``fitted``."""
        return self.weight * (self.y - fitted) ** 2 + self.scatter

    def merged(self) -> "Cloud":
        """Sorted, with one node per distinct position. Nothing is approximated."""
        if len(self.x) == 1 and self.single is None:
            nodes = _merged_line(self.x[0], self.weight, self.y, self.scatter, self.x[0].argsort())
            return Cloud(nodes[:1], nodes[1], nodes[2], nodes[3])
        cloud = self.take(np.lexsort(self.x[::-1]))
        moved = (cloud.x[:, 1:] != cloud.x[:, :-1]).any(axis=0)
        if moved.all():
            return cloud
        first = np.flatnonzero(np.r_[True, moved])
        weight = np.add.reduceat(cloud.weight, first)
        y = np.add.reduceat(cloud.weight * cloud.y, first) / weight
        scatter = np.add.reduceat(cloud.squared_error(y[np.r_[0, np.cumsum(moved)]]), first)
        single = None if cloud.single is None else np.add.reduceat(cloud.square, first) / weight
        return Cloud(cloud.x.take(first, axis=1), weight, y, scatter, single)

    def binned(self, origin: Array, step: Array) -> "Cloud":
        """Sorted, and summarised over the cells of a grid that starts at ``origin``, below every node."""
        nodes = _binned(self.x, self.weight, self.y, self.scatter, origin, 1 / step)
        if self.single is None:
            return nodes
        # The nodes' places depend on x and the weights alone, so any other column can be binned onto them as y is.
        single = _binned(self.x, self.weight, self.single, self.scatter, origin, 1 / step).y
        return replace(nodes, single=np.clip(single, self.single.min(), self.single.max()))

    def grouped(self, cell: Indices) -> "Cloud":
        """Nodes on a line, summarised over cells whose numbers rise along it."""

        def summary(y: Array) -> Array:
            return _summarise_line(self.x, self.weight, y, self.scatter, cell, int(cell[-1]) + 1, 0.0, 0.0).copy()

        nodes = summary(self.y)
        single = None if self.single is None else np.clip(summary(self.single)[2], self.single.min(), self.single.max())
        return Cloud(nodes[:1], nodes[1], nodes[2], nodes[3], single)

    @staticmethod
    def of_binned(
        x: Array, y: Array, origin: Array, step: Array, weight: Array | None = None, single: Array | None = None
    ) -> "Cloud":
        """`of`, then `binned`. With one predictor it spares unweighted rows their weights."""
        if len(x) == 1 and weight is None:
            return _binned(x, _ROWS, y, _ROWS, origin, 1 / step)
        return Cloud.of(x, y, weight, single).binned(origin, step)


def _binned(x: Array, weight: Array, y: Array, scatter: Array, origin: Array, density: Array) -> Cloud:
    cells = int((x.max() - origin[0]) * density[0]) + 2 if len(x) == 1 else 0
    if 0 < cells <= max(len(y), _DIRECT_CELLS):
        nodes = _summarise_line(x, weight, y, scatter, _NO_CELLS, cells, origin[0], density[0]).copy()
    else:
        cell, rows, first = _assign_cells(x, origin, density)
        if cells:
            nodes = _summarise_line(x, weight, y, scatter, cell, len(rows), 0.0, 0.0)
        else:
            nodes = _summarise_space(x, weight, y, scatter, cell, rows, first)
        nodes = nodes.take(np.argsort(nodes[0]), axis=1)
    return Cloud(nodes[:-3], nodes[-3], nodes[-2], nodes[-1])


@compiled
def _merged_line(x: Array, weight: Array, y: Array, scatter: Array, order: Indices) -> Array:
    """The rows x, weight, y and scatter of `Cloud.merged`, by Welford's updates."""
    nodes, last = np.empty((4, len(x))), -1
    for i in order:
        if last < 0 or x[i] != nodes[0, last]:
            last += 1
            nodes[0, last], nodes[1, last], nodes[2, last], nodes[3, last] = x[i], weight[i], y[i], scatter[i]
        else:
            miss, total = y[i] - nodes[2, last], nodes[1, last] + weight[i]
            nodes[3, last] += scatter[i] + miss * miss * nodes[1, last] * weight[i] / total
            nodes[2, last] += miss * weight[i] / total
            nodes[1, last] = total
    return nodes[:, : last + 1].copy()


@compiled
def _assign_cells(x: Array, origin: Array, density: Array) -> tuple[Indices, Indices, Indices]:
    """Number the occupied cells by hashing. Returns each row's cell, and each cell's row count and first row."""
    d, n = x.shape
    cell, rows, first = np.empty(n, np.int64), np.zeros(n, np.int64), np.empty(n, np.int64)
    keys = np.empty(n, np.uint64)
    bits, cells = 12, 0
    table = np.full(1 << bits, -1, np.int64)
    for i in range(n):
        key = np.uint64(0)
        for j in range(d):
            key ^= key >> np.uint64(29)
            key = (key + np.uint64(np.int64((x[j, i] - origin[j]) * density[j]) + 1)) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(key >> np.uint64(64 - bits))
        while table[slot] >= 0 and keys[table[slot]] != key:
            slot = (slot + 1) & ((1 << bits) - 1)
        found = table[slot]
        if found < 0:
            found = table[slot] = cells
            keys[cells], first[cells] = key, i
            cells += 1
            if 3 * cells > 1 << bits:
                bits += 2
                table = np.full(1 << bits, -1, np.int64)
                for c in range(cells):
                    slot = np.int64(keys[c] >> np.uint64(64 - bits))
                    while table[slot] >= 0:
                        slot = (slot + 1) & ((1 << bits) - 1)
                    table[slot] = c
        cell[i] = found
        rows[found] += 1
    return cell, rows[:cells], first[:cells]


@compiled
def _summarise_line(
    x: Array, weight: Array, y: Array, scatter: Array, cell: Indices, cells: int, origin: float, density: float
) -> Array:
    """Two nodes a cell, by Gauss's rule, which also keeps the third moment. Rows: x, weight, y, scatter.

    With an empty ``cell``, cells are counted from ``origin``, and the nodes come out in order. With an empty
    ``weight`` and ``scatter``, each node is one row.
    """
    sums = np.zeros((cells, 9))
    for i in range(len(y)):
        c = np.uint64(cell[i] if len(cell) else np.int64((x[0, i] - origin) * density))
        if sums[c, 0] == 0:  # Sums run about the cell's first row, which keeps their digits.
            sums[c, 7], sums[c, 8] = x[0, i], y[i]
        w, u, v = weight[i] if len(weight) else 1.0, x[0, i] - sums[c, 7], y[i] - sums[c, 8]
        sums[c, 0] += w
        sums[c, 1] += w * u
        sums[c, 2] += w * u * u
        sums[c, 3] += w * u * u * u
        sums[c, 4] += w * v
        sums[c, 5] += w * u * v
        sums[c, 6] += w * v * v + (scatter[i] if len(weight) else 0.0)
    nodes, m = np.empty((4, 2 * cells)), 0
    for c in range(cells):  # type: ignore[assignment]
        total = sums[c, 0]
        if total == 0:
            continue
        u, v = sums[c, 1] / total, sums[c, 4] / total
        variance, left = sums[c, 2] / total - u * u, sums[c, 6] - total * v * v
        if variance <= _TIED:
            nodes[0, m], nodes[1, m], nodes[2, m], nodes[3, m] = sums[c, 7], total, sums[c, 8] + v, max(left, 0.0)
            m += 1
            continue
        slope = (sums[c, 5] / total - u * v) / variance
        left = max(left - total * slope * slope * variance, 0.0)
        shift = (sums[c, 3] / total - 3 * u * variance - u * u * u) / (2 * variance)
        half = math.sqrt(shift * shift + variance)
        for side in (-1.0, 1.0):
            offset, share = shift + side * half, (half - side * shift) / (2 * half)
            nodes[0, m], nodes[1, m] = sums[c, 7] + u + offset, total * share
            nodes[2, m], nodes[3, m] = sums[c, 8] + v + slope * offset, left * share
            m += 1
    return nodes[:, :m]


@compiled
def _summarise_space(
    x: Array, weight: Array, y: Array, scatter: Array, cell: Indices, rows: Indices, first: Indices
) -> Array:
    """The corners of a simplex for each cell with more than d + 1 rows. Rows: x…, weight, y, scatter."""
    d, n = x.shape
    slots, crowded = np.empty(len(rows), np.int64), 0
    for c in range(len(rows)):
        slots[c] = crowded if rows[c] > d + 1 else -1
        crowded += rows[c] > d + 1
    anchor = np.empty((crowded, d + 2))
    for c in range(len(rows)):
        if slots[c] >= 0:
            for j in range(d):
                anchor[slots[c], j + 1] = x[j, first[c]]
            anchor[slots[c], d + 1] = y[first[c]]
    sums, row = np.zeros((crowded, d + 2, d + 2)), np.ones(d + 2)  # Cross-products of (1, x…, y).
    nodes, m = np.empty((d + 3, min(n, (d + 1) * len(rows)))), 0
    for i in range(n):
        c = slots[cell[i]]
        if c < 0:
            for j in range(d):
                nodes[j, m] = x[j, i]
            nodes[d, m], nodes[d + 1, m], nodes[d + 2, m] = weight[i], y[i], scatter[i]
            m += 1
            continue
        for j in range(d):
            row[j + 1] = x[j, i] - anchor[c, j + 1]
        row[d + 1] = y[i] - anchor[c, d + 1]
        for a in range(d + 2):
            for b in range(a + 1):
                sums[c, a, b] += weight[i] * row[a] * row[b]
        sums[c, d + 1, d + 1] += scatter[i]
    for c in range(crowded):
        total = sums[c, 0, 0]
        for a in range(d + 2):  # Cholesky in place: column 0 becomes the means, the rest a root of the covariance.
            size = sums[c, a, a] / total
            for b in range(a + 1):
                value = sums[c, a, b] / total
                for k in range(b):
                    value -= sums[c, a, k] * sums[c, b, k]
                if a == b:
                    sums[c, a, a] = math.sqrt(value) if value > _FLAT * size else 0.0
                else:
                    sums[c, a, b] = value / sums[c, b, b] if sums[c, b, b] > 0 else 0.0
        for corner in range(d + 1):
            for a in range(1, d + 2):
                value = anchor[c, a] + sums[c, a, 0]
                for b in range(max(corner, 1), min(a, d) + 1):  # Helmert's contrasts place the corners.
                    value += sums[c, a, b] * (-b if corner == b else 1) * math.sqrt((d + 1) / (b * (b + 1)))
                nodes[a - 1 if a <= d else d + 1, m] = value
            nodes[d, m], nodes[d + 2, m] = total / (d + 1), total * sums[c, d + 1, d + 1] ** 2 / (d + 1)
            m += 1
    return nodes[:, :m]
