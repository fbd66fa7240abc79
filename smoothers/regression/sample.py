"""A regression sample in standard units, binned on demand and only once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices, compiled
from smoothers.core.errors import DataError
from smoothers.core.inputs import (
    Column,
    Scale,
    as_column,
    as_columns,
    check_independent,
    complete_rows,
    distinct_values,
    standardise,
)
from smoothers.core.lazy import cached_property
from smoothers.core.spacing import Spacing, projection

MAX_PREDICTORS = 4
EXACT_ROWS = 2000  # A fit to this many rows or fewer is never binned.
EXACT_ROWS_FOR_PILOTS = 300
# The grid overhangs the data by odd amounts, so that rounded values do not sit on the edges of its cells.
_OVERHANG_BELOW, _GRID_LENGTH = 0.00613717, 1.01370313
_DEEPEST_LEVEL = 44
_CACHED_GRIDS = 24


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete rows, each column with mean 0 and sd 1. Selectors work in these units.

    Attributes:
        x: The predictors, with shape (d, n).
        columns: The predictors as given, less incomplete rows; ``response`` is the same for y.
        memo: Slow results that depend on the rows alone, which selectors share.
    """

    x: Array
    y: Array
    columns: Sequence[Column]
    response: Column
    scales: Sequence[Scale]
    y_scale: Scale
    notes: Sequence[str]
    memo: dict[str, Any] = field(default_factory=dict, init=False)
    _grids: dict[tuple[int, ...], Cloud] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, x: Any, y: Any) -> "Sample":
        """Check, clean and standardise what the user passed."""
        predictors, response = as_columns(x, "x"), as_column(y, "y")
        d = len(predictors)
        (*columns, response), notes = complete_rows([*predictors, response], minimum=min(d, MAX_PREDICTORS) + 4)
        if d > MAX_PREDICTORS:
            raise DataError(f"There are {d} predictors, and smoothing works with at most four. Drop {d - 4} of them.")
        if response.is_date:
            raise DataError(f"Column '{response.name}' holds dates. Use it as the predictor, and a number as y.")
        z = np.empty((d, len(response.values)))
        scales = [standardise(column, z[j])[1] for j, column in enumerate(columns)]
        _check_design(z, columns)
        standard_y, y_scale = standardise(response, may_be_constant=True)
        return cls(z, standard_y, columns, response, scales, y_scale, notes)

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def d(self) -> int:
        return len(self.x)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def sd(self) -> Array:
        """Each predictor's standard deviation: a bandwidth in standard units times this is in the data's units."""
        return np.array([scale.sd for scale in self.scales])

    @cached_property
    def centre(self) -> Array:
        return np.array([scale.centre for scale in self.scales])

    @cached_property
    def lower(self) -> Array:
        """Each predictor's least value, in standard units."""
        return self.x.min(axis=1)

    @cached_property
    def span(self) -> Array:
        """Each predictor's range, in standard units."""
        return self.x.max(axis=1) - self.lower

    def inward(self, points: Array) -> Array:
        """Points (k, d) from the data's units to standard ones."""
        return (points - self.centre) / self.sd

    def outward(self, points: Array) -> Array:
        """Points (k, d) from standard units to the data's."""
        return points * self.sd + self.centre

    def in_units(self, value: float, *, x: float = 0, y: float = 0) -> float:
        """A value with these powers of the first predictor's unit and of y's, in the data's units."""
        exponent = x * math.log(self.scales[0].sd) + y * math.log(self.y_scale.sd)
        return float(value) * math.exp(min(exponent, 700.0))

    def take(self, rows: Indices) -> "Sample":
        """Some of the rows, in the same standard units."""
        *columns, response = (replace(c, values=c.values[rows]) for c in (*self.columns, self.response))
        return Sample(self.x.take(rows, axis=1), self.y[rows], columns, response, self.scales, self.y_scale, ())

    def spread(self, count: int) -> Indices:
        """Up to ``count`` rows spread evenly through the design: the same ones, whatever the row order and units."""
        if count >= self.n:
            return self._order
        return self._order[((np.arange(count) + 0.5) * (self.n / count)).astype(np.int64)]

    @cached_property
    def _order(self) -> Indices:
        # y only breaks ties. It enters scrambled, or a thinned sample would take evenly spaced quantiles of the noise.
        return np.argsort(projection(self.x) + 1e-8 * np.sin(997 * np.abs(self.y) + 1e-2 * self.y))

    @cached_property
    def spacing(self) -> Spacing:
        return Spacing(self.x)

    @cached_property
    def exact(self) -> Cloud:
        """Every row, with ties merged."""
        return Cloud.of(self.x, self.y).merged()

    @property
    def detail(self) -> Cloud:
        """With one predictor: the rows, or a summary so fine that no node holds more than 1/256 of them."""
        return self._detail[0]

    @cached_property
    def _detail(self) -> tuple[Cloud, int]:
        if self.n > EXACT_ROWS:
            first = min(max(round(math.log2(self.n)) - 6, 10), 15)
            for level in (first, first + 6):
                cloud = Cloud.of_binned(self.x, self.y, *self._grid((level,)))
                if cloud.weight.max() <= self.n / 256:
                    return cloud, level
        return self.exact, _DEEPEST_LEVEL

    def detail_for_cuts(self, ranks: Sequence[int]) -> Cloud:
        """`detail`, with the rows themselves wherever a cut after one of these numbers of rows would fall."""
        cloud, level = self._detail
        if level == _DEEPEST_LEVEL or not ranks:
            return cloud
        origin, density = float(self._origin[0]), 2**level / (_GRID_LENGTH * float(self.span[0]))
        cells, opened = ((cloud.x[0] - origin) * density).astype(np.int64), np.zeros(2**level + 1, np.bool_)
        opened[cells[cloud.weight.cumsum().searchsorted(ranks)]] = True
        rows = _rows_in_cells(self.x[0], origin, density, opened)
        return cloud.take(np.flatnonzero(~opened[cells])).joined(Cloud.of(self.x[0, rows], self.y[rows]).merged())

    def cloud(self, h: Array | float, *, cells: float | None = None, pilot: bool = False) -> Cloud:
        """What to hand the engine for a Gaussian bandwidth ``h`` (a number, or one per axis), or anything wider.

        Args:
            cells: The least number of cells per bandwidth; by default 4 with one predictor and 3 with more.
            pilot: Bin smaller samples too. That suits a step on the way to a bandwidth, which need not be exact.
        """
        if self.n <= (EXACT_ROWS_FOR_PILOTS if pilot else EXACT_ROWS):
            return self.exact
        # A line coarser than 32 cells would save less time than it takes to make.
        usual, least = (4, 5) if self.d == 1 else (3, 2)
        factor = _GRID_LENGTH * (cells or usual)
        wanted = [math.ceil(math.log2(factor * count)) for count in (self.span / h).tolist()]
        levels = tuple([min(max(level, least), _DEEPEST_LEVEL) for level in wanted])
        cloud = self._grids.get(levels)
        if cloud is None:
            if self.d == 1 and levels[0] <= self._detail[1]:
                cloud = self.detail.binned(*self._grid(levels)) if levels[0] < self._detail[1] else self.detail
            else:
                cloud = Cloud.of_binned(self.x, self.y, *self._grid(levels))
            if len(self._grids) >= _CACHED_GRIDS or sum(map(len, list(self._grids.values()))) > 4 * self.n + 50_000:
                self._grids.clear()
            self._grids[levels] = cloud
        return cloud

    def _grid(self, levels: tuple[int, ...]) -> tuple[Array, Array]:
        """The origin and the step of the grid with 2^level cells on each axis."""
        return self._origin, self.span / [2**level / _GRID_LENGTH for level in levels]

    @cached_property
    def _origin(self) -> Array:
        return self.lower - _OVERHANG_BELOW * self.span


@compiled
def _rows_in_cells(x: Array, origin: float, density: float, wanted: np.ndarray) -> Indices:
    rows, count = np.empty(len(x), np.int64), 0
    for i in range(len(x)):
        if wanted[np.int64((x[i] - origin) * density)]:
            rows[count] = i
            count += 1
    return rows[:count]


def _check_design(z: Array, columns: Sequence[Column]) -> None:
    for values, column in zip(z, columns, strict=True):
        if distinct_values(values, 3) < 3:
            raise DataError(
                f"Column '{column.name}' has only 2 distinct values, which is too few to smooth over. "
                "Split the data by it instead, or choose another column."
            )
    check_independent(z, [column.name for column in columns], "predictors")
