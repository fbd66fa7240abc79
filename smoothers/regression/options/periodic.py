"""Smoothing on a circle."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from smoothers.core.basis import Basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, LocalFit, local_fit
from smoothers.core.lazy import cached_property
from smoothers.regression.options.samples import at_positions
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_WIDEST = 0.5  # Periods. A Gaussian this wide already flattens a cycle to under 1 % of its height.


@dataclass(frozen=True, eq=False)
class PeriodicProblem(Problem):
    """A problem whose smooths see the rows across the seam."""

    @property
    def period(self) -> float:
        """Of the first predictor that has one."""
        return self.circle.turns[0][2]

    def floor(self, points: Array, **options: Any) -> Array:
        return super().floor(self.circle.wrap(points), **options)

    def widened(self, points: Array, h: Array | float, basis: Basis | None = None) -> Array:
        return super().widened(self.circle.wrap(points), h, basis)

    def fit(
        self, cloud: Cloud, points: Array, h: Array | float, basis: Basis | None = None, **options: Any
    ) -> LocalFit:
        points = self.circle.wrap(points)
        widths = np.minimum(np.broadcast_to(h, points.shape), self._widest)
        x, whose = self.circle.repeated(cloud.x, self._reach(widths))
        noise, own = options.get("noise"), options.get("leave_out")
        if noise is not None:
            options["noise"] = noise[whose]
        if own is not None:
            originals = np.flatnonzero((x == cloud.x[:, whose]).all(axis=0))
            options["leave_out"] = originals[whose[originals].argsort()][own]
        return local_fit(replace(cloud.take(whose), x=x), points, widths, self.kernel, basis or self.basis, **options)

    def row_weights(self, fit: LocalFit, x: Array) -> Array:
        repeats, whose = self.circle.repeated(x, self._reach(fit.h))
        order = whose.argsort(kind="stable")
        firsts = whose[order].searchsorted(np.arange(x.shape[1]))
        return np.add.reduceat(fit.row_weights(repeats[:, order]), firsts, axis=1)

    def variance(self, fit: LocalFit, cloud: Cloud, noise: Array) -> Array:
        """A kernel that reaches round the circle meets a row twice, so the engine's sum falls short of a mean's."""
        if any(fit.target) or self.sample.d > 1:
            return fit.variance
        round_the_circle = self.period < self._reach_of(fit.h[:, 0])
        return np.maximum(fit.variance, round_the_circle * noise.sum() / cloud.weight.sum() ** 2)

    def _reach(self, widths: Array) -> Array:
        return self._reach_of(widths.max(axis=0, initial=0))

    def _reach_of(self, h: Array) -> Array:
        return h * (1.0 if self.kernel.power else QUICK_REACH)

    @cached_property
    def _widest(self) -> Array:
        widest = np.full(self.sample.d, np.inf)
        for axis, _, length in self.circle.turns:
            widest[axis] = _WIDEST * length * self.kernel.width
        return widest

    @cached_property
    def design(self) -> Sample:
        sample = self.sample
        if sample.d > 1:
            return at_positions(sample, self.circle.repeated(sample.x, self._widest / 2)[0])
        x, whose = self.circle.repeated(sample.detail.x, self._widest)
        return at_positions(sample, x, sample.detail.rows[whose])

    @cached_property
    def limits(self) -> tuple[float, float]:
        narrowest, widest = Problem(self.sample, self.kernel).limits
        return narrowest, min(widest, float(self._widest[0]))
