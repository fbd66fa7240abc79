"""What lies behind a local bandwidth, and what it does to a fit, in the data's units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.points import as_points
from smoothers.regression.fit import RegressionFit
from smoothers.regression.local.field import Field, StableField
from smoothers.regression.local.ingredients import Ingredients
from smoothers.regression.multivariate.subsets import HeldOut

_PAIRS = 2e7  # What a leave-one-out error may cost, in kernel values.
_POLE = 1e-9  # Where |log r| is less than this, any η gives the same bandwidth.


@dataclass(frozen=True, eq=False)
class Makings:
    """A local bandwidth's ingredients at k points.

    Attributes:
        density: The density of the predictors, with shape (k,).
        noise: The variance of y, with shape (k,).
        curvatures: The second derivative along each predictor, with shape (k, d).
        eta: Shape (k, d): ln sᵢ/ln r in standard units, and NaN unless the variance is stabilized.
        guards: Where each limit on the bandwidth acts, by a sentence that says what it does.
    """

    density: Array
    noise: Array
    curvatures: Array
    eta: Array
    guards: dict[str, np.ndarray]

    @property
    def guarded(self) -> np.ndarray:
        """Where any guard acts."""
        return np.logical_or.reduce(list(self.guards.values()))


def makings(fit: RegressionFit, points: Any) -> Makings:
    """The density, noise and curvatures from which `vs` or `local-mse` made the fit's bandwidth at some points.

    Raises:
        DataError: The bandwidth came from another selector.

    >>> import smoothers as sm
    >>> data = sm.load_example("motorcycle")
    >>> calm, rough = makings(sm.fit_regression(data.iloc[:, 0], data.iloc[:, 1], "vs"), [5, 30]).noise
    >>> bool(rough > 5 * calm)
    True
    """
    field = fit.bandwidth.findings
    if not isinstance(field, Field):
        raise DataError(f"Only 'vs' and 'local-mse' have these ingredients, not '{fit.bandwidth.method}'.")
    sample, found = field.problem.sample, field.ingredients
    where = sample.inward(as_points(points, sample.columns))
    if np.isnan(where).any():
        raise DataError("Some of the points are missing. Drop them first.")
    density, noise = found.density(where), found.noise(where)
    r, eta = noise / np.maximum(density, found.least_density), np.full(where.shape, np.nan)
    if isinstance(field, StableField) and field.tilt is not None:
        eta[:] = field.tilt.eta
    elif isinstance(field, StableField):
        logs = np.log(field.limited(r))[:, None]
        np.divide(np.log(field.shape(where, r)), logs, out=eta, where=np.abs(logs) > _POLE)
    guards = {guard.value: acts for guard, acts in field.guards(where, r).items()}
    curvatures = field.curvatures(where) * sample.y_scale.sd / sample.sd / sample.sd
    in_units = density / sample.sd.prod(), noise * sample.in_units(1, y=2)
    return Makings(*in_units, curvatures, eta, guards)


def standard_errors(fit: RegressionFit, points: Any) -> Array:
    """The fit's standard errors under one estimate of the noise, so that all fits to one sample compare.

    That estimate is the cross-validated one. The smoother pilot of guarded `vs` would leak loud noise into calm places.
    """
    sample = fit._problem.sample
    found = Ingredients.of(sample)
    return fit.stderr(points, noise=lambda x: found.noise(sample.inward(x)) * sample.y_scale.sd**2)


def unevenness(variances: Array) -> float:
    """The 95th over the 5th percentile of some variances: 1 if they are all the same.

    >>> unevenness(np.repeat([1.0, 4.0], 50))
    4.0
    """
    low, high = np.quantile(variances, (0.05, 0.95))
    return float(high / low) if low > 0 else 1.0


def unevenness_at_data(fit: RegressionFit) -> float:
    """The `unevenness` of a fit's variance over a spread of its rows. `vs` aims to bring it down."""
    sample = fit._problem.sample
    return unevenness(standard_errors(fit, sample.outward(Ingredients.of(sample).rows)) ** 2)


def prediction_error(fit: RegressionFit) -> float:
    """The mean squared leave-one-out error over the variance of y. Fits to one sample are scored on the same rows."""
    sample = fit._problem.sample
    held = HeldOut(fit._problem, sample.cloud(Ingredients.of(sample).h_mean, cells=1.5), pairs=_PAIRS)
    widths = fit.bandwidth.at(sample.outward(held.nodes.points)) / sample.sd
    return float(held.errors_in_shape(widths).sum()) / held.rows
