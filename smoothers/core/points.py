"""The points and bandwidths that users give, checked against the columns that they are meant for."""

import datetime
import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import HOURS_PER_DAY, KIND_NAMES, Column, as_array, as_column, as_columns, as_pandas
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.text import count

_DAYS_PER_YEAR = 365.2425
_PLAUSIBLE_RANGES = 10  # Numbers further than this many ranges from the data are in some other unit than days.


def as_points(points: Any, columns: Sequence[Column | str]) -> Array:
    """Where to evaluate an estimate of these columns, as a (k, d) array. A missing point is NaN.

    Labelled points are matched by name, and each must be of its column's kind. A bare name stands for any kind.
    """
    d = len(columns)
    are_floats = d == 1 and type(points) is np.ndarray and points.ndim == 1 and points.dtype == float
    if are_floats and getattr(columns[0], "kind", "number") == "number" and not np.isinf(points).any():
        return points[:, None]  # The usual case, quickly.
    given = _one_per_column(_in_order(points, columns), d)
    if len(given) != d:
        names = ", ".join(getattr(column, "name", column) for column in columns)
        raise DataError(f"The points have {count(len(given), 'column')}, not {d}. Give {names}.")
    values = [
        as_column(each, "points").values if isinstance(column, str) else _on_axis(each, column)
        for each, column in zip(given, columns, strict=True)
    ]
    array = values[0][:, None] if d == 1 else np.column_stack(values)
    if np.isinf(array).any():
        raise DataError("Some of the points are infinite. Drop them first.")
    return array


def where_known(points: Array, evaluate: Callable[[Array], Array]) -> Array:
    """``evaluate`` at the points (k, d) or (k,) that are not missing, and NaN in the places of the others."""
    missing = np.isnan(points)
    if not missing.any():
        return evaluate(points)
    known = ~np.asarray(missing.reshape(len(points), -1).any(axis=1))
    return scattered(evaluate(points[known]), known)


def scattered(values: Array, known: np.ndarray) -> Array:
    """Values for the ``known`` places, spread over all of them, with NaN in the rest."""
    whole = np.full((len(known), *values.shape[1:]), np.nan)
    whole[known] = values
    return whole


def _in_order(points: Any, columns: Sequence[Column | str]) -> Any:
    """Labelled points with their columns in the order of the fit's."""
    if isinstance(points, np.ndarray) and not points.dtype.names:
        return points
    names = [column if isinstance(column, str) else column.name for column in columns]
    points = as_pandas(dict(points) if isinstance(points, Mapping) else points)
    if isinstance(points, pd.Series) and all(isinstance(label, str) for label in points.index[:1]):
        is_one_row = set(names) <= set(points.index) or (len(names) > 1 and len(points) == len(names))
        points = points.to_frame().T.infer_objects() if is_one_row else points
    if not isinstance(points, pd.DataFrame):
        return points
    labels = [str(label) for label in points.columns]
    if all(labels.count(name) == 1 for name in names):
        return points.iloc[:, [labels.index(name) for name in names]]
    named = any(isinstance(column, Column) and column.named for column in columns) or bool(set(names) & set(labels))
    if named and labels != names and any(isinstance(label, str) for label in points.columns):
        absent = ", ".join(f"'{name}'" for name in names if labels.count(name) != 1)
        if len(labels) > 1:
            raise DataError(f"The points need one column called {absent}. Name theirs as the data's, or pass an array.")
        warnings.warn(f"The points' column '{labels[0]}' is taken as {absent}.", stacklevel=2)
    return points


def _one_per_column(points: Any, d: int) -> list[Any]:
    """The points' coordinates, column by column. A flat sequence of d values is one point."""
    if isinstance(points, pd.DataFrame):
        return [points.iloc[:, j] for j in range(points.shape[1])]
    if isinstance(points, list) and points and isinstance(points[0], Column):
        return points
    if isinstance(points, pd.Series | pd.Index | Column) and d == 1:
        return [points]
    if isinstance(points, np.ndarray):
        points = points.reshape(1) if points.ndim == 0 else points
    elif not pd.api.types.is_list_like(points):
        points = [points]
    elif d > 1:
        points = np.array(points, dtype=object)  # One row may mix dates and numbers.
    array = as_array(points, "points")
    if array.ndim == 1 or array.shape[1] == 1:
        array = array.reshape(-1, d if len(array) in (d, 0) else 1)
    return list(array.T)


def _on_axis(data: Any, column: Column) -> Array:
    """Points as numbers on the axis of ``column``."""
    given = as_columns(data if column.kind == "number" else _parsed(data, column), "points")[0]
    values = given.values
    if given.kind == column.kind:
        return _in_zone(given, column) if column.is_date else values
    if np.isnan(values).all() or {given.kind, column.kind} == {"number", "time"}:
        return values
    if (given.kind, column.kind) == ("duration", "time"):
        return values * HOURS_PER_DAY
    if given.kind == "number" and _are_days(values[~np.isnan(values)], column):
        return values
    wanted = KIND_NAMES[column.kind]
    raise DataError(f"The points are {KIND_NAMES[given.kind]}, but '{column.name}' holds {wanted}. Give {wanted}.")


def _parsed(data: Any, column: Column) -> Any:
    """Text such as "2024-03-01", "90 min" or "14:30", read as the column's kind."""
    if isinstance(data, Column) or pd.api.types.infer_dtype(data) != "string":
        return data
    texts = pd.Series(np.asarray(data, dtype=object))
    try:
        if column.kind == "time":
            return texts.map(datetime.time.fromisoformat, na_action="ignore")
        return pd.to_datetime(texts, format="ISO8601") if column.is_date else pd.to_timedelta(texts)
    except ValueError:
        return data


def _in_zone(given: Column, column: Column) -> Array:
    """Dates with no zone are clock times in the column's."""
    if (given.zone is None) == (column.zone is None):
        return given.values
    if column.zone is None:
        raise DataError(f"The points have a time zone, but '{column.name}' has none. Give dates without one.")
    clock = pd.DatetimeIndex(Column("points", given.values, "date").restore(given.values))
    earlier = np.ones(len(clock), bool)  # Of an hour that the clocks repeat.
    return as_column(clock.tz_localize(column.zone, ambiguous=earlier, nonexistent="shift_forward"), "points").values


def _are_days(values: Array, column: Column) -> bool:
    """Whether plain numbers can only be the days in which `grid` counts dates and durations."""
    low, high = float(np.nanmin(column.values)), float(np.nanmax(column.values))
    least, greatest = values.min(), values.max()
    if column.is_date:
        first_year, last_year = (1970 + day / _DAYS_PER_YEAR for day in (low, high))
        years = last_year - first_year + 1
        if first_year - years <= least and greatest <= last_year + years:
            return False
    ranges = 1 if column.is_date else _PLAUSIBLE_RANGES
    return bool(low - ranges * (high - low) <= greatest and least <= high + ranges * (high - low))


def as_bandwidths(value: Any, d: int, columns: Sequence[Column] = ()) -> Array:
    """A bandwidth given by hand (one number or duration, or one per column) as a (d,) array, in the columns' units."""
    names = [column.name for column in columns]
    if isinstance(value, Mapping | pd.Series) and names and any(isinstance(key, str) for key in value.keys()):  # noqa: SIM118
        if sorted(map(str, value.keys())) != sorted(names):
            raise DataError(
                f"The bandwidths' labels are not {', '.join(map(repr, names))}. Give one for each of those."
            )
        value = [value[name] for name in names]
    items = list(value) if np.ndim(value) else [value]
    if len(items) not in (1, d):
        raise DataError(f"There are {len(items)} bandwidths for {count(d, 'column')}. Give one, or one for each.")
    try:
        h = np.array([as_length(items[j % len(items)], columns[j] if columns else None) for j in range(d)])
    except DataError:
        raise
    except (TypeError, ValueError) as error:
        raise DataError(f"The bandwidth {value!r} is not a number, a selector or a selector's name.") from error
    if not (np.isfinite(h) & (h > 0)).all():
        raise DataError(f"The bandwidth must be positive and finite, not {value!r}.")
    return h


def as_length(value: Any, column: Column | None) -> float:
    """A distance along a column, such as a bandwidth or a period: a number in its units, or a duration."""
    if not isinstance(value, datetime.timedelta | np.timedelta64):
        return float(value)
    if column is not None and column.kind == "number":
        raise DataError(f"{value} is a duration, but '{column.name}' holds numbers. Give a number in its units.")
    days = pd.Timedelta(value) / pd.Timedelta(days=1)
    return days * HOURS_PER_DAY if column is not None and column.kind == "time" else days


def as_period(value: Any, column: Column) -> float:
    """A period in a column's units. For dates and times it may also be a duration, or its text, such as "7 days"."""
    try:
        length = value
        if isinstance(value, str) and column.kind != "number" and re.search("[a-zA-Z:]", value):
            length = pd.Timedelta(value)
        length = math.nan if isinstance(value, bool | np.bool_) else as_length(length, column)
    except DataError:
        raise
    except (TypeError, ValueError):
        length = math.nan
    if not 0 < length < math.inf:
        raise DataError(f"The period must be a positive number or a duration, such as 24 or 360, not {value!r}.")
    return length
