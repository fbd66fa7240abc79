"""Trials of regression selectors, on a known model or on someone's own fit."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.regression import RegressionFit, fit_regression
from smoothers.regression.local import LocalMSE, VarianceStabilizing
from smoothers.regression.multivariate import optimal_bandwidth
from smoothers.regression.multivariate.subsets import evenly
from smoothers.studies.designs import lattice
from smoothers.studies.fitted_model import FittedModel
from smoothers.studies.regression_models import RegressionModel
from smoothers.studies.theory import LocalTheory
from smoothers.studies.trials.base import (
    CONSTANT_ETA,
    CURVE_OPTIONS,
    LEAST_ERROR,
    OPTIMAL,
    SCALAR,
    STABILIZING,
    Outcome,
    Trial,
)

_SIDES = {2: 50, 3: 14, 4: 7}  # The lattices of Yang and Tschernig.
# The local references, each with a selector that estimates it.
_LOCAL = {
    STABILIZING: VarianceStabilizing(),
    CONSTANT_ETA: VarianceStabilizing(constant_eta=True),
    LEAST_ERROR: LocalMSE(),
}


class _Regression(Trial):
    family = "regression"
    error_words = "Mean squared error"
    fit_options = CURVE_OPTIONS
    widen = False
    options: Mapping[str, Any] = {}

    def draw(self, generator: np.random.Generator) -> RegressionFit:
        x, y = self.model.draw(self.n, generator, self.noise)
        return fit_regression(x, y, 1.0, widen=self.widen, **self.options)

    def judge(self, fit: RegressionFit) -> Outcome:
        extras = {"h0": fit.bandwidth.steps["h0"]} if "h0" in fit.bandwidth.steps else {}
        return Outcome(np.atleast_1d(fit.bandwidth.h), fit.predict(self.points), extras)

    def _exact_optimum(self) -> Array:
        """The bandwidths with the least squared bias plus variance, given one sample's predictors."""
        from scipy.optimize import minimize

        x, y = self.model.draw(self.n, np.random.default_rng(0), 0.0)
        noiseless = fit_regression(x, y, 1.0, widen=self.widen, period=self.options.get("period"))
        sample = noiseless._sample
        widest = np.log(sample.span * sample.sd)

        def error(logs: Array) -> float:
            fit = noiseless.refit(np.exp(np.minimum(logs, widest)))
            variance = (self.noise * fit.stderr(self.points, noise=self.model.noise)) ** 2
            return math.log(self.weights @ ((fit.predict(self.points) - self.truth) ** 2 + variance) + 1e-300)

        start = min((widest - step for step in np.arange(0, 7, 0.7)), key=error)
        options = {"initial_simplex": start - 0.4 * np.eye(sample.d + 1, sample.d), "xatol": 0.02, "maxfev": 120}
        return np.exp(np.minimum(minimize(error, start, method="Nelder-Mead", options=options).x, widest))


class RegressionTrial(_Regression):
    """Errors are taken as in the papers.

    A curve's is over the middle 80 % of its range, and a surface's over a lattice. Under an uneven design that lattice
    has ``side`` midpoints along each axis, weighted by the design density.
    """

    references = (OPTIMAL, SCALAR, *_LOCAL)

    def __init__(self, model: RegressionModel, n: int, noise: float, side: int | None = None) -> None:
        super().__init__(model, n, noise)
        design, side = model.design, side or _SIDES.get(model.d, 201)
        shares = np.linspace(0, 1, side) if design.sd is None else (np.arange(side) + 0.5) / side
        shares = 0.1 + 0.8 * shares if model.d == 1 else shares
        self.points = lattice(design.lower + (design.upper - design.lower) * shares, model.d)
        self.truth, density = model.truth(self.points), design.pdf(self.points)
        self.weights = density / density.sum()
        try:
            self.optimum = self._asymptotic(scalar=False)
        except DataError:
            self.optimum, self.optimum_words = self._exact_optimum(), "the exact optimum for one sample's x"
        self._scalar = self.optimum
        with suppress(DataError):
            self._scalar = self._asymptotic(scalar=True)

    def fit(self, sample: RegressionFit, choice: Any, **options: Any) -> RegressionFit:
        if choice in _LOCAL:
            return sample.refit(self._local(choice), **options)
        guarded = isinstance(choice, VarianceStabilizing) and choice.guarded  # Widening is one of its guards.
        options.setdefault("widen", guarded)
        return sample.refit(self.reference(choice) if choice in self.references else choice, **options)

    def reference(self, choice: Any) -> Array:
        if choice in _LOCAL or isinstance(choice, VarianceStabilizing | LocalMSE):
            return np.atleast_1d(self._local(choice).h)
        return self._scalar if choice == SCALAR or getattr(choice, "scalar", False) else self.optimum

    def _local(self, choice: Any) -> Any:
        return LocalTheory(self.model, self.n, self.noise).aimed_at(_LOCAL.get(choice, choice))

    def _asymptotic(self, *, scalar: bool) -> Array:
        model = self.model
        points, weights = model.design.quadrature()
        curvatures, span = model.curvatures(points), model.design.upper - model.design.lower
        rounding = 1e-6 * np.abs(self.truth).max() / span**2
        noise, shares = self.noise**2 * float(weights @ model.noise(points)), weights * model.design.pdf(points)
        kept = curvatures * (np.abs(curvatures).max(axis=0) > rounding)
        return optimal_bandwidth(kept, noise=noise, n=self.n, weights=shares, scalar=scalar)


class FittedTrial(_Regression):
    """Errors are taken at the data. Real designs have gaps, so widening stays on."""

    optimum_words = "the best bandwidth for the fitted model, which is smoother than the unknown truth"
    widen = True

    def __init__(self, model: FittedModel, n: int, noise: float) -> None:
        super().__init__(model, n, noise)
        self.options, self.points = model.options, model.x[evenly(n, 400)]
        self.truth, self.weights = model.truth(self.points), np.full(len(self.points), 1 / len(self.points))
        self.optimum = self._exact_optimum()
