"""What can be averaged. Each estimand gives its pair kernel g, and its estimate at a bandwidth in standard units."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from smoothers.averages.pairs import Moments, Terms, pair_moments
from smoothers.averages.sample import Sample
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError


@dataclass(frozen=True, eq=False)
class Estimate:
    """In the data's units, with one entry per component."""

    value: Array
    stderr: Array
    covariances: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Estimand:
    sample: Sample
    title: ClassVar[str]

    @property
    def gamma(self) -> int:
        """γ: the variance of g grows as h to the power of −γ."""
        return self.sample.d

    @property
    def order(self) -> int:
        """α: the least even kernel order with 2α > γ."""
        return 2 if self.gamma < 4 else 4

    @property
    def rate(self) -> float:
        """ρ: the best bandwidth falls as n to the power of −ρ."""
        return 2 / (2 * self.order + self.gamma)

    @property
    def labels(self) -> list[str]:
        """The name of each component."""
        return self.sample.names

    def on(self, sample: Sample) -> "Estimand":
        return self if sample is self.sample else replace(self, sample=sample)

    def moments(self, terms: Terms, h: Array | float) -> Moments:
        return pair_moments(self.sample.x, terms, np.full(self.sample.d, h), self.order, self.sample.blocks)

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
        return Terms(np.empty((1, 0, self.sample.n)))

    def estimate(self, h: Array | float) -> Estimate:
        found, unit = self.moments(self.kernel(), h), _per_volume(self.sample)
        return Estimate(unit * found.mean, unit * found.stderr)


class AverageDerivative(Estimand):
    title = "Density-weighted average derivative"

    @property
    def gamma(self) -> int:
        return self.sample.d + 2

    def kernel(self, pilot: float = 0) -> Terms:
        return self._gradient_of(self.sample.others[0], np.eye(self.sample.d))

    def estimate(self, h: Array | float) -> Estimate:
        sample, found = self.sample, self.moments(self.kernel(), h)
        unit = sample.other_scale[0] / sample.scale * _per_volume(sample)
        return Estimate(unit * found.mean, unit * found.stderr)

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
        stderr = self.moments(self._gradient_of(sample.others[0] - slopes @ sample.x, inverse), h).stderr
        unit = sample.other_scale[0] / sample.scale
        return Estimate(unit * slopes, unit * stderr)

    def least_squares(self) -> Estimate:
        return _least_squares(self.sample.x, self.sample.others[0], self.sample.other_scale[0] / self.sample.scale)


class PartiallyLinear(Estimand):
    title = "Partially linear slope"

    @property
    def labels(self) -> list[str]:
        return list(self.sample.other_names[:-1])

    def kernel(self, pilot: float) -> Terms:
        return self._influence(self._covariances(pilot))[1]

    def denominator(self, pilot: float) -> Terms:
        """The diagonal of θᶻ(pilot)⁻¹ θᶻ(h)."""
        return Terms(np.stack([self.kernel(pilot).factors[:, 0], self.sample.others[:-1]], axis=1))

    def estimate(self, h: Array | float) -> Estimate:
        scale, covariances = self.sample.other_scale, self._covariances(h)
        slopes, influence = self._influence(covariances)
        in_units = covariances * scale[:-1, None] * (scale * _per_volume(self.sample))
        unit, named = scale[-1] / scale[:-1], {"linear": in_units[:, :-1], "response": in_units[:, -1]}
        return Estimate(unit * slopes, unit * self.moments(influence, h).stderr, named)

    def least_squares(self) -> Estimate:
        sample = self.sample
        unit = sample.other_scale[-1] / sample.other_scale[:-1]
        return _least_squares(np.vstack([sample.others[:-1], sample.x]), sample.others[-1], unit)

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
        names, smooth = (", ".join(f"'{name}'" for name in each) for each in (self.labels, self.sample.names))
        inverse = _inverse(
            covariances[:, :-1],
            f"Among rows that are close in {smooth}, nothing is left of {names} to estimate a slope from. "
            "Raise the bandwidth, or drop a linear term that the smoothed variables determine.",
        )
        slopes = inverse @ covariances[:, -1]
        return slopes, Terms(np.stack(np.broadcast_arrays(inverse @ z / 2, y - slopes @ z), axis=1))


def _per_volume(sample: Sample) -> float:
    logarithm = -float(np.log(sample.scale).sum())
    if abs(logarithm) > 600:
        raise DataError(f"The units of {', '.join(sample.names)} are too extreme for a density. Rescale them.")
    return float(np.exp(logarithm))


def _inverse(matrix: Array, otherwise: str) -> Array:
    sizes = np.linalg.svd(matrix, compute_uv=False)
    if sizes[-1] <= max(1e-11 * sizes[0], 1e-60):
        raise DataError(otherwise)
    return np.asarray(np.linalg.inv(matrix), float)


def _least_squares(x: Array, y: Array, unit: Array) -> Estimate:
    """The first slopes, as many as there are units, with standard errors that allow for unequal noise."""
    x = x - x.mean(axis=1, keepdims=True)
    weights = np.linalg.pinv(x @ x.T) @ x
    slopes, (k, n) = weights @ y, x.shape
    variances = weights**2 @ (y - y.mean() - slopes @ x) ** 2 * n / (n - k - 1)
    return Estimate(unit * slopes[: len(unit)], unit * np.sqrt(variances[: len(unit)]))
