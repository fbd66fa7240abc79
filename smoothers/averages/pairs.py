"""Sums over pairs of rows, with memory linear in their number."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled, decay, in_slices

REACH = 7.0  # In bandwidths. Pairs farther apart than this count as zero.
_CHUNK = 512
_CELLS = 8  # Per bandwidth, on the grid that stands in for the pairs of one smoothed variable.
_EXACT_PAIRS, _EXACT_PER_ROW = 600_000, 60  # With more close pairs than both, the grid is quicker.
U = np.uint64
UNWEIGHTED = np.empty((2, 0))


@dataclass(frozen=True, eq=False)
class Terms:
    """The components of g. Each is a weight, times the pair's difference in each factor.

    Attributes:
        factors: Shape (components, 0 to 2, n).
        directions: Shape (components, d), for the weight −direction·∇K_h. Without them the weight is K_h.
    """

    factors: Array
    directions: Array | None = None

    def take(self, rows: Indices) -> "Terms":
        return replace(self, factors=self.factors.take(rows, axis=2))


def pair_sums(
    u: Array, factors: Array, directions: Array, order: int, weights: Array, *, may_bin: bool
) -> tuple[Array, Array]:
    """Each row's sum of g over the other rows, and the sum of g² over pairs. It may overwrite ``u``.

    Args:
        u: Positions in bandwidths (d, n), sorted on the first axis. The kernel's constant factor is left out.
        order: The kernel is a product of Gaussians if this is 2, and of (3 − u²)φ(u)/2 if it is 4.
        weights: Shape (2, n), or `UNWEIGHTED`. The first weights g by the other row, and the second g² by both.
    """
    binned = may_bin and len(u) == 1 and _close_pairs(u[0]) > max(_EXACT_PAIRS, _EXACT_PER_ROW * u.shape[1])
    return (_on_a_grid if binned else _pair_by_pair)(u, factors, directions, order, weights)


def _close_pairs(u: Array) -> float:
    some = np.arange(0, len(u), len(u) // 200 + 1)
    return len(u) * float(np.mean(np.searchsorted(u, u[some] + REACH) - some))


def _pair_by_pair(u: Array, factors: Array, directions: Array, order: int, weights: Array) -> tuple[Array, Array]:
    """Rows are dealt into two fixed hands, whatever the cores."""
    n, factors = u.shape[1], np.ascontiguousarray(factors)
    rows, squares = np.zeros((2, len(factors), n)), np.zeros((2, len(factors)))
    ends = np.searchsorted(u[0], u[0] + REACH, side="right")

    def task(start: int, stop: int) -> None:
        for hand in range(start, stop):
            _add_pairs(u, ends, factors, directions, order == 4, weights, hand, rows[hand], squares[hand])

    in_slices(task, 2, work=4 * (float(ends.sum()) - n * n / 2))
    return rows.sum(axis=0), squares.sum(axis=0)


@compiled
def _add_pairs(
    u: Array, ends: Indices, factors: Array, directions: Array, fourth: bool, weights: Array, hand: int,
    rows: Array, squares: Array,
) -> None:  # fmt: skip
    d, n = u.shape
    gap, bump, slope = np.empty((d, _CHUNK)), np.ones((d, _CHUNK)), np.empty((d, _CHUNK))
    bell, g = np.empty(_CHUNK), np.empty(_CHUNK)
    for i in range(hand, n, 2):
        for begin in range(i + 1, ends[i], _CHUNK):
            first, m = U(begin), U(min(_CHUNK, ends[i] - begin))
            for j in range(m):
                bell[j] = 0.0
            for k in range(d):
                centre = u[k, i]
                for j in range(m):
                    gap[k, j] = z = centre - u[k, first + j]
                    bell[j] += z * z
            for j in range(m):
                bell[j] = decay(0.5 * min(bell[j], 99.0)) if bell[j] < 99.0 else 0.0
            if fourth:
                for k in range(d):
                    for j in range(m):
                        bump[k, j] = 1.5 - 0.5 * gap[k, j] ** 2
            for k in range(d if len(directions) else 0):  # −∂K/∂u_k.
                extra = 1.0 if fourth else 0.0
                for j in range(m):
                    slope[k, j] = bell[j] * gap[k, j] * (bump[k, j] + extra)
                for other in range(d if fourth else 0):
                    if other != k:
                        for j in range(m):
                            slope[k, j] *= bump[other, j]
            for k in range(d if fourth else 0):
                for j in range(m):
                    bell[j] *= bump[k, j]
            for c in range(len(factors)):
                for j in range(m):
                    g[j] = 0.0 if len(directions) else bell[j]
                for k in range(d if len(directions) else 0):
                    share = directions[c, k]
                    for j in range(m):
                        g[j] += share * slope[k, j]
                for f in range(factors.shape[1]):
                    own = factors[c, f, i]
                    for j in range(m):
                        g[j] *= own - factors[c, f, first + j]
                total = square = 0.0
                if weights.shape[1]:
                    weight, squared = weights[0, i], weights[1, i]
                    for j in range(m):
                        total += g[j] * weights[0, first + j]
                        square += g[j] * g[j] * weights[1, first + j] * squared
                        rows[c, first + j] += g[j] * weight
                else:
                    for j in range(m):
                        total += g[j]
                        square += g[j] * g[j]
                        rows[c, first + j] += g[j]
                rows[c, i] += total
                squares[c] += square


def _on_a_grid(u: Array, factors: Array, directions: Array, order: int, weights: Array) -> tuple[Array, Array]:
    """The same sums for one smoothed variable, without visiting the pairs.

    A product of differences expands into terms a(i) b(j), and each kernel sum over j is a convolution on a grid. Cubic
    weights carry values to the grid and back, and long gaps in the data are closed up. It overwrites ``u``.
    """
    places = _place(u[0])
    size, (components, count, n) = int(places[-1]) + 4, factors.shape
    lags = np.arange(-REACH * _CELLS, REACH * _CELLS + 1) / _CELLS
    bump, extra = (np.ones(len(lags)), 0) if order == 2 else (1.5 - 0.5 * lags**2, 1)
    kernel = np.exp(-(lags**2) / 2) * (lags * (bump + extra) if len(directions) else bump)
    weighted, peak = weights.shape[1] > 0, bump.max()

    def convolved(values: Array, taps: Array) -> Array:
        return np.convolve(values, taps)[len(taps) // 2 :][:size]

    rows, squares = np.zeros((components, n)), np.zeros(components)
    for c in range(components):
        own_factors = np.ascontiguousarray(factors[c])
        grids = _to_grid(places, own_factors, weights[0], size)
        second = _to_grid(places, own_factors, weights[1], size) if weighted else grids
        for powers in product(range(3), repeat=count):
            sign, rest = (-1) ** sum(powers), tuple(2 - p for p in powers)
            squares[c] += (
                sign * 2 ** powers.count(1) * second[_slot(rest)] @ convolved(second[_slot(powers)], kernel**2) / 2
            )
            if 2 not in powers:
                own = math.prod((factors[c, f] for f in range(count) if not powers[f]), start=sign)
                _add_from_grid(rows[c], np.atleast_1d(own * 1.0), places, convolved(grids[_slot(powers)], kernel))
        if len(directions):
            rows[c], squares[c] = rows[c] * directions[c, 0], squares[c] * directions[c, 0] ** 2
    if not count:  # A row's pair with itself vanishes only where there is a difference to take.
        rows -= peak * (weights[0] if weighted else 1)
        squares -= peak**2 * (weights[1] @ weights[1] if weighted else n) / 2
    return rows, np.maximum(squares, 0)


def _slot(powers: tuple[int, ...]) -> int:
    return sum(power * 3**f for f, power in enumerate(powers))


@compiled
def _place(u: Array) -> Array:
    """Turn sorted positions, in place, into places on the grid. No gap is left much wider than the kernel's reach."""
    at, last = 0.0, u[0]
    for i in range(len(u)):
        at += min(u[i] - last, REACH + 1) * _CELLS
        last, u[i] = u[i], at
    return u


@compiled
def _cubic(t: float) -> tuple[float, float, float, float]:
    """Lagrange's weights for the nodes at −1, 0, 1 and 2."""
    inner, outer = t * (t - 1), (t + 1) * (t - 2)
    return inner * (2 - t) / 6, outer * (t - 1) / 2, -outer * t / 2, inner * (t + 1) / 6


@compiled
def _to_grid(places: Array, factors: Array, weight: Array, size: int) -> Array:
    """One grid for each product of the factors' powers from 0 to 2, in the order of `_slot`."""
    count = len(factors)
    grids, values = np.zeros((size, 3**count)), np.ones(9)
    for i in range(len(places)):
        if len(weight):
            values[0] = weight[i]
        if count:
            values[1], values[2] = values[0] * factors[0, i], values[0] * factors[0, i] ** 2
        for slot in range(3, 3**count):
            values[slot] = values[slot - 3] * factors[1, i]
        c = U(int(places[i]))
        w0, w1, w2, w3 = _cubic(places[i] - c)
        for slot in range(3**count):
            value = values[slot]
            grids[c, slot] += w0 * value
            grids[c + U(1), slot] += w1 * value
            grids[c + U(2), slot] += w2 * value
            grids[c + U(3), slot] += w3 * value
    return grids.T


@compiled
def _add_from_grid(rows: Array, factor: Array, places: Array, grid: Array) -> None:
    """``factor`` has one entry per row, or one for all."""
    for i in range(len(places)):
        c = int(places[i])
        w0, w1, w2, w3 = _cubic(places[i] - c)
        value = w0 * grid[c] + w1 * grid[c + 1] + w2 * grid[c + 2] + w3 * grid[c + 3]
        rows[i] += factor[min(i, len(factor) - 1)] * value
