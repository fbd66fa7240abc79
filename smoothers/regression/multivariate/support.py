"""Where a surface has data, and which part of it a map should show."""

import numpy as np

from smoothers.core.compiled import Array, Indices
from smoothers.core.spacing import Spacing
from smoothers.regression.multivariate.skew import Skew
from smoothers.regression.multivariate.subsets import typical_rows
from smoothers.regression.sample import Sample

_NEIGHBOURS = 3  # So many rows in reach hold up a point between them. A lone row holds up those within half the reach.
_LEAST_REACH = 0.35  # In standard deviations. A narrower hole is chance, or too small to be worth showing.
_SPACING_ROWS, _WIDE_SPACING = 5, 0.9  # The reach is at least what takes in five rows, from nine rows in ten.
_SPOT = 1 / 50  # Of a map's side. The pixel under a row has its centre this close, on a map of 36 pixels or more.
_SLIVER = 3.0  # In spots. Where rows crowd the reach is short, and a gap this narrow would only look like a flaw.
_INDEXED_ROWS = 20_000  # Beyond this many, crowded cells are thinned,
_CELLS = 2000  # on a grid of about this many cells.
_BULK = (0.05, 0.95)  # The quantiles that a map must show,
_MARGIN = 0.25  # with this share of their distance beyond each.
_SQUEEZED = 0.5  # If that is less than this share of the range, the far rows are left off the map.


def bulk_of(sample: Sample) -> Array:
    """The lower and upper limits (2, d) of a map, in standard units."""
    ends = np.array([sample.lower, sample.lower + sample.span])
    low, high = np.quantile(sample.x[:, typical_rows(sample)], _BULK, axis=1)
    limits = np.clip([low - _MARGIN * (high - low), high + _MARGIN * (high - low)], *ends)
    return np.where((high > low) & (limits[1] - limits[0] < _SQUEEZED * sample.span), limits, ends)


class Footprint:
    """The region that the rows cover. Along a skewed predictor, distances count in the rows' spacing there."""

    @classmethod
    def of(cls, sample: Sample) -> "Footprint":
        if "footprint" not in sample.memo:
            sample.memo["footprint"] = cls(sample)
        return sample.memo["footprint"]

    def __init__(self, sample: Sample) -> None:
        self._lower, self._span, self._skew = sample.lower, sample.span, Skew.of(sample)
        self._ends = self._evened(np.array([sample.lower, sample.lower + sample.span]))
        self._side = round(_CELLS ** (1 / sample.d))
        rows, self._crowded = sample.spread(_INDEXED_ROWS), np.zeros(self._side**sample.d, bool)
        if sample.n > _INDEXED_ROWS:
            cells = self._cells(self._evened(sample.x.T))
            self._crowded = np.bincount(cells[rows], minlength=len(self._crowded)) >= _NEIGHBOURS
            rows = np.union1d(rows, np.flatnonzero(~self._crowded[cells]))
        x = sample.x.T[rows]
        evened, typical = self._evened(x), self._evened(sample.x.T[typical_rows(sample)])
        spacing = np.quantile(Spacing(evened.T).distance(typical, _SPACING_ROWS), _WIDE_SPACING)
        self._reach = np.maximum(max(spacing, _LEAST_REACH), self._skew.step / self._skew.spread)
        self._spot = _SPOT * np.diff(bulk_of(sample), axis=0)[0]
        self._rows, self._spots = Spacing((evened / self._reach).T), Spacing((x / self._spot).T)

    def contains(self, points: Array) -> np.ndarray:
        """Whether each of the points (k, d), in standard units, lies within the data's range and near its rows."""
        inside = (np.abs(points - self._lower - self._span / 2) / self._span).max(axis=1) <= 0.5 + 1e-6
        points = points[inside]
        evened = self._evened(points)
        near = self._crowded[self._cells(evened)]
        for index, places, rows, reach in (
            (self._rows, evened / self._reach, _NEIGHBOURS, 1 + 1e-9),
            (self._rows, evened / self._reach, 1, 0.5 + 1e-9),
            (self._spots, points / self._spot, _NEIGHBOURS, _SLIVER),
            (self._spots, points / self._spot, 1, 1.0),
        ):
            near[~near] = index.distance(places[~near], rows, reach) <= reach
        inside[inside] = near
        return inside

    def _evened(self, points: Array) -> Array:
        return self._skew.evened(points) / self._skew.spread

    def _cells(self, evened: Array) -> Indices:
        places = ((evened - self._ends[0]) * (self._side / (self._ends[1] - self._ends[0]))).astype(np.int64)
        return np.clip(places, 0, self._side - 1) @ self._side ** np.arange(evened.shape[1])
