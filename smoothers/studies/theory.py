"""The local bandwidths that are asymptotically best for a known regression model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import GAUSSIAN, Kernel
from smoothers.core.lazy import cached_property
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector
from smoothers.regression.local import VarianceStabilizing, rules
from smoothers.regression.local.tilt import Tilt
from smoothers.studies.regression_models import RegressionModel


@dataclass(frozen=True)
class LocalTheory:
    """Points are (k, d), and so are the bandwidths. ``noise`` multiplies the model's noise sd.

    >>> from smoothers.studies.catalogue import MODELS
    >>> round(LocalTheory(MODELS["vs-1"], 500).h0(), 5)
    0.20125
    """

    model: RegressionModel
    n: int
    noise: float = 1.0
    kernel: Kernel = GAUSSIAN

    def h0(self, *, constant_eta: bool = False) -> float:
        """The global factor of `stabilizing`."""
        return self._h0(Tilt.even(self.model.d) if constant_eta else None)

    def stabilizing(self, *, constant_eta: bool = False) -> Bandwidth:
        """The variance-stabilizing bandwidth, ready to pass to `fit_regression`."""
        return self._stabilizing(Tilt.even(self.model.d) if constant_eta else None)

    def local_mse(self, *, diagonal: bool = False) -> Bandwidth:
        """The same for the least error at each point."""
        return self._bandwidth("theoretical local-mse", partial(self._least_error, diagonal))

    def aimed_at(self, selector: Selector) -> Bandwidth:
        """The bandwidth that a local selector estimates."""
        if isinstance(selector, VarianceStabilizing):
            points, weights = self._quadrature
            return self._stabilizing(selector.tilt(weights, *self._ingredients(points)))
        return self.local_mse(diagonal=getattr(selector, "diagonal", False))

    def amise(self, bandwidth: Bandwidth) -> float:
        """The asymptotic error of any bandwidth, integrated with the design density as the weight."""
        points, weights = self._quadrature
        return float(
            weights @ rules.pointwise_error(*self._ingredients(points), bandwidth.at(points), self.n, self.kernel)
        )

    @cached_property
    def _quadrature(self) -> tuple[Array, Array]:
        points, weights = self.model.design.quadrature()
        return points, weights * self.model.design.pdf(points)

    def _ingredients(self, points: Array) -> tuple[Array, Array]:
        return self.noise**2 * self.model.noise(points) / self.model.design.pdf(points), self.model.curvatures(points)

    def _shape(self, tilt: Tilt | None, h0: float, points: Array) -> Array:
        r, a = self._ingredients(points)
        return h0 * (rules.shape(r, a, constant_eta=False) if tilt is None else tilt.shape(r))

    def _h0(self, tilt: Tilt | None) -> float:
        points, weights = self._quadrature
        integral = rules.bias_integral(weights, self.model.curvatures(points), self._shape(tilt, 1.0, points))
        return rules.global_factor(integral, self.model.d, self.n, self.kernel)

    def _stabilizing(self, tilt: Tilt | None) -> Bandwidth:
        h0 = self._h0(tilt)
        return self._bandwidth("theoretical vs", partial(self._shape, tilt, h0), h0=h0)

    def _least_error(self, diagonal: bool, points: Array) -> Array:
        return rules.local_mse(*self._ingredients(points), self.n, self.kernel, diagonal=diagonal)

    def _bandwidth(self, method: str, local: Callable[[Array], Array], **steps: float) -> Bandwidth:
        h = local(self.model.design.draw(1000, np.random.default_rng(0)))
        typical = np.median(h, axis=0)
        narrowest = np.quantile(h, 0.1, axis=0) / typical
        return Bandwidth(
            typical if self.model.d > 1 else float(typical[0]), method, steps, narrowest=narrowest, local=local
        )
