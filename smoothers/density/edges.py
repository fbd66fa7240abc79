"""Sharp edges: ends where the data stops at full height, as ages from 25 to 64 do, and does not thin out."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array, compiled
from smoothers.density.nodes import Nodes

_WINDOW = 5  # An end is judged on this many times √n values: more as n grows, yet an ever shorter stretch,
_WIDEST_WINDOW = 1 / 3  # and on no more than this share of them.
_LEAST_NODES = 3  # Fewer show no shape.
_EVIDENCE = 3  # The log likelihood ratio by which a level end must beat one that falls to zero: odds of 20 to 1.
_LOWEST = 0.15  # In units of 1/λ: half the height of a uniform density. A lower edge spills little.
_SPACINGS = 10  # The outermost gaps between values, whose mean says how far past the last one the edge may be.
_MARGIN = 2  # In such gaps. One new row in seven that passes the old extreme passes this too.
_REGULAR = 1.5  # Gaps that differ by a smaller factor are those of a schedule, such as months.


@dataclass(frozen=True)
class Edge:
    """Where the support ends, and the number of rows in a unit of length just inside."""

    at: float
    rows_per_unit: float


def find_edge(nodes: Nodes, scale: float, step: float, inwards: int) -> Edge | None:
    """The lower end (``inwards`` = 1) or the upper (−1), if it is sharp. λ is ``scale``, and ``step`` the rounding."""
    if len(nodes) < (2 if step else _SPACINGS + 1):
        return None
    at, rows_per_unit = _judged(nodes.x, nodes.first, nodes.last, nodes.rows, nodes.counts, scale, step, inwards)
    return Edge(at, rows_per_unit) if rows_per_unit else None


@compiled
def _judged(
    x: Array, first: Array, last: Array, rows: Array, counts: Array, scale: float, step: float, inwards: int
) -> tuple[float, float]:
    """The fields of an `Edge`, or zeros. It is compiled because every fit with automatic bounds pays for it."""
    size, start = len(x), 0 if inwards > 0 else len(x) - 1
    outer, inner = (first, last) if inwards > 0 else (last, first)
    evidence, seen, weight = np.empty(size), np.empty(size), 0.0
    for k in range(size):  # From the end inwards.
        i = start + inwards * k
        if step:  # A favourite value, such as a round number, counts for little more than its neighbours.
            evidence[k] = min(counts[i], 1 + max(counts[i - 1] if i else 0, counts[i + 1] if i + 1 < size else 0))
        else:  # Off a grid, copies of a value say nothing more about where the values end.
            evidence[k] = 1.0 if first[i] == last[i] else counts[i]
        seen[k] = evidence[k] + (seen[k - 1] if k else 0.0)
        weight += rows[i]
    wanted, used = min(_WINDOW * math.sqrt(seen[-1]), _WIDEST_WINDOW * seen[-1]), min(_LEAST_NODES, size)
    while used < size and seen[used - 1] < wanted:
        used += 1
    margin = step / 2 if step else _margin(inner, outer[start], seen, start, inwards)
    width = abs(inner[start + inwards * (used - 1)] - outer[start]) + margin + step / 2
    share = observations = ratio = 0.0
    for k in range(used):
        i = start + inwards * k
        share, observations = share + rows[i] / weight, observations + counts[i]
        # At this depth into the window a level density is 1, and one that falls to zero at the edge is twice the depth.
        ratio -= evidence[k] * math.log(2 * (abs(x[i] - outer[start]) + margin) / width)
    if share * scale < _LOWEST * width or ratio < _EVIDENCE:
        return 0.0, 0.0
    return outer[start] - inwards * margin, observations / width


@compiled
def _margin(inner: Array, extreme: float, seen: Array, start: int, inwards: int) -> float:
    """How far past the ``extreme`` the edge lies, from the outermost nodes and their running number of values."""
    k, narrowest, widest = 0, np.inf, 0.0
    while seen[k] < _SPACINGS + 1:
        k += 1
        gap = abs(inner[start + inwards * k] - inner[start + inwards * (k - 1)])
        narrowest, widest = min(narrowest, gap), max(widest, gap)
    mean = abs(inner[start + inwards * k] - extreme) / (seen[k] - 1)
    regular = k == _SPACINGS and widest < _REGULAR * narrowest
    return mean / 2 if regular else _MARGIN * mean
