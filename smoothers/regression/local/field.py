"""A local bandwidth as a function of position, with the guards that keep it finite."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.text import percent
from smoothers.regression.local import rules
from smoothers.regression.local.ingredients import Ingredients
from smoothers.regression.multivariate.subsets import bounds
from smoothers.regression.problem import Problem

MOST_STRETCH = 2.0  # Between directions, when guarded.
_MOST_MSE_STRETCH = 10.0  # A flat direction would otherwise shrink the other bandwidths to nothing.
_GUARD_WORDS = {
    "noise": "The ratio of noise to density is clipped",
    "stretch": "The ratio between directions is capped",
    "widest": "The bandwidth is capped at the data's range",
    "narrowest": "The bandwidth is held at the smallest allowed",
}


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
            or np.abs((last[0] - points) / sample.sd).max(initial=0) > 1e-12
        ):
            where = sample.inward(points)  # A fit, its errors and its plot ask for the same points in turn.
            last = self._last = points.copy(), self.widths(where, self.ingredients.ratio(where)) * sample.sd
        return last[1].copy()

    def curvatures(self, points: Array) -> Array:
        return self.ingredients.pilot(self.pilot).curvatures(points)

    def widths(self, points: Array, r: Array) -> Array:
        return np.clip(self._unbounded(points, r), *bounds(self.problem))

    def guards(self, points: Array, r: Array) -> dict[str, np.ndarray]:
        """Where each guard acts."""
        h, (narrowest, widest) = self._unbounded(points, r), bounds(self.problem)
        return {"widest": (h > widest).max(axis=1), "narrowest": (h < narrowest).max(axis=1)}

    def notes(self) -> list[str]:
        rows, sample = self.ingredients.rows, self.problem.sample
        flat = (np.abs(self.curvatures(rows)) <= rules.FLAT).all(axis=0)
        notes = [f"The pilot finds no curvature along '{name}'." for name in np.array(sample.names)[flat]]
        acting = self.guards(rows, self.ingredients.ratio_at_rows)
        return notes + [
            f"{_GUARD_WORDS[guard]} at {percent(where.mean())} of the rows."
            for guard, where in acting.items()
            if where.any()
        ]

    def _unbounded(self, points: Array, r: Array) -> Array:
        raise NotImplementedError

    def _stretched(self, points: Array, most: float) -> np.ndarray:
        sizes = np.maximum(np.abs(self.curvatures(points)), rules.FLAT)
        return sizes.max(axis=1) > most**2 * sizes.min(axis=1)


@dataclass(eq=False)
class StableField(Field):
    guarded: bool
    constant_eta: bool
    h0: float = 1.0

    def shape(self, points: Array, r: Array) -> Array:
        """sᵢ."""
        most = MOST_STRETCH if self.guarded else np.inf
        return rules.shape(self.clipped(r), self.curvatures(points), constant_eta=self.constant_eta, most=most)

    def clipped(self, r: Array) -> Array:
        if not self.guarded:
            return r
        median, factor = float(np.median(self.ingredients.ratio_at_rows)), 3.0**self.problem.sample.d
        return np.clip(r, median / factor, median * factor)

    def guards(self, points: Array, r: Array) -> dict[str, np.ndarray]:
        stretched = self._stretched(points, MOST_STRETCH) & (self.guarded and not self.constant_eta)
        return {"noise": self.clipped(r) != r, "stretch": stretched} | super().guards(points, r)

    def _unbounded(self, points: Array, r: Array) -> Array:
        return self.h0 * self.shape(points, r)


@dataclass(eq=False)
class MSEField(Field):
    diagonal: bool

    def guards(self, points: Array, r: Array) -> dict[str, np.ndarray]:
        return {"stretch": self._stretched(points, _MOST_MSE_STRETCH) & self.diagonal} | super().guards(points, r)

    def _unbounded(self, points: Array, r: Array) -> Array:
        n, kernel = self.problem.sample.n, self.problem.kernel
        return rules.local_mse(r, self.curvatures(points), n, kernel, diagonal=self.diagonal, most=_MOST_MSE_STRETCH)
