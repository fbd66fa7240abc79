"""The noise variance as a function of x, for standard errors that do not assume it constant."""

from dataclasses import replace

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, LocalFit, local_fit
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.lazy import cached_property
from smoothers.core.spacing import Spacing
from smoothers.regression.problem import Problem

_MOST_PAIRS = 4e7  # With several predictors, residuals are taken at no more nodes than this budget allows.
_POOLED_ROWS = 20


class NoiseField:
    """A kernel average of squared leave-one-out residuals, each scaled to be unbiased for σ². Standard units."""

    def __init__(self, problem: Problem, cloud: Cloud, h: Array) -> None:
        """``h`` holds the fit's bandwidth per axis; of a local one, a typical value."""
        d = problem.sample.d
        count = len(cloud) if d == 1 else min(len(cloud), max(int(_MOST_PAIRS / len(cloud)), 500))
        own = ((np.arange(count) + 0.5) * (len(cloud) / count)).astype(np.int64)
        nodes = cloud.take(own)
        # With one predictor a quadratic is cheap, and keeps the fit's own bias out of the residuals.
        basis = full_basis(d, max(problem.degree, 2 if d == 1 else 1))
        fit = replace(problem, widen=True).smooth(
            cloud, nodes.points, h, basis, noise=cloud.square, leave_out=own, reach=QUICK_REACH
        )
        own_part = np.minimum(fit.leverage * (nodes.weight / nodes.rows), 1)
        expected = 1 + np.maximum(fit.variance - own_part**2, 0)
        # A row's noise reaches the fit in proportion to its squared weight, so that is how its residual counts here.
        self._nodes = replace(nodes, weight=nodes.square, y=fit.left_out_errors(nodes) / (nodes.weight * expected))
        self._rows = nodes.rows
        self._spacing = Spacing(nodes.x)
        self._h = h / problem.kernel.width
        self._neighbours = max(3, round(_POOLED_ROWS / float(np.median(nodes.rows))))

    def __len__(self) -> int:
        return len(self._nodes)

    def __call__(self, points: Array) -> Array:
        """σ² at points (k, d)."""
        return self._average(points).estimate

    @cached_property
    def freedom(self) -> float:
        """The degrees of freedom of σ² at a typical row: the effective number of residuals in the average."""
        typical = self._nodes.points[:: max(len(self._nodes) // 50, 1)]
        return 1 / float(np.median(self._average(typical, self._nodes.weight**2 / self._rows).variance))

    def _average(self, points: Array, noise: Array | None = None) -> LocalFit:
        h = np.maximum(self._h, self._spacing.distance(points, self._neighbours, 2 * self._h.min())[:, None] / 2)
        return local_fit(self._nodes, points, h, GAUSSIAN, full_basis(len(self._h), 0), noise=noise, reach=QUICK_REACH)
