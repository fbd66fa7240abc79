"""How the spacing of the rows changes along each predictor."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.regression.multivariate.subsets import typical_rows
from smoothers.regression.sample import Sample

_ROWS = 1000  # Their quantiles are steady enough for two parameters.
_CENTRES = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)  # Quantiles, so that a long tail may lie on either side, or on both.
_SCALES = np.geomspace(0.03, 4, 10)  # Times the width of the central 80 %: from nearly a log to nearly a line.
# The gain in log likelihood per row at which a column counts as skewed. A lognormal with a log sd of 0.35 just reaches
# it, and a normal sample of fifty seldom does.
_CLEAR_GAIN = 0.1


@dataclass(frozen=True, eq=False)
class Skew:
    """For each predictor, the asinh((x − centre)/scale) that makes it most nearly normal. Standard units.

    The rows' spacing then grows as that function's slope falls: it is even near ``centre``, and grows in proportion to
    the distance far from it. Every array has shape (d,).

    Attributes:
        scale: Infinite for a predictor that is not clearly skewed, which is left as it is.
        typical: The geometric mean, over the rows, of that growth.
        spread: The standard deviation of `evened` predictors. Far rows do not inflate it, as they do the plain one.
        step: The usual gap between distinct values, which matters if there are few of them.
    """

    centre: Array
    scale: Array
    typical: Array
    spread: Array
    step: Array

    @classmethod
    def of(cls, sample: Sample) -> "Skew":
        if "skew" not in sample.memo:
            columns = sample.x[:, typical_rows(sample, _ROWS)]
            sample.memo["skew"] = cls(*np.array([(*_most_normal(v), _usual_gap(v)) for v in columns]).T)
        return sample.memo["skew"]

    @property
    def axes(self) -> list[int]:
        """The predictors that are skewed."""
        return np.flatnonzero(np.isfinite(self.scale)).tolist()

    def spacing(self, points: Array) -> Array:
        """The rows' spacing along each axis at points (k, d), as a multiple of the typical spacing."""
        return np.hypot(1, (points - self.centre) / self.scale) / self.typical

    def evened(self, points: Array) -> Array:
        """Points (k, d) on axes along which that spacing is the typical one everywhere."""
        evened, axes = points.copy(), self.axes
        scale = self.scale[axes]
        evened[:, axes] = np.arcsinh((points[:, axes] - self.centre[axes]) / scale) * scale * self.typical[axes]
        return evened


def _most_normal(values: Array) -> tuple[float, float, float, float]:
    """The centre, scale, typical growth and spread. The least spread is the greatest normal likelihood."""
    low, high = np.quantile(values, (0.1, 0.9))
    if values.min() == values.max():  # All but a few rows of a large sample are tied.
        return 0.0, np.inf, 1.0, 1.0
    centre, scale = (
        grid.ravel() for grid in np.meshgrid(np.quantile(values, _CENTRES), _SCALES * (high - low or values.std()))
    )
    z = (values - centre[:, None]) / scale[:, None]
    typical = np.exp(np.log1p(z * z).mean(axis=1) / 2)
    spread = np.arcsinh(z).std(axis=1) * scale * typical
    best = int(spread.argmin())
    if np.log(values.std() / spread[best]) < _CLEAR_GAIN:
        return 0.0, np.inf, 1.0, float(values.std())
    return centre[best], scale[best], typical[best], spread[best]


def _usual_gap(values: Array) -> float:
    gaps = np.diff(np.unique(values))
    return float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 0.0
