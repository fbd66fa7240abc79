"""What lies behind a local bandwidth, and what it does to a fit, in the data's units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.inputs import as_points
from smoothers.regression.fit import RegressionFit
from smoothers.regression.local.field import Field, StableField
from smoothers.regression.local.ingredients import Ingredients
from smoothers.regression.multivariate.subsets import HeldOut

_PAIRS = 2e7


@dataclass(frozen=True, eq=False)
class Makings:
    """A local bandwidth's ingredients at k points.

    Attributes:
        curvatures: Shape (k, d).
        eta: Shape (k, d): ln sᵢ/ln r in standard units, and NaN unless the variance is stabilized.
        guarded: Where any guard acted.
        has_data: Where the density is at least its 1 % quantile at the data.
    """

    density: Array
    noise: Array
    curvatures: Array
    eta: Array
    guarded: np.ndarray
    has_data: np.ndarray


def makings(fit: RegressionFit, points: Any) -> Makings:
    field = fit.bandwidth.local
    assert isinstance(field, Field)
    sample, found = fit._sample, field.ingredients
    where = sample.inward(as_points(points, fit.names))
    density, noise = found.density(where), found.noise(where)
    r, eta = noise / np.maximum(density, found.least_density), np.full(where.shape, np.nan)
    if isinstance(field, StableField):
        logs = np.log(field.clipped(r))[:, None]
        np.divide(np.log(field.shape(where, r)), logs, out=eta, where=np.abs(logs) > 1e-9)
    guarded = np.logical_or.reduce(list(field.guards(where, r).values()))
    curvatures = field.curvatures(where) * sample.y_scale.sd / sample.sd / sample.sd
    in_units = density / sample.sd.prod(), noise * sample.in_units(1, y=2)
    return Makings(*in_units, curvatures, eta, guarded, density >= found.sparse_density)


def standard_errors(fit: RegressionFit, points: Any) -> Array:
    """Under the noise variance that local bandwidths use, so that fits to one sample compare."""
    sample = fit._sample
    found = Ingredients.of(sample)
    return fit.stderr(points, noise=lambda x: found.noise(sample.inward(x)) * sample.y_scale.sd**2)


def unevenness(variances: Array) -> float:
    """The 95th over the 5th percentile."""
    low, high = np.quantile(variances, (0.05, 0.95))
    return float(high / low) if low > 0 else 1.0


def unevenness_at_data(fit: RegressionFit) -> float:
    """The `unevenness` of a fit's variance over a spread of its rows."""
    sample = fit._sample
    return unevenness(standard_errors(fit, sample.outward(Ingredients.of(sample).rows)) ** 2)


def prediction_error(fit: RegressionFit) -> float:
    """The mean squared leave-one-out error over the variance of y. Fits to one sample are scored on the same rows."""
    sample = fit._sample
    held = HeldOut(fit._problem, sample.cloud(Ingredients.of(sample).h_mean, cells=1.5), pairs=_PAIRS)
    return float(held.errors(fit.bandwidth.at(sample.outward(held.nodes.points)) / sample.sd).sum()) / held.rows
