"""From what users pass (lists, arrays, tables, dates) to named columns of floats, and back."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError

Kind = Literal["number", "date", "duration", "time"]
KIND_NAMES = {"number": "numbers", "date": "dates", "duration": "durations", "time": "times of day"}
HOURS_PER_DAY = 24.0
_EPOCH = np.datetime64(0, "us")
_MICROSECONDS_PER_DAY = 86_400_000_000
_DAY = np.timedelta64(_MICROSECONDS_PER_DAY, "us")
_OWN_MODULES = ("numpy", "pandas", "builtins")
_TEXT_SEARCHED = 10_000  # Rows looked through for a word to quote in an error.


@dataclass(frozen=True, eq=False)
class Column:
    """A named column of floats, in which a missing value is NaN.

    Attributes:
        values: Dates are days since 1970 in UTC, durations are days, and times of day are hours.
        kind: "number", "date", "duration" or "time".
        dtype: What the values came as, which `restore` gives back.
        index: The labels of the rows, if they came from pandas.
        named: Whether the name came with the data, and is not a stand-in such as "x1".
    """

    name: str
    values: Array
    kind: Kind = "number"
    dtype: Any = None
    index: pd.Index | None = None
    named: bool = False

    @property
    def is_date(self) -> bool:
        return self.kind == "date"

    @property
    def zone(self) -> datetime.tzinfo | None:
        """The time zone of dates that have one."""
        return getattr(self.dtype, "tz", None)

    def restore(self, values: Array) -> Any:
        """Values on this column's axis as the user knows them: dates in their zone, periods, durations or times."""
        if self.kind == "number" or (self.kind == "time" and self.dtype is not datetime.time):
            return values
        days = np.asarray(values) / HOURS_PER_DAY % 1 if self.kind == "time" else np.asarray(values)
        lengths = np.round(days * _MICROSECONDS_PER_DAY).astype("timedelta64[us]")
        if self.kind == "duration":
            return lengths
        if self.kind == "date" and self.zone is None and not isinstance(self.dtype, pd.PeriodDtype):
            return _EPOCH + lengths
        stamps = pd.DatetimeIndex(np.ravel(_EPOCH + lengths))
        if self.kind == "time":
            restored = stamps.time
        elif self.zone is None:
            restored = stamps.to_period(self.dtype.freq)
        else:
            restored = stamps.tz_localize("UTC").tz_convert(self.zone)
        return restored if days.ndim == 1 else np.asarray(restored, dtype=object).reshape(days.shape)

    def snapped(self, values: Array) -> Array:
        """Sorted values, as distinct ones that this column could hold: for periods, the starts of whole periods."""
        if not isinstance(self.dtype, pd.PeriodDtype):
            return values
        return np.unique(as_column(self.restore(values), self.name).values)

    def show(self, value: float) -> str:
        """One value, for a sentence."""
        if self.kind == "number":
            return f"{value:.12g}"
        if self.kind == "time":
            minutes = round(value * 60)
            return f"{minutes // 60:02d}:{minutes % 60:02d}"
        return str(pd.Series(self.restore(np.array([value]))).iloc[0]).removesuffix(" 00:00:00")


def as_column(data: Any, name: str) -> Column:
    """One column; ``name`` stands in where the data carries none."""
    columns = as_columns(data, name)
    if len(columns) != 1:
        raise DataError(f"{name} has {len(columns)} columns. Pass just one.")
    return columns[0]


def as_columns(data: Any, name: str) -> list[Column]:
    """The columns of an (n,) or (n, d) input. Unnamed ones are called ``name``, or ``name1``, ``name2``, …"""
    if isinstance(data, Column):
        return [data]
    if type(data) is np.ndarray and data.ndim == 1 and not data.dtype.names:  # The usual case, quickly.
        return [_convert(data, name)]
    if isinstance(data, list | tuple) and data and all(isinstance(item, Column) for item in data):
        return list(data)
    labelled = isinstance(data, pd.DataFrame | pd.Series)
    data = as_pandas(data)
    index = data.index if labelled else None
    if isinstance(data, pd.DataFrame):
        columns = [_convert(data.iloc[:, j], str(label), index, isinstance(label, str)) for j, label in enumerate(data)]
    elif isinstance(data, pd.Series | pd.Index):
        columns = [_convert(data, name if data.name in (None, "") else str(data.name), index, bool(data.name))]
    else:
        array = as_array(data, name)
        if array.ndim == 1 or array.shape[1] == 1:
            columns = [_convert(array.reshape(-1), name)]
        else:
            columns = [_convert(array[:, j], f"{name}{j + 1}") for j in range(array.shape[1])]
    if not columns:
        raise DataError(f"{name} has no columns. Pass at least one.")
    return columns


def as_labels(data: Any, name: str) -> Column:
    """A column of labels of any type, as a code for each label."""
    labelled, data = isinstance(data, pd.DataFrame | pd.Series), as_pandas(data)
    if isinstance(data, Column):
        return replace(as_labels(data.values, data.name), index=data.index)
    if not isinstance(data, pd.DataFrame | pd.Series | pd.Index):
        data = as_array(np.asarray(data, dtype=object) if isinstance(data, list) else data, name)
    frame = pd.DataFrame(data)
    if frame.shape[1] != 1:
        raise DataError(f"{name} has {frame.shape[1]} columns. Pass one label per row.")
    codes, label = pd.factorize(frame.iloc[:, 0])[0], frame.columns[0]
    name = label if isinstance(label, str) and label else name
    return Column(name, np.where(codes < 0, np.nan, codes), index=frame.index if labelled else None)


def as_pandas(data: Any) -> Any:
    """A table or a column of polars, Arrow or another library, or a dict of columns, in pandas. All else as it is."""
    if isinstance(data, Mapping):
        try:
            return pd.DataFrame({key: [value] if np.ndim(value) == 0 else value for key, value in data.items()})
        except ValueError as error:
            raise DataError("The columns differ in length. Pass columns of the same length.") from error
    if isinstance(data, pd.api.extensions.ExtensionArray):
        return pd.Series(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return pd.DataFrame(data)
    if isinstance(data, Column) or type(data).__module__.partition(".")[0] in _OWN_MODULES:
        return data
    import narwhals as nw

    wrapped = nw.from_native(data, allow_series=True, pass_through=True)
    table = wrapped.collect() if isinstance(wrapped, nw.LazyFrame) else wrapped
    return table.to_pandas() if hasattr(table, "to_pandas") else data


def as_array(data: Any, name: str) -> np.ndarray:
    """An (n,) or (n, d) array, in which masked entries are missing."""
    if isinstance(data, np.ma.MaskedArray):
        missing = np.array("NaT", data.dtype) if data.dtype.kind in "Mm" else np.array(np.nan)
        values = data.data if data.dtype.kind in "Mmfiubc" else data.data.astype(object)
        data = np.where(np.ma.getmaskarray(data), missing, values)
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise DataError(f"The rows of {name} differ in length. Pass an array of shape (n,) or (n, d).") from error
    if array.ndim not in (1, 2):
        raise DataError(f"{name} has shape {array.shape}. Pass an array of shape (n,) or (n, d).")
    return array


def _convert(data: Any, name: str, index: pd.Index | None = None, named: bool = False) -> Column:
    if isinstance(data.dtype, np.dtype) and data.dtype.kind in "fiub":
        kind: Kind = "time" if named and name in getattr(data, "attrs", {}).get("times_of_day", ()) else "number"
        return Column(name, np.ascontiguousarray(data, dtype=float), kind, data.dtype, index, named)
    values, kind, dtype = _read(_typed(pd.Series(data), name), name)
    return Column(name, values, kind, dtype, index, named)


def _typed(series: pd.Series, name: str) -> pd.Series:
    """With a pandas type for dates, durations or periods, where those came as objects, categories or Arrow types."""
    if isinstance(series.dtype, pd.ArrowDtype) and series.dtype.kind in "Mm":
        series = pd.Series(series.array.__arrow_array__().to_pandas())
    if isinstance(series.dtype, pd.CategoricalDtype | pd.ArrowDtype) and series.dtype.kind == "O":
        series = series.astype(object)
    if series.dtype != object:
        return series
    known = series.dropna()
    content = pd.api.types.infer_dtype(known)
    if content in ("date", "datetime", "datetime64"):
        zones = [getattr(value, "tzinfo", None) for value in known]
        if len({zone is None for zone in zones}) > 1:
            raise DataError(
                f"Column '{name}' mixes dates that have a time zone with dates that have none. Give all one."
            )
        stamps = pd.to_datetime(series.where(series.notna(), None), utc=True)
        return stamps.dt.tz_convert(zones[0])
    if content in ("timedelta", "timedelta64"):
        return pd.to_timedelta(series.where(series.notna(), None))
    if content == "period":
        if len({period.freqstr for period in known}) > 1:
            raise DataError(f"Column '{name}' mixes periods of different lengths. Give all the same.")
        return series.where(series.notna(), None).astype(pd.PeriodDtype(known.iloc[0].freq))
    return series


def _read(series: pd.Series, name: str) -> tuple[Array, Kind, Any]:
    dtype = series.dtype
    if isinstance(dtype, pd.PeriodDtype):
        series = series.dt.to_timestamp()
    if series.dtype.kind == "M":
        stamps = pd.to_datetime(series, utc=True).dt.tz_localize(None).to_numpy("datetime64[us]")
        return (stamps - _EPOCH) / _DAY, "date", dtype
    if dtype.kind == "m":
        return (series / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan), "duration", dtype
    if dtype.kind == "c":
        raise DataError(f"Column '{name}' holds complex numbers. Pass its real part or its modulus.")
    if dtype.kind == "O" and pd.api.types.infer_dtype(series.dropna()) == "time":
        return series.map(_hours, na_action="ignore").to_numpy(float, na_value=np.nan), "time", datetime.time
    try:
        return pd.to_numeric(series.where(series.notna(), np.nan)).to_numpy(float, na_value=np.nan), "number", None
    except (ValueError, TypeError) as error:
        head = series.dropna().iloc[:_TEXT_SEARCHED].astype(str)
        words = head[pd.to_numeric(head, errors="coerce").isna()]
        such = f", such as '{words.iloc[0][:40]}'" if len(words) else ""
        raise DataError(f"Column '{name}' holds text{such}. Choose a column of numbers or dates.") from error


def _hours(time: datetime.time) -> float:
    return time.hour + time.minute / 60 + (time.second + time.microsecond / 1e6) / 3600
