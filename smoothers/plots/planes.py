"""A plane through the space of several predictors, on which a map is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from smoothers import regression
from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.plots.axes import Axis, Logs, padded
from smoothers.plots.scatter import shown_rows

MOST_ROWS = 1500  # More points than this would hide the map.
_NEAR = 0.12  # A row is near a slice if it lies within this share of each held predictor's range.


@dataclass(frozen=True, eq=False)
class Plane:
    """A square lattice over predictors ``across`` and ``up``, through the point ``at``. All is in the data's units.

    Attributes:
        lower: Where the lattice starts along each predictor; ``upper`` is where it ends.
        size: The number of points along each side.
    """

    columns: Sequence[Column]
    lower: Array
    upper: Array
    across: int
    up: int
    at: Array
    size: int

    @classmethod
    def of(
        cls,
        fit: regression.RegressionFit,
        across: int | str = 0,
        up: int | str = 1,
        shares: Sequence[float] | None = None,
        size: int | None = None,
    ) -> "Plane":
        """The plane of two predictors, by name or position, over the bulk of a fit's rows.

        ``shares`` places the point along each predictor's whole range, from 0 to 1. By default it is at the medians.
        """
        columns, (across, up) = fit.rows.columns[:-1], (_position(fit.names, axis) for axis in (across, up))
        if across == up:
            raise DataError(f"'{fit.names[up]}' is on both axes. Choose two different predictors.")
        lower, upper = regression.bulk(fit)
        if shares is None:
            at = [np.median(column.values) for column in columns]
        else:
            at = [c.values.min() + np.ptp(c.values) * share for c, share in zip(columns, shares, strict=True)]
        return cls(columns, lower, upper, across, up, np.array(at), size or (70 if fit.n <= 5000 else 50))

    @property
    def key(self) -> tuple[Any, ...]:
        """What tells one lattice from another, over the same columns."""
        return self.across, self.up, self.size, *np.delete(self.at, [self.across, self.up]).tolist()

    def axis(self, index: int, size: int | None = None) -> Array:
        return np.linspace(self.lower[index], self.upper[index], size or self.size)

    @cached_property
    def points(self) -> Array:
        """Shape (size², d), row by row from the bottom."""
        points = np.tile(self.at, (self.size**2, 1))
        points[:, self.across], points[:, self.up] = (
            g.ravel() for g in np.meshgrid(self.axis(self.across), self.axis(self.up))
        )
        return points

    def line(self, index: int, size: int = 101) -> Array:
        """Points through ``at`` along one predictor."""
        points = np.tile(self.at, (size, 1))
        points[:, index] = self.axis(index, size)
        return points

    def labelled(self, points: Array) -> list[Column]:
        """Points (k, d) as columns, a form that no fit mistakes for another unit."""
        return [replace(c, values=values, index=None) for c, values in zip(self.columns, points.T, strict=True)]

    def square(self, values: np.ndarray) -> np.ndarray:
        """Values at `points`, as rows and columns."""
        return values.reshape(self.size, self.size)

    def axes(self, log: Logs = None) -> tuple[Axis, Axis]:
        x, y = (
            Axis.of(self.columns[k], padded(self.lower[k], self.upper[k], 0.015), log) for k in (self.across, self.up)
        )
        return x, y

    @cached_property
    def rows(self) -> tuple[Array, Array]:
        """Some of the data's positions, each with shape (k, d): those near the plane, and the others."""
        some = shown_rows(len(self.columns[0].values), MOST_ROWS)
        rows = np.column_stack([column.values[some] for column in self.columns])
        away = np.delete(np.abs(rows - self.at) / (self.upper - self.lower), [self.across, self.up], axis=1)
        near = (away <= _NEAR).all(axis=1)
        return rows[near], rows[~near]

    def with_data(self, supported: np.ndarray) -> np.ndarray:
        """Where to colour the map, as rows and columns: the ``supported`` points, and around each row that is drawn."""
        both = [self.across, self.up]
        cells = np.round(((self.rows[0] - self.lower) / (self.upper - self.lower))[:, both] * (self.size - 1))
        cells = cells[((cells >= 0) & (cells < self.size)).all(axis=1)].astype(int)
        shown = self.square(supported).copy()
        for step in np.ndindex(3, 3):
            column, row = np.clip(cells + step - 1, 0, self.size - 1).T
            shown[row, column] = True
        return shown

    def spaced(self, allowed: np.ndarray, step: int) -> list[int]:
        """The indices of one allowed point in each square of ``step`` cells, where any is near its middle."""
        up, across = np.divmod(np.arange(self.size**2), self.size)
        off_centre = np.hypot(up % step - step // 2, across % step - step // 2)
        near = np.flatnonzero(allowed.ravel() & (off_centre <= step / 3))
        return list({(up[at] // step, across[at] // step): at for at in near[np.argsort(-off_centre[near])]}.values())

    def footprints(self, centres: Array, h: Array) -> list[tuple[Array, Array]]:
        """Around each of ``centres`` (k, d), the ellipse whose half-axes are ``h`` (k, d)."""
        angle = np.linspace(0, 2 * np.pi, 41)
        return [
            (at[self.across] + reach[self.across] * np.cos(angle), at[self.up] + reach[self.up] * np.sin(angle))
            for at, reach in zip(centres, h, strict=True)
        ]


def _position(names: Sequence[str], axis: int | str) -> int:
    if axis in names:
        return list(names).index(str(axis))
    if isinstance(axis, int) and 0 <= axis < len(names):
        return axis
    raise DataError(f"There is no predictor {axis!r}. Choose from {', '.join(names)}.")
