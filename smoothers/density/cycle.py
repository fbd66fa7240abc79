"""Columns that come round again, such as angles and times of day."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import HOURS_PER_DAY, Column, as_column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.points import as_period

_PHASES = 1e9  # Folded values are rounded to this many to a cycle, so that ties survive the subtraction.
_MOST_CYCLES = 1e12  # Beyond this many, floats no longer tell where in its cycle a value lies.


@dataclass(frozen=True, eq=False)
class Cycle:
    """The one period, from ``start``, onto which a column is folded."""

    start: float
    length: float
    column: Column

    @property
    def ends(self) -> tuple[float, float]:
        return self.start, self.start + self.length

    def fold(self, x: Array) -> Array:
        """Each value's place in this cycle, whose far end is its start."""
        if not len(x) or (x.min() >= self.start and x.max() < self.start + self.length):
            return x
        turns = (_on_the_clock(x, self.column) - _on_the_clock(np.array([self.start]), self.column)) / self.length
        turns -= np.floor(turns)
        phases = np.rint(turns * _PHASES, out=turns)
        phases[phases == _PHASES] = 0
        return self.start + phases * (self.length / _PHASES)

    def fold_points(self, x: Array) -> Array:
        """As `fold`, but the far end stays where it is, so that an integral can run up to it."""
        outside, folded = (x < self.start) | (x > self.start + self.length), x.copy()
        folded[outside] = self.fold(x[outside])
        return folded


def find_cycle(period: Any, column: Column, extent: tuple[float, float], *, bounded: bool) -> Cycle | None:
    """The cycle that a user's ``period`` asks for. ``bounded`` says whether they declared bounds too."""
    least, greatest = extent
    if period is None and column.kind == "time" and not bounded and least >= 0 and greatest <= HOURS_PER_DAY:
        period = HOURS_PER_DAY
    if period is None or period is False:
        return None
    if bounded:
        raise DataError("A density with a period has no bounds, since its two ends meet. Give one or the other.")
    length = as_period(period, column)
    if max(-least, greatest) > _MOST_CYCLES * length:
        raise DataError(
            f"The period {period!r} is too short for the values of '{column.name}'. Give it in their units."
        )
    if column.is_date:
        start = least - float(_on_the_clock(np.array([least]), column)[0]) % 1  # Midnight of the first day.
    else:
        start = -length / 2 if -length / 2 <= least < 0 and greatest <= length / 2 else 0.0
    return Cycle(start, length, replace(column, values=np.empty(0), index=None))


def _on_the_clock(x: Array, column: Column) -> Array:
    """Dates with a zone as its clocks show them, so that noon is noon in summer and in winter."""
    return x if column.zone is None else as_column(pd.DatetimeIndex(column.restore(x)).tz_localize(None), "x").values
