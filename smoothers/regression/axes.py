"""A fit's predictors as its user sees them: points and derivatives checked on the way in, tables on the way out."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.basis import Exponents, along
from smoothers.core.columns import Column
from smoothers.core.compiled import Array, compiled
from smoothers.core.errors import DataError, ExtrapolationWarning
from smoothers.core.points import as_points
from smoothers.regression.options.circle import Circle
from smoothers.regression.sample import Sample
from smoothers.regression.support import EVEN_POINTS

Derivative = int | Sequence[int]
_GRID_POINTS = {1: EVEN_POINTS, 2: 50, 3: 14, 4: 7}  # Per axis: some 2,500 in all, with several.
_ABSURD = 1e12  # Standard deviations from the data, at which a point can only be in the wrong units.
_MARGIN, _MARGIN_GAPS = 0.01, 5  # New rows often fall this share of the range, or this many mean gaps, past the last.


class Axes:
    """``circle`` holds the periods, in the data's units."""

    def __init__(self, sample: Sample, circle: Circle) -> None:
        self._sample, self._circle = sample, circle
        self.ends = [(scale.lower, scale.upper) for scale in sample.scales]
        for axis, start, length in circle.turns:
            self.ends[axis] = start, start + length

    def read(self, points: Any) -> Array:
        """Points as (k, d) numbers in the data's units."""
        columns = list(self._sample.columns)
        for axis, _, _ in self._circle.turns:  # Plain days are judged against the whole period, not the rows in it.
            columns[axis] = replace(columns[axis], values=np.array(self.ends[axis]))
        return as_points(points, columns)

    def wrap(self, points: Any) -> Array:
        """`read`, and folded into the periods."""
        return self._circle.wrap(self.read(points))

    def inward(self, points: Any, *, warn: bool = False) -> Array:
        """`wrap`, and in standard units. ``warn`` tells the caller's caller of points beyond the data."""
        where = self._sample.inward(self.wrap(points))
        if not _any_outside(where, self._sample.lower, self._sample.span):
            return where
        if (np.abs(where) > _ABSURD).any():
            raise DataError("Some of the points lie absurdly far from the data. Check their units.")
        if warn:
            self._warn_beyond(where)
        return where

    def _warn_beyond(self, where: Array) -> None:
        sample = self._sample
        reach = sample.span * (0.5 + max(_MARGIN, _MARGIN_GAPS / sample.n))
        beyond = np.abs(where - (sample.lower + sample.span / 2)) > reach
        for axis, _, _ in self._circle.turns:
            beyond[:, axis] = False
        if beyond.any():
            axis = int(beyond.any(axis=0).argmax())
            column, scale = sample.columns[axis], sample.scales[axis]
            warnings.warn(
                f"{beyond.any(axis=1).sum():,} of the points lie beyond the data, where '{column.name}' runs from "
                f"{column.show(scale.lower)} to {column.show(scale.upper)}. The fit there is a guess.",
                ExtrapolationWarning,
                stacklevel=4,
            )

    def exponents(self, derivative: Derivative, degree: int) -> Exponents:
        """A derivative's order along each predictor, checked to be one that a fit of this degree has."""
        d = self._sample.d
        orders = tuple(np.atleast_1d(derivative).tolist())
        exponents = (0,) * d if orders == (0,) else orders
        if len(exponents) != d or not all(isinstance(order, int) and order >= 0 for order in exponents):
            raise DataError(f"The derivative must be a whole number per predictor, such as {along(d, 0, 1)}.")
        if sum(exponents) > degree:
            raise DataError(
                f"A derivative of order {sum(exponents)} needs a fit of at least that degree. Raise degree."
            )
        return exponents

    def lattice(self, points: int | None) -> Array:
        """So many even points along each axis: (k,) for one predictor, else (k, d)."""
        axes = [_even(*ends, points or _GRID_POINTS[len(self.ends)]) for ends in self.ends]
        return axes[0] if len(axes) == 1 else np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))

    def columns(self, points: Array) -> list[Column]:
        """Points (k, d) as columns, which need no guessing at their kind."""
        return [replace(column, values=values) for column, values in zip(self._sample.columns, points.T, strict=True)]

    def frame(self, points: Array, results: Mapping[str, Any]) -> pd.DataFrame:
        """The points as the user knows them, under names that clash with nothing; and then the results."""
        frame: dict[str, Any] = {}
        for column in self.columns(points):
            name = column.name
            while name in frame or name in results:
                name += "_"
            frame[name] = column.restore(column.values)
        return pd.DataFrame({**frame, **results})


@compiled
def _any_outside(points: Array, lower: Array, span: Array) -> bool:
    """Whether any point lies beyond the data's range by more than rounding."""
    for t in range(len(points)):
        for j in range(len(span)):
            if abs(points[t, j] - lower[j] - span[j] / 2) > span[j] * (0.5 + 1e-9):
                return True
    return False


def _even(lower: float, upper: float, count: int) -> Array:
    """`np.linspace`, at a quarter of its cost."""
    points = np.arange(count) * ((upper - lower) / max(count - 1, 1)) + lower
    points[max(count - 1, 1) :] = upper
    return points
