"""What the formats whose columns already have names and types have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from smoothers.core.errors import DataError
from smoothers.tables.columns import convert_columns
from smoothers.tables.missing import listed_words, without_codes
from smoothers.tables.names import distinct_names
from smoothers.tables.numbers import EXACT, narrowed
from smoothers.tables.table import Reading


def chosen(worth: Mapping[str, float], reading: Reading, what: str = "table", why: str = "is the largest") -> str:
    """Of a file's sheets or tables, the one that was asked for, or else the one of most worth."""
    names, sheet = list(worth), reading.sheet
    if sheet is None:
        name = max(names, key=lambda name: worth[name], default="")
    elif sheet in names or (isinstance(sheet, int) and 0 <= sheet < len(names)):
        name = names[sheet] if isinstance(sheet, int) else sheet
    else:
        raise DataError(f"There is no {what} {sheet!r}. Choose one of {', '.join(map(repr, names[:30]))}.")
    if len(filled := [each for each in names if worth[each]]) > 1:
        reading.assume("sheet", what.capitalize(), name, {each: each for each in filled})
        if sheet is None:
            reading.note("sheet", f"Of {len(filled)} {what}s, read '{name}', which {why}.")
    return name


def leave_out_column(name: str, reading: Reading) -> None:
    reading.note("column_left_out", f"Left out '{name}', which holds neither numbers, dates nor text.")


def with_labels(column: pd.Series, labels: Mapping[Any, str] | None) -> pd.Series:
    """As its labels, if every value has one. A column with a label on only some, such as "refused", stays numeric."""
    return column.map(labels) if labels and column.dropna().isin(list(labels)).all() else column


def tidied(names: Sequence[str], columns: Sequence[pd.Series], reading: Reading) -> pd.DataFrame:
    """With the types that text would give, and the user's overrides."""
    tidy = {}
    for name, column in zip(distinct_names(names, reading), columns, strict=True):
        column = _usual(column.iloc[: reading.last_row].reset_index(drop=True), name, reading)
        if name in reading.types and len(column):
            reading.times_of_day = [each for each in reading.times_of_day if each != name]
            column = pd.Series(convert_columns([_as_text(column)], [name], reading)[0])
        tidy[name] = column
    return pd.DataFrame(tidy, copy=False)


def _usual(column: pd.Series, name: str, reading: Reading) -> pd.Series:
    if column.dtype == object and pd.api.types.infer_dtype(column) in ("date", "datetime"):
        column = pd.Series(pa.array(column, from_pandas=True).cast(pa.timestamp("us")).to_pandas())
    elif column.dtype == object and pd.api.types.infer_dtype(column) == "time":
        reading.note("times", f"'{name}' holds times of day, read as hours: 1:30 is 1.5.")
        reading.times_of_day.append(name)
        return pd.to_timedelta(column.map(str, na_action="ignore")) / pd.Timedelta(hours=1)
    if column.dtype.kind == "m":
        column = column / pd.Timedelta(days=1)
        reading.note("unit", f"The durations in '{name}' are in days.")
    if column.dtype.kind == "M":
        if (zone := str(column.dt.tz)) not in ("None", "UTC"):
            reading.note("zone", f"The times in '{name}' were converted from {zone} to UTC.")
        return pd.to_datetime(column, utc=True).dt.tz_localize(None).astype("datetime64[us]")
    if column.dtype.kind in "fiu":
        values = column.to_numpy(float, na_value=np.nan)
        if not isinstance(reading.missing_codes, bool):  # These formats mark what is missing, so nothing is guessed.
            values = without_codes({name: values}, reading)[name]
        return pd.Series(narrowed(values))
    if column.dtype.kind == "O":
        if words := listed_words(reading):
            column = column.mask(column.astype(str).str.lower().isin(words))
        return column.mask(column == "")
    return column


def _as_text(column: pd.Series) -> Any:
    if column.dtype.kind in "fi":
        return pa.array(
            [None if value != value else EXACT + repr(value).removesuffix(".0") for value in column.tolist()],
            pa.string(),
        )
    return pa.array(column.astype(object).map(str, na_action="ignore"), pa.string(), from_pandas=True)
