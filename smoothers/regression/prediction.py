"""Where a new row will fall: the residuals' own quantiles, at their local size. No shape of noise is assumed."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit
from smoothers.core.errors import DataError
from smoothers.core.results import normal_critical_value
from smoothers.regression.bands import allow_for_estimated_noise, confidence_band, keeping_sign, standard_error
from smoothers.regression.options.links import Binary, Count
from smoothers.regression.options.prepared import Prepared
from smoothers.regression.options.samples import representative
from smoothers.regression.options.spread import NORMAL_MEAN_SIZE, Spread
from smoothers.regression.smoother import Smoother
from smoothers.regression.uncertainty import Dependent, Uncertainty

_ROWS_ON_A_LINE, _ROWS = 5000, 2000  # Whose residuals are used. These fix a 95 % band's coverage to 0.3 and 0.5 %.
_LEAST_LEFT = 0.05  # Of a row's noise, in its residual. A row that the fit all but passes through says nothing more.
_MOST_EXTRA = 3.0  # Times the noise variance: the most that the line's own error adds, as in a gap.
_LEAST_FREEDOM = 8  # The line's own error, which is added as well, covers a series that is worth fewer rows.
_LEAST_WEIGHT = 1e-6


@dataclass(frozen=True, eq=False)
class PredictionBand:
    """Where a new row is likely to fall at each point.

    Attributes:
        lower: A new y lies below this as often as it lies above ``upper``.
        centre: The fit. With skewed noise it is not half way between them.
    """

    lower: Array
    upper: Array
    centre: Array


class Predictor:
    """The residuals of a fit, scaled to be like the errors of its predictions."""

    def __init__(self, prepared: Prepared, smoother: Smoother, noise: Uncertainty) -> None:
        observed, link = prepared.observed, smoother.link
        if isinstance(link, Binary):
            raise DataError(
                f"A new row of '{observed.response.name}' is one of two values, so it has no prediction band. "
                "The fit itself is the chance of each."
            )
        self._smoother, self._noise, self._y = smoother, noise, observed.y_scale
        rows = representative(observed, _ROWS_ON_A_LINE if observed.d == 1 else _ROWS)
        weight = np.ones(len(rows)) if observed.rows.single is None else observed.rows.single[rows]
        points = observed.x.T[rows]
        fit, extra = self._fit(points)
        own = fit.leverage * weight * self._precision(fit)
        line = link.mean(np.clip(fit.estimate, *link.limits) if smoother.bandwidth.guarded else fit.estimate)
        residuals = (observed.response.values[rows] - line) / np.sqrt(np.maximum(1 - 2 * own + extra, _LEAST_LEFT))
        residuals /= self._unit(line)
        kept = np.where(prepared.set_aside[rows], _LEAST_WEIGHT, 1.0)
        sizes = np.where(prepared.set_aside[rows], 0.0, np.abs(residuals))
        self._independent = observed.size / (1 if prepared.dependence is None else prepared.dependence.effect)
        # The sizes of residuals are half as alike as the residuals, since a square forgets twice as fast.
        worth = min(2 * self._independent / len(rows), 1) if prepared.dependence else 1.0
        self._spread = Spread(points.T, sizes, weight * kept, smoother.problem.circle, worth)
        scaled = residuals / self._spread.without_own
        order = scaled.argsort()
        self._sorted, self._rows = scaled[order], float(weight.sum() ** 2 / (weight @ weight))
        # A new row is as likely to fall in any of the n + 1 spaces between n others.
        places = (weight[order].cumsum() - weight[order] / 2) / weight.sum()
        self._ranks = (places * self._rows + 0.5) / (self._rows + 1)

    def band(self, points: Array, level: float) -> PredictionBand:
        """At points (k, d) in standard units."""
        smoother, itself = self._smoother, (0,) * self._smoother.sample.d
        low, high = self._quantiles(level)
        (mean, line), extra = confidence_band(smoother, self._noise, points, itself, level, False), self._fit(points)[1]
        size = self._spread(points) * self._unit(line)
        if isinstance(self._noise, Dependent):
            # Shared noise goes into the line twice over: it is missing from the residuals, and it moves the line.
            error = standard_error(smoother, self._noise, self._noise.estimate(smoother, points, None, itself))
            extra = np.maximum(extra, 2 * np.minimum(error / size * NORMAL_MEAN_SIZE, _MOST_EXTRA) ** 2 - extra)
            critical = normal_critical_value(level)
            size *= allow_for_estimated_noise(critical, max(self._independent, _LEAST_FREEDOM)) / critical
        size *= np.sqrt(1 + np.minimum(extra, _MOST_EXTRA))
        lower, upper = keeping_sign(line + min(low, 0) * size, line + max(high, 0) * size, line, self._y)
        # A row is no surer than the mean of such rows.
        return PredictionBand(np.minimum(lower, mean.lower), np.maximum(upper, mean.upper), line)

    def _quantiles(self, level: float) -> tuple[float, float]:
        """Of the scaled residuals. Beyond the last of them, Student's t stands in if it reaches further."""
        critical, tail = normal_critical_value(level), (1 - level) / 2
        low, high = np.interp([tail, 1 - tail], self._ranks, self._sorted).tolist()
        if tail * (self._rows + 1) < 1:
            reach = float(allow_for_estimated_noise(critical, self._rows - 2)) / NORMAL_MEAN_SIZE
            return min(low, -reach), max(high, reach)
        return low, high

    def _fit(self, points: Array) -> tuple[LocalFit, Array]:
        """The fit, and its variance over that of one row's independent noise."""
        fit = self._smoother.at(points, noise=self._smoother.working.square)
        return fit, fit.variance * self._precision(fit)

    def _precision(self, fit: LocalFit) -> Array | float:
        smoother = self._smoother
        return smoother.scoring.precision(smoother.link.mean(fit.estimate)) if isinstance(smoother.link, Count) else 1.0

    def _unit(self, line: Array) -> Array | float:
        """The size that residuals are known to follow. The quarter keeps that of a rare count from vanishing."""
        return np.sqrt(line + 0.25) if isinstance(self._smoother.link, Count) else self._smoother.link.scale.sd
