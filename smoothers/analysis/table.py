"""What an analysis takes from a table: columns on their scales, the values of a category, and groups of rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import KIND_NAMES, Column, as_column, as_pandas
from smoothers.core.compiled import Indices
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.text import count

_MOST_GROUPS = 50  # More is almost surely a mistake, such as splitting by a measurement.
_NAMES_LISTED = 40
_VALUES_TRIED = 1000  # Rows that are read to tell words from numbers that are stored as objects.


def as_table(data: Any) -> pd.DataFrame:
    """A pandas, polars or Arrow table, or a dict of columns, as a DataFrame whose columns' names are text."""
    table = as_pandas(data)
    if not isinstance(table, pd.DataFrame):
        raise DataError(f"An analysis is fitted to a table with named columns, not to a {type(data).__name__}.")
    return table if all(isinstance(name, str) for name in table.columns) else table.rename(columns=str)


def series(table: pd.DataFrame, name: str) -> pd.Series:
    """The column of this name, or a DataError that lists the names."""
    if name not in table.columns:
        known = ", ".join(f"'{column}'" for column in table.columns[:_NAMES_LISTED])
        raise DataError(f"There is no column '{name}'. The columns are {known}.")
    if isinstance(found := table[name], pd.DataFrame):
        raise DataError(f"Several columns are called '{name}'. Give each its own name.")
    return found


def is_category(values: pd.Series) -> bool:
    """Whether a column holds words or categories, and so has no scale to smooth along."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return True
    if values.dtype.kind != "O":
        return False
    try:
        as_column(values.iloc[:: len(values) // _VALUES_TRIED + 1], "x")
    except DataError:
        return True
    return False


def log_name(name: str) -> str:
    return f"log10({name})"


def scaled_column(table: pd.DataFrame, name: str, *, log: bool = False) -> Column:
    """A column of numbers or dates as it is fitted: with ``log``, its base-10 logarithm, named ``log10(name)``."""
    column = as_column(series(table, name), name)
    if not log:
        return column
    remedy = "Take it off the log scale"
    if column.kind != "number":
        raise DataError(f"Column '{name}' holds {KIND_NAMES[column.kind]}, which have no log scale. {remedy}.")
    if negative := int((column.values <= 0).sum()):
        raise DataError(
            f"Column '{name}' has {count(negative, 'value')} at or below zero, which a log scale cannot show. "
            f"{remedy}, or filter those rows out."
        )
    return replace(column, name=log_name(name), values=np.log10(column.values), dtype=None)


def label_of(value: Any) -> str:
    """A category's value as people write it: 2007 and 2007.0 are both "2007"."""
    if isinstance(value, float | np.floating):
        return repr(float(value) + 0.0).removesuffix(".0")
    return str(value).removesuffix(" 00:00:00") if isinstance(value, pd.Timestamp) else str(value)


def in_words(values: pd.Series) -> pd.Series:
    """A categorical column with words for its values, so that no fit takes them for numbers. Any other as it is."""
    return values.cat.rename_categories(label_of) if isinstance(values.dtype, pd.CategoricalDtype) else values


def coded(values: pd.Series) -> tuple[Indices, list[Any]]:
    """Each row's place among the sorted distinct values, or −1 if it has none; and those values."""
    codes, distinct = pd.factorize(values, sort=True)
    return codes, distinct.tolist()


def levels(values: pd.Series) -> list[str]:
    """A column's distinct values, in order, as `OneOf` and the groups' labels write them."""
    return [label_of(value) for value in coded(values)[1]]


@dataclass(frozen=True, eq=False)
class Group:
    """The rows that one fit is made from.

    Attributes:
        label: Such as "sex = male". Without a split there is one group, whose label is empty.
        value: The value of the column that was split by, or None.
        positions: Where the rows stand in the table; None for all of it.
    """

    label: str
    value: Any
    positions: Indices | None

    def of(self, table: pd.DataFrame) -> pd.DataFrame:
        """These rows of the table."""
        return table if self.positions is None else table.take(self.positions)

    def says(self, words: object) -> str:
        """Words about this group, with its label in front."""
        return f"{self.label}: {words}" if self.label else str(words)


def groups_of(table: pd.DataFrame, kept: Indices | None, split: str | None) -> tuple[list[Group], list[Note]]:
    """The ``kept`` rows (None for all) by their value of ``split``, and a note on those that have none."""
    if split is None:
        return [Group("", None, kept)], []
    kept = np.arange(len(table)) if kept is None else kept
    codes, values = coded(series(table, split).take(kept))
    if not 0 < len(values) <= _MOST_GROUPS:
        raise DataError(
            f"Column '{split}' has {count(len(values), 'distinct value')}, and a split takes 1 to {_MOST_GROUPS}. "
            "Split by another column."
        )
    groups = [Group(f"{split} = {label_of(value)}", value, kept[codes == code]) for code, value in enumerate(values)]
    missing = int((codes < 0).sum())
    return groups, [Note(f"Left out {count(missing, 'row')} with no value of '{split}'.", "ungrouped")] * (missing > 0)
