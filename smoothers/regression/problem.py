"""What a regression selector is given: the sample, and the estimator that the bandwidth is for."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from smoothers.core.basis import Basis, full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled
from smoothers.core.engine import LocalFit, local_fit
from smoothers.core.kernels import GAUSSIAN, Kernel
from smoothers.core.lazy import cached_property
from smoothers.regression.options.circle import Circle
from smoothers.regression.sample import Sample
from smoothers.regression.support import tied_floor

_FINEST = 5e-4  # Of the interquartile range. No plot shows finer detail, and a search that far is slow.


@dataclass(frozen=True, eq=False)
class Problem:
    """Points and bandwidths here are all in the sample's standard units."""

    sample: Sample
    kernel: Kernel = GAUSSIAN
    degree: int = 1
    widen: bool = True
    circle: Circle = field(default_factory=Circle)  # Only a `PeriodicProblem` has periods in it.

    @property
    def basis(self) -> Basis:
        return full_basis(self.sample.d, self.degree)

    @property
    def design(self) -> Sample:
        """The rows whose places set the widening."""
        return self.sample

    def cloud(self, h: Array | float, *, cells: float | None = None, pilot: bool = False) -> Cloud:
        """The nodes to smooth at bandwidth ``h`` or wider. A compact kernel has corners, and gets finer cells."""
        return self.sample.cloud(h / (self.kernel.width * (2 if self.kernel.power else 1)), cells=cells, pilot=pilot)

    def floor(self, points: Array, *, basis: Basis | None = None, spare: int = 0, h: Array | float = 0.0) -> Array:
        """The least bandwidth that widening allows at each point, with shape (k, 1); zero if widening is off.

        It is half the distance to the third nearest distinct design point (the fifth, with several predictors), and
        more for a basis with more terms. ``spare`` asks for that many further points. A floor below ``h`` is inexact.
        """
        if not self.widen:
            return np.zeros((len(points), 1))
        terms = len(basis or self.basis)
        neighbours = (max(3, terms + 1) if self.sample.d == 1 else max(5, terms)) + spare
        least = h.min(axis=-1) if isinstance(h, np.ndarray) and h.ndim else h
        half = self.kernel.width / 2
        return half * self.design.spacing.distance(points, neighbours, least / half)[:, None]

    def widened(self, points: Array, h: Array | float, basis: Basis | None = None) -> Array:
        """A finished fit's bandwidths (k, d): ``h`` raised to `floor`, which gives way where many rows are tied."""
        floor = self.floor(points, basis=basis, h=h)
        if self.sample.d == 1 and (raised := (floor > h)[:, 0]).any():
            width, terms = self.kernel.width, len(basis or self.basis)
            floor[raised, 0] = width * tied_floor(self.design, points[raised, 0], floor[raised, 0] / width, terms)
        return np.maximum(h, floor)

    def smooth(
        self, cloud: Cloud, points: Array, h: Array | float, basis: Basis | None = None, **options: Any
    ) -> LocalFit:
        """`local_fit` with this kernel, widened if widening is on."""
        if self.widen:
            h = np.maximum(h, self.floor(points, basis=basis, spare=options.get("leave_out") is not None, h=h))
        return self.fit(cloud, points, h, basis, **options)

    def fit(
        self, cloud: Cloud, points: Array, h: Array | float, basis: Basis | None = None, **options: Any
    ) -> LocalFit:
        """`local_fit` with this kernel, at just these bandwidths."""
        return local_fit(cloud, points, h, self.kernel, basis or self.basis, **options)

    def row_weights(self, fit: LocalFit, x: Array) -> Array:
        """The weight in a `fit`'s estimates of one row at each position in ``x`` (d, m), as a (points, m) array."""
        return fit.row_weights(x)

    def variance(self, fit: LocalFit, cloud: Cloud, noise: Array) -> Array:
        """The variance of a `fit` to this cloud, which was given this ``noise``."""
        return fit.variance

    @cached_property
    def limits(self) -> tuple[float, float]:
        """With one predictor: the narrowest and the widest bandwidth worth having."""
        cloud, n, span = self.sample.detail, self.sample.size, float(self.sample.span[0])
        typical_gap, middle_half = _gap_and_middle_half(cloud.x[0], cloud.weight, n)
        narrowest = max(typical_gap / 2, middle_half * max(1 / n, _FINEST), span * 1e-12)
        return min(narrowest, span / 20) * self.kernel.width, span * self.kernel.width


@compiled
def _gap_and_middle_half(x: Array, weight: Array, n: float) -> tuple[float, float]:
    """Of sorted nodes: the median gap between them, and the interquartile range of their rows."""
    gaps, passed = x[1:] - x[:-1], np.cumsum(weight)
    quartiles = x[np.searchsorted(passed, n / 4)], x[np.searchsorted(passed, 3 * n / 4)]
    return np.partition(gaps, len(gaps) // 2)[len(gaps) // 2], quartiles[1] - quartiles[0]
