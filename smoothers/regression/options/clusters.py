"""Noise that rows share in any way within a cluster, and not at all between clusters."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.core.engine import QUICK_REACH, LocalFit
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.search import Search, minimise
from smoothers.regression.options.sites import Sites, slopes_of
from smoothers.regression.problem import Problem

_LEAST_CLUSTERS = 3  # With one left out, two must remain to disagree.
_FEW_CLUSTERS = 10
_GROUPS = 200  # More clusters are dealt into this many groups. Sums of independent clusters are clusters too.
_FOLDS = 10
_SITES_ON_A_LINE, _SITES = 300, 2048
_NARROWEST_IN_SPACE = 0.05  # Of a predictor's sd.
_CONTRASTED = 40  # Places at which the design effect is measured.
_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie and the widest bandwidth wins.


@dataclass(frozen=True, eq=False)
class _Fold:
    """The nodes without some groups; and those groups' own nodes, with the site that each lies in."""

    others: Cloud
    held: Cloud
    sites: Indices


class Clusters:
    """``problem`` holds the working sample, and ``labels`` each row's cluster, numbered from 0."""

    def __init__(self, problem: Problem, labels: Indices) -> None:
        sample = problem.sample
        self._problem, self.count = problem, int(labels.max()) + 1
        if self.count < _LEAST_CLUSTERS:
            raise DataError(
                f"A band needs at least {_LEAST_CLUSTERS} clusters, and there are {self.count}. "
                "Fit each on its own instead."
            )
        sites = self.sites = Sites.of(sample.x, _SITES_ON_A_LINE if sample.d == 1 else _SITES)
        groups, weight = min(self.count, _GROUPS), sample.rows.weight
        cell = _dealt(sample.x[0], sample.y, labels, groups, weight)[labels]
        cell += groups * sites.of_row

        def table(values: Array | None) -> Array:
            weighted = weight if values is None else values if weight is None else weight * values
            return np.bincount(cell, weighted, len(sites) * groups).reshape(-1, groups).astype(float)

        self._sums = np.array([table(None), table(sample.y), *map(table, sample.x)])  # By site and group.
        self._squares = float(sample.y @ (sample.y if weight is None else weight * sample.y))
        self.mass, self.most_freedom = self._sums[0].sum(axis=1), groups - 1.0
        count = min(groups, _FOLDS)
        parts = [self._sums[:, :, fold::count].sum(axis=2) for fold in range(count)]
        others = [np.sum(parts[:fold] + parts[fold + 1 :], axis=0) for fold in range(count)]
        self._folds = [_Fold(_nodes(rest)[0], *_nodes(part)) for rest, part in zip(others, parts, strict=True)]
        self._within = max(self._squares - sum(float(f.held.weight @ f.held.y**2) for f in self._folds), 0.0)
        self._range = float(sample.y.min()), float(sample.y.max())
        self._floors: dict[tuple[object, ...], list[Array]] = {}

    @property
    def totals(self) -> tuple[Array, Array, float] | None:
        """The rows' weights and their weighted y, each summed by site and cluster; and the weighted sum of y².

        None where the clusters are too many to be kept apart.
        """
        return (self._sums[0], self._sums[1], self._squares) if self.count <= _GROUPS else None

    @cached_property
    def notes(self) -> list[Note]:
        if self.count >= _FEW_CLUSTERS:
            return []
        text = f"There are only {self.count} clusters, so the band rests on few independent pieces, and is rough."
        return [Note(text, "few-clusters", serious=True)]

    def error(self, problem: Problem, h: Array | float) -> float:
        """The mean squared error in predicting each cluster from the others."""
        fits = zip(self._folds, self._left_out(problem, h), strict=True)
        total = sum(float(fold.held.squared_error(np.clip(fit.estimate, *self._range)).sum()) for fold, fit in fits)
        return (total + self._within) / problem.sample.size + _ROUNDING

    def search(self, problem: Problem) -> Search:
        """`error` over one bandwidth for every predictor, in standard units, and its minimum."""
        sample, width = problem.sample, problem.kernel.width
        if sample.d == 1:
            narrowest, widest = problem.limits
            narrowest = min(max(narrowest, width * float(np.median(np.diff(self.sites.x[0]))) / 2), widest / 4)
        else:
            narrowest, widest = _NARROWEST_IN_SPACE * width, float(sample.span.max()) * width
        return minimise(lambda h: self.error(problem, h), narrowest, widest, points=10, tolerance=0.03)

    @cached_property
    def reference(self) -> Search:
        """The search for a Gaussian local line, whose residuals measure the noise at any bandwidth."""
        return self.search(self._problem)

    @cached_property
    def _residuals(self) -> Array:
        """Each group's weighted sum of left-out residuals in each site."""
        residuals, count = np.zeros_like(self._sums[0]), len(self._folds)
        for f, (fold, fit) in enumerate(zip(self._folds, self._left_out(self._problem, self.reference.h), strict=True)):
            sums, level, slopes = (
                self._sums[:, fold.sites, f::count],
                np.clip(fit.estimate, *self._range),
                slopes_of(fit),
            )
            offsets = sums[2:] - sums[0] * fold.held.x[:, :, None]
            residuals[fold.sites, f::count] = (
                sums[1] - sums[0] * level[:, None] - (slopes[:, :, None] * offsets).sum(axis=0)
            )
        return residuals

    @cached_property
    def effect(self) -> float:
        """How many rows are worth one independent row, in telling one bandwidth's fit from another's.

        What a cluster shares along the whole of x moves both fits alike, and does not count.
        """
        problem, h, nodes = self._problem, self.reference.h, _nodes(self._sums.sum(axis=2))[0]
        ranks = (np.arange(_CONTRASTED) + 0.5) / _CONTRASTED * nodes.weight.sum()
        points, h = nodes.points[nodes.weight.cumsum().searchsorted(ranks)], min(h, 0.5)
        narrow, wide = (problem.row_weights(problem.smooth(nodes, points, g), self.sites.x) for g in (h / 2, h))
        contrast = narrow - wide
        independent = float(self.reference.values.min() * (contrast**2 @ self.mass).sum())
        return max(float((self.factor(contrast) ** 2).sum()) / max(independent, 1e-300), 1.0)

    def factor(self, weights: Array) -> Array:
        """F, with FFᵀ the covariance of the sums that give each site's rows these weights (k, s)."""
        return weights @ self._residuals

    def freedom(self, weights: Array) -> Array:
        """Satterthwaite's: the number of clusters that carry each sum, less one."""
        parts = weights**2 @ self._sums[0]
        return np.maximum(parts.sum(axis=1) ** 2 / np.maximum((parts**2).sum(axis=1), 1e-300) - 1, 0)

    def _left_out(self, problem: Problem, h: Array | float) -> list[LocalFit]:
        key = problem.kernel, problem.degree, problem.widen
        if key not in self._floors:
            self._floors[key] = [problem.widened(fold.held.points, 0.0) for fold in self._folds]
        return [
            problem.fit(fold.others, fold.held.points, np.maximum(h, floor), reach=QUICK_REACH)
            for fold, floor in zip(self._folds, self._floors[key], strict=True)
        ]


def _dealt(x: Array, y: Array, labels: Indices, groups: int, weight: Array | None) -> Indices:
    """Each cluster's group. They are dealt in order of x, so that neighbours part and labels do not matter."""
    rows = np.bincount(labels, weight)
    place, level = (np.bincount(labels, v if weight is None else weight * v) / rows for v in (x, y))
    return (place + 1e-8 * np.sin(997 * np.abs(level))).argsort().argsort() % groups


def _nodes(sums: Array) -> tuple[Cloud, Indices]:
    """From each site's sums of 1, y and x: sorted nodes for the sites that have rows, and which those are."""
    sites = np.flatnonzero(sums[0])
    sites = sites[(sums[2, sites] / sums[0, sites]).argsort(kind="stable")]
    weight = sums[0, sites]
    return Cloud.of(sums[2:, sites] / weight, sums[1, sites] / weight, weight), sites
