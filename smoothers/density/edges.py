"""Sharp edges: ends where the data stops at full height, as ages from 25 to 64 do, and does not thin out."""

import math
from dataclasses import dataclass

import numpy as np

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
    x, rows, counts = nodes.x[::inwards], nodes.rows[::inwards], nodes.counts[::inwards]
    outer, inner = (nodes.first, nodes.last) if inwards > 0 else (nodes.last[::-1], nodes.first[::-1])
    # Off a grid, copies of a value say nothing more about where the values end.
    evidence = counts if step else np.where(outer == inner, 1.0, counts)
    seen = np.cumsum(evidence)
    wanted = min(_WINDOW * math.sqrt(seen[-1]), _WIDEST_WINDOW * seen[-1])
    used = min(max(int(seen.searchsorted(wanted)) + 1, _LEAST_NODES), len(x))
    margin = step / 2 or _margin(np.abs(inner[: _SPACINGS + 1] - outer[0]), seen)
    width = abs(inner[used - 1] - outer[0]) + margin + step / 2
    if rows[:used].sum() / nodes.total * scale < _LOWEST * width:
        return None
    depth = (np.abs(x[:used] - outer[0]) + margin) / width
    # At this depth into the window a level density is 1, and one that falls to zero at the edge is twice the depth.
    if -float(evidence[:used] @ np.log(2 * depth)) < _EVIDENCE:
        return None
    return Edge(float(outer[0] - inwards * margin), float(counts[:used].sum() / width))


def _margin(distances: np.ndarray, seen: np.ndarray) -> float:
    """How far past the extreme the edge lies, from the outermost nodes' distances and running number of values."""
    gaps = np.diff(distances)
    if seen[_SPACINGS] == _SPACINGS + 1 and gaps.max() < _REGULAR * gaps.min():
        return float(gaps.mean()) / 2
    last = int(seen.searchsorted(_SPACINGS + 1))
    return float(_MARGIN * distances[last] / (seen[last] - 1))
