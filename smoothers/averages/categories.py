"""Linear terms that may be categories. Each value but the first becomes a column of zeros and ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import Column, as_array, as_columns, as_pandas
from smoothers.core.errors import DataError

MOST_TERMS = 20  # The pair sums grow with the square of their number.


@dataclass(frozen=True, eq=False)
class Category(Column):
    """A column of words, whose ``values`` are places in ``levels``."""

    levels: Sequence[str] = ()


def as_terms(data: Any, name: str) -> list[Column]:
    """As `as_columns`, but a column of words is a `Category`. Numbers stay numbers, even if typed as categorical."""
    labelled, table = isinstance(data, pd.DataFrame | pd.Series), as_pandas(data)
    if isinstance(table, Column) or (isinstance(table, list | tuple) and all(isinstance(c, Column) for c in table)):
        return as_columns(table, name)
    if not isinstance(table, pd.DataFrame | pd.Series | pd.Index):
        array = as_array(table, name)
        table = np.array(table, dtype=object) if array.dtype.kind == "U" and isinstance(table, list) else array
    if not any(dtype.kind in "OU" for dtype in (table.dtypes if isinstance(table, pd.DataFrame) else [table.dtype])):
        return as_columns(data if labelled else table, name)
    frame = pd.DataFrame(table)
    stand_ins = [name] if frame.shape[1] == 1 else [f"{name}{j + 1}" for j in range(frame.shape[1])]
    names = [label if isinstance(label, str) else other for label, other in zip(frame, stand_ins, strict=True)]
    return [_term(frame.iloc[:, j].rename(label), labelled) for j, label in enumerate(names)]


def _term(series: pd.Series, labelled: bool) -> Column:
    try:
        return as_columns(series if labelled else pd.Index(series), str(series.name))[0]
    except DataError:
        if pd.api.types.infer_dtype(series.dropna().astype(object)) not in ("string", "mixed", "mixed-integer"):
            raise
    series = series if isinstance(series.dtype, pd.CategoricalDtype) else series.astype("string")
    words = pd.Categorical(series)
    codes, levels = np.where(words.codes < 0, np.nan, words.codes), [str(level) for level in words.categories]
    return Category(str(series.name), codes, index=series.index if labelled else None, named=True, levels=levels)


def expanded(columns: Sequence[Column]) -> list[tuple[str, Column]]:
    """Complete columns with each category in its indicators, and beside each the name of the column it came from."""
    present = [np.unique(c.values).astype(int) if isinstance(c, Category) else np.arange(2) for c in columns]
    if (total := sum(len(codes) - 1 for codes in present)) > MOST_TERMS:
        largest, codes = max(zip(columns, present, strict=True), key=lambda pair: len(pair[1]))
        cause = f" The category '{largest.name}' has {len(codes):,} values." if len(codes) > 2 else ""
        raise DataError(f"There are {total:,} linear terms, and the limit is {MOST_TERMS}.{cause} Drop some.")
    return [(c.name, term) for c, codes in zip(columns, present, strict=True) for term in _indicators(c, codes)]


def _indicators(column: Column, codes: np.ndarray) -> list[Column]:
    if not isinstance(column, Category):
        return [column]
    first = column.levels[codes[0]]
    if len(codes) == 1:
        raise DataError(f"Column '{column.name}' is constant: every value is {first}. Choose a column that varies.")
    return [
        Column(f"{column.name}: {column.levels[code]} vs {first}", (column.values == code).astype(float))
        for code in codes[1:]
    ]
