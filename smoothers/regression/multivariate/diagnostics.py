"""What a plot of a fitted surface needs besides its values."""

import math
from typing import Any

import numpy as np

from smoothers.core.inputs import as_points
from smoothers.core.spacing import Spacing
from smoothers.regression.fit import RegressionFit
from smoothers.regression.multivariate.findings import Estimates
from smoothers.regression.multivariate.plugin import MultivariatePlugIn

_SUPPORT_ROWS = 20_000
_NEIGHBOURS = 3


def estimates(fit: RegressionFit) -> Estimates:
    """The blocks, Cp, curvature and error curve behind a fit's bandwidth; `multi-pi`'s, if its selector has none.

    Raises:
        DataError: There are too few rows for a quartic pilot.

    >>> import smoothers as sm
    >>> x = np.random.default_rng(0).random((300, 2))
    >>> found = estimates(sm.fit_regression(x, np.sin(6 * x).sum(axis=1), sm.MultivariatePlugIn(blocks=(2, 1))))
    >>> found.boxes.shape, found.curvature.shape, found.amise([[0.1, 0.1], [0.2, 0.1], [0.3, 0.1]]).shape
    ((2, 2, 2), (2, 2), (3,))
    """
    own = fit.bandwidth.diagnostics.get("estimates")
    if own is not None and own.describes(fit._problem):
        return own
    return MultivariatePlugIn().select(fit._problem).diagnostics["estimates"]


def supported(fit: RegressionFit, points: Any) -> np.ndarray:
    """Whether there is enough data to show the fit at each of ``points`` (k, d), as booleans of shape (k,).

    A point must lie within the data's range and have three distinct rows in reach. The reach is 1.5 Gaussian
    bandwidths, but no more than half a standard deviation, and no less than the usual spacing of the rows.

    >>> import smoothers as sm
    >>> angle = np.linspace(0, 6.28, 200)
    >>> ring = sm.fit_regression(np.column_stack([np.cos(angle), np.sin(angle)]), angle, 0.2)
    >>> supported(ring, [[0.7, 0.7], [0.0, 0.0]])
    array([ True, False])
    """
    sample = fit._problem.sample
    where = sample.inward(as_points(points, fit.names))
    x = sample.x.take(sample.spread(_SUPPORT_ROWS), axis=1)
    spacing = np.quantile(Spacing(x).distance(x.T[:: math.ceil(x.shape[1] / 500)], _NEIGHBOURS + 2), 0.9)
    levels = np.array([np.median(np.diff(np.unique(values)).tolist() or 0.0) for values in x])
    kernel_reach = np.minimum(1.5 * fit.bandwidth.h / sample.sd / fit._problem.kernel.width, 0.5)
    reach = np.maximum(np.maximum(kernel_reach, spacing), levels)
    inside = (np.abs(where - sample.lower - sample.span / 2) / sample.span).max(axis=1) <= 0.5 + 1e-6
    inside[inside] = Spacing(x / reach[:, None]).distance(where[inside] / reach, _NEIGHBOURS, 1.0) <= 1 + 1e-9
    return inside
