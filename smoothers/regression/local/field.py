"""A local bandwidth as a function of position, with the guards that keep it finite."""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.lazy import cached_property
from smoothers.regression.local import rules
from smoothers.regression.local.ingredients import Ingredients
from smoothers.regression.local.tilt import Tilt
from smoothers.regression.multivariate.subsets import bounds
from smoothers.regression.problem import Problem

MOST_STRETCH = 2.0  # Between directions, when guarded. Estimated curvatures are too rough to trust further.
MOST_CHANGE = 3.0  # When guarded, r moves each bandwidth by less than this factor from its median.
_MOST_MSE_STRETCH = 10.0  # A flat direction would otherwise shrink the other bandwidths to nothing.
_KNEE = 4  # The higher, the later and more sharply a value bends at a limit. At 4, it moves 1.5 % when halfway.
# The rows to expect within two bandwidths, with one predictor and with more. Widening asks for three and for five, and
# among random rows finds them at all but 1 place in 70.
_EXPECTED_ROWS = (8.0, 11.0)
_SAME_POINTS = 1e-12  # In standard deviations: what a trip to the data's units and back may change.


class Guard(Enum):
    """A limit on a local bandwidth. Its value says what happens where it acts."""

    NOISE = "The ratio of noise to density is clipped"
    STRETCH = "The ratio between directions is capped"
    WIDEST = "The bandwidth is capped at the data's range"
    NARROWEST = "The bandwidth is held at the smallest allowed"


def softly_above(h: Array, floor: Array) -> Array:
    """Bandwidths (k, p), raised in proportion until their geometric mean clears ``floor`` (k,), with no corner."""
    return h * ((1 + (floor / h.prod(axis=1) ** (1 / h.shape[1])) ** _KNEE) ** (1 / _KNEE))[:, None]


@dataclass(eq=False)
class Field:
    """Called with points (k, d) in the data's units, it gives their bandwidths. Its methods use standard units."""

    problem: Problem
    ingredients: Ingredients
    pilot: str

    def __post_init__(self) -> None:
        self._last: tuple[Array, Array] | None = None

    def __call__(self, points: Array) -> Array:
        sample, last = self.problem.sample, self._last
        if (
            last is None
            or last[0].shape != points.shape
            or np.abs((last[0] - points) / sample.sd).max(initial=0) > _SAME_POINTS
        ):
            where = sample.inward(points)  # A fit, its errors and its plot ask for the same points in turn.
            last = self._last = points.copy(), self.widths(where, self.ingredients.ratio(where)) * sample.sd
        return last[1].copy()

    def curvatures(self, points: Array) -> Array:
        return self.ingredients.pilot(self.pilot).curvatures(points)

    def widths(self, points: Array, r: Array) -> Array:
        return np.clip(self._unbounded(points, r), *bounds(self.problem))

    def guards(self, points: Array, r: Array) -> dict[Guard, np.ndarray]:
        """Where each guard acts."""
        h, (narrowest, widest) = self._unbounded(points, r), bounds(self.problem)
        return {Guard.WIDEST: (h > widest).max(axis=1), Guard.NARROWEST: (h < narrowest).max(axis=1)}

    def _unbounded(self, points: Array, r: Array) -> Array:
        raise NotImplementedError


@dataclass(eq=False)
class StableField(Field):
    """``tilt`` holds constant exponents, or is None for those that are best at each point."""

    guarded: bool
    tilt: Tilt | None = None
    h0: float = 1.0

    def shape(self, points: Array, r: Array) -> Array:
        """sᵢ."""
        r = self.limited(r)
        if self.tilt is not None:
            return rules.capped(self.tilt.shape(r), MOST_STRETCH) if self.guarded else self.tilt.shape(r)
        a = self.curvatures(points)
        if not self.guarded:
            return rules.shape(r, a)
        return r[:, None] ** (1 / a.shape[1]) * rules.steady_directions(a, self._typical_squares, MOST_STRETCH)

    def limited(self, r: Array) -> Array:
        """If guarded, r bent smoothly so that it stays within a factor 3^p of its median at the data."""
        if not self.guarded:
            return r
        logs, share = self._towards_limit(r)
        return r * np.exp(logs / (1 + share**_KNEE) ** (1 / _KNEE) - logs)

    def floor(self, points: Array) -> Array:
        """If guarded, a smooth stand-in for widening, which would put a spike in every small gap. Shape (k,)."""
        found, problem, d = self.ingredients, self.problem, self.problem.sample.d
        if not (self.guarded and problem.widen):
            return np.zeros(len(points))
        rows_per_volume = problem.sample.size * np.maximum(found.density(points), found.least_density)
        ball = math.pi ** (d / 2) / math.gamma(d / 2 + 1)
        return problem.kernel.width / 2 * (_EXPECTED_ROWS[d > 1] / (ball * rows_per_volume)) ** (1 / d)

    def guards(self, points: Array, r: Array) -> dict[Guard, np.ndarray]:
        if not self.guarded:
            return super().guards(points, r)
        if self.tilt is None:
            s = rules.steady_directions(self.curvatures(points), self._typical_squares, np.inf)
        else:
            s = self.tilt.shape(self.limited(r))
        stretched = s.max(axis=1) > MOST_STRETCH * s.min(axis=1)
        return {Guard.NOISE: self._towards_limit(r)[1] > 1, Guard.STRETCH: stretched} | super().guards(points, r)

    @cached_property
    def _typical_squares(self) -> Array:
        """The median of each aᵢ² at the rows. A quartic's mean would be ruled by the farthest."""
        return np.median(self.curvatures(self.ingredients.rows) ** 2, axis=0)

    def _towards_limit(self, r: Array) -> tuple[Array, Array]:
        """The log of r over its median, and its size as a share of the limit."""
        logs = np.log(r / np.median(self.ingredients.ratio_at_rows))
        return logs, np.abs(logs) / (self.problem.sample.d * np.log(MOST_CHANGE))

    def _unbounded(self, points: Array, r: Array) -> Array:
        return softly_above(self.h0 * self.shape(points, r), self.floor(points))


@dataclass(eq=False)
class MSEField(Field):
    diagonal: bool

    def guards(self, points: Array, r: Array) -> dict[Guard, np.ndarray]:
        s = rules.directions(self.curvatures(points))
        stretched = self.diagonal & (s.max(axis=1) > _MOST_MSE_STRETCH * s.min(axis=1))
        return {Guard.STRETCH: stretched} | super().guards(points, r)

    def _unbounded(self, points: Array, r: Array) -> Array:
        n, kernel = self.problem.sample.size, self.problem.kernel
        return rules.local_mse(r, self.curvatures(points), n, kernel, diagonal=self.diagonal, most=_MOST_MSE_STRETCH)
