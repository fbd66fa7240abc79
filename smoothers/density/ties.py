"""Two kinds of ties, either of which would drive a bandwidth to zero: spikes and rounding."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array, Indices
from smoothers.density.nodes import Nodes

_SPIKE_SHARE = 0.03  # A value with less of the rows hardly moves a bandwidth,
_SPIKE_ROWS = 8  # and fewer rows than this tie by chance.
_SPIKE_FACTOR = 4  # How many times as common a spike is as any of its neighbours.
_NEIGHBOURS = 3  # On each side.
_MOST_SPIKES = 2  # A floor and a ceiling. More are coarse rounding of part of the data,
_TOWERING = 0.25  # unless they hold this share of the rows each.
_OTHER_VALUES = 5  # With fewer than this left over, the data is simply discrete.
_OFF_GRID = 0.02  # In steps: what printing to a few digits does to thirds or twelfths.
_ON_GRID = 0.98  # The share of the rows that makes a grid. The rest may be imputed or mistyped.
_MOST_STEPS = 1e6  # A longer gap is a whole number of steps as far as floats can tell.
_LEAST_HEAPS = 4  # Fewer favoured values have no typical distance,
_IN_HEAPS = 1 / 3  # and with less of the rows they draw no comb.


def find_spikes(nodes: Nodes) -> np.ndarray:
    """A mask of the nodes that are one value, far more common than the values around it."""
    counts, spikes = nodes.counts, np.zeros(len(nodes), dtype=bool)
    n = nodes.observations
    (common,) = (counts >= max(_SPIKE_SHARE * n, _SPIKE_ROWS)).nonzero()
    if not len(common):
        return spikes
    for i in common:
        around = np.r_[counts[max(i - _NEIGHBOURS, 0) : i], counts[i + 1 : i + 1 + _NEIGHBOURS]]
        spikes[i] = nodes.first[i] == nodes.last[i] and counts[i] > _SPIKE_FACTOR * (around.max() + 1)
    if spikes.sum() > _MOST_SPIKES:
        spikes &= counts > _TOWERING * n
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
    counts = nodes.counts
    if len(nodes) == nodes.observations or 2 * (counts @ ((nodes.first == nodes.last) & (counts > 1))) < counts.sum():
        return Rounding()
    step = _typical_gap(nodes)
    multiples = np.minimum(np.diff(nodes.x) / step, _MOST_STEPS)
    fits = (np.abs(multiples - np.round(multiples)) < _OFF_GRID) & (multiples > 0.5)
    weights = counts[1:] + counts[:-1]
    regular = weights @ fits >= _ON_GRID * weights.sum()
    return Rounding(max(step, _heaping(nodes)), step if regular else 0.0)


def spread_out(nodes: Nodes, step: float, parts: Indices, support: tuple[float, float], *, cyclic: bool) -> Nodes:
    """Each node in its number of equal ``parts``, over as much of its rounding interval as lies in the support."""
    lower, upper = support
    start, stop = nodes.x - step / 2, nodes.x + step / 2
    if not cyclic:
        start, stop = np.maximum(start, lower), np.minimum(stop, upper)
    owners = np.repeat(np.arange(len(nodes)), parts)
    along = (np.arange(len(owners)) - (np.cumsum(parts) - parts)[owners] + 0.5) / parts[owners]
    x = start[owners] + (stop - start)[owners] * along
    return nodes.split(owners, lower + (x - lower) % (upper - lower) if cyclic else x)


def _heaping(nodes: Nodes) -> float:
    """The distance between values that tower over both neighbours, if they hold much of the data; otherwise 0."""
    counts = np.r_[0, nodes.counts, 0]
    heaps = nodes.take(nodes.counts > 2 * np.maximum(counts[:-2], counts[2:]) + 2)
    if len(heaps) < _LEAST_HEAPS or heaps.counts.sum() < _IN_HEAPS * counts.sum():
        return 0.0
    return _typical_gap(heaps)


def _typical_gap(nodes: Nodes) -> float:
    """The distance to the nearest other value, as a median over rows."""
    gaps = np.diff(nodes.x)
    nearest: Array = np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf])
    order = np.argsort(nearest)
    return float(nearest[order][np.searchsorted(np.cumsum(nodes.counts[order]), nodes.counts.sum() / 2)])
