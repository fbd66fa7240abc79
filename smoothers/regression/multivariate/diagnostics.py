"""What a plot of a fitted surface needs besides its values."""

from typing import TYPE_CHECKING, Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.points import as_points
from smoothers.regression.multivariate.findings import Estimates
from smoothers.regression.multivariate.plugin import MultivariatePlugIn
from smoothers.regression.multivariate.support import Footprint, bulk_of

if TYPE_CHECKING:
    from smoothers.regression.fit import RegressionFit


def estimates(fit: "RegressionFit") -> Estimates:
    """The blocks, Cp, curvature and error curve behind a fit's bandwidth; `multi-pi`'s, if its selector has none.

    Raises:
        DataError: There are too few rows for a quartic pilot.

    >>> import smoothers as sm
    >>> x = np.random.default_rng(0).random((300, 2))
    >>> found = estimates(sm.fit_regression(x, np.sin(6 * x).sum(axis=1), sm.MultivariatePlugIn(blocks=(2, 1))))
    >>> found.boxes.shape, found.curvature.shape, found.amise([[0.1, 0.1], [0.2, 0.1], [0.3, 0.1]]).shape
    ((2, 2, 2), (2, 2), (3,))
    """
    own = fit.bandwidth.findings
    if isinstance(own, Estimates) and own.describes(fit._problem):
        return own
    found = MultivariatePlugIn().select(fit._problem).findings
    assert isinstance(found, Estimates)
    return found


def supported(fit: "RegressionFit", points: Any) -> np.ndarray:
    """Whether there is enough data to show the fit at each of ``points`` (k, d), as booleans of shape (k,).

    A point must lie within the data's range, and either among its rows or close beside one. So every row is supported.

    >>> import smoothers as sm
    >>> angle = np.linspace(0, 6.28, 200)
    >>> ring = sm.fit_regression(np.column_stack([np.cos(angle), np.sin(angle)]), angle, 0.2)
    >>> supported(ring, [[0.7, 0.7], [0.0, 0.0]])
    array([ True, False])
    """
    sample = fit._problem.sample
    return Footprint.of(sample).contains(sample.inward(as_points(points, sample.columns)))


def bulk(fit: "RegressionFit") -> Array:
    """The lower and the upper limits that a map of the fit should span, with shape (2, d). Dates are in days.

    They are the range of each predictor, unless a few far rows would squeeze the rest into a corner. Then they take in
    the central 90 % of its rows, and a margin.

    >>> import smoothers as sm
    >>> x = np.random.default_rng(0).random((200, 2))
    >>> x[0, 1] = 1000
    >>> bulk(sm.fit_regression(x, x[:, 0], 0.2)).round()
    array([[0., 0.],
           [1., 1.]])
    """
    sample = fit._problem.sample
    ends = np.array([(scale.lower, scale.upper) for scale in sample.scales]).T
    return np.clip(sample.outward(bulk_of(sample)), *ends)
