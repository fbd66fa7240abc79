"""A pattern in the residuals from row to row of the file, and the column that explains it."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array, Indices
from smoothers.core.text import percent
from smoothers.regression.options.spread import clipped

_RUNS, _RUN_LENGTH = 10, 200  # A large sample is checked on this many runs of consecutive rows.
_LEAST_ROWS = 30
_ALIKE = 0.3  # The correlation from row to row that is worth a note, if it is also three standard errors.
_LEAST_SHARE = 0.05  # Of the residuals' variance, for a column to be worth naming.
_LEAST_PART = 0.3  # Of the correlation from row to row, for a column to be said to explain it.
_MOST_LEVELS_TO_SPLIT = 8  # More curves than this cannot be read in one plot.
_LEAST_CLUSTERS = 3
_SLICES = 10  # Of a continuous column, within which its effect is taken as constant.
_PER_LEVEL = 0.03  # Of the pattern, per doubling of the levels: of two columns that explain as much, the simpler wins.


def runs_of_rows(n: int, d: int) -> Indices:
    """The rows whose residuals are looked at, in file order."""
    if n <= _RUNS * _RUN_LENGTH:
        return np.arange(n)
    length = _RUN_LENGTH if d == 1 else _RUN_LENGTH // 5  # A surface costs more per row.
    return (np.linspace(0, n - length, _RUNS).astype(int)[:, None] + np.arange(length)).ravel()


def is_sorted(values: Array) -> bool:
    """Whether they never fall, or never rise."""
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def likeness(residuals: Array) -> float | None:
    """The correlation of residuals from row to row, if it is worth a note."""
    if len(residuals) < _LEAST_ROWS or (centred := clipped(residuals)).std() < 1e-6:
        return None
    correlation = float(centred[1:] @ centred[:-1] / (centred @ centred))
    return correlation if correlation >= max(_ALIKE, 3 / math.sqrt(len(residuals))) else None


@dataclass(frozen=True)
class Explanation:
    """A column of the table that accounts for a pattern in a fit's residuals.

    Attributes:
        column: Its name.
        share: The share of the residuals' variance that it explains.
        levels: How many values it takes; None if it is a continuous measure.
    """

    column: Hashable
    share: float
    levels: int | None

    @property
    def can_split(self) -> bool:
        """Whether it has few enough values for a curve each."""
        return self.levels is not None and self.levels <= _MOST_LEVELS_TO_SPLIT

    @property
    def can_cluster(self) -> bool:
        """Whether it has enough values to serve as ``clusters``."""
        return self.levels is not None and self.levels >= _LEAST_CLUSTERS

    @property
    def sentence(self) -> str:
        """The finding, and what to do about it."""
        if self.levels is None:
            advice = "Add it as a predictor."
        elif self.can_split:
            advice = "Split the rows by it" + (", or take it as clusters." if self.can_cluster else ".")
        else:
            advice = "Take it as clusters."
        return f"'{self.column}' explains {percent(self.share)} of the scatter about the fit. {advice}"


def best_explanation(residuals: Array, table: pd.DataFrame) -> Explanation | None:
    """Of the columns of ``table``, whose rows go with the residuals, the one that explains most of their likeness.

    If neighbouring rows are not alike, it is the one that explains most of their variance.
    """
    centred, best, found = clipped(residuals), 0.0, None
    total, together = float(centred @ centred), float(centred[1:] @ centred[:-1])
    patterned = likeness(residuals) is not None
    for place, name in enumerate(table.columns if total else ()):
        codes, levels = _levels(table.iloc[:, place])
        rows = np.bincount(codes)
        count = int((rows > 0).sum())
        if not 2 <= count <= len(centred) / 2:
            continue
        left = centred - (np.bincount(codes, centred) / np.maximum(rows, 1))[codes]
        variance = float(left @ left) / (len(left) - count)
        share = 1 - variance / (total / (len(left) - 1))
        # Taking out a level's mean makes its own rows unlike by 1/rows, even where it explains nothing.
        chance = variance * float((1 / rows[codes[1:]])[codes[1:] == codes[:-1]].sum())
        part = 1 - (float(left[1:] @ left[:-1]) + chance) / together if patterned else share
        merit = min(part, 1.0) - _PER_LEVEL * math.log2(count)
        if share >= _LEAST_SHARE and (part >= _LEAST_PART or not patterned) and merit > best:
            best, found = merit, Explanation(name, share, levels)
    return found


def _levels(column: pd.Series) -> tuple[Indices, int | None]:
    """A code for each row, and the number of labels. A measure is cut into slices, and has none."""
    try:
        codes, labels = pd.factorize(column, sort=column.dtype.kind in "fiuMm")
    except TypeError:  # Cells that hold lists, say.
        return np.zeros(len(column), np.int64), None
    in_runs = np.mean(codes[1:] == codes[:-1]) >= 0.5
    whole = column.dtype.kind != "f" or bool((labels.to_numpy(float) % 1 == 0).all())
    if column.dtype.kind in "fiuMm" and len(labels) > _MOST_LEVELS_TO_SPLIT and not (in_runs and whole):
        ranks = np.bincount(codes + 1).cumsum()[codes + 1]
        return np.where(codes < 0, 0, 1 + (ranks - 1) * _SLICES // len(codes)), None
    return codes + 1, len(labels)
