"""How the rows lie along x: a few hundred nodes that stand for them, and how far apart they are around each."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled, first_at_least
from smoothers.regression.sample import Sample

_EXACT_NODES = 500  # Up to this many, summarising would save little.
_CELLS = (150, 600, 2400)  # Of two nodes each. The first resolves some thirty peaks, and the last some five hundred.
_ROWS_PER_CELL = 3  # A line through fewer leaves no residuals to measure.
_UNRESOLVED = 1.25  # Cells whose residual variance is this many times the finest cells' hide part of the curve.
_NEIGHBOURS, _NEIGHBOURS_SHARE = 12, 0.1  # The spacing is that of a tenth of the rows, to be steady, and at least 12.
_FLOOR_ROWS = 5  # A line through fewer rows follows single points.
_FLOOR = 0.5  # Of the distance to those rows, as in widening.
_TIED_FLOOR = 0.3  # Of the gap to the next value. A Gaussian then gives the next value 0.4 % of the weight.
_STEEPEST = 0.5  # If h grows faster than this along x, the far edge of the window moves backwards and the line hooks.
_CLOSEST = 0.1  # Of the usual gap. Values that are closer count as one.
_LOW = 0.1  # Bandwidths below half this quantile of the floor are all but equal to the floor.
_FINEST_SUMMARY = 1.25  # Of the gap between a summary's nodes, whose cells must lie inside a window.
_ROUNDING = 1e-18  # A variance this small is none.
_FILL = 100  # Knots spread evenly over the range, so that gaps have some.


@dataclass(frozen=True, eq=False)
class Profile:
    """A bandwidth that is linear between knots and constant beyond them, in the data's units: a `Bandwidth.local`."""

    x: Array
    h: Array

    def __call__(self, points: Array) -> Array:
        return np.interp(points[:, 0], self.x, self.h)[:, None]


@dataclass(frozen=True, eq=False)
class Layout:
    """In standard units, with bandwidths as a Gaussian's.

    Attributes:
        nodes: The rows, or a summary whose cells are narrow both in x and in rank.
        places: How far along the rows each node lies, from 0 to 1.
        knots: The nodes' places and some between them; ``at_nodes`` picks the former.
        typical: The spacing r at a typical row: the geometric mean of the distance to the nearest tenth of the rows.
        shape: log(r/typical) at the knots.
        floor: At the knots, the bandwidth that just reaches the nearest few rows.
        finest: The narrowest bandwidth at a typical row that the nodes resolve.
    """

    sample: Sample
    nodes: Cloud
    places: Array
    knots: Array
    at_nodes: np.ndarray
    typical: float
    shape: Array
    floor: Array
    finest: float

    def widths(self, log_h: Array | float, power: Array | float = 0.0) -> Array:
        """exp(log_h) (r/typical)^power at the knots, limited in slope, and with the floor added in quadrature."""
        h, rise = np.exp(log_h + power * self.shape), _STEEPEST * self.knots
        from_left = np.minimum.accumulate(h - rise, axis=-1) + rise
        from_right = np.minimum.accumulate((h + rise)[..., ::-1], axis=-1)[..., ::-1] - rise
        return np.sqrt(np.minimum(from_left, from_right) ** 2 + self.floor**2)

    def profile(self, widths: Array) -> Profile:
        """Bandwidths at the knots, as a function in the data's units."""
        return Profile(self.sample.outward(self.knots), widths * self.sample.sd)

    def median(self, widths: Array) -> float:
        """The median over the rows of values at the knots."""
        values = widths[self.at_nodes]
        order = values.argsort()
        weight = self.nodes.weight[order]
        return float(np.interp(0.5, (weight.cumsum() - weight / 2) / weight.sum(), values[order]))


def layout_of(sample: Sample) -> Layout:
    """The layout of a sample with one predictor."""
    if "layout" not in sample.memo:
        sample.memo["layout"] = _lay_out(sample)
    layout: Layout = sample.memo["layout"]
    return layout


def _lay_out(sample: Sample) -> Layout:
    detail, nodes = sample.detail, _nodes(sample)
    x, rows = nodes.x[0], nodes.rows
    knots = np.unique(np.concatenate([x, (x[1:] + x[:-1]) / 2, np.linspace(x[0], x[-1], _FILL)[1:-1]]))
    at_nodes, gap = knots.searchsorted(x), float(np.median(np.diff(detail.x[0])))
    neighbours = max(_NEIGHBOURS, _NEIGHBOURS_SHARE * rows.sum())
    spacing = np.log(np.hypot(_distance(x, rows, knots, neighbours), gap / 2))
    typical = float(np.average(spacing[at_nodes], weights=nodes.weight))
    floor = _floor(detail, knots, gap)
    finest = np.quantile(floor[at_nodes], _LOW) / 2 if nodes is detail else _FINEST_SUMMARY * np.median(np.diff(x))
    shape = spacing - typical
    return Layout(sample.twin(), nodes, _places(nodes), knots, at_nodes, np.exp(typical), shape, floor, finest)


def _floor(detail: Cloud, knots: Array, gap: float) -> Array:
    """It counts rows and not distinct values, so that a value with many rows is left to fix its own mean."""
    x, lengths = detail.x[0], np.diff(detail.x[0])
    # Half a gap is taken off, or the floor would ripple between the values of a regular design.
    reach = np.sqrt(np.maximum(_distance(x, detail.rows, knots, _FLOOR_ROWS) ** 2 - (gap / 2) ** 2, 0))
    to_next = np.minimum(np.r_[lengths[0], lengths], np.r_[lengths, lengths[-1]])
    return np.hypot(_FLOOR * reach, _TIED_FLOOR * np.maximum(np.interp(knots, x, to_next), _CLOSEST * gap))


def _nodes(sample: Sample) -> Cloud:
    """The coarsest summary that hides none of the curve."""
    detail = sample.detail
    if len(detail) <= _EXACT_NODES:
        return detail
    place = _places(detail)
    rows = max(sample.rows.n, len(detail))
    summaries = [detail.grouped((place * cells).astype(np.int64)) for cells in _CELLS if rows > _ROWS_PER_CELL * cells]
    variances = [nodes.scatter.sum() / (rows - len(nodes)) for nodes in summaries]
    enough = _UNRESOLVED * variances[-1] + _ROUNDING
    return next(nodes for nodes, variance in zip(summaries, variances, strict=True) if variance <= enough)


def _places(nodes: Cloud) -> Array:
    """From 0 to 1, half by rank and half by distance, so that neither a crowd nor a long tail is a sliver of it."""
    x, rows = nodes.x[0], nodes.rows
    return ((x - x[0]) / (x[-1] - x[0]) + (rows.cumsum() - rows / 2) / rows.sum()) / 2


@compiled
def _distance(x: Array, rows: Array, points: Array, k: float) -> Array:
    """The root mean square distance from each point to the nearest k rows, or to all if there are fewer."""
    distances, place = np.empty(len(points)), 0
    for t in range(len(points)):
        place = first_at_least(x, points[t], place)
        left, right, taken, total = place - 1, place, 0.0, 0.0
        while taken < k * (1 - 1e-12) and (left >= 0 or right < len(x)):
            if right == len(x) or (left >= 0 and points[t] - x[left] < x[right] - points[t]):
                nearest, left = left, left - 1
            else:
                nearest, right = right, right + 1
            part = min(rows[nearest], k - taken)
            taken, total = taken + part, total + part * (x[nearest] - points[t]) ** 2
        distances[t] = np.sqrt(total / taken)
    return distances
