"""The variance of a local fit under independent noise, and under noise that rows share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from smoothers.core.basis import Exponents
from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit
from smoothers.core.lazy import cached_property
from smoothers.regression.noise import NoiseField, OutcomeField
from smoothers.regression.options.clusters import Clusters
from smoothers.regression.options.links import Family
from smoothers.regression.options.serial import Serial
from smoothers.regression.smoother import Smoother

_NODES_AT_ONCE = 512
_POINTS_AT_ONCE = 500  # Also the most at which a line's design effect is worked out; it is interpolated between.
_TYPICAL_POINTS = 40
_STEADY = 12  # Degrees of freedom. Where fewer clusters are in reach, the rest are borrowed from the whole sample.


@dataclass(frozen=True, eq=False)
class Estimate:
    """A local fit of η, with the variance of its target and that variance's degrees of freedom."""

    fit: LocalFit
    variance: Array
    freedom: Array | float


class Independent:
    """Noise that is measured about one smoother's line. It serves other smoothers of the same rows too."""

    common_freedom = np.inf  # Its size is estimated place by place.

    def __init__(self, smoother: Smoother) -> None:
        self._smoother = smoother

    @cached_property
    def field(self) -> NoiseField | OutcomeField:
        smoother = self._smoother
        if isinstance(smoother.link, Family):
            return OutcomeField(smoother)
        return NoiseField(smoother)

    @cached_property
    def _own_nodes(self) -> Array | None:
        return self.field.of_nodes(self._smoother.cloud)

    def _of_nodes(self, smoother: Smoother) -> Array | None:
        return self._own_nodes if smoother is self._smoother else self.field.of_nodes(smoother.cloud)

    def estimate(self, smoother: Smoother, points: Array, degree: int | None, derivative: Exponents) -> Estimate:
        known = self._of_nodes(smoother)
        noise = smoother.cloud.square if known is None else known  # Then σ² at the point stands in.
        fit = smoother.at(points, degree, derivative=derivative, noise=noise)
        variance = smoother.problem.variance(fit, smoother.working, noise)
        return Estimate(fit, variance * (self.field(points) if known is None else 1), self.field.freedom)

    def factors(self, smoother: Smoother, fit: LocalFit) -> Iterator[Array]:
        """Blocks of columns of an F for which FFᵀ has the correlations of the fit's errors."""
        cloud, known = smoother.cloud, self._of_nodes(smoother)
        noise = cloud.square if known is None else known
        spread = np.sqrt(noise / max(noise.max(), 1e-300))
        for start in range(0, len(cloud), _NODES_AT_ONCE):
            part = slice(start, start + _NODES_AT_ONCE)
            yield smoother.problem.row_weights(fit, cloud.x[:, part]) * spread[part]


class Given(Independent):
    """Independent noise whose variance the user gives, as a function of points in the data's units."""

    def __init__(self, smoother: Smoother, variance: Callable[[Array], Array]) -> None:
        super().__init__(smoother)
        unit = 1.0 if isinstance(smoother.link, Family) else smoother.link.scale.sd
        self._noise = smoother.cloud.square * variance(smoother.sample.outward(smoother.cloud.points)) / unit / unit

    def estimate(self, smoother: Smoother, points: Array, degree: int | None, derivative: Exponents) -> Estimate:
        fit = smoother.at(points, degree, derivative=derivative, noise=self._noise)
        return Estimate(fit, smoother.problem.variance(fit, smoother.working, self._noise), np.inf)


class Dependent:
    """Noise by a model of the working sample, in which a weight of 1 stands for the precision ``unit``.

    The model knows the rows only by their sites. So it gives the noise per unit of weight, as a fit's weights meet it,
    and the engine does the rest on the exact nodes.
    """

    def __init__(self, model: Serial | Clusters, unit: float) -> None:
        self._model, self._unit = model, unit
        self.common_freedom = model.most_freedom if isinstance(model, Serial) else np.inf  # A series has one size.

    def estimate(self, smoother: Smoother, points: Array, degree: int | None, derivative: Exponents) -> Estimate:
        model, noise = self._model, smoother.working.weight * self._unit
        fit = smoother.at(points, degree, derivative=derivative, noise=noise)
        if smoother.sample.d == 1 and len(points) > _POINTS_AT_ONCE:
            x = points[:, 0]
            knots = np.unique(np.quantile(x, np.linspace(0, 1, _POINTS_AT_ONCE), method="nearest"))
            rate, freedom = (np.interp(x, knots, v) for v in self._rates(smoother, knots[:, None], degree, derivative))
        else:
            rate, freedom = self._rates(smoother, points, degree, derivative)
        borrowed = np.maximum(min(_STEADY, model.most_freedom) - freedom, 0)
        if borrowed.any():
            typical = model.mass.cumsum().searchsorted(
                (np.arange(_TYPICAL_POINTS) + 0.5) / _TYPICAL_POINTS * model.mass.sum()
            )
            usual = float(self._rates(smoother, model.sites.points[typical], degree, derivative)[0].mean())
            rate = (freedom * rate + borrowed * usual) / (freedom + borrowed)
        return Estimate(fit, smoother.problem.variance(fit, smoother.working, noise) * rate, freedom + borrowed)

    def _rates(
        self, smoother: Smoother, points: Array, degree: int | None, derivative: Exponents
    ) -> tuple[Array, Array]:
        model = self._model
        rate, freedom = np.empty((2, len(points)))
        for start in range(0, len(points), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            weights = self._weights(smoother, smoother.at(points[part], degree, derivative=derivative))
            factor = model.factor(weights)
            rate[part] = np.einsum("ks,ks->k", factor, factor) / (weights**2 @ model.mass)
            freedom[part] = model.freedom(weights)
        return rate, freedom

    def factors(self, smoother: Smoother, fit: LocalFit) -> Iterator[Array]:
        """Blocks of columns of an F for which FFᵀ has the correlations of the fit's errors."""
        yield self._model.factor(self._weights(smoother, fit))

    def _weights(self, smoother: Smoother, fit: LocalFit) -> Array:
        """The weight of a row at each site, with each point's largest at 1. A window that meets no site takes all."""
        weights = np.nan_to_num(smoother.problem.row_weights(fit, self._model.sites.x), copy=False, posinf=0, neginf=0)
        largest = np.abs(weights).max(axis=1, keepdims=True)
        weights[largest[:, 0] < 1e-290] = 1
        weights /= np.where(largest < 1e-290, 1, largest)
        weights[np.abs(weights) < 1e-20] = 0  # Subnormal numbers would slow the products many times over.
        return weights


Uncertainty = Independent | Dependent
