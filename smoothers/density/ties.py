"""Two kinds of ties, either of which would drive a bandwidth to zero: spikes and rounding."""

from dataclasses import dataclass

import numpy as np

from smoothers.density.nodes import Nodes

_SPIKE_SHARE = 0.03
_SPIKE_ROWS = 8
_SPIKE_FACTOR = 4  # How many times as common a spike is as any of its neighbours.
_NEIGHBOURS = 3  # On each side.
_OTHER_VALUES = 5  # With fewer than this left over, the data is simply discrete.


def find_spikes(nodes: Nodes) -> np.ndarray:
    """A mask of the nodes that are one value, far more common than the values around it."""
    spikes = np.zeros(len(nodes), dtype=bool)
    for i in np.flatnonzero(nodes.rows >= max(_SPIKE_SHARE * nodes.n, _SPIKE_ROWS)):
        around = np.r_[nodes.rows[max(i - _NEIGHBOURS, 0) : i], nodes.rows[i + 1 : i + 1 + _NEIGHBOURS]]
        spikes[i] = nodes.first[i] == nodes.last[i] and nodes.rows[i] > _SPIKE_FACTOR * (around.max() + 1)
    heaped = spikes.sum() > 2  # Many such values are coarse rounding of part of the data.
    if heaped:
        spikes &= nodes.rows > nodes.n / 4
    return spikes if len(nodes) - spikes.sum() >= _OTHER_VALUES else np.zeros_like(spikes)


@dataclass(frozen=True)
class Rounding:
    """How coarsely values were recorded.

    Attributes:
        gap: The typical distance between common values, or 0 if most rows are not tied.
        step: The unit that the values are rounded to, or 0 if they do not lie on a regular grid.
    """

    gap: float = 0.0
    step: float = 0.0


def find_rounding(nodes: Nodes) -> Rounding:
    """Look for rounding, if at least half of the rows share their value with another."""
    tied = (nodes.first == nodes.last) & (nodes.rows > 1)
    if 2 * (nodes.rows @ tied) < nodes.n:
        return Rounding()
    gaps = np.diff(nodes.x)
    step = _typical(np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf]), nodes.rows)
    multiples = np.minimum(gaps / step, 1e6)
    fits = (np.abs(multiples - np.round(multiples)) < 0.02) & (multiples > 0.5)
    weights = nodes.rows[1:] + nodes.rows[:-1]
    regular = weights @ fits >= 0.98 * weights.sum()
    return Rounding(max(step, _heaping(nodes)), step if regular else 0.0)


def _heaping(nodes: Nodes) -> float:
    """The distance between values that tower over both neighbours, if they hold much of the data; otherwise 0."""
    rows = np.r_[0, nodes.rows, 0]
    heaps = nodes.take(nodes.rows > 2 * np.maximum(rows[:-2], rows[2:]) + 2)
    if len(heaps) < 4 or heaps.n < nodes.n / 3:
        return 0.0
    gaps = np.diff(heaps.x)
    return _typical(np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf]), heaps.rows)


def _typical(values: np.ndarray, rows: np.ndarray) -> float:
    """The median over rows."""
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(rows[order]), rows.sum() / 2)])
