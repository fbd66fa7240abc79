"""What can be averaged. Each estimand gives its pair kernel g, and its estimate at a bandwidth in standard units."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from smoothers.averages.moments import Moments, pair_moments
from smoothers.averages.pairs import Terms
from smoothers.averages.sample import Sample
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError

_LARGEST_LOGARITHM = 600  # Of a unit. Floats end near 709.
_SINGULAR = 1e-11  # A matrix whose singular values differ by more is singular but for rounding,
_VANISHED = 1e-60  # and one this small rests on pairs at the very end of the kernel's reach.


@dataclass(frozen=True, eq=False)
class Estimate:
    """In the data's units, with one entry per component.

    Attributes:
        covariances: Of a partially linear model, θᶻ (k, k) with θʸ as a last column.
        from_clusters: How far pairs within one cluster move an average, in standard errors.
    """

    value: Array
    stderr: Array
    covariances: Array | None = None
    from_clusters: float = 0.0

    @classmethod
    def of(cls, found: Moments, unit: Array | float) -> "Estimate":
        """A plain mean over pairs."""
        moved = np.abs(found.within_clusters) / np.maximum(found.stderr, np.finfo(float).tiny)
        return cls(unit * found.mean, unit * found.stderr, from_clusters=float(moved.max()))


@dataclass(frozen=True, eq=False)
class Estimand:
    """A quantity to estimate from a sample, with a kernel of at least the order ``least_order``."""

    sample: Sample
    least_order: int = 2
    title: ClassVar[str]
    holds_fixed: ClassVar[bool] = False  # Whether the smoothed variables serve only to match rows with each other.

    @property
    def gamma(self) -> int:
        """γ: the variance of g grows as h to the power of −γ."""
        return self.sample.d

    @property
    def order(self) -> int:
        """α: the least even kernel order with 2α > γ."""
        return max(2 if self.gamma < 4 else 4, self.least_order)

    @property
    def rate(self) -> float:
        """ρ: the best bandwidth falls as n to the power of −ρ."""
        return 2 / (2 * self.order + self.gamma)

    @property
    def labels(self) -> list[str]:
        """The name of each component."""
        return self.sample.names

    @property
    def terms(self) -> list[str]:
        """The column that each component comes from."""
        return self.labels

    def on(self, sample: Sample) -> "Estimand":
        return self if sample is self.sample else replace(self, sample=sample)

    def moments(self, terms: Terms, h: Array | float) -> Moments:
        """With the rows taken as independent, which is how bandwidths are chosen."""
        return pair_moments(self.sample, terms, np.full(self.sample.d, h), self.order)

    def clustered_moments(self, terms: Terms, h: Array | float) -> Moments:
        """With a standard error that allows for any clusters."""
        return pair_moments(self.sample, terms, np.full(self.sample.d, h), self.order, self.sample.clusters)

    def kernel(self, pilot: float) -> Terms:
        """The g whose error a selector minimises. Any unknowns in it are estimated at the ``pilot`` bandwidth."""
        raise NotImplementedError

    def denominator(self, pilot: float) -> Terms | None:
        """Of a ratio of averages: terms whose means follow its denominator, and are 1 at the pilot."""
        return None

    def estimate(self, h: Array | float) -> Estimate:
        raise NotImplementedError

    def least_squares(self) -> Estimate | None:
        """The slopes that compare with the estimate, if any do."""
        return None


class AverageDensity(Estimand):
    title = "Average density"

    @property
    def labels(self) -> list[str]:
        return [", ".join(self.sample.names)]

    def kernel(self, pilot: float = 0) -> Terms:
        return Terms(np.empty((1, 0, len(self.sample))))

    def estimate(self, h: Array | float) -> Estimate:
        return Estimate.of(self.clustered_moments(self.kernel(), h), _per_volume(self.sample))


class AverageDerivative(Estimand):
    title = "Density-weighted average derivative"

    @property
    def gamma(self) -> int:
        return self.sample.d + 2

    def kernel(self, pilot: float = 0) -> Terms:
        return self._gradient_of(self.sample.others[0], np.eye(self.sample.d))

    def estimate(self, h: Array | float) -> Estimate:
        unit = self.sample.other_scale[0] / self.sample.scale * _per_volume(self.sample)
        return Estimate.of(self.clustered_moments(self.kernel(), h), unit)

    def _gradient_of(self, values: Array, directions: Array) -> Terms:
        return Terms(np.tile(values, (len(directions), 1, 1)), directions)


class RescaledDerivative(AverageDerivative):
    """The average derivative of y over that of x itself, which is exact for a plane at any bandwidth."""

    title = "Average derivative, rescaled"

    def estimate(self, h: Array | float) -> Estimate:
        sample, d = self.sample, self.sample.d
        every = Terms(
            np.repeat(np.vstack([sample.x, sample.others]), d, axis=0)[:, None], np.tile(np.eye(d), (d + 1, 1))
        )
        means = self.moments(every, h).mean.reshape(d + 1, d)
        inverse = _inverse(means[:d].T, "No two different rows lie within the bandwidth of each other. Raise it.")
        slopes = inverse @ means[d]
        stderr = self.clustered_moments(self._gradient_of(sample.others[0] - slopes @ sample.x, inverse), h).stderr
        unit = sample.other_scale[0] / sample.scale
        return Estimate(unit * slopes, unit * stderr)

    def least_squares(self) -> Estimate:
        return _least_squares(self.sample, self.sample.x, self.sample.other_scale[0] / self.sample.scale)


class _OfTerms(Estimand):
    """With one component for each linear term."""

    holds_fixed = True

    @property
    def labels(self) -> list[str]:
        return list(self.sample.other_names[:-1])

    @property
    def terms(self) -> list[str]:
        return list(self.sample.other_sources[:-1])


class ConditionalCovariance(_OfTerms):
    title = "Density-weighted conditional covariance"

    def kernel(self, pilot: float = 0) -> Terms:
        others = self.sample.others
        return Terms(np.stack(np.broadcast_arrays(others[:-1] / 2, others[-1]), axis=1))

    def estimate(self, h: Array | float) -> Estimate:
        scale = self.sample.other_scale
        return Estimate.of(self.clustered_moments(self.kernel(), h), scale[:-1] * scale[-1] * _per_volume(self.sample))


class PartiallyLinear(_OfTerms):
    title = "Partially linear slope"

    def kernel(self, pilot: float) -> Terms:
        return self._influence(self._covariances(pilot))[1]

    def denominator(self, pilot: float) -> Terms:
        """The diagonal of θᶻ(pilot)⁻¹ θᶻ(h)."""
        return Terms(np.stack([self.kernel(pilot).factors[:, 0], self.sample.others[:-1]], axis=1))

    def estimate(self, h: Array | float) -> Estimate:
        scale, covariances = self.sample.other_scale, self._covariances(h)
        slopes, influence = self._influence(covariances)
        in_units = covariances * scale[:-1, None] * (scale * _per_volume(self.sample))
        unit = scale[-1] / scale[:-1]
        return Estimate(unit * slopes, unit * self.clustered_moments(influence, h).stderr, in_units)

    def least_squares(self) -> Estimate:
        sample = self.sample
        unit = sample.other_scale[-1] / sample.other_scale[:-1]
        return _least_squares(sample, np.vstack([sample.others[:-1], sample.x]), unit)

    def _covariances(self, h: Array | float) -> Array:
        """θᶻ with θʸ as a last column."""
        others = self.sample.others
        upper = tuple(index[:-1] for index in np.triu_indices(len(others)))
        matrix = np.zeros((len(others), len(others)))
        matrix[upper] = matrix[upper[::-1]] = self.moments(Terms(others[np.column_stack(upper)]), h).mean / 2
        return matrix[:-1]

    def _influence(self, covariances: Array) -> tuple[Array, Terms]:
        """β, and the kernel (θᶻ)⁻¹(gʸ − gᶻβ)."""
        z, y = self.sample.others[:-1], self.sample.others[-1]
        names, smooth = (
            ", ".join(f"'{name}'" for name in dict.fromkeys(each)) for each in (self.terms, self.sample.names)
        )
        inverse = _inverse(
            covariances[:, :-1],
            f"Among rows that are close in {smooth}, nothing is left of {names} to estimate a slope from. "
            "Raise the bandwidth, or drop a linear term that the smoothed variables determine.",
        )
        slopes = inverse @ covariances[:, -1]
        return slopes, Terms(np.stack(np.broadcast_arrays(inverse @ z / 2, y - slopes @ z), axis=1))


def _per_volume(sample: Sample) -> float:
    logarithm = -float(np.log(sample.scale).sum())
    if abs(logarithm) > _LARGEST_LOGARITHM:
        raise DataError(f"The units of {', '.join(sample.names)} are too extreme for a density. Rescale them.")
    return float(np.exp(logarithm))


def _inverse(matrix: Array, otherwise: str) -> Array:
    sizes = np.linalg.svd(matrix, compute_uv=False)
    if sizes[-1] <= max(_SINGULAR * sizes[0], _VANISHED):
        raise DataError(otherwise)
    return np.asarray(np.linalg.inv(matrix), float)


def _least_squares(sample: Sample, x: Array, unit: Array) -> Estimate:
    """The response's first slopes on ``x``, one for each unit, with errors that allow for unequal noise."""
    weight, squared = np.ones((2, len(sample))) if sample.weights is None else sample.weights
    x, y = (values - np.average(values, axis=-1, weights=weight, keepdims=True) for values in (x, sample.others[-1]))
    levers = np.linalg.pinv((x * weight) @ x.T) @ x
    slopes = levers @ (weight * y)
    scores = levers[: len(unit)] * (y - slopes @ x)
    lost = sample.n - len(x) - 1
    if sample.clusters is None:
        variances = scores**2 @ squared * sample.n / lost
    else:
        sums = np.array([np.bincount(sample.clusters, weight * each) for each in scores])
        variances = (sums**2).sum(axis=1) * sums.shape[1] / max(sums.shape[1] - 1, 1) * (sample.n - 1) / lost
    return Estimate(unit * slopes[: len(unit)], unit * np.sqrt(variances))
