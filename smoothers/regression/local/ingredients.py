"""Stages 1 to 3: the design density, the curvatures and the noise variance, in standard units."""

import copy

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.text import count
from smoothers.regression.crossvalidation import CrossValidation
from smoothers.regression.local.pilots import Pilot, fit_pilot
from smoothers.regression.multivariate.subsets import pilot_cloud, typical_rows
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_RESIDUAL_ROWS = 16_000  # Over d − 1. The noise variance is smoothed from no more residuals than this.
_CELLS = 1.5  # Per bandwidth: enough for a pilot.
_NO_NOISE = 1e-14  # A smaller squared residual is rounding,
_NOISE_WORTH_EVENING = 1e-10  # and a smaller mean square is the fit's own bias.
_QUIETEST = 1e-6  # The least noise variance, as a share of its mean, so that no bandwidth is zero.
_SMOOTHER = 1.25  # `smoothed` pilots are this many times as wide as the paper's density pilot.
_WILD = 8.0  # Robust standard deviations, which normal noise never reaches.
_SD_PER_MAD = 1.4826
_ALIKE = 100  # A residual is judged among so many with a like fitted value, since noise often grows with that.
_DOMINANT = 0.3  # Wild residuals get a note when they hold this share of the squared error.


class Ingredients:
    """They depend on the rows alone, so every local selector of a sample shares one set. Points are (k, d).

    Attributes:
        h_density: The bandwidth of the density; ``h_mean`` and ``h_noise`` are those of the fit and of the noise.
        rows: A well-spread subset of the rows' positions.
    """

    @classmethod
    def of(cls, sample: Sample) -> "Ingredients":
        if "ingredients" not in sample.memo:
            sample.memo["ingredients"] = cls(sample.twin())
        return sample.memo["ingredients"]

    def __init__(self, sample: Sample) -> None:
        self._problem, self._pilots, d = Problem(sample), dict[str, Pilot](), sample.d
        self.sample, self.rows = sample, sample.x.T[typical_rows(sample)]
        self.h_density = sample.size ** (-1 / (d + 4))
        self._last_density: tuple[Array, Array] | None = None

        self.h_mean = _cross_validated(self._problem)
        some = sample.take(sample.spread(_RESIDUAL_ROWS // max(d - 1, 1)))
        cloud = self._problem.cloud(self.h_mean, cells=_CELLS) if d <= 2 else pilot_cloud(self._problem, self.h_mean)
        residuals = some.y - self._problem.smooth(cloud, some.x.T, self.h_mean, reach=QUICK_REACH).estimate
        self._mean_square = max(float(np.average(residuals**2, weights=some.rows.weight)), _NO_NOISE)
        self._squares = Problem(some.with_y(np.maximum(residuals**2, _NO_NOISE) / self._mean_square), degree=0)
        self.h_noise = _cross_validated(self._squares)
        typical = typical_rows(some, _RESIDUAL_ROWS)
        self.notes = _residual_notes(residuals[typical], (some.y - residuals)[typical], sample.response.name)

    @cached_property
    def smoothed(self) -> "Ingredients":
        """With wider pilots for the density and the noise.

        Cross-validation follows single large residuals. That does little harm to σ̂², but a bandwidth in proportion to
        it is a row of spikes.
        """
        wider = copy.copy(self)
        wider.h_density, wider._last_density = _SMOOTHER * self.h_density, None
        wider.h_noise = max(self.h_noise, wider.h_density)
        wider.__dict__.pop("ratio_at_rows", None)
        return wider

    @property
    def least_density(self) -> float:
        """What one row contributes at its own position. Below it there is no data."""
        return (GAUSSIAN.peak / self.h_density) ** self.sample.d / self.sample.size

    def density(self, points: Array) -> Array:
        last = self._last_density  # A guarded bandwidth asks twice in turn: for r, and for its floor.
        if last is None or not np.array_equal(last[0], points):
            cloud, basis = self.sample.cloud(self.h_density, cells=_CELLS), full_basis(self.sample.d, 0)
            mass = local_fit(cloud, points, self.h_density, GAUSSIAN, basis, reach=QUICK_REACH).mass
            last = self._last_density = points.copy(), mass / self.sample.size
        return last[1]

    def noise(self, points: Array) -> Array:
        cloud = self._squares.cloud(self.h_noise, cells=_CELLS)
        relative = self._squares.smooth(cloud, points, self.h_noise, reach=QUICK_REACH).estimate
        return self._mean_square * np.maximum(relative, _QUIETEST)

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


def _cross_validated(problem: Problem) -> float:
    return float(np.ravel(CrossValidation(scalar=True).select(problem).h / problem.sample.sd)[0])


def _residual_notes(residuals: Array, fitted: Array, name: str) -> list[Note]:
    if np.mean(residuals**2) < _NOISE_WORTH_EVENING:
        return [Note(f"'{name}' has no noise, so there is no variance to even out.", "no-noise")]
    alike = np.array_split(np.abs(residuals[fitted.argsort()]), max(len(residuals) // _ALIKE, 1))
    wild = np.concatenate([sizes[sizes > _WILD * _SD_PER_MAD * np.sort(sizes)[len(sizes) // 2]] for sizes in alike])
    if np.sum(wild**2) > _DOMINANT * np.sum(residuals**2):
        outliers = count(len(wild), "outlier")
        words = f"'{name}' has {outliers}. The estimated noise, and so the bandwidth, swells around them."
        return [Note(words, "swollen-noise")]
    return []
