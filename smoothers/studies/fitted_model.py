"""A model made from someone's own fit."""

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.regression import RegressionFit, diagnostics

MOST_ROWS = 20_000  # Every replication refits them all.
_MOST_LEVERAGE = 0.9  # A row that the fit passes through has no residual to scale up.


class FittedModel:
    """The fit is the truth, and a sample gives each row's residual a random sign (the wild bootstrap).

    Attributes:
        x: The predictors (n, d), which every sample shares: all the rows, or `MOST_ROWS` well-spread ones.
        options: The fit's own, which the fits to its samples keep.
    """

    name = "fitted"

    def __init__(self, fit: RegressionFit) -> None:
        _check_plain(fit)
        self.fit, self.d, self.options = fit, len(fit.names), {"robust": fit.robust, "period": fit.period}
        self.label = f"The fit of {fit.response} on {', '.join(fit.names)}"
        rows = fit._sample.spread(MOST_ROWS)
        self.x = np.column_stack([column.values[rows] for column in fit.rows.columns[:-1]])
        self._mean = fit.predict(self.x)
        # A fit leans towards its own rows, which shrinks their residuals.
        leverage = np.minimum(diagnostics.leverage(fit, self.x), _MOST_LEVERAGE)
        self._residuals = (fit.observed[rows] - self._mean) / np.sqrt(1 - leverage)

    def truth(self, points: Array) -> Array:
        return self.fit.predict(points)

    def noise(self, points: Array) -> Array:
        return diagnostics.noise_at(self.fit, points)

    def draw(self, n: int, generator: np.random.Generator, noise: float = 1.0) -> tuple[Array, Array]:
        """Always as many rows as ``x`` has."""
        return self.x, self._mean + noise * self._residuals * generator.choice([-1.0, 1.0], len(self.x))


def _check_plain(fit: RegressionFit) -> None:
    """Random signs make independent, continuous, unweighted rows, which would misrepresent any other kind."""
    kinds = {
        "serial noise": (fit.errors == "serial", "serial"),
        "clusters": (fit.rows.clusters is not None, "clusters"),
        "a yes/no outcome": (fit.outcome == "binary", "binary"),
        "counts": (fit.outcome == "count", "counts"),
        "weights or frequencies": (fit.rows.weight is not None, "plain"),
    }
    for words, (found, model) in kinds.items():
        if found:
            remedy = f"Fit without that option, or study the model '{model}'."
            raise DataError(f"A study of your own fit cannot simulate {words}. {remedy}")
