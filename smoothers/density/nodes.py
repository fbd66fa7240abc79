"""A sample as sorted, weighted nodes, found without sorting all of its rows.

Rows are tallied into equal cells, and a cell that is too full or too wide is tallied again. Ties and lone rows keep
their exact values, so far outliers, heavy tails and spikes cost no accuracy.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smoothers.core.compiled import Array, Indices, compiled
from smoothers.core.lazy import cached_property

_CELLS = 4096  # Also the most rows that are simply sorted.
_FULLEST = 1 / 128  # The largest share of the rows in a node, unless they are tied.
_COUNT_DIGITS = 9  # Counts come from a quotient of weights, whose rounding error must not read as a tie.
_PIECE = 1 << 16  # Values that fit in a core's cache.
_NARROWEST = 1e-300  # Cells of a narrower range would overflow.


@dataclass(frozen=True, eq=False)
class Nodes:
    """Groups of neighbouring rows, in order.

    Attributes:
        x: Each one's mean; ``first`` and ``last`` are its least and greatest value.
        rows: Its summed weight, on the scale of `Rows.weight`. Without sampling weights, its number of rows.
        weighting: Under sampling weights, each one's `counts` and `squares`, with shape (2, m).
    """

    x: Array
    rows: Array
    first: Array
    last: Array
    weighting: Array | None = None

    def __len__(self) -> int:
        return len(self.x)

    def take(self, index: np.ndarray) -> "Nodes":
        """These nodes, by position or by mask."""
        weighting = None if self.weighting is None else self.weighting[:, index]
        return Nodes(self.x[index], self.rows[index], self.first[index], self.last[index], weighting)

    def scaled(self, origin: float, unit: float) -> "Nodes":
        """The same nodes, measured from ``origin`` in this ``unit``."""
        x = (self.x - origin) / unit
        first, last = (x if ends is self.x else (ends - origin) / unit for ends in (self.first, self.last))
        return Nodes(x, self.rows, first, last, self.weighting)

    def split(self, owners: Indices, x: Array) -> "Nodes":
        """Each node in equal parts: the part at ``x[i]`` comes from the node ``owners[i]``."""
        order = np.argsort(x, kind="stable")
        x, owners = x[order], owners[order]
        parts = np.bincount(owners)[owners]
        weighting = None if self.weighting is None else self.weighting[:, owners] / parts
        return Nodes(x, self.rows[owners] / parts, x, x, weighting)

    @property
    def counts(self) -> Array:
        """The number of observations in each, whatever their weights. Ties are judged by these."""
        return self.rows if self.weighting is None else self.weighting[0]

    @property
    def squares(self) -> Array:
        """Each one's sum of squared weights, which its variance goes with."""
        return self.rows if self.weighting is None else self.weighting[1]

    @cached_property
    def total(self) -> float:
        """The summed weight."""
        return float(self.rows.sum())

    @property
    def observations(self) -> float:
        """The sum of `counts`."""
        return self.total if self.weighting is None else float(self.counts.sum())

    @cached_property
    def size(self) -> float:
        """The number of equally weighted rows that these are worth."""
        return self.total if self.weighting is None else self.total**2 / float(self.squares.sum())

    @cached_property
    def widest(self) -> float:
        """The greatest distance between two rows of one node."""
        return 0.0 if self.first is self.last else float((self.last - self.first).max())

    @cached_property
    def _ranks(self) -> tuple[Array, Array]:
        """The weight up to the middle of each node's first and last observation, and their values."""
        return _ranks(self.rows, self.counts, self.first, self.last)

    def quantiles(self, shares: ArrayLike) -> Array:
        """Interpolated between ranks, as numpy and R do by default."""
        ranks, values = self._ranks
        return np.interp(np.multiply(shares, ranks[-1]), ranks, values)

    def sd(self) -> float:
        """The standard deviation, with divisor n − 1, at any magnitude."""
        span = float(self.x[-1] - self.x[0])
        z = (self.x - self.x[0]) / span
        z -= self.rows @ z / self.total
        return span * math.sqrt(self.rows @ (z * z) / self.total / (1 - 1 / max(self.size, 2)))


NO_NODES = Nodes(*np.empty((4, 0)))


@dataclass(frozen=True, eq=False)
class Values:
    """Finite values that run over ``extent``, with the ``weight`` and ``single`` of `Rows`."""

    x: Array
    extent: tuple[float, float]
    weight: Array | None = None
    single: Array | None = None

    @classmethod
    def of(cls, x: Array, weight: Array | None = None, single: Array | None = None) -> "Values":
        return cls(x, _extent(x), weight, single)

    @classmethod
    def copy_of(cls, x: Array, weight: Array | None, single: Array | None) -> "Values":
        """As `of`, but later changes to ``x`` do not reach it."""
        copy = np.empty_like(x)
        return cls(copy, _extent(x, copy), weight, single)

    def nodes(self, width: float = math.inf) -> Nodes:
        """Their summary, in nodes no wider than ``width``."""
        nodes = summarise(self.x, *self.extent, width)
        if self.weight is None:
            return nodes
        owners = np.searchsorted(nodes.last, self.x)
        rows = np.bincount(owners, self.weight).astype(float)
        x = nodes.first + np.bincount(owners, self.weight * (self.x - nodes.first[owners])) / rows
        if self.single is None:
            return Nodes(x, rows, nodes.first, nodes.last)
        counts, squares = (np.bincount(owners, each) for each in (self.weight / self.single, self.weight * self.single))
        return Nodes(x, rows, nodes.first, nodes.last, np.array([counts.round(_COUNT_DIGITS), squares]))


def summarise(values: Array, lower: float, upper: float, width: float = math.inf) -> Nodes:
    """Nodes no wider than ``width`` for finite ``values`` whose range is ``lower`` to ``upper``."""
    if len(values) <= _CELLS:
        x, rows = _runs(np.sort(values))
        return Nodes(x, rows, x, x)
    pieces, loose = [], []
    pending = [(values, lower, upper)]
    while pending:
        rows, low, high = pending.pop()
        if len(rows) <= _CELLS or high - low < _NARROWEST:
            loose.append(rows)
            continue
        table = _tally(rows, low, high, _CELLS)
        _, counts, first, last = table.T
        split = (last > first) & ((counts > _FULLEST * len(values)) | (last - first > width))
        pieces.append(table[(counts > 0) & ~split])
        if split.any():
            sizes = (counts * split).astype(np.int64)
            ends = np.cumsum(sizes)
            gathered = _gather(rows, low, high, np.where(split, ends - sizes, -1), ends[-1])
            loose.append(gathered[np.repeat(sizes <= _CELLS, sizes)])
            pending += [
                (gathered[ends[c] - sizes[c] : ends[c]], first[c], last[c]) for c in np.flatnonzero(sizes > _CELLS)
            ]
    if loose:
        distinct, ties = np.unique(np.concatenate(loose), return_counts=True)
        pieces.append(np.column_stack([distinct, ties, distinct, distinct]))
    table = np.concatenate(pieces)
    if len(pieces) > 1:
        table = table[np.argsort(table[:, 2], kind="stable")]
    return Nodes(*np.ascontiguousarray(table.T))


@compiled
def _runs(ordered: Array) -> tuple[Array, Array]:
    """The distinct values, and how often each occurs."""
    values, counts, last = np.empty(len(ordered)), np.zeros(len(ordered)), -1
    for i in range(len(ordered)):
        last += i == 0 or ordered[i] != ordered[i - 1]
        values[last] = ordered[i]
        counts[last] += 1
    return values[: last + 1], counts[: last + 1]


@compiled
def _ranks(rows: Array, counts: Array, first: Array, last: Array) -> tuple[Array, Array]:
    ranks, values, below = np.empty(2 * len(rows)), np.empty(2 * len(rows)), -rows[0] / max(counts[0], 1) / 2
    for i in range(len(rows)):
        half = rows[i] / max(counts[i], 1) / 2
        ranks[2 * i], ranks[2 * i + 1] = below + half, below + rows[i] - half
        values[2 * i], values[2 * i + 1] = first[i], last[i]
        below += rows[i]
    return ranks, values


def _extent(x: Array, copy: Array | None = None) -> tuple[float, float]:
    """The least and the greatest value, filling ``copy`` on the way. In pieces, x is read from memory only once."""
    least, greatest = math.inf, -math.inf
    for start in range(0, len(x), _PIECE):
        piece = x[start : start + _PIECE]
        least, greatest = min(least, float(piece.min())), max(greatest, float(piece.max()))
        if copy is not None:
            copy[start : start + _PIECE] = piece
    return least, greatest


@compiled
def _tally(values: Array, low: float, high: float, cells: int) -> Array:
    """Each cell's mean, count, least value and greatest value."""
    table = np.zeros((cells, 4))
    table[:, 2], table[:, 3] = high, low
    density = (cells - 0.5) / (high - low)
    for value in values:
        position = (value - low) * density
        c = np.uint32(position)
        table[c, 0] += position
        table[c, 1] += 1
        table[c, 2] = min(table[c, 2], value)
        table[c, 3] = max(table[c, 3], value)
    for k in range(cells):
        if table[k, 1]:
            table[k, 0] = min(max(low + table[k, 0] / table[k, 1] / density, table[k, 2]), table[k, 3])
    return table


@compiled
def _gather(values: Array, low: float, high: float, starts: Indices, size: int) -> Array:
    """The rows of the cells that have a start, cell by cell. The cells are those of `_tally`."""
    gathered = np.empty(size)
    density = (len(starts) - 0.5) / (high - low)
    for value in values:
        c = np.uint32((value - low) * density)
        if 0 <= starts[c] < size:
            gathered[starts[c]] = value
            starts[c] += 1
    return gathered
