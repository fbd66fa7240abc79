"""From what users pass (lists, arrays, pandas objects, dates) to checked, named columns of floats."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array, compiled
from smoothers.core.errors import DataError
from smoothers.core.text import count

_EPOCH = np.datetime64(0, "us")
_DAY = np.timedelta64(86_400_000_000, "us")


@dataclass(frozen=True, eq=False)
class Column:
    """A named column. Dates are days since 1970, durations are days, and a missing value is NaN."""

    name: str
    values: Array
    is_date: bool = False

    def restore(self, values: Array) -> np.ndarray:
        """Values on this column's axis as the user knows them: dates again, if it holds dates."""
        return _EPOCH + np.round(values * 86_400e6).astype("timedelta64[us]") if self.is_date else values


def as_column(data: Any, name: str) -> Column:
    """One column; ``name`` stands in where the data carries none."""
    columns = as_columns(data, name)
    if len(columns) != 1:
        raise DataError(f"{name} has {len(columns)} columns. Pass just one.")
    return columns[0]


def as_columns(data: Any, name: str) -> list[Column]:
    """The columns of an (n,) or (n, d) input. Unnamed ones are called ``name``, or ``name1``, ``name2``, …"""
    if isinstance(data, pd.DataFrame):
        columns = [_convert(data.iloc[:, j], str(label)) for j, label in enumerate(data.columns)]
    elif isinstance(data, pd.Series | pd.Index):
        columns = [_convert(data, name if data.name is None else str(data.name))]
    else:
        array = _as_array(data, name)
        if array.ndim == 1 or array.shape[1] == 1:
            columns = [_convert(array.reshape(-1), name)]
        else:
            columns = [_convert(array[:, j], f"{name}{j + 1}") for j in range(array.shape[1])]
    if not columns:
        raise DataError(f"{name} has no columns. Pass at least one.")
    return columns


def _as_array(data: Any, name: str) -> np.ndarray:
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise DataError(f"The rows of {name} differ in length. Pass an array of shape (n,) or (n, d).") from error
    if array.ndim not in (1, 2):
        raise DataError(f"{name} has shape {array.shape}. Pass an array of shape (n,) or (n, d).")
    return array


def _convert(data: Any, name: str) -> Column:
    if isinstance(data.dtype, np.dtype) and data.dtype.kind in "fiub":
        return Column(name, np.ascontiguousarray(data, dtype=float))
    series = pd.Series(data)
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.to_timestamp()
    if series.dtype == object and pd.api.types.infer_dtype(series) in ("date", "datetime", "datetime64"):
        series = pd.to_datetime(series, utc=True)
    if series.dtype.kind == "M":
        stamps = pd.to_datetime(series, utc=True).dt.tz_localize(None).to_numpy("datetime64[us]")
        return Column(name, (stamps - _EPOCH) / _DAY, is_date=True)
    if series.dtype.kind == "m":
        return Column(name, (series / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan))
    if series.dtype.kind == "c":
        raise DataError(f"Column '{name}' holds complex numbers. Pass its real part or its modulus.")
    try:
        return Column(name, pd.to_numeric(series).to_numpy(float, na_value=np.nan))
    except (ValueError, TypeError) as error:
        head = series.dropna().iloc[:10_000].astype(str)
        words = head[pd.to_numeric(head, errors="coerce").isna()]
        such = f", such as '{words.iloc[0][:40]}'" if len(words) else ""
        raise DataError(f"Column '{name}' holds text{such}. Choose a column of numbers or dates.") from error


def complete_rows(columns: Sequence[Column], *, minimum: int) -> tuple[list[Column], list[str]]:
    """The columns without the rows where any is missing or infinite, and a note that counts those rows."""
    size = len(columns[0].values)
    for column in columns[1:]:
        if len(column.values) != size:
            raise DataError(
                f"'{columns[0].name}' has {count(size, 'row')} but '{column.name}' has {len(column.values):,}. "
                "Pass columns of the same length."
            )
    finite = [np.isfinite(column.values) for column in columns]
    gaps = {column.name: int(size - ok.sum()) for column, ok in zip(columns, finite, strict=True) if not ok.all()}
    notes, left = [], size
    if gaps:
        keep = np.logical_and.reduce(finite)
        left = int(keep.sum())
        columns = [replace(column, values=column.values[keep]) for column in columns]
        where = ", ".join(f"{missing:,} in '{name}'" for name, missing in gaps.items())
        notes.append(f"Dropped {count(size - left, 'row')} of {size:,} with missing or infinite values ({where}).")
    if left < minimum:
        names = ", ".join(f"'{column.name}'" for column in columns)
        raise DataError(
            f"Too few rows: {count(left, 'complete row')} in {names}, and at least {minimum} are needed. "
            + " ".join([*notes, "Add rows or choose other columns."])
        )
    return list(columns), notes


@dataclass(frozen=True)
class Scale:
    """A column's mean, standard deviation (divisor n − 1) and range."""

    centre: float
    sd: float
    lower: float
    upper: float


def standardise(column: Column, out: Array | None = None, *, may_be_constant: bool = False) -> tuple[Array, Scale]:
    """A complete column with mean 0 and sd 1, and its scale. Works for any offset or magnitude that floats hold."""
    values = column.values
    lower, upper = float(values.min()), float(values.max())
    span = upper - lower
    if span == 0 and not may_be_constant:
        shown = column.restore(values[:1])[0]
        raise DataError(f"Column '{column.name}' is constant: every value is {shown}. Choose a column that varies.")
    if span and not 1e-300 < span < 1e300:
        raise DataError(f"The values of '{column.name}' are too extreme to compute with. Rescale the column.")
    z = np.subtract(values, lower, out=out)
    if span == 0:
        return z, Scale(lower, 1.0, lower, upper)
    mean, sd = _centre_and_scale(z, 1 / span)
    return z, Scale(lower + mean * span, sd * span, lower, upper)


@compiled
def _centre_and_scale(z: Array, unit: float) -> tuple[float, float]:
    """In place, for values from 0 to 1/``unit``. Returns the mean and the sd that they had, times ``unit``."""
    total = squares = 0.0
    for i in range(len(z)):
        z[i] *= unit
        total += z[i]
    mean = total / len(z)
    for i in range(len(z)):
        squares += (z[i] - mean) * (z[i] - mean)
    sd = math.sqrt(squares / (len(z) - 1))
    for i in range(len(z)):
        z[i] = (z[i] - mean) / sd
    return mean, sd


def check_independent(z: Array, names: Sequence[str], what: str) -> None:
    """Refuse standardised columns (k, n) of which one is linear in the rest."""
    if len(z) > 1:
        sizes, directions = np.linalg.eigh(np.corrcoef(z))
        if sizes[0] < 1e-10:
            listed = " and ".join(f"'{name}'" for name, w in zip(names, directions[:, 0], strict=True) if abs(w) > 1e-4)
            raise DataError(f"The {what} {listed} duplicate each other: they are collinear. Drop one.")


def distinct_values(values: Array, enough: int) -> int:
    """The number of distinct values, counted no further than ``enough``."""
    if len(set(values[: 4 * enough].tolist())) >= enough:
        return enough
    return min(len(pd.unique(values)), enough)


def as_points(points: Any, names: Sequence[str]) -> Array:
    """Where to evaluate an estimate of the columns ``names``, as a finite (k, d) array."""
    d = len(names)
    if isinstance(points, pd.DataFrame):
        labelled = points.rename(columns=str)
        if labelled.columns.is_unique and set(names) <= set(labelled.columns):
            points = labelled[list(names)]
    elif np.isscalar(points) or isinstance(points, datetime.date) or getattr(points, "ndim", 1) == 0:
        points = [points]
    columns = as_columns(points, "points")
    array = columns[0].values[:, None] if len(columns) == 1 else np.column_stack([c.values for c in columns])
    if d > 1 and array.shape in ((d, 1), (0, 1)):
        array = array.reshape(-1, d)
    if array.shape[1] != d:
        raise DataError(f"The points have {count(array.shape[1], 'column')}, not {d}. Give {', '.join(names)}.")
    if not np.isfinite(array).all():
        raise DataError("Some of the points are missing or infinite. Drop them first.")
    return array


def as_bandwidths(value: Any, d: int) -> Array:
    """A bandwidth given by hand (one number, or one per column; a duration counts in days) as a (d,) array."""
    durations = (datetime.timedelta, np.timedelta64)
    try:
        items = list(value) if np.ndim(value) else [value]
        h = np.array([pd.Timedelta(v) / pd.Timedelta(days=1) if isinstance(v, durations) else float(v) for v in items])
    except (TypeError, ValueError) as error:
        raise DataError(f"The bandwidth {value!r} is not a number, a selector or a selector's name.") from error
    if len(h) not in (1, d):
        raise DataError(f"There are {len(h)} bandwidths for {count(d, 'column')}. Give one, or one for each.")
    if not (np.isfinite(h) & (h > 0)).all():
        raise DataError(f"The bandwidth must be positive and finite, not {value!r}.")
    return np.broadcast_to(h, d).copy()
