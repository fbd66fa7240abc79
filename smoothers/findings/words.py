"""Columns and their values as a sentence names them: in the data's units, whatever scale was fitted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.lazy import once_each
from smoothers.core.text import plain

_DATE_FORMATS = ((3000, "%b %Y"), (10, "%Y-%m-%d"), (0.05, "%Y-%m-%d %H:%M"), (0, "%H:%M:%S"))  # By the span in days.
_YEARS = (1000, 2200)  # A column within these may hold years, which take no commas.
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@once_each
def ends_of(column: Column) -> tuple[float, float]:
    """The least and the greatest value. A slider's every step asks, and must not pass over the rows."""
    return float(column.values.min()), float(column.values.max())


@dataclass(frozen=True, eq=False)
class Wording:
    """``logged`` says that the column holds base-10 logarithms of what ``name`` measures."""

    column: Column
    name: str
    logged: bool

    @classmethod
    def of(cls, column: Column, log: Mapping[str, str] | None) -> "Wording":
        return cls(column, (log or {}).get(column.name, column.name), column.name in (log or {}))

    def points(self, values: Array) -> Column:
        """Numbers on this column's axis, as points for a fit."""
        return replace(self.column, values=values, index=None)

    def value(self, value: float, span: float) -> str:
        """To a precision that suits values spread over ``span``."""
        if self.logged:
            return plain(float(f"{10**value:.3g}"))
        if self.column.kind == "number":
            shown, ends = rounded(value, span), ends_of(self.column)
            return shown.replace(",", "") if _YEARS[0] <= ends[0] and ends[1] <= _YEARS[1] else shown
        if self.column.kind == "duration":
            return str(pd.Timedelta(days=value).round("s" if span * 86_400 > 100 else "us")).removeprefix("0 days ")
        if self.column.is_date and not isinstance(self.column.dtype, pd.PeriodDtype):
            stamp = pd.Timestamp(self.column.restore(np.array([value]))[0])
            return str(stamp.strftime(next(form for days, form in _DATE_FORMATS if span >= days)))
        return self.column.show(value)

    def at(self, value: float, span: float) -> str:
        """Such as 'at carat 1.5', 'at 14:30' or 'in Mar 2009'."""
        shown = self.value(value, span)
        if self.column.is_date:
            return f"{'in' if span >= _DATE_FORMATS[0][0] else 'on' if span >= _DATE_FORMATS[2][0] else 'at'} {shown}"
        return f"at {shown}" if self.column.kind == "time" else f"at {self.name} {shown}"


def rounded(value: float, span: float) -> str:
    """To about a hundredth of ``span``, and to at least two digits of its own unless it is as good as zero."""
    places = 2 - math.floor(math.log10(3 * span)) if span > 0 else 3
    if abs(value) >= 10.0 ** -(places + 1):
        places = max(places, 1 - math.floor(math.log10(abs(value))))
    value = round(float(value), places)
    digits = f"{abs(value):,.10g}"
    return f"−{digits}" if value < 0 else digits


def number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
