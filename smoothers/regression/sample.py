"""A regression sample in standard units, binned on demand and only once."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.columns import Column, as_column, as_columns
from smoothers.core.compiled import Array, Indices, compiled
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.rows import Rows, check_rows
from smoothers.core.scales import Scale, check_independent, distinct_values, standardise
from smoothers.core.spacing import Spacing, projection

MAX_PREDICTORS = 4
EXACT_ROWS = 2000  # A fit to this many rows or fewer is never binned.
EXACT_ROWS_FOR_PILOTS = 300  # A step on the way to a bandwidth need not be exact, so it is binned sooner.
# The grid overhangs the data by odd amounts, so that rounded values do not sit on the edges of its cells.
_OVERHANG_BELOW, _GRID_LENGTH = 0.00613717, 1.01370313
_DEEPEST_LEVEL = 44  # With more than 2⁴⁴ cells, a cell's width nears the rounding of x.
_CACHED_GRIDS, _SPARE_NODES = 24, 50_000  # Grids are kept for a slider's sweep, within four times the rows and this.
_COARSE_ROWS = 50_000  # With three or four predictors, finer cells than a bandwidth would hardly thin so many rows.
_DETAIL = 256  # Enough nodes to cut five blocks from, each to within a fiftieth.
_LARGEST_EXPONENT = 700.0  # Of e, in a float.
_SPARE_ROWS = 4  # Beyond one for each predictor: a line, a left-out row, and some noise to measure.


def usable_rows(predictors: Sequence[Column], response: Column, **by_row: Any) -> Rows:
    """The complete rows, if they are enough for a regression. ``by_row`` are the options of `check_rows`."""
    return check_rows([*predictors, response], minimum=min(len(predictors), MAX_PREDICTORS) + _SPARE_ROWS, **by_row)


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete rows, each column with mean 0 and sd 1. Selectors work in these units.

    Attributes:
        x: The predictors, with shape (d, n).
        rows: The predictors and then y as given, less incomplete rows, with their weights and clusters.
        memo: Slow results that depend on the rows alone, which selectors share. They refer to a `twin`.
    """

    x: Array
    y: Array
    rows: Rows
    scales: Sequence[Scale]
    y_scale: Scale
    memo: dict[str, Any] = field(default_factory=dict, init=False)
    _grids: dict[tuple[int, ...], Cloud] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, x: Any, y: Any, *, weights: Any = None, frequencies: Any = None, clusters: Any = None) -> "Sample":
        """Check, clean and standardise what the user passed."""
        predictors, response = as_columns(x, "x"), as_column(y, "y")
        return cls.of_rows(
            usable_rows(predictors, response, weights=weights, frequencies=frequencies, clusters=clusters)
        )

    @classmethod
    def of_rows(cls, rows: Rows) -> "Sample":
        """Standardise checked rows, whose last column is y."""
        *columns, response = rows.columns
        d = len(columns)
        if d > MAX_PREDICTORS:
            raise DataError(f"There are {d} predictors, and smoothing works with at most four. Drop {d - 4} of them.")
        if response.is_date:
            raise DataError(f"Column '{response.name}' holds dates. Use it as the predictor, and a number as y.")
        z = np.empty((d, len(rows)))
        scales = [standardise(column, z[j], weight=rows.weight)[1] for j, column in enumerate(columns)]
        _check_design(z, columns)
        y, y_scale = standardise(response, may_be_constant=True, weight=rows.weight)
        return cls(z, y, rows, scales, y_scale)

    @property
    def columns(self) -> Sequence[Column]:
        """The predictors as given."""
        return self.rows.columns[:-1]

    @property
    def response(self) -> Column:
        return self.rows.columns[-1]

    @property
    def notes(self) -> Sequence[Note]:
        return self.rows.notes

    @property
    def n(self) -> int:
        """The number of rows stored, which sets the cost of a step. Formulas take `size`."""
        return len(self.y)

    @property
    def size(self) -> float:
        """The n of the formulas, which the weights of every cloud add up to: see `Rows.size`."""
        return self.rows.size

    @property
    def d(self) -> int:
        return len(self.x)

    @cached_property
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
        return float(value) * math.exp(min(exponent, _LARGEST_EXPONENT))

    def take(self, rows: Indices) -> "Sample":
        """Some of the rows, in the same standard units."""
        return Sample(self.x.take(rows, axis=1), self.y[rows], self.rows.take(rows), self.scales, self.y_scale)

    def with_y(self, y: Array) -> "Sample":
        """The same rows with another response, in the same standard units."""
        other = replace(self, y=y)
        other.__dict__["spacing"] = self.spacing
        return other

    def twin(self) -> "Sample":
        """The same rows and binnings, for what `memo` keeps. A cycle would hold the rows after their fit is dropped."""
        twin = copy.copy(self)
        twin.__dict__["memo"] = {}
        return twin

    def nodes(self, rows: Indices | None = None) -> Cloud:
        """A node for each of these rows, or for every row, in that order."""
        weight, single = self.rows.weight, self.rows.single
        if rows is None:
            return Cloud.of(self.x, self.y, weight, single)
        return Cloud.of(self.x[:, rows], self.y[rows], *(None if v is None else v[rows] for v in (weight, single)))

    def _binned(self, levels: tuple[int, ...]) -> Cloud:
        return Cloud.of_binned(self.x, self.y, *self._grid(levels), self.rows.weight, self.rows.single)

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
        return Spacing(self.x, self.exact.x[0] if self.d == 1 and self.n <= EXACT_ROWS else None)

    @cached_property
    def exact(self) -> Cloud:
        """Every row, with ties merged."""
        return self.nodes().merged()

    @property
    def detail(self) -> Cloud:
        """With one predictor: the rows, or a summary so fine that no node holds more than 1/256 of them."""
        return self._detail[0]

    @cached_property
    def _detail(self) -> tuple[Cloud, int]:
        if self.n > EXACT_ROWS:
            first = min(max(round(math.log2(self.n)) - 6, 10), 15)
            for level in (first, first + 6):
                cloud = self._binned((level,))
                if cloud.weight.max() <= self.size / _DETAIL:
                    return cloud, level
        return self.exact, _DEEPEST_LEVEL

    def detail_for_cuts(self, ranks: Sequence[float]) -> Cloud:
        """`detail`, with the rows themselves wherever a cut after one of these rising numbers of rows falls."""
        cloud, level = self._detail
        if level == _DEEPEST_LEVEL or not ranks:
            return cloud
        origin, density = float(self._origin[0]), 2**level / (_GRID_LENGTH * float(self.span[0]))
        whole, rows = _open_at_cuts(cloud.x[0], cloud.weight, self.x[0], np.array(ranks, float), origin, density)
        return cloud.take(whole).joined(self.nodes(rows).merged())

    def cloud(self, h: Array | float, *, cells: float | None = None, pilot: bool = False) -> Cloud:
        """What to hand the engine for a Gaussian bandwidth ``h`` (a number, or one per axis), or anything wider.

        Args:
            cells: The least number of cells per bandwidth; by default 4 with one predictor and 3 with more, but
                1 for a large sample of three or four.
            pilot: Bin smaller samples too. That suits a step on the way to a bandwidth, which need not be exact.
        """
        if self.n <= (EXACT_ROWS_FOR_PILOTS if pilot else EXACT_ROWS):
            return self.exact
        # A line coarser than 32 cells would save less time than it takes to make.
        usual, least = (4, 5) if self.d == 1 else (1 if self.d >= 3 and self.n > _COARSE_ROWS else 3, 2)
        factor = _GRID_LENGTH * (cells or usual)
        wanted = [math.ceil(math.log2(factor * count)) for count in (self.span / h).tolist()]
        levels = tuple([min(max(level, least), _DEEPEST_LEVEL) for level in wanted])
        cloud = self._grids.get(levels)
        if cloud is None:
            if self.d == 1 and levels[0] <= self._detail[1]:
                cloud = self.detail.binned(*self._grid(levels)) if levels[0] < self._detail[1] else self.detail
            else:
                cloud = self._binned(levels)
            if (
                len(self._grids) >= _CACHED_GRIDS
                or sum(map(len, list(self._grids.values()))) > 4 * self.n + _SPARE_NODES
            ):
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
def _open_at_cuts(
    nodes: Array, weight: Array, x: Array, ranks: Array, origin: float, density: float
) -> tuple[Indices, Indices]:
    """The nodes of the cells that no cut falls in, and the rows of the other cells. The ``ranks`` are in order."""
    cells = ((nodes - origin) * density).astype(np.int64)
    opened = np.zeros(cells[-1] + 2, np.bool_)
    node, passed = 0, weight[0]
    for rank in ranks:
        while passed < rank and node < len(nodes) - 1:
            node += 1
            passed += weight[node]
        opened[cells[node]] = True
    rows, count = np.empty(len(x), np.int64), 0
    for i in range(len(x)):
        if opened[np.int64((x[i] - origin) * density)]:
            rows[count] = i
            count += 1
    return np.flatnonzero(~opened[cells]), rows[:count]


def _check_design(z: Array, columns: Sequence[Column]) -> None:
    for values, column in zip(z, columns, strict=True):
        if distinct_values(values, 3) < 3:
            raise DataError(
                f"Column '{column.name}' has only 2 distinct values, which is too few to smooth over. "
                "Split the data by it instead, or choose another column."
            )
    check_independent(z, [column.name for column in columns], "predictors")
