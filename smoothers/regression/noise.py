"""The noise variance as a function of x, for standard errors that do not assume it constant."""

from dataclasses import replace

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, LocalFit
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.lazy import cached_property
from smoothers.core.spacing import Spacing
from smoothers.regression.options.links import Count
from smoothers.regression.options.samples import representative
from smoothers.regression.options.spread import Spread
from smoothers.regression.smoother import Smoother
from smoothers.regression.widening import widened

_MOST_PAIRS = 4e7  # With several predictors, residuals are taken at no more nodes than this budget allows.
_POOLED_ROWS = 20  # The least number of residuals near a point, which puts the error of its σ² near a third.
_DISPERSION_ROWS = 2000


class NoiseField:
    """A kernel average of squared leave-one-out residuals, each scaled to be unbiased for σ². Standard units."""

    def __init__(self, smoother: Smoother) -> None:
        problem, cloud, h = replace(smoother.problem, widen=True), smoother.cloud, smoother.h
        d = problem.sample.d
        count = len(cloud) if d == 1 else min(len(cloud), max(int(_MOST_PAIRS / len(cloud)), 500))
        own = ((np.arange(count) + 0.5) * (len(cloud) / count)).astype(np.int64)
        nodes = cloud.take(own)
        # With one predictor a quadratic is cheap, and keeps the fit's own bias out of the residuals.
        basis = full_basis(d, max(problem.degree, 2 if d == 1 else 1))
        widths = smoother.chosen(nodes.points)
        if d == 1:
            widths = np.maximum(widths, problem.floor(nodes.points, basis=basis, spare=1, h=widths))
        else:
            widths = widened(problem, cloud, nodes.points, widths, basis, spare=1)
        fit = problem.fit(cloud, nodes.points, widths, basis, noise=cloud.square, leave_out=own, reach=QUICK_REACH)
        own_part = np.minimum(fit.leverage * (nodes.weight / nodes.rows), 1)
        expected = 1 + np.maximum(fit.variance - own_part**2, 0)
        # A row's noise reaches the fit in proportion to its squared weight, so that is how its residual counts here.
        self._nodes = replace(nodes, weight=nodes.square, y=fit.left_out_errors(nodes) / (nodes.weight * expected))
        self._rows = nodes.rows
        self._gaussian = replace(problem, kernel=GAUSSIAN)
        self._spacing = Spacing(problem.circle.repeated(nodes.x, problem.sample.span)[0] if problem.circle else nodes.x)
        self._h = h / problem.kernel.width
        self._neighbours = max(3, round(_POOLED_ROWS / float(np.median(nodes.rows))))

    def __len__(self) -> int:
        return len(self._nodes)

    def __call__(self, points: Array) -> Array:
        """σ² at points (k, d)."""
        return self._average(points).estimate

    def of_nodes(self, cloud: Cloud) -> Array | None:
        """The variance of each node's weighted sum; None where that would cost too much."""
        if len(cloud.x) > 1 and len(cloud) * len(self) > _MOST_PAIRS:
            return None
        return cloud.square * self(cloud.points)

    @cached_property
    def freedom(self) -> float:
        """The degrees of freedom of σ² at a typical row: the effective number of residuals in the average."""
        typical = self._nodes.points[:: max(len(self._nodes) // 50, 1)]
        return 1 / float(np.median(self._average(typical, self._nodes.weight**2 / self._rows).variance))

    def _average(self, points: Array, noise: Array | None = None) -> LocalFit:
        points = self._gaussian.circle.wrap(points)
        h = np.maximum(self._h, self._spacing.distance(points, self._neighbours, 2 * self._h.min())[:, None] / 2)
        return self._gaussian.fit(self._nodes, points, h, full_basis(len(self._h), 0), noise=noise, reach=QUICK_REACH)


class OutcomeField:
    """The variance of a yes/no or a count, in the data's units: what its mean implies, times a dispersion.

    A yes/no has no dispersion to estimate. That of counts is a smooth of the squared Pearson residuals.
    """

    def __init__(self, smoother: Smoother) -> None:
        self._smoother, self._dispersion, self.freedom = smoother, None, np.inf
        if isinstance(smoother.link, Count):
            sample = smoother.sample
            rows = representative(sample, _DISPERSION_ROWS)
            x, fit = sample.x[:, rows], smoother.at(sample.x.T[rows])
            mean = smoother.link.mean(np.minimum(fit.estimate, smoother.link.limits[1]))
            precision = smoother.scoring.precision(mean)
            single = 1.0 if sample.rows.single is None else sample.rows.single[rows]
            left = 1 - np.minimum(
                fit.leverage * precision * single, 0.75
            )  # The share of a row's noise in its residual.
            squares = (sample.response.values[rows] - mean) ** 2 / (precision * left)
            # Residuals near a mean of zero say little, and beyond a mean of a few all say the same.
            weight = np.minimum(precision, 1) * single**2
            self._dispersion = Spread(x, squares, weight, smoother.problem.circle)
            # A run of zeros leaves no residuals, yet is no surer than Poisson's law allows.
            self._least = min(float(np.average(squares, weights=weight)), 1.0)
            self.freedom = self._dispersion.rows

    def __call__(self, points: Array) -> Array:
        """The variance at points (k, d)."""
        smoother = self._smoother
        eta = np.minimum(smoother.at(points).estimate, smoother.link.limits[1])
        return smoother.scoring.precision(smoother.link.mean(eta)) * self._dispersion_at(points)

    def of_nodes(self, cloud: Cloud) -> Array:
        """The variance of each node's weighted sum."""
        if cloud is self._smoother.cloud:
            return self._smoother.working.square * self._dispersion_at(cloud.points)
        return cloud.square * self(cloud.points)

    def _dispersion_at(self, points: Array) -> Array | float:
        return 1.0 if self._dispersion is None else np.maximum(self._dispersion(points), self._least)
