"""Trials of curves in the situations of real data."""

from functools import lru_cache
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.search import minimise
from smoothers.regression import RegressionFit, fit_regression
from smoothers.studies.situations import Situation
from smoothers.studies.trials.base import CURVE_OPTIONS, OPTIMAL, SEARCH_SEED, Outcome, Trial

_SEARCH_SAMPLES = 16  # These put the optimum within about 10 %, where the error is flat.
_SEARCH_RANGE = (1 / 300, 1 / 3)  # Of the range of the points.


class SituationTrial(Trial):
    """Fits are made as a user would make them: widened, and with the situation's options."""

    family = "regression"
    error_words = "Mean squared error"
    fit_options = CURVE_OPTIONS
    optimum_words = f"the best single bandwidth over {_SEARCH_SAMPLES} other samples"

    def __init__(self, model: Situation, n: int, noise: float) -> None:
        super().__init__(model, n, noise)
        self.points, self.truth = np.reshape(model.points, (-1, 1)), model.truth(model.points)
        self.weights = np.full(len(self.truth), 1 / len(self.truth))
        self.optimum = np.array([_best_bandwidth(model, n, noise)])

    def draw(self, generator: np.random.Generator) -> dict[str, Array]:
        return self.model.draw(self.n, generator, self.noise)

    def fit(self, sample: dict[str, Array], choice: Any, **options: Any) -> RegressionFit:
        return _fit(self.model, sample, self.optimum if choice == OPTIMAL else choice, **options)

    def judge(self, fit: RegressionFit) -> Outcome:
        band = fit.band(self.points)
        covered = float(np.mean((band.lower <= self.truth) & (self.truth <= band.upper)))
        return Outcome(np.atleast_1d(fit.bandwidth.h), fit.predict(self.points), {"covered": covered})


def _fit(model: Situation, sample: dict[str, Array], bandwidth: Any, **options: Any) -> RegressionFit:
    return fit_regression(sample["x"], sample["y"], bandwidth, **model.keywords(sample, **options))


@lru_cache(maxsize=32)
def _best_bandwidth(model: Situation, n: int, noise: float) -> float:
    generator, span = np.random.default_rng(SEARCH_SEED), float(np.ptp(model.points))
    fits = [_fit(model, model.draw(n, generator, noise), span / 10) for _ in range(_SEARCH_SAMPLES)]
    truth = model.truth(model.points)

    def error(h: float) -> float:
        return float(np.mean([(fit.refit(h).predict(model.points) - truth) ** 2 for fit in fits]))

    return minimise(error, span * _SEARCH_RANGE[0], span * _SEARCH_RANGE[1], points=6, tolerance=0.05).h
