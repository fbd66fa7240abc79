"""Stages 1 to 3: the design density, the curvatures and the noise variance, in standard units."""

from dataclasses import replace

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.lazy import cached_property
from smoothers.core.results import Step
from smoothers.core.text import count, tex
from smoothers.regression.crossvalidation import CrossValidation
from smoothers.regression.local.pilots import Pilot, fit_pilot
from smoothers.regression.multivariate.subsets import pilot_cloud
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_RESIDUAL_ROWS = 16_000  # Over d − 1. The noise variance is smoothed from no more residuals than this.
_TYPICAL_ROWS = 1000  # Medians and quantiles "at the data" are taken over no more rows than this.
_NO_NOISE = 1e-14
_WILD = 8.0  # Robust standard deviations.


class Ingredients:
    """They depend on the rows alone, so every local selector of a sample shares one set. Points are (k, d).

    Attributes:
        h_density: The bandwidth of the density; ``h_mean`` and ``h_noise`` are those of the fit and of the noise.
        rows: A well-spread subset of the rows' positions.
        least_density: What one row contributes at its own position. Below it there is no data.
    """

    @classmethod
    def of(cls, sample: Sample) -> "Ingredients":
        if "ingredients" not in sample.memo:
            sample.memo["ingredients"] = cls(sample)
        return sample.memo["ingredients"]

    def __init__(self, sample: Sample) -> None:
        self._problem, self._pilots, d = Problem(sample), dict[str, Pilot](), sample.d
        self.sample, self.rows = sample, sample.x.T[sample.spread(_TYPICAL_ROWS)]
        self.h_density = sample.n ** (-1 / (d + 4))
        self.least_density = (GAUSSIAN.peak / self.h_density) ** d / sample.n

        self.h_mean = _cross_validated(self._problem)
        some = sample.take(sample.spread(_RESIDUAL_ROWS // max(d - 1, 1)))
        cloud = self._problem.cloud(self.h_mean, cells=1.5) if d <= 2 else pilot_cloud(self._problem, self.h_mean)
        residuals = some.y - self._problem.smooth(cloud, some.x.T, self.h_mean, reach=QUICK_REACH).estimate
        self._mean_square = max(float(np.mean(residuals**2)), _NO_NOISE)
        self._squares = Problem(replace(some, y=np.maximum(residuals**2, _NO_NOISE) / self._mean_square), degree=0)
        self.h_noise = _cross_validated(self._squares)
        self.notes = _residual_notes(residuals, sample.response.name)

    def density(self, points: Array) -> Array:
        cloud, basis = self.sample.cloud(self.h_density, cells=1.5), full_basis(self.sample.d, 0)
        return local_fit(cloud, points, self.h_density, GAUSSIAN, basis, reach=QUICK_REACH).mass / self.sample.n

    def noise(self, points: Array) -> Array:
        cloud = self._squares.cloud(self.h_noise, cells=1.5)
        relative = self._squares.smooth(cloud, points, self.h_noise, reach=QUICK_REACH).estimate
        return self._mean_square * np.maximum(relative, 1e-6)

    def ratio(self, points: Array) -> Array:
        """r = σ²/f."""
        return self.noise(points) / np.maximum(self.density(points), self.least_density)

    def pilot(self, name: str) -> Pilot:
        if name not in self._pilots:
            self._pilots[name] = fit_pilot(self._problem, name)
        return self._pilots[name]

    @cached_property
    def ratio_at_rows(self) -> Array:
        return self.ratio(self.rows)

    @cached_property
    def sparse_density(self) -> float:
        """The 1 % quantile of the density at the data."""
        return float(np.quantile(self.density(self.rows), 0.01))

    def explanation(self, pilot: str) -> list[Step]:
        d = self.sample.d
        return [
            Step(
                "Estimate the density f of the predictors, each in standard deviations.",
                rf"h_f=n^{{-1/{d + 4}}}={tex(self.h_density)}",
            ),
            Step(
                f"Take the second derivatives from {self.pilot(pilot).words}.", r"a_i=\partial^2\check m/\partial x_i^2"
            ),
            Step(
                "Smooth the squared residuals of a local linear fit, with both bandwidths by cross-validation.",
                rf"h_m={tex(self.h_mean)},\quad h_v={tex(self.h_noise)},\quad r=\hat\sigma^2/\hat f",
            ),
        ]


def _cross_validated(problem: Problem) -> float:
    return float(np.ravel(CrossValidation(scalar=True).select(problem).h / problem.sample.sd)[0])


def _residual_notes(residuals: Array, name: str) -> list[str]:
    if np.mean(residuals**2) < 1e-10:
        return [f"'{name}' has no noise, so there is no variance to even out."]
    wild = int(np.sum(np.abs(residuals) > _WILD * 1.4826 * np.median(np.abs(residuals))))
    if wild and np.sort(residuals**2)[-wild:].sum() > 0.3 * np.sum(residuals**2):
        return [
            f"'{name}' has {count(wild, 'outlier')}. The estimated noise, and so the bandwidth, swells around them."
        ]
    return []
