"""Quartic fits over nested blocks of equal counts, with the blocking chosen by Mallows's Cp."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from smoothers.core.basis import Basis, Exponents, full_basis, partial_basis
from smoothers.core.compiled import Array, Indices, compiled, inlined
from smoothers.core.lazy import cached_property

Counts = tuple[int, ...]
NOISE_FLOOR = 1e-18  # A smaller variance, in standard units, is rounding.
ROWS_PER_TERM = 4  # The paper's advice for a steady quartic.
QUARTIC_VALUES = 5  # The distinct values along an axis that identify one.
MOST_BLOCKS = 64  # More would cost time, and resolve detail that the local pilots then measure anyway.
_STARVED = 2  # Rows per term. Ties can leave a block with fewer, and then that blocking is not considered.
_TIE = 1e-6  # Values of Cp this close differ by rounding.
_SIGNIFICANT = 0.05  # The level of the test for curvature.
_MOST_BLOCKINGS = 60  # Beyond this many, the search is pruned.
_SINGULAR = 1e-12  # A term is dropped when the lower ones leave less than this share of it.


@dataclass(frozen=True, eq=False)
class Rows:
    """What is cut into blocks: ``x`` (d, n) and ``y`` (n,) in standard units, and how many rows each is worth."""

    x: Array
    y: Array
    weight: Array

    @cached_property
    def size(self) -> float:
        return float(self.weight.sum())

    @cached_property
    def order(self) -> Indices:
        return np.argsort(self.x, axis=1)

    def fit(self, basis: Basis, counts: Counts) -> "BlockedFit":
        """Cut on the first axis, each piece on the second, and so on, and fit ``basis`` in every block."""
        block = _cut(self.x, self.weight, self.order, np.array(counts))
        fitted = _fit(self.x, self.y, self.weight, block, math.prod(counts), basis.recipe)
        return BlockedFit(self, basis, counts, block, *fitted)


@dataclass(frozen=True, eq=False)
class BlockedFit:
    """One polynomial per block, in variables that run from −1 to 1 over the block's rows.

    Attributes:
        block: Each row's block.
        sizes: Each block's weight in rows. Tied rows stay together, so these can be unequal, or zero.
        lower: Each block's least values, with shape (N, d); ``upper`` holds the greatest.
        parameters: The number of terms that the rows identify: kN, unless values are tied.
    """

    rows: Rows
    basis: Basis
    counts: Counts
    block: Indices
    sizes: Array
    lower: Array
    upper: Array
    coefficients: Array
    rss: float
    parameters: int

    @property
    def freedom(self) -> float:
        """n − kN."""
        return max(self.rows.size - self.parameters, 1.0)

    @property
    def variance(self) -> float:
        return max(self.rss / self.freedom, NOISE_FLOOR)

    def derivative(self, exponents: Exponents) -> Array:
        """A derivative of the fit at each row."""
        u, slope = self._local
        total = np.zeros(len(self.block))
        for a, term in enumerate(self.basis.terms):
            if factor := math.prod(map(math.perm, term, exponents)):
                value = factor * self.coefficients[self.block, a]
                for axis, (power, taken) in enumerate(zip(term, exponents, strict=True)):
                    if power > taken:
                        value *= u[axis] ** (power - taken)
                total += value
        return total * np.prod(slope**exponents, axis=1)[self.block]

    def boxes(self) -> Array:
        """The lower and upper corners of the occupied blocks, (N, 2, d), with cuts midway between rows."""
        d = len(self.counts)
        boxes = np.empty((len(self.sizes), 2, d))
        for axis, count in enumerate(self.counts):
            shape = (math.prod(self.counts[:axis]), count, -1)
            low, high = self.lower[:, axis].reshape(shape).min(axis=2), self.upper[:, axis].reshape(shape).max(axis=2)
            ends = np.zeros((*low.shape, 2))
            for piece, occupied in enumerate(np.isfinite(low)):
                if occupied.any():
                    cuts = (high[piece, occupied][:-1] + low[piece, occupied][1:]) / 2
                    ends[piece, occupied, 0] = self.lower[:, axis].min(), *cuts
                    ends[piece, occupied, 1] = *cuts, self.upper[:, axis].max()
            boxes[:, :, axis] = np.repeat(ends.reshape(-1, 2), len(boxes) // low.size, axis=0)
        return boxes[self.sizes > 0]

    @cached_property
    def _local(self) -> tuple[Array, Array]:
        width = self.upper - self.lower
        slope = np.divide(2, width, out=np.zeros_like(width), where=width > 0)
        return (self.rows.x - self.lower[self.block].T) * slope[self.block].T - 1, slope


def mallows_cp(rows: Rows, basis: Basis) -> dict[Counts, float]:
    """Cp of each blocking tried, fewest blocks first."""
    d, n, k = len(rows.x), rows.size, len(basis)
    most = min(max(int(n // (ROWS_PER_TERM * k)), 1), MOST_BLOCKS)
    tried: dict[Counts, tuple[float, int]] = {}

    def penalised(counts: Counts) -> float:
        fit = rows.fit(basis, counts)
        if math.prod(counts) > 1 and fit.sizes.min() < _STARVED * k:
            return math.inf
        tried[counts] = max(fit.rss, n * NOISE_FLOOR), fit.parameters
        return tried[counts][0] * (n + fit.parameters) / fit.freedom

    blockings = list(_blockings(d, most))
    if len(blockings) <= _MOST_BLOCKINGS:
        for counts in blockings:
            penalised(counts)
        spent = min(k * most, max(parameters for _, parameters in tried.values()))
    else:
        _refine(penalised, d, most)
        spent = min(tried.values())[1]
    variance = min(tried.values())[0] / max(n - spent, 1.0)
    return {counts: tried[counts][0] / variance - (n - 2 * tried[counts][1]) for counts in sorted(tried, key=math.prod)}


def lowest(cp: dict[Counts, float]) -> Counts:
    """The blocking with the lowest Cp; of those equal to rounding, the first."""
    least = min(cp.values())
    return next(counts for counts, value in cp.items() if value <= least + _TIE)


def straight_axes(rows: Rows, counts: Counts) -> list[int]:
    """The axes along which an F test finds no curvature in quartics over these blocks."""
    from scipy.special import fdtrc

    d = len(counts)
    full, straight = rows.fit(full_basis(d, 4), counts), []
    for axis in range(d):
        linear = partial_basis(*(term for term in full.basis.terms if term[axis] <= 1))
        # Cuts across the axis would let straight pieces follow a curve.
        uncut = (*counts[:axis], 1, *counts[axis + 1 :])
        reduced = rows.fit(linear, uncut)
        extra = full.parameters - reduced.parameters
        gain = max(reduced.rss - full.rss, 0) / full.variance
        if extra > 0 and fdtrc(extra, full.freedom, gain / extra) > _SIGNIFICANT:
            straight.append(axis)
    return straight


def _blockings(d: int, most: int) -> Iterator[Counts]:
    for first in range(1, most + 1):
        for rest in _blockings(d - 1, most // first) if d > 1 else [()]:
            yield first, *rest


def _refine(criterion: Callable[[Counts], float], d: int, most: int) -> None:
    """From one block, keep cutting finer on whichever axis pays best, until no more blocks are allowed."""
    counts = (1,) * d
    criterion(counts)
    while True:
        finer = [(*counts[:j], counts[j] + max(counts[j] // 2, 1), *counts[j + 1 :]) for j in range(d)]
        values = {option: criterion(option) for option in finer if math.prod(option) <= most}
        least = min(values.values(), default=math.inf)
        if least == math.inf:
            return
        counts = next(option for option, value in values.items() if value <= least * (1 + 1e-9))


@compiled
def _cut(x: Array, weight: Array, order: Indices, counts: Indices) -> Indices:
    """Each row's block. Tied rows go together, to where their middle rank falls, so their order cannot matter."""
    d, n = x.shape
    block, pieces = np.zeros(n, np.int64), 1
    for j in range(d):
        if counts[j] == 1:
            continue
        size, passed, tied = np.zeros(pieces), np.zeros(pieces), np.zeros(pieces)
        for i in range(n):
            size[block[i]] += weight[i]
        finer, start = np.empty(n, np.int64), 0
        while start < n:
            stop = start
            while stop < n and x[j, order[j, stop]] == x[j, order[j, start]]:
                tied[block[order[j, stop]]] += weight[order[j, stop]]
                stop += 1
            for i in range(start, stop):
                p = block[order[j, i]]
                # The nudge keeps a rank that falls exactly on a cut from being rounded to below it.
                piece = int((passed[p] + tied[p] / 2) * counts[j] / size[p] + 1e-9)
                finer[order[j, i]] = p * counts[j] + min(piece, counts[j] - 1)
            for i in range(start, stop):
                p = block[order[j, i]]
                passed[p] += tied[p]
                tied[p] = 0
            start = stop
        block, pieces = finer, pieces * counts[j]
    return block


@compiled
def _fit(
    x: Array, y: Array, weight: Array, block: Indices, blocks: int, recipe: Indices
) -> tuple[Array, Array, Array, Array, float, int]:
    """Least squares in each block by Gram–Schmidt, which stays accurate however skewed the block's rows are."""
    (d, n), k = x.shape, len(recipe)
    sizes, worth, slot = np.zeros(blocks, np.int64), np.zeros(blocks), np.empty(n, np.int64)
    lower, upper = np.full((blocks, d), np.inf), np.full((blocks, d), -np.inf)
    for i in range(n):
        b = block[i]
        slot[i] = sizes[b]
        sizes[b] += 1
        worth[b] += weight[i]
        for j in range(d):
            lower[b, j], upper[b, j] = min(lower[b, j], x[j, i]), max(upper[b, j], x[j, i])
    starts, grouped = np.cumsum(sizes) - sizes, np.empty(n, np.int64)
    for i in range(n):
        grouped[starts[block[i]] + slot[i]] = i
    u, columns = np.empty((d, sizes.max())), np.empty((k + 1, sizes.max()))  # The last column is y.
    coefficients, shares, norms = np.zeros((blocks, k)), np.zeros((k + 1, k + 1)), np.empty(k + 1)
    rss, parameters = 0.0, 0
    for b in range(blocks):
        m = np.uint64(sizes[b])
        for s in range(sizes[b]):
            i = grouped[starts[b] + s]
            root = math.sqrt(weight[i])  # Every other term is a multiple of the first.
            columns[0, s], columns[k, s] = root, root * y[i]
            for j in range(d):
                width = upper[b, j] - lower[b, j]
                u[j, s] = 2 * (x[j, i] - lower[b, j]) / width - 1 if width > 0 else 0.0
        for a in range(1, k):
            parent, axis = recipe[a, 0], recipe[a, 1]
            for r in range(m):
                columns[a, r] = columns[parent, r] * u[axis, r]
        for a in range(k + 1):
            column = columns[a]
            before = _dot(column, column, m)
            for c in range(a):
                share = shares[c, a] = _dot(columns[c], column, m) / norms[c] if norms[c] else 0.0
                for r in range(m):
                    column[r] -= share * columns[c, r]
            after = _dot(column, column, m)
            norms[a] = after if a == k or after > _SINGULAR * before else 0.0
        rss += norms[k]
        for a in range(k - 1, -1, -1):
            parameters += norms[a] > 0
            coefficients[b, a] = shares[a, k]
            for c in range(a + 1, k):
                coefficients[b, a] -= shares[a, c] * coefficients[b, c]
    return worth, lower, upper, coefficients, rss, parameters


@inlined
def _dot(left: Array, right: Array, length: np.uint64) -> float:
    total = 0.0
    for r in range(length):
        total += left[r] * right[r]
    return total
