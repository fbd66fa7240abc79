"""A problem at one bandwidth: the local fits, and the line that is drawn from them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from smoothers.core.basis import Basis, Exponents, full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import EXACT_REACH, QUICK_REACH, LocalFit
from smoothers.core.lazy import cached_property
from smoothers.core.results import Bandwidth
from smoothers.core.scales import in_units
from smoothers.regression.graded import graded, suits
from smoothers.regression.guard import guarded_line
from smoothers.regression.options.links import Family, Link
from smoothers.regression.options.periodic import PeriodicProblem
from smoothers.regression.options.samples import at_positions
from smoothers.regression.options.scoring import Scoring
from smoothers.regression.options.sites import Sites, slopes_of
from smoothers.regression.problem import Problem
from smoothers.regression.support import Support
from smoothers.regression.widening import widened

_EXTREME = 1e14  # In sds. A bandwidth above this, or below its inverse, changes nothing and may overflow.
_SCORED_NODES = 1500  # With several predictors, local scoring takes its turns on no more nodes than this.


class Smoother:
    """Points here are (k, d), in the sample's standard units.

    Args:
        link: The scale to smooth on; by default y's own.
        quick: Bin even a small sample, as suits a step on the way.
    """

    def __init__(
        self, problem: Problem, bandwidth: Bandwidth, link: Link | None = None, *, quick: bool = False
    ) -> None:
        self.problem, self.sample, self.bandwidth, self._quick = problem, problem.sample, bandwidth, quick
        self.link = link or Link(problem.sample.y_scale)
        self.h = np.minimum(np.maximum(bandwidth.h / problem.sample.sd, 1 / _EXTREME), _EXTREME)

    @cached_property
    def cloud(self) -> Cloud:
        """The rows."""
        if suits(self.problem, self.bandwidth):
            return graded(self.problem, self.chosen)
        return self.problem.cloud(self.h * self.bandwidth.narrowest, pilot=self._quick)

    @cached_property
    def scoring(self) -> Scoring:
        assert isinstance(self.link, Family)
        return Scoring(self.link, self.sample.size)

    @cached_property
    def working(self) -> Cloud:
        """What the engine smooths: `cloud`, or for a yes/no or a count the same nodes after local scoring."""
        cloud = self.cloud
        if not isinstance(self.link, Family):
            return cloud
        if self.sample.d > 1 and len(cloud) > _SCORED_NODES:
            sites = Sites.of(cloud.x, _SCORED_NODES)
            fit = self._fit(self._settled(sites.merged(cloud)), sites.points, reach=QUICK_REACH)
            eta, leverage = sites.carry(fit.estimate, slopes_of(fit), cloud.x), fit.leverage[sites.of_row]
            return self.scoring.linearised(cloud, eta, leverage)
        coarse = self.problem.cloud(self.h * self.bandwidth.narrowest, cells=2, pilot=True)
        if self.sample.d > 1 or len(coarse) >= len(cloud):
            return self._settled(cloud)
        fit = self._fit(self._settled(coarse), cloud.points, reach=QUICK_REACH)
        return self.scoring.linearised(cloud, fit.estimate, fit.leverage)

    def _settled(self, nodes: Cloud) -> Cloud:
        widths, constant = self.widths(nodes.points), full_basis(self.sample.d, 0)

        def smooth(cloud: Cloud, level: bool) -> LocalFit:
            return self.problem.fit(cloud, nodes.points, widths, constant if level else None, reach=QUICK_REACH)

        return self.scoring.settle(nodes, smooth)

    def chosen(self, points: Array) -> Array:
        """The bandwidths at points, before widening: (k, d), or (d,) if they are the same everywhere."""
        sample, local = self.sample, self.bandwidth.local
        return self.h if local is None else np.clip(local(sample.outward(points)) / sample.sd, 1 / _EXTREME, _EXTREME)

    def widths(self, points: Array, basis: Basis | None = None) -> Array:
        """The bandwidths in use at points."""
        return self.widened(points, self.chosen(points), basis)

    def widened(
        self, points: Array, h: Array, basis: Basis | None = None, *, flat: Sequence[int] = (), spare: int = 0
    ) -> Array:
        """``h``, raised where too few rows are in reach. The options are those of `widening.widened`."""
        problem = self.problem
        if self.sample.d == 1:
            return problem.widened(points, h, basis)
        return widened(problem, self._design, problem.circle.wrap(points), h, basis, flat=flat, spare=spare)

    @cached_property
    def _design(self) -> Cloud:
        """With several predictors: the nodes that widening counts, which are repeated across a period's seam."""
        if not self.problem.circle:
            return self.cloud
        x, whose = self.problem.circle.repeated(self.cloud.x, self.sample.span / 4)
        return replace(self.cloud.take(whose), x=x)

    def at(self, points: Array, degree: int | None = None, **options: Any) -> LocalFit:
        """The local polynomials of η, of the problem's degree or another. The options are those of `local_fit`."""
        return self._fit(self.working, points, degree, reach=QUICK_REACH if self._quick else EXACT_REACH, **options)

    def _fit(self, cloud: Cloud, points: Array, degree: int | None = None, **options: Any) -> LocalFit:
        basis = full_basis(self.sample.d, self.problem.degree if degree is None else degree)
        return self.problem.fit(cloud, points, self.widths(points, basis), basis, **options)

    def line(self, points: Array, exponents: Exponents) -> Array:
        """The line that is drawn, or a derivative of it, in the data's units."""
        bandwidth = self.bandwidth
        if bandwidth.guarded and self.sample.d == 1:
            values = self.link.derivative(lambda order: self._guarded(points, order[0]), exponents)
        else:
            fit = self.problem.fit(self.working, points, self.widened(points, self.chosen(points), flat=bandwidth.flat))
            values = self.link.derivative(partial(self._held, fit) if bandwidth.guarded else fit.derivative, exponents)
        return self.per_unit(values, exponents)

    def _held(self, fit: LocalFit, exponents: Exponents) -> Array:
        """η within its limits, or a derivative of that."""
        held = np.clip(fit.estimate, *self.link.limits)
        return fit.derivative(exponents) * (np.abs(held - fit.estimate) <= 1e-9) if any(exponents) else held

    def _guarded(self, points: Array, order: int) -> Array:
        def line(x: Array, order: int) -> Array:
            return self.at(x[:, None]).derivative((order,)) if order <= self.problem.degree else np.zeros(len(x))

        return guarded_line(line, self.unrolled(points), order, self.support, self.link.limits)

    def per_unit(self, values: Array, exponents: Exponents) -> Array:
        """A derivative along x in standard units, as one along x in the data's."""
        for scale, exponent in zip(self.sample.scales, exponents, strict=True):
            values = in_units(values, scale.sd, -exponent)
        return values

    @cached_property
    def support(self) -> Support:
        """With one predictor: where there is data. With a period it runs from the first row round to that row again."""
        sample, problem = self.sample, self.problem
        least = float(self.h[0]) / problem.kernel.width if self.bandwidth.local is None else 0.0
        if isinstance(problem, PeriodicProblem):
            x = np.r_[sample.lower, sample.detail.x[0], sample.lower + sample.span, sample.lower + problem.period]
            sample = at_positions(sample, np.clip(x, x[0], x[-1])[None])
        # A twin gives the widths. A cycle through this smoother would keep the rows in memory after the fit is dropped.
        return Support(sample, Smoother(problem, self.bandwidth, self.link)._gaussian_width, least)

    def supported(self, points: Array) -> np.ndarray:
        """With one predictor: whether there is data at each point."""
        return self.support.contains(self.unrolled(points))

    def unrolled(self, points: Array) -> Array:
        """Positions on the axis of `support`."""
        if not isinstance(self.problem, PeriodicProblem):
            return points[:, 0]
        first = self.sample.lower[0] - 1e-10 * self.problem.period  # The first row stays first, however it is rounded.
        return np.clip(first + (points[:, 0] - first) % self.problem.period, self.support.lower, self.support.upper)

    def _gaussian_width(self, x: Array) -> Array:
        return self.widths(x[:, None])[:, 0] / self.problem.kernel.width

    def grid(self) -> Array | None:
        """With one predictor: points between the two ends that resolve the line; None if the usual even ones do."""
        resolved = self.support.grid()
        if resolved is None or not isinstance(self.problem, PeriodicProblem):
            return None if resolved is None else resolved[1:-1]
        _, start, length = self.problem.circle.turns[0]
        wrapped = np.unique(self.problem.circle.wrap(resolved[:-1, None]))
        return wrapped[np.abs(wrapped - start - length / 2) < length * (0.5 - 1e-9)]


class Floor:
    """A smoother's widening in the data's units, as `Bandwidth.floor` takes it."""

    def __init__(self, smoother: Smoother) -> None:
        self._smoother = smoother

    def __call__(self, points: Array, h: Array) -> Array:
        sample = self._smoother.sample
        return np.maximum(h, self._smoother.widened(sample.inward(points), h / sample.sd) * sample.sd)
