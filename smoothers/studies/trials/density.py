"""Trials of density selectors. The estimator is local linear unless a variant says otherwise, on the model's bounds."""

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.kernels import GAUSSIAN, bandwidth_constant
from smoothers.density import DensityFit, fit_density
from smoothers.studies.density_models import DensityModel
from smoothers.studies.trials.base import Outcome, Trial

_CELLS = 2000


class DensityTrial(Trial):
    family = "density"
    error_words = "Integrated squared error"
    fit_options = ("estimator", "clip")

    def __init__(self, model: DensityModel, n: int, noise: float) -> None:
        super().__init__(model, n, noise)
        start, stop = model.window
        step = (stop - start) / _CELLS
        self.points = start + step * (np.arange(_CELLS) + 0.5)
        self.truth, self.weights = model.truth(self.points), np.full(_CELLS, step)
        second = np.gradient(np.gradient(self.truth, step, edge_order=2), step, edge_order=2)
        roughness = float(self.weights @ second**2)
        if not 1e-6 < roughness * (stop - start) ** 5 < np.inf:
            raise DataError("This density has no optimal bandwidth: its curvature is zero, or not finite.")
        self.optimum = np.array([(bandwidth_constant(GAUSSIAN) / (n * roughness)) ** 0.2])

    def draw(self, generator: np.random.Generator) -> DensityFit:
        return fit_density(self.model.draw(self.n, generator), self.optimum, self.model.bounds)

    def judge(self, fit: DensityFit) -> Outcome:
        return Outcome(np.array([fit.bandwidth.h]), fit.pdf(self.points))
