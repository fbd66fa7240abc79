"""Trials of selectors for density-weighted averages."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from smoothers.averages import Average, average_density, average_derivative, partially_linear
from smoothers.core.compiled import Array
from smoothers.core.search import minimise
from smoothers.studies.average_models import AverageModel
from smoothers.studies.catalogue import MODELS
from smoothers.studies.trials.base import SEARCH_SEED, Outcome, Trial

_SEARCH_SAMPLES, _SEARCH_ROWS = 150, 300


class AverageTrial(Trial):
    family = "average"
    error_words = "Squared error"

    def __init__(self, model: AverageModel, n: int, noise: float) -> None:
        super().__init__(model, n, noise)
        self.truth = np.atleast_1d(model.value)
        self.points, self.weights = np.arange(len(self.truth), dtype=float), np.ones(len(self.truth))
        if model is MODELS["average-density"]:
            self.optimum = np.array([(8 / n**2) ** 0.2])
            exact = minimise(lambda h: _normal_error(h, n), 1e-3, 2, tolerance=1e-6).h
            self.other_optima = {"the exact optimum": np.array([exact])}
        else:
            h, rate = _simulated_optimum(model, min(n, _SEARCH_ROWS), noise)
            self.optimum = h * max(n / _SEARCH_ROWS, 1) ** -rate
            self.optimum_words = f"the best over {_SEARCH_SAMPLES} other samples"

    def draw(self, generator: np.random.Generator) -> Average:
        return _average(self.model, self.model.draw(self.n, generator, self.noise), self.optimum)

    def judge(self, average: Average) -> Outcome:
        values, (lower, upper) = np.atleast_1d(average.estimate), np.reshape(average.interval(), (2, -1))
        extras = {
            "estimate": float(values[0]),
            "covered": float(np.mean((lower <= self.truth) & (self.truth <= upper))),
        }
        return Outcome(np.atleast_1d(average.bandwidth.h), values, extras)


def _average(model: AverageModel, columns: dict[str, Array], bandwidth: Any) -> Average:
    smooth = np.column_stack([columns[name] for name in model.smooth])
    if model.estimand == "average-density":
        return average_density(smooth, bandwidth)
    if model.estimand == "average-derivative":
        return average_derivative(smooth, columns["y"], bandwidth)
    return partially_linear(columns["y"], np.column_stack([columns[name] for name in model.linear]), smooth, bandwidth)


def _normal_error(h: float, n: int) -> float:
    """The exact mean squared error of the average density of n standard normal values."""
    mean = 1 / math.sqrt(2 * math.pi * (2 + h * h))
    row_variance = 1 / (2 * math.pi * math.sqrt((1 + h * h) * (3 + h * h))) - mean**2
    pair_variance = 1 / (2 * math.pi * h * math.sqrt(4 + h * h)) - mean**2
    return (mean - 1 / math.sqrt(4 * math.pi)) ** 2 + (2 * (n - 2) * row_variance + pair_variance) / math.comb(n, 2)


@lru_cache(maxsize=32)
def _simulated_optimum(model: AverageModel, n: int, noise: float) -> tuple[Array, float]:
    """The bandwidth with the least error over fixed samples, and the rate at which it shrinks with n."""
    generator = np.random.default_rng(SEARCH_SEED)
    tables = [model.draw(n, generator, noise) for _ in range(_SEARCH_SAMPLES)]
    unit = np.std([[table[name] for name in model.smooth] for table in tables], axis=(0, 2))
    samples = [_average(model, table, unit) for table in tables]
    rate = samples[0]._estimand.rate

    def error(k: float) -> float:
        return float(np.mean([np.square(each.refit(k * unit).estimate - np.asarray(model.value)) for each in samples]))

    return unit * minimise(error, 0.5 * n**-rate, 6 * n**-rate, points=5, tolerance=0.1).h, rate
