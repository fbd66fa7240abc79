"""Where a surface has data, and which part of it a map should show."""

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.spacing import Spacing
from smoothers.regression.multivariate.skew import Skew
from smoothers.regression.multivariate.subsets import typical_rows
from smoothers.regression.sample import Sample

_NEIGHBOURS = 3  # So many rows in reach hold up a point that lies among them.
_SPACING_ROWS, _WIDE_SPACING = 5, 0.9  # The rows' spacing is what takes in five of them, from nine rows in ten.
_REACH = 1.5  # In spacings. Random rows seldom leave a wider hole,
_LEAST_REACH = 0.3  # and one narrower than this many standard deviations is too small to be worth showing.
_BESIDE = 1 / 3  # In spacings. Any row holds up the points this close.
# A point lies among the rows near it if its squared Mahalanobis distance from them is below this for each predictor.
# A straight edge of the cloud has 1.75, and a corner that much for each.
_AMONG = 2.0
_OUTLINE_CELLS = 4  # Per reach. Each occupied cell counts once, so that a crowd does not outweigh its fringe.
_SPOT = 1 / 50  # Of a map's side. The pixel under a row has its centre this close, on a map of 36 pixels or more.
_SLIVER = 2.0  # In spots. Where rows crowd the reach is short, and a gap this narrow would only look like a flaw.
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
        steps = self._skew.step / self._skew.spread
        self._reach = np.maximum(max(_REACH * spacing, _LEAST_REACH), steps)
        self._beside = np.maximum(max(_BESIDE * spacing, _SPOT), steps / 2)
        self._spot = _SPOT * np.diff(bulk_of(sample), axis=0)[0]
        self._rows, self._neighbours = Spacing((evened / self._reach).T), Spacing((evened / self._beside).T)
        self._spots, self._outline = Spacing((x / self._spot).T), _occupied(evened / self._reach)

    def contains(self, points: Array) -> np.ndarray:
        """Whether each of the points (k, d), in standard units, lies within the data's range and near its rows."""
        inside = (np.abs(points - self._lower - self._span / 2) / self._span).max(axis=1) <= 0.5 + 1e-6
        points = points[inside]
        evened = self._evened(points)
        near = self._crowded[self._cells(evened)]
        for index, places, rows, reach in (
            (self._neighbours, evened / self._beside, 1, 1 + 1e-9),
            (self._spots, points / self._spot, 1, 1.0),
            (self._spots, points / self._spot, _NEIGHBOURS, _SLIVER),
        ):
            near[~near] = index.distance(places[~near], rows, reach) <= reach
        near[~near] = self._among_rows(evened[~near] / self._reach)
        inside[inside] = near
        return inside

    def _among_rows(self, places: Array) -> np.ndarray:
        """Beside a thin band of rows there are plenty in reach, but a plane through them says little of the place."""
        among, d = self._rows.distance(places, _NEIGHBOURS, 1 + 1e-9) <= 1 + 1e-9, places.shape[1]
        fit = local_fit(self._outline, places[among], 0.5, GAUSSIAN, full_basis(d, 1), reach=QUICK_REACH)
        squared_distance = fit.leverage * fit.mass * (0.5 / GAUSSIAN.peak) ** d - 1
        among[among] = (squared_distance <= _AMONG * d) & ~fit.degenerate
        return among

    def _evened(self, points: Array) -> Array:
        return self._skew.evened(points) / self._skew.spread

    def _cells(self, evened: Array) -> Indices:
        places = ((evened - self._ends[0]) * (self._side / (self._ends[1] - self._ends[0]))).astype(np.int64)
        return np.clip(places, 0, self._side - 1) @ self._side ** np.arange(evened.shape[1])


def _occupied(places: Array) -> Cloud:
    """A node of weight 1 for each small cell that holds any of the places (k, d), at their mean."""
    cell = np.unique(np.floor(places * _OUTLINE_CELLS), axis=0, return_inverse=True)[1].ravel()
    means = np.array([np.bincount(cell, values) for values in places.T]) / np.bincount(cell)
    return Cloud.of(means, np.zeros(means.shape[1])).merged()
