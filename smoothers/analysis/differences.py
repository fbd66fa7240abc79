"""The difference between two groups' curves."""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.exports import stamped
from smoothers.core.points import as_points
from smoothers.core.scales import few_levels
from smoothers.regression import RegressionFit

_POINTS = 200  # Taken from each curve's own grid, which resolves it.
_ROUNDING = 1e-9  # Of the range: by this a grid's end may miss the last level.


@dataclass(frozen=True, eq=False)
class Difference:
    """One curve less another, in the fits' own numbers. It is NaN wherever either has no data.

    Attributes:
        label: Which is taken from which.
        column: The predictor, with the points as its values; ``x`` gives just those.
        at_levels: The points are the few values that the predictor takes, and nothing is known between them.
    """

    label: str
    column: Column
    estimate: Array
    lower: Array
    upper: Array
    at_levels: bool = False

    @property
    def x(self) -> Array:
        return self.column.values

    @property
    def stretches(self) -> list[tuple[float, float, int]]:
        """Where the band leaves out zero: each run's first and last x, with 1 if the first curve is higher, else −1."""
        sign = (self.lower > 0).astype(int) - (self.upper < 0)
        starts = np.flatnonzero(np.r_[True, np.diff(sign) != 0])
        runs = zip(starts, np.r_[starts[1:], len(sign)] - 1, strict=True)
        return [(float(self.x[start]), float(self.x[stop]), int(sign[start])) for start, stop in runs if sign[start]]

    def to_frame(self) -> pd.DataFrame:
        """The points, then ``difference``, ``lower`` and ``upper``."""
        frame = pd.DataFrame({"difference": self.estimate, "lower": self.lower, "upper": self.upper})
        frame.insert(0, self.column.name, self.column.restore(self.x), allow_duplicates=True)
        return stamped(frame)

    def plot(self, **options: Any) -> Any:
        """The difference and its band, as a HoloViews object."""
        return import_module("smoothers.plots").plot(self, **options)


def difference(
    first: RegressionFit,
    second: RegressionFit,
    points: Any = None,
    *,
    level: float = 0.95,
    simultaneous: bool = True,
    label: str = "Difference",
) -> Difference:
    """The first curve less the second, with a confidence band. The two must come from independent rows.

    Each side of the band joins the two curves' own margins in quadrature (Zou and Donner 2008, Statistics in Medicine
    27), so it follows their lopsided bands for shares and counts.

    Args:
        points: By default, the range that both curves cover; or its values of x, if there are only a few.
        simultaneous: The band holds at all the points at once, so that wherever it leaves out zero the curves differ.
            A pointwise band leaves out zero somewhere far more often than its level suggests.

    >>> import smoothers as sm
    >>> x, noise = np.linspace(0, 1, 400), np.random.default_rng(0).normal(0, 0.1, (2, 400))
    >>> gap = difference(sm.fit_regression(x, x + 1 + noise[0]), sm.fit_regression(x, x + noise[1]))
    >>> gap.stretches
    [(0.0, 1.0, 1)]
    """
    if not all(isinstance(fit, RegressionFit) and len(fit.names) == 1 for fit in (first, second)):
        raise DataError("A difference is taken between two curves, each on one predictor.")
    if first.counted != second.counted:
        raise DataError("The two curves count different outcomes, so their difference would mean nothing.")
    column = first.rows.columns[0]
    x, at_levels = _shared_points(first, second) if points is None else (as_points(points, [column])[:, 0], False)
    column = replace(column, values=x, index=None)
    shown = first.supported(column) & second.supported(column)
    if not shown.any():
        raise DataError(f"The two groups have no stretch of '{column.name}' in common, so they cannot be compared.")
    inside = replace(column, values=x[shown])
    a, b = (fit.band(inside, level, simultaneous) for fit in (first, second))
    estimate, centre = first.predict(inside) - second.predict(inside), a.centre - b.centre
    lower = centre - np.hypot(a.centre - a.lower, b.upper - b.centre)
    upper = centre + np.hypot(a.upper - a.centre, b.centre - b.lower)
    whole = np.full((3, len(x)), np.nan)
    whole[:, shown] = estimate, np.minimum(lower, estimate), np.maximum(upper, estimate)
    return Difference(label, column, whole[0], whole[1], whole[2], at_levels)


def _shared_points(first: RegressionFit, second: RegressionFit) -> tuple[Array, bool]:
    """Points over the range that both cover, and whether they are the few levels of x."""
    grids = first.grid(), second.grid()
    start, stop = max(grid[0] for grid in grids), min(grid[-1] for grid in grids)
    levels = [own for fit in (first, second) if (own := few_levels(fit.rows.columns[0].values)) is not None]
    if at_levels := len(levels) == 2:
        x, slack = np.union1d(*levels), _ROUNDING * abs(stop - start)
    else:
        x, slack = np.unique(np.concatenate([[start, stop], *(grid[:: -(-len(grid) // _POINTS)] for grid in grids)])), 0
    return x[(start - slack <= x) & (x <= stop + slack)], at_levels
