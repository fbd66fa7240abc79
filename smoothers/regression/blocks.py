"""The blocked polynomial pilot for one predictor, with the block count chosen by Mallows's Cp."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled

NOISE_FLOOR = 1e-20  # A smaller variance, in standard units, is rounding.
_ROWS_PER_BLOCK = 20


@dataclass(frozen=True, eq=False)
class BlockedPilot:
    """Least-squares polynomials of degree s + 2 over blocks of equal counts, in standard units.

    Attributes:
        count: The number of blocks, N.
        cp: Mallows's Cp for 1, 2, … blocks.
        variance: σ², the residual variance.
        curvature: θ_ss, the mean square of the s-th derivative at the data; ``cross`` is θ_{s,s+2}.
        table: A row per block: its ends, then its coefficients in a variable that runs from −1 to 1 between them.
    """

    count: int
    cp: Array
    variance: float
    curvature: float
    cross: float
    table: Array

    def __call__(self, x: Array) -> Array:
        """The fitted values."""
        block = np.searchsorted((self.table[1:, 0] + self.table[:-1, 1]) / 2, x)
        start, end = self.table[block, 0], self.table[block, 1]
        u = (2 * x - start - end) / np.where(end > start, end - start, 1)
        return np.polynomial.polynomial.polyval(u, self.table[block, 2:].T, tensor=False)


def most_blocks(n: int, max_blocks: int) -> int:
    """The largest block count that Cp considers."""
    return max(min(n // _ROWS_PER_BLOCK, max_blocks), 1)


def cut_ranks(n: int, max_blocks: int, blocks: int | None) -> list[int]:
    """After how many rows the pilot may cut."""
    counts = {*range(2, most_blocks(n, max_blocks) + 1), blocks or 1}
    return sorted({block * (n // count) for count in counts for block in range(1, count)})


def blocked_pilot(
    cloud: Cloud, n: int, *, max_blocks: int = 5, blocks: int | None = None, order: int = 2
) -> BlockedPilot:
    """Fit the pilot for derivative ``order`` (quartics, by default) to the sorted nodes of n rows."""
    terms = order + 3
    most = most_blocks(n, max_blocks)
    fits = {
        count: _fit_blocks(cloud.x[0], cloud.weight, cloud.y, cloud.scatter, n, count, order)
        for count in {*range(1, most + 1), blocks or 1}
    }
    counts = np.arange(1, most + 1)
    rss = np.maximum([fits[count][1] for count in range(1, most + 1)], n * NOISE_FLOOR)
    cp = rss / (rss[-1] / (n - terms * most)) - (n - 2 * terms * counts)
    count = blocks or int(cp.argmin()) + 1
    table, chosen_rss, curvature, cross = fits[count]
    return BlockedPilot(count, cp, max(chosen_rss / (n - terms * count), NOISE_FLOOR), curvature, cross, table)


@compiled
def _fit_blocks(
    x: Array, weight: Array, y: Array, scatter: Array, n: int, count: int, order: int
) -> tuple[Array, float, float, float]:
    """Blocks of n // count rows, the remainder going to the last, as in R. Returns the table, RSS, θ_ss, θ_{s,s+2}.

    A cut through a node of several rows shares it between the two blocks. Each fit is built from
    polynomials orthogonal on its own points, which stays accurate however those are spread.
    """
    terms = order + 3
    table = np.zeros((count, 2 + terms))
    share, u, residual = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    current, previous = np.empty(len(x)), np.empty(len(x))
    rss = curvature = cross = passed = 0.0
    first = 0
    for block in range(count):
        start, end = block * (n // count), n if block == count - 1 else (block + 1) * (n // count)
        while passed + weight[first] <= start + 1e-6:
            passed += weight[first]
            first += 1
        m, reached = 0, passed
        while first + m < len(x) and reached < end - 1e-6:
            share[m] = min(reached + weight[first + m], end) - max(reached, start)
            rss += scatter[first + m] * share[m] / weight[first + m]
            reached += weight[first + m]
            m += 1
        low, high = x[first], x[first + m - 1]
        scale = 2 / (high - low) if high > low else 0.0
        table[block, 0], table[block, 1] = low, high
        for i in range(m):
            u[i], residual[i], current[i], previous[i] = (x[first + i] - low) * scale - 1, y[first + i], 1.0, 0.0
        powers, last_norm = np.zeros((terms + 2, terms + 1)), 1.0  # Row k + 1: the k-th polynomial's coefficients.
        powers[1, 0] = 1.0
        for k in range(min(terms, m)):
            norm = centre = slope = 0.0
            for i in range(m):
                value = share[i] * current[i]
                norm += value * current[i]
                centre += value * current[i] * u[i]
                slope += value * residual[i]
            if k > 0 and norm < 1e-22 * last_norm:
                break
            centre, slope, ratio, last_norm = centre / norm, slope / norm, norm / last_norm, norm
            for i in range(m):
                value = current[i]
                residual[i] -= slope * value
                current[i] = (u[i] - centre) * value - ratio * previous[i]
                previous[i] = value
            for p in range(k + 1):
                table[block, 2 + p] += slope * powers[k + 1, p]
                powers[k + 2, p + 1] += powers[k + 1, p]
                powers[k + 2, p] -= centre * powers[k + 1, p] + ratio * powers[k, p]
        unit = math.gamma(order + 1.0) * math.pow(scale, order)
        constant, linear = unit * table[block, 2 + order], unit * (order + 1) * table[block, 3 + order]
        square = unit * (order + 2) * (order + 1) / 2 * table[block, 4 + order]
        for i in range(m):
            derivative = constant + u[i] * (linear + u[i] * square)
            rss += share[i] * residual[i] * residual[i]
            curvature += share[i] * derivative * derivative
            cross += share[i] * derivative * 2 * square * scale * scale
    return table, rss, curvature / n, cross / n
