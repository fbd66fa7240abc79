"""A model made from someone's own fit."""

import numpy as np

from smoothers.core.compiled import Array
from smoothers.regression import RegressionFit

MOST_ROWS = 20_000


class FittedModel:
    """The fit is the truth, and a sample gives each row's residual a random sign (the wild bootstrap).

    Attributes:
        x: The predictors (n, d), which every sample shares: all the rows, or `MOST_ROWS` well-spread ones.
    """

    name = "fitted"

    def __init__(self, fit: RegressionFit) -> None:
        self.fit, sample = fit, fit._sample
        self.label, self.d = f"The fit of {fit.response} on {', '.join(fit.names)}", sample.d
        rows = sample.spread(MOST_ROWS)
        self.x = np.column_stack([column.values[rows] for column in sample.columns])
        self._mean = fit.predict(self.x)
        # A fit leans towards its own rows, which shrinks their residuals.
        leverage = np.minimum(fit._smooth(sample.x.T[rows]).leverage, 0.9)
        self._residuals = (sample.response.values[rows] - self._mean) / np.sqrt(1 - leverage)

    def truth(self, points: Array) -> Array:
        return self.fit.predict(points)

    def noise(self, points: Array) -> Array:
        sample = self.fit._sample
        return self.fit._noise(sample.inward(points)) * sample.y_scale.sd**2

    def draw(self, n: int, generator: np.random.Generator, noise: float = 1.0) -> tuple[Array, Array]:
        """Always as many rows as ``x`` has."""
        return self.x, self._mean + noise * self._residuals * generator.choice([-1.0, 1.0], len(self.x))
