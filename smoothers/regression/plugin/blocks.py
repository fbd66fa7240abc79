"""The blocked polynomial pilot for one predictor, with the block count chosen by Mallows's Cp."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled

NOISE_FLOOR = 1e-20  # A smaller variance, in standard units, is rounding.
_ROWS_PER_BLOCK = 20  # The paper's least, against overfitting.
_SLACK = 1e-6  # Of a row: sums of weights that differ by less are equal.
_UNIDENTIFIED = 1e-22  # A polynomial whose norm falls by this factor is zero at the block's points.


@dataclass(frozen=True)
class Blocks:
    """How to cut: into a ``fixed`` number of blocks, or into up to ``most``; of equal counts, or of equal widths."""

    most: int = 5
    fixed: int | None = None
    equal_widths: bool = False

    def tried(self, n: float) -> int:
        """The largest block count that Cp considers."""
        return max(min(int(n // _ROWS_PER_BLOCK), self.most), 1)

    def ranks(self, n: float) -> list[float]:
        """After how many rows a cut may fall inside a node."""
        counts = () if self.equal_widths else {*range(2, self.tried(n) + 1), self.fixed or 1}
        return sorted({block * (n // count) for count in counts for block in range(1, count)})

    def edges(self, cloud: Cloud, n: float, count: int) -> Array:
        """The numbers of rows before each block, and then n. Blocks that would be empty are left out."""
        if self.equal_widths:
            x = cloud.x[0]
            nodes = np.unique(x.searchsorted(np.linspace(x[0], x[-1], count + 1)[:-1]))
            return np.r_[np.r_[0.0, cloud.weight.cumsum()][nodes], n]
        return _equal_counts(float(n), count)


@compiled
def _equal_counts(n: float, count: int) -> Array:
    """The remainder goes to the last block, as in R."""
    edges = np.arange(count + 1, dtype=np.float64) * (n // count)
    edges[count] = n
    return edges


@dataclass(frozen=True, eq=False)
class BlockedPilot:
    """Least-squares polynomials of degree s + 2 over blocks, in standard units.

    Attributes:
        count: The number of blocks, N.
        cp: Mallows's Cp for 1, 2, … blocks.
        variance: σ², the residual variance, which has ``freedom`` degrees of freedom.
        curvature: θ_ss, the mean square of the s-th derivative at the data; ``cross`` is θ_{s,s+2}.
        table: A row per block: its ends, then its coefficients in a variable that runs from −1 to 1 between them.
        order_matters: Whether tied rows were cut in row order, and that changed the result.
    """

    count: int
    cp: Array
    variance: float
    curvature: float
    cross: float
    table: Array
    freedom: float
    rule: Blocks
    order_matters: bool = False

    def __call__(self, x: Array) -> Array:
        """The fitted values."""
        block = np.searchsorted((self.table[1:, 0] + self.table[:-1, 1]) / 2, x)
        start, end = self.table[block, 0], self.table[block, 1]
        u = (2 * x - start - end) / np.where(end > start, end - start, 1)
        return np.polynomial.polynomial.polyval(u, self.table[block, 2:].T, tensor=False)


def blocked_pilot(cloud: Cloud, n: float, *, blocks: Blocks | None = None, order: int = 2) -> BlockedPilot:
    """Fit the pilot for derivative ``order`` (quartics, by default) to the sorted nodes of n rows."""
    rule, terms = blocks or Blocks(), order + 3
    most = rule.tried(n)
    counts = [*range(1, most + 1), *([rule.fixed] if rule.fixed else [])]
    fits = [
        _fit_blocks(cloud.x[0], cloud.weight, cloud.y, cloud.scatter, rule.edges(cloud, n, k), order) for k in counts
    ]
    spare = [n - terms * len(table) for table, *_ in fits]
    rss = [max(fit[1], n * NOISE_FLOOR) for fit in fits]
    cp = [rss[k] * spare[most - 1] / rss[most - 1] - (2 * spare[k] - n) for k in range(most)]
    best = most if rule.fixed else cp.index(min(cp))
    table, chosen_rss, curvature, cross = fits[best]
    variance = max(chosen_rss / spare[best], NOISE_FLOOR)
    return BlockedPilot(counts[best], np.array(cp), variance, curvature, cross, table, spare[best], rule)


@compiled
def _fit_blocks(
    x: Array, weight: Array, y: Array, scatter: Array, edges: Array, order: int
) -> tuple[Array, float, float, float]:
    """Blocks between these numbers of rows. Returns the table, RSS, θ_ss and θ_{s,s+2}.

    A cut through a node of several rows shares it between the two blocks. Each fit is built from
    polynomials orthogonal on its own points, which stays accurate however those are spread.
    """
    terms, count, n = order + 3, len(edges) - 1, edges[-1]
    table = np.zeros((count, 2 + terms))
    share, u, residual = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    current, previous = np.empty(len(x)), np.empty(len(x))
    rss = curvature = cross = passed = 0.0
    first = 0
    for block in range(count):
        start, end = edges[block], edges[block + 1]
        while first < len(x) - 1 and passed + weight[first] <= start + _SLACK:
            passed += weight[first]
            first += 1
        m, reached = 0, passed
        while first + m < len(x) and (m == 0 or reached < end - _SLACK):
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
            if k > 0 and norm < _UNIDENTIFIED * last_norm:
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
