"""A fit's values at chosen points and at its own rows, in the table's units."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.regression import RegressionFit

_MOST_EXACT = 20_000  # With more distinct values in one column, the rows are read off a fine grid.
_BETWEEN = 8  # That grid has this many points for each step of the one that a plot draws.


def read(fit: Any, points: Sequence[Column], level: float, *, new_rows: bool) -> dict[str, Array]:
    """The estimate and its bands at points in the fitted units. A curve has none where it has no data."""
    points = list(points)
    if not isinstance(fit, RegressionFit):
        band = fit.band(points, level)
        return {"density": fit.pdf(points), "lower": band.lower, "upper": band.upper, "cdf": fit.cdf(points)}
    shown = fit.supported(points)
    names = ["fit", "lower", "upper", *(["new_lower", "new_upper"] if new_rows and fit.outcome != "binary" else [])]
    values = np.full((len(names), len(shown)), np.nan)
    if shown.any():
        inside = [replace(column, values=column.values[shown]) for column in points]
        bands: list[Any] = [fit.band(inside, level)]
        bands += [fit.prediction_band(inside, level)] if "new_lower" in names else []
        values[:, shown] = [fit.predict(inside), *(end for band in bands for end in (band.lower, band.upper))]
    return dict(zip(names, values, strict=True))


def read_rows(fit: Any, level: float) -> dict[str, Array]:
    """The estimate and its confidence band at each row that the fit used."""
    is_curve = isinstance(fit, RegressionFit)
    columns = [replace(column, index=None) for column in fit.rows.columns[: -1 if is_curve else None]]
    if len(columns) > 1:
        return _at(fit, columns, level)
    x = columns[0].values
    nodes = np.unique(x)
    if len(nodes) > _MOST_EXACT and is_curve:
        grid = fit.grid()
        nodes = np.interp(np.arange(0, len(grid) - 1 + 1e-9, 1 / _BETWEEN), np.arange(len(grid)), grid)
    at_nodes = _at(fit, [replace(columns[0], values=nodes)], level)
    return {name: np.interp(x, nodes, values) for name, values in at_nodes.items()}


def _at(fit: Any, points: list[Column], level: float) -> dict[str, Array]:
    if not isinstance(fit, RegressionFit):
        return read(fit, points, level, new_rows=False)
    band = fit.band(points, level)
    return {"fit": fit.predict(points), "lower": band.lower, "upper": band.upper}
