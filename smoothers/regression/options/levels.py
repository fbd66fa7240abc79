"""A spline for which each cluster has a random level of its own. It guides `auto`; the bands assume no such thing.

A large cluster then counts for little more than a small one, and what changes within a cluster counts in full.
"""

import math

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.search import minimise
from smoothers.regression.adaptive import layout_of
from smoothers.regression.options.spline import posterior, spline, terms_at
from smoothers.regression.problem import Problem

_SHARED = (1e-3, 1e3)  # The variance of a cluster's level over that of a row's own noise: from none to nearly all.
_BROAD = 5  # Terms that the clusters' levels are tested against: a constant, and the four smoothest shapes.
_CONFOUNDED = (9.5, 18.5)  # A ramp. χ² on four degrees of freedom passes its ends once in 20 and in 1,000 times.
_ROUNDING = 1e-18


class Levels:
    """From the sites' positions ``x``, and the `Clusters.totals` at them. The levels' variance is the likeliest."""

    def __init__(self, problem: Problem, x: Array, weight: Array, y: Array, squares: float) -> None:
        self._problem, self._x, self._weight, self._y, self._squares = problem, x, weight, y, squares
        self._sizes = weight.sum(axis=0)
        terms, self._frequencies = terms_at(problem, x)
        moments = y.sum(axis=1) @ terms
        self._sums = np.column_stack([weight.T @ terms, y.sum(axis=0)])  # Of the terms and y, by cluster.
        self._products = np.block([[(terms.T * weight.sum(axis=1)) @ terms, moments[:, None]], [moments, squares]])
        self._shared = minimise(lambda shared: self._fitted(shared)[1], *_SHARED, points=6, tolerance=0.1).h

    def spline(self) -> Array:
        """At the nodes of the problem's layout. It gives way to the plain spline if the levels themselves follow x.

        y then changes in one way within the clusters and in another between them, and the line is to show their mix.
        """
        problem, coefficients = self._problem, self._fitted(self._shared)[0]
        levelled = terms_at(problem, layout_of(problem.sample).nodes.x[0])[0] @ coefficients
        share = np.interp(self._confounding(coefficients), _CONFOUNDED, (0, 1))
        return levelled + share * (spline(problem) - levelled) if share else levelled

    def deviance(self, widths: Array) -> float:
        """−2 log likelihood, but for a constant, of the line with these Gaussian bandwidths at the layout's knots."""
        problem, layout, points = self._problem, layout_of(self._problem.sample), self._x[:, None]
        h = problem.widened(points, np.interp(points, layout.knots, widths) * problem.kernel.width)
        line = problem.fit(layout.nodes, points, h, reach=QUICK_REACH).estimate
        squares = self._squares + line @ (line * self._weight.sum(axis=1) - 2 * self._y.sum(axis=1))
        left = squares - self._taken(self._shared) @ (self._sums[:, -1] - line @ self._weight) ** 2
        return float(self._sizes.sum()) * math.log(max(left, 1e-12 * self._squares + _ROUNDING))

    def _taken(self, shared: float) -> Array:
        """Of the square of each cluster's summed residuals: the share that its level accounts for."""
        return shared / (1 + shared * self._sizes)

    def _fitted(self, shared: float) -> tuple[Array, float]:
        within = self._products - (self._sums.T * self._taken(shared)) @ self._sums
        coefficients, score = posterior(within, self._frequencies, float(self._sizes.sum()))
        return coefficients, score + float(np.log1p(shared * self._sizes).sum())

    def _confounding(self, coefficients: Array) -> float:
        """χ² for the clusters' mean residuals, against their mean terms."""
        means = self._sums / (self._sizes * np.sqrt(self._shared + 1 / self._sizes))[:, None]
        levels, broad = means[:, -1] - means[:, :-1] @ coefficients, means[:, :_BROAD]
        left = levels - broad @ np.linalg.lstsq(broad, levels, rcond=1e-9)[0]
        return len(levels) * math.log((levels @ levels + _ROUNDING) / (left @ left + _ROUNDING))
