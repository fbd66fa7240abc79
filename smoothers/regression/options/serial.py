"""Noise that is correlated along one predictor."""

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.regression.options.circle import Circle
from smoothers.regression.options.series import fit_series
from smoothers.regression.options.sites import Sites
from smoothers.regression.options.spread import Spread
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_SITES = 1024  # A longer series is averaged in blocks, whose noise is again of the kind that the model allows.
_LEAST_TIMES = 10  # Fewer cannot tell a trend, a memory and a variance apart at all.
_CONFOUNDED = 0.15  # The probability of the longest memories at which the user is told. Their prior is 0.09.
_JUDGED_AT = 128  # Times at which a fit is compared with the trend, at least; and four to a bandwidth.
_CELLS_PER_BANDWIDTH = 2


class Serial:
    """The noise of ``working``, whose weights are those of ``observed`` times each row's precision."""

    def __init__(self, working: Sample, observed: Sample) -> None:
        sites = self.sites = Sites.of(working.x, _SITES)
        if len(sites) < _LEAST_TIMES:
            raise DataError(
                f"Serial noise needs at least {_LEAST_TIMES} distinct values of '{working.names[0]}', and there are "
                f"{len(sites)}. If the same subjects were measured at each, give them as clusters."
            )
        self._working, weight = working, working.rows.weight
        self.mass = sites.total(weight)
        self._y = sites.total(working.y if weight is None else weight * working.y) / self.mass
        given, single = observed.rows.weight, observed.rows.single
        totals = self.mass if working is observed else sites.total(given)
        rows = totals if single is None else totals**2 / sites.total(given * single)
        self._scale, self._rows = np.sqrt(totals / self.mass), rows / np.median(rows)
        self.series = fit_series(sites.x[0], self._y, self._scale, self._rows)
        self.most_freedom = self.series.freedom

    @cached_property
    def effect(self) -> float:
        """How many rows are worth one independent row."""
        sample, series = self._working, self.series
        nodes = sample.detail
        left = nodes.squared_error(np.interp(nodes.x[0], self.sites.x[0], series.trend)).sum() / sample.size
        variance = max(float(left), series.fading + series.white)
        return max(series.long_run * sample.size / len(self.sites) / variance, 1.0)

    @cached_property
    def notes(self) -> list[Note]:
        if self.series.confounded < _CONFOUNDED or self.series.correlation < 0.5:
            return []
        text = (
            "The noise lasts so long that it cannot be told from the trend: the series may simply wander. "
            "The line describes this stretch of it, and the band may be too narrow."
        )
        return [Note(text, "persistent", serious=True)]

    def miss(self, problem: Problem, h: float) -> float:
        """The mean squared distance from the fit at ``h`` to the model's trend.

        The expected squared error of that fit, given the data, is this plus a constant.
        """
        stride = max(min(len(self.sites) // _JUDGED_AT, int(h / problem.kernel.width / self.series.gap / 4)), 1)
        judged = slice(stride // 2, None, stride)
        cloud = problem.cloud(h, cells=_CELLS_PER_BANDWIDTH, pilot=True)
        fit = problem.smooth(cloud, self.sites.points[judged], h, reach=QUICK_REACH)
        return float(np.average((fit.estimate - self.series.trend[judged]) ** 2, weights=self.mass[judged]))

    @cached_property
    def _sd(self) -> Array:
        """Of each site's weighted sum, for noise of variance 1. It follows the size of the one-step errors."""
        x, sizes = self.sites.x, np.abs(self.series.surprises)
        spread = Spread(x[:, 2:], sizes[2:] + 1e-100, np.ones(len(sizes) - 2), Circle())(x.T)  # Two start the trend.
        return self.mass * self._scale * spread / np.sqrt(np.mean(spread**2))

    def factor(self, weights: Array) -> Array:
        """F, with FFᵀ the covariance of the sums that give each site's rows these weights (k, s)."""
        series = self.series
        scaled = (weights * self._sd).T
        fades = np.exp(-np.diff(self.sites.x[0], prepend=-np.inf) / series.memory)
        carried = scaled.copy()
        for site in range(len(fades) - 1, 0, -1):  # A shock at one time reaches all the later ones.
            carried[site - 1] += fades[site] * carried[site]
        carried *= np.sqrt(series.fading * (1 - fades**2))[:, None]
        return np.concatenate([carried, scaled * np.sqrt(series.white / self._rows)[:, None]]).T

    def freedom(self, weights: Array) -> Array:
        return np.full(len(weights), self.series.freedom)
