"""Estimators for scikit-learn's pipelines and searches."""

from typing import Any, Self

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array
from smoothers.density import fit_density
from smoothers.regression import fit_regression

try:
    from sklearn.base import BaseEstimator, DensityMixin, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("These estimators need scikit-learn. Install the extra: smoothers[sklearn].") from error

_LEAST_DENSITY = 1e-12  # As a share of 1/h. One held-out point with no density would make every score −∞.


def _named(estimator: Any, x: Array) -> Any:
    """The validated columns under their own names, which notes and errors quote."""
    names = getattr(estimator, "feature_names_in_", None)
    return x if names is None else pd.DataFrame(x, columns=names)


def _by_position(**columns: Any) -> dict[str, Any]:
    return {name: np.asarray(values) for name, values in columns.items() if values is not None}


class KernelRegressor(RegressorMixin, BaseEstimator):
    """Local polynomial regression on one to four features. The parameters are those of `fit_regression`.

    What has a value for each row goes to `fit`, so that a search can split it along with the rows.

    Attributes:
        fit_: The `RegressionFit`, with its bands and notes.
        bandwidth_: Its h.

    >>> x = np.linspace(0, 1, 50)[:, None]
    >>> KernelRegressor(bandwidth=0.2).fit(x, 3 * x[:, 0]).predict([[0.5]]).round(6)
    array([1.5])
    """

    def __init__(
        self,
        bandwidth: Any = "auto",
        *,
        kernel: str = "gaussian",
        degree: int = 1,
        widen: bool = True,
        errors: str = "independent",
        robust: bool = False,
        outcome: str = "continuous",
        period: Any = None,
    ):
        self.bandwidth, self.kernel, self.degree, self.widen = bandwidth, kernel, degree, widen
        self.errors, self.robust, self.outcome, self.period = errors, robust, outcome, period

    def fit(self, X: Any, y: Any, sample_weight: Any = None, *, frequencies: Any = None, clusters: Any = None) -> Self:
        """X has shape (n, d), and the others (n,). Rows are paired by position, as scikit-learn pairs them.

        Args:
            sample_weight: Sampling weights, whose scale changes nothing. For counts of equal rows, use ``frequencies``.
            clusters: A label per row.
        """
        x, y = validate_data(self, X, y, y_numeric=True, dtype=float)
        per_row = _by_position(weights=sample_weight, frequencies=frequencies, clusters=clusters)
        self.fit_ = fit_regression(_named(self, x), y, **self.get_params(deep=False), **per_row)
        self.bandwidth_ = self.fit_.bandwidth.h
        return self

    def predict(self, X: Any) -> Array:
        check_is_fitted(self)
        return self.fit_.predict(validate_data(self, X, reset=False, dtype=float))


class KernelDensity(DensityMixin, BaseEstimator):
    """The density of one feature, right up to its bounds. The parameters are those of `fit_density`.

    Attributes:
        fit_: The `DensityFit`.
        bandwidth_: Its h.

    >>> x = np.random.default_rng(0).random((5000, 1))
    >>> np.exp(KernelDensity(bounds=(0, 1)).fit(x).score_samples([[0.5]])).round(1)
    array([1.])
    """

    def __init__(
        self,
        bandwidth: Any = "auto",
        *,
        bounds: Any = "auto",
        kernel: str = "gaussian",
        estimator: str = "local-linear",
        period: Any = None,
    ):
        self.bandwidth, self.bounds, self.kernel, self.estimator = bandwidth, bounds, kernel, estimator
        self.period = period

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None, *, frequencies: Any = None) -> Self:
        """X has shape (n, 1). ``sample_weight`` holds sampling weights, and ``frequencies`` counts of equal rows."""
        x, per_row = validate_data(self, X, dtype=float), _by_position(weights=sample_weight, frequencies=frequencies)
        self.fit_ = fit_density(_named(self, x), **self.get_params(deep=False), **per_row)
        self.bandwidth_ = self.fit_.bandwidth.h
        return self

    def score_samples(self, X: Any) -> Array:
        """The log density at each row, floored so that it is finite."""
        check_is_fitted(self)
        density = self.fit_.pdf(validate_data(self, X, reset=False, dtype=float))
        return np.log(np.maximum(density, _LEAST_DENSITY / self.bandwidth_))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The log likelihood, with each row's part times its weight."""
        scores = self.score_samples(X)
        return float(scores.sum() if sample_weight is None else scores @ np.asarray(sample_weight, dtype=float))
