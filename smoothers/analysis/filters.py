"""Keeping some of a table's rows."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from smoothers.analysis.table import coded, label_of, series
from smoothers.core.columns import KIND_NAMES, Column, as_column
from smoothers.core.compiled import Indices
from smoothers.core.errors import DataError
from smoothers.core.points import as_points

_WHOLE_PERIOD = re.compile(r"\d{4}(-\d\d){0,2}")  # A year, a month or a day.
_VALUES_LISTED = 8


@dataclass(frozen=True)
class Between:
    """Keep the rows whose value lies in a range, both ends included. Rows with no value are left out.

    Attributes:
        lower: A number, a date, a time such as "14:30", or None for no limit.
        upper: Likewise. A year, a month or a day, such as "2024-03", is kept to its end.

    >>> Between("age", upper=30).mask(pd.DataFrame({"age": [20, 30, 40, None]}))
    array([ True,  True, False, False])
    """

    column: str
    lower: Any = None
    upper: Any = None

    def __post_init__(self) -> None:
        for name in ("lower", "upper"):
            object.__setattr__(self, name, _plain_limit(getattr(self, name)))

    def mask(self, table: pd.DataFrame) -> np.ndarray:
        """Whether each row is kept."""
        column = as_column(series(table, self.column), self.column)
        keep = ~np.isnan(column.values)
        if self.lower is not None:
            keep &= column.values >= position_on(column, self.lower)
        if self.upper is not None and column.is_date and _WHOLE_PERIOD.fullmatch(end := label_of(self.upper)):
            position_on(column, end)  # It refuses a month or a day that does not exist.
            keep &= column.values < position_on(column, str(np.datetime64(end) + 1))
        elif self.upper is not None:
            keep &= column.values <= position_on(column, self.upper)
        return keep

    def describe(self) -> str:
        """Such as 'age from 18 to 65'."""
        ends = (("from", self.lower), ("up to" if self.lower is None else "to", self.upper))
        limits = " ".join(f"{word} {label_of(end)}" for word, end in ends if end is not None)
        return f"{self.column} {limits or 'is known'}"

    def settings(self) -> dict[str, Any]:
        """As JSON can hold it, and `filter_from` reads it."""
        return {"column": self.column, "lower": self.lower, "upper": self.upper}


@dataclass(frozen=True)
class OneOf:
    """Keep the rows that have one of these values. They are compared as they are written, so "2007" finds 2007.

    >>> OneOf("year", [2007]).mask(pd.DataFrame({"year": [2002.0, 2007.0]}))
    array([False,  True])
    """

    column: str
    values: Any

    def __post_init__(self) -> None:
        values = self.values if pd.api.types.is_list_like(self.values) else [self.values]
        object.__setattr__(self, "values", tuple(dict.fromkeys(map(label_of, values))))

    def mask(self, table: pd.DataFrame) -> np.ndarray:
        """Whether each row is kept. A value that no row has is refused, since it is probably mistyped."""
        codes, distinct = coded(series(table, self.column))
        labels = [label_of(value) for value in distinct]
        if absent := [value for value in self.values if value not in labels]:
            some = ", ".join(f"'{label}'" for label in labels[:_VALUES_LISTED]) + ", …" * (len(labels) > _VALUES_LISTED)
            raise DataError(f"No row has '{absent[0]}' in '{self.column}'. Its values are {some}.")
        wanted = set(self.values)
        return np.array([*(label in wanted for label in labels), False])[codes]

    def describe(self) -> str:
        """Such as 'continent is Asia or Europe'."""
        return f"{self.column} is {' or '.join(self.values)}"

    def settings(self) -> dict[str, Any]:
        """As JSON can hold it, and `filter_from` reads it."""
        return {"column": self.column, "values": list(self.values)}


Filter = Between | OneOf


def filter_from(stored: Filter | Mapping[str, Any]) -> Filter:
    """A filter from its fields by name, as `Analysis.settings` writes them."""
    if isinstance(stored, Filter):
        return stored
    if isinstance(stored, Mapping) and isinstance(stored.get("column"), str):
        if set(stored) == {"column", "values"}:
            return OneOf(**stored)
        if set(stored) <= {"column", "lower", "upper"}:
            return Between(**stored)
    raise DataError("A filter has a column, and either its values or a lower and an upper limit.")


def kept_rows(table: pd.DataFrame, filters: Iterable[Filter]) -> Indices | None:
    """The positions of the rows that pass every filter; None if there are no filters."""
    masks = [each.mask(table) for each in filters]
    return np.flatnonzero(np.logical_and.reduce(masks)) if masks else None


def position_on(column: Column, typed: Any) -> float:
    """Where a value, or the text that someone typed for it, lies on a column's axis. Among dates, 2007 is a year."""
    value = _plain_limit(typed)
    if column.is_date and isinstance(value, float):
        value = label_of(value)
    try:
        return float(as_points([value], [column])[0, 0])
    except DataError as error:
        example = column.show(float(np.nanmin(column.values))) if np.isfinite(column.values).any() else "none"
        raise DataError(
            f"'{label_of(value)[:40]}' does not suit '{column.name}', which holds {KIND_NAMES[column.kind]} "
            f"such as {example}. Write it in the same way."
        ) from error


def _plain_limit(value: Any) -> float | str | None:
    """A finite number as a float, and a date or a time as text, so that JSON and ``repr`` can hold it."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    try:
        number = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return str(value).strip()
    if not isinstance(value, Real | str):  # A date in nanoseconds converts to a float too.
        return str(value)
    if not math.isfinite(number):
        raise DataError(f"A limit or a point must be finite, not {value}. Leave a limit out to have none.")
    return number
