"""The rows of an analysis: paired by label, complete, and weighted. Every family gets its rows here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import KIND_NAMES, Column, as_column, as_labels
from smoothers.core.compiled import Array, Indices
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.text import count, plain

_UNEVEN_WEIGHTS = 0.5  # Weights get a note when they leave less than this share of the rows' worth.
_FEW_EFFECTIVE_ROWS = 10  # Below this, no estimate of the noise is to be trusted.
_LEAST_EFFECTIVE_ROWS = 2  # Below this, there is none.
_LIGHTEST = 1e-30  # As a share of the heaviest weight. Lighter ones are raised to it, so that no sum underflows.


@dataclass(frozen=True, eq=False)
class Rows:
    """The complete rows that a fit used.

    Attributes:
        columns: The data, less the rows that were dropped.
        notes: What was dropped or paired, and why.
        n: The number of rows, each counted as often as its frequency.
        size: The number of equally weighted rows that would be as informative (Kish's); without sampling weights, n.
        weight: Each row's weight, frequency included. They add up to ``size``. None if all are 1.
        single: The weight of one observation in each row. None if all are 1, as they are without sampling weights.
        clusters: None, or each row's cluster, numbered from 0.
    """

    columns: Sequence[Column]
    notes: Sequence[Note]
    n: int
    size: float
    weight: Array | None = None
    single: Array | None = None
    clusters: Indices | None = None
    _kept: Indices | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @property
    def positions(self) -> Indices:
        """Where each row stood in the first column that was passed."""
        return np.arange(len(self)) if self._kept is None else self._kept

    @property
    def frequencies(self) -> Array | None:
        """How many observations each row stands for; None if there are no weights of either kind."""
        if self.weight is None or self.single is None:
            return self.weight
        return np.round(self.weight / self.single)

    def take(self, index: Indices) -> "Rows":
        """Some of the rows, with the weights that they have here."""
        weight, single = (None if v is None else v[index] for v in (self.weight, self.single))
        clusters = None if self.clusters is None else self.clusters[index]
        size = len(index) if weight is None else float(weight.sum())
        n = round(size if weight is None or single is None else float((weight / single).sum()))
        columns = [_take(column, index) for column in self.columns]
        return Rows(columns, (), n, size, weight, single, clusters, self.positions[index])


def check_rows(
    columns: Sequence[Column], *, minimum: int, weights: Any = None, frequencies: Any = None, clusters: Any = None
) -> Rows:
    """Pair the columns' rows, drop those that are incomplete or have no weight, and put the weights on one scale.

    Args:
        minimum: The fewest rows that will do.
        weights: Sampling weights, whose scale changes nothing.
        frequencies: Each row stands for this many equal rows.
        clusters: A label per row.
    """
    if weights is frequencies is clusters is None and (complete := _as_they_are(columns)) >= max(minimum, 1):
        return Rows(list(columns), [], complete, complete)
    extras = {"weights": _weights(weights, "weights"), "frequencies": _weights(frequencies, "frequencies")}
    extras["clusters"] = None if clusters is None else as_labels(clusters, "clusters")
    given = {role: column for role, column in extras.items() if column is not None}
    every, kept, notes = _paired([*columns, *given.values()])
    weighting = [column for role, column in zip(given, every[len(columns) :], strict=True) if role != "clusters"]
    keep, dropped = _usable(every, weighting)
    if keep is not None:
        every, kept = [_take(column, keep) for column in every], keep if kept is None else kept[keep]
    values = {role: column.values for role, column in zip(given, every[len(columns) :], strict=True)}
    n = round(values["frequencies"].sum()) if "frequencies" in values else len(every[0].values)
    if n < minimum:
        names = ", ".join(f"'{column.name}'" for column in columns)
        raise DataError(
            f"Too few rows: {count(n, 'complete row')} in {names}, and at least {minimum} are needed. "
            + " ".join([*dropped, "Add rows or choose other columns."])
        )
    weight, single = _on_one_scale(values.get("weights"), values.get("frequencies"))
    size = n if weight is None or single is None else float(weight.sum())
    codes = _renumbered(values["clusters"].astype(np.int64)) if "clusters" in values else None
    notes += dropped + _worth(n, size)
    return Rows(every[: len(columns)], notes, n, size, weight, single, codes, kept)


def _as_they_are(columns: Sequence[Column]) -> int:
    """The number of rows if they need no pairing and all are complete, which is the usual case; otherwise 0."""
    size = len(columns[0].values)
    for column in columns:
        if column.index is not None or len(column.values) != size or not np.isfinite(column.values).all():
            return 0
    return size


def _renumbered(codes: Indices) -> Indices:
    """Codes from 0, with none left unused."""
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def _take(column: Column, rows: Indices) -> Column:
    return replace(column, values=column.values[rows], index=None if column.index is None else column.index[rows])


def _weights(data: Any, role: str) -> Column | None:
    if data is None:
        return None
    column = as_column(data, role)
    if column.kind != "number":
        raise DataError(f"The {role} in '{column.name}' are {KIND_NAMES[column.kind]}. Give numbers.")
    if (negative := column.values < 0).any():
        raise DataError(
            f"The {role} in '{column.name}' are negative in {count(int(negative.sum()), 'row')}, such as "
            f"{column.values[negative][0]:g}. They must be zero or more."
        )
    if role == "frequencies":
        whole = np.round(column.values)
        if (fractional := ~np.isclose(column.values, whole, rtol=1e-12, atol=1e-9, equal_nan=True)).any():
            raise DataError(
                f"The frequencies in '{column.name}' must be whole numbers, and one is "
                f"{column.values[fractional][0]:g}. Pass them as weights if they are sampling weights."
            )
        return replace(column, values=whole)
    return column


def _paired(columns: list[Column]) -> tuple[list[Column], Indices | None, list[Note]]:
    """Columns whose rows correspond; which of the first's rows remain, if not all; and a note if they were moved."""
    labelled = [(column, column.index) for column in columns if column.index is not None]
    other = next((column for column, index in labelled[1:] if not index.equals(labelled[0][1])), None)
    if other is None:
        size = len(columns[0].values)
        for column in columns[1:]:
            if len(column.values) != size:
                raise DataError(
                    f"'{columns[0].name}' has {count(size, 'row')} but '{column.name}' has {len(column.values):,}. "
                    "Pass columns of the same length."
                )
        return columns, None, []

    differ = f"'{labelled[0][0].name}' and '{other.name}' have different indexes"
    indexes = [index for _, index in labelled]
    shortest = min(indexes, key=len)
    if len(labelled) < len(columns) or not all(index.is_unique and shortest.isin(index).all() for index in indexes):
        raise DataError(
            f"{differ}, which do not show which rows belong together. Take them from one table; or, to pair "
            "columns of the same length by position, pass each with .to_numpy()."
        )
    labels = indexes[0][indexes[0].isin(shortest)]
    places = [index.get_indexer(labels) for index in indexes]
    lost = max(map(len, indexes)) - len(labels)
    without = f" That left out {count(lost, 'row')} with no partner." if lost else ""
    note = Note(f"{differ}, so their rows are paired by label and not by position.{without}", "aligned")
    return [_take(column, rows) for column, rows in zip(columns, places, strict=True)], places[0], [note]


def _usable(columns: Sequence[Column], weighting: Sequence[Column]) -> tuple[Indices | None, list[Note]]:
    """The rows to keep, or None for all; and notes that count the others."""
    size = len(columns[0].values)
    finite = [np.isfinite(column.values) for column in columns]
    gaps = {column.name: int(size - ok.sum()) for column, ok in zip(columns, finite, strict=True) if not ok.all()}
    if not gaps and not weighting:
        return None, []
    keep, notes = np.logical_and.reduce(finite), []
    if gaps:
        where = ", ".join(f"{missing:,} in '{name}'" for name, missing in gaps.items())
        lost = count(size - int(keep.sum()), "row")
        notes.append(Note(f"Dropped {lost} of {size:,} with missing or infinite values ({where}).", "dropped"))
    for column in weighting:
        if zeros := int((keep & (column.values == 0)).sum()):
            notes.append(Note(f"Dropped {count(zeros, 'row')} of {size:,} with zero in '{column.name}'.", "dropped"))
            keep &= column.values != 0
    return np.flatnonzero(keep) if notes else None, notes


def _on_one_scale(weights: Array | None, frequencies: Array | None) -> tuple[Array | None, Array | None]:
    """`Rows.weight` and `Rows.single`. On this scale the observations' weights and their squares have the same sum."""
    if frequencies is not None and (frequencies == 1).all():
        frequencies = None
    if weights is None or weights.min() == weights.max():
        return frequencies, None
    single = np.maximum(weights / weights.max(), _LIGHTEST)
    weight = single if frequencies is None else single * frequencies
    factor = weight.sum() / (weight @ single)
    return weight * factor, single * factor


def _worth(n: int, size: float) -> list[Note]:
    if size >= _UNEVEN_WEIGHTS * n:
        return []
    worth = f"A few rows carry most of the weight, so the {n:,} rows are worth about {plain(size, 2)} equal ones."
    if size < _LEAST_EFFECTIVE_ROWS:
        raise DataError(f"{worth} Cap the largest weights, or leave the weights out.")
    return [Note(worth, "uneven-weights", serious=size < _FEW_EFFECTIVE_ROWS)]


def labels_of(rows: Rows) -> pd.Index:
    """The rows' labels in the table that they came from; without any, their positions."""
    index = next((column.index for column in rows.columns if column.index is not None), None)
    return pd.Index(rows.positions) if index is None else index
