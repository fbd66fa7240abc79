"""Axes: where a fit's numbers are drawn, and how they are written."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from smoothers.core.columns import Column
from smoothers.core.compiled import Array

Logs = Mapping[str, str] | None  # For each column that holds base-10 logarithms, the name of what was logged.
Span = tuple[float, float]
MILLISECONDS_PER_DAY = 86_400_000.0
_PIXELS_PER_LETTER = 7
_GROUPED_FROM = 10_000  # Smaller numbers may be years, which take no comma.
_WRITTEN_OUT = (1e-4, 1e12)  # Beyond these sizes a reader would have to count zeros.
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_CALENDAR: tuple[tuple[Any, tuple[int, ...], str], ...] = (  # Units, with their round steps and how to write them.
    ("s", (1, 5, 15, 30), "%H:%M:%S"),
    ("m", (1, 2, 5, 15, 30), "%H:%M"),
    ("h", (1, 2, 3, 6, 12), "%d %b %H:%M"),
    ("D", (1, 2, 4, 7, 14), "%d %b"),
    ("M", (1, 2, 3, 6), "%b %Y"),
    ("Y", (1, 2, 5, 10, 20, 50, 100, 500, 10_000), "%Y"),
)
_ROUND_FAMILIES = (
    (1,),
    (1, 3),
    (1, 2, 5),
    (1, 1.5, 2, 3, 5, 7),
    (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9),
)


@dataclass(frozen=True, eq=False)
class Axis:
    """One axis of a chart. Charts that hold the same `Axis` object zoom together.

    Attributes:
        label: Plain text.
        limits: The range that it opens on, in the marks' own numbers.
        kind: "number", "log", "date" (in days since 1970) or "time" (of day, in hours).
        logged: The marks hold base-10 logarithms, which a log axis shows in the data's units.
        names: Words to write at 0, 1, 2, …, in place of numbers.
        zone: The time zone whose clock a date axis shows.
    """

    label: str
    limits: Span
    kind: Literal["number", "log", "date", "time"] = "number"
    logged: bool = False
    names: Sequence[str] = ()
    zone: Any = None

    @classmethod
    def of(cls, column: Column, limits: Span, log: Logs = None) -> "Axis":
        """The axis that suits a column."""
        if log and column.name in log:
            return cls(log[column.name], limits, "log", logged=True)
        if column.kind == "duration":
            return cls(f"{column.name}, in days", limits)
        return cls(column.name, limits, column.kind, zone=column.zone)

    @classmethod
    def around(cls, label: str, *values: Any, log: bool = False, margin: float = 0.05) -> "Axis":
        """An axis that takes in all these values."""
        known = np.concatenate([np.ravel(each) for each in values]).astype(float)
        known = known[np.isfinite(known) & ((known > 0) | (not log))]
        low, high = (known.min(), known.max()) if len(known) else (1.0, 1.0)
        if not log:
            return cls(label, padded(low, high, margin))
        reach = (high / low) ** margin if high > low * (1 + 1e-9) else 2.0
        return cls(label, (float(low / reach), float(high * reach)), "log")

    def place(self, values: Any) -> Array:
        """The marks' numbers in the units that the axis shows."""
        values = np.asarray(values, dtype=float)
        if self.logged:
            return 10.0 ** np.clip(values, -300, 300)
        if self.zone is not None and values.size:
            utc = pd.to_datetime(values.ravel(), unit="D", utc=True)
            ahead = (utc.tz_convert(self.zone).tz_localize(None) - utc.tz_localize(None)) / pd.Timedelta(days=1)
            return values + np.reshape(ahead.to_numpy(float), values.shape)
        return values

    def on_screen(self, values: Any) -> Array:
        """As `place`, with dates in milliseconds."""
        return self.place(values) * MILLISECONDS_PER_DAY if self.kind == "date" else self.place(values)

    def from_screen(self, position: float) -> float:
        """The reverse of `on_screen`."""
        if self.logged:
            return math.log10(max(position, 1e-300))
        if self.kind != "date":
            return position
        days = position / MILLISECONDS_PER_DAY
        return 2 * days - float(self.place(days))


def padded(lower: float, upper: float, share: float = 0.04) -> Span:
    """A range with a margin at each end."""
    margin = share * (upper - lower) or abs(upper) * share or float(lower == upper)
    return float(lower - margin), float(upper + margin)


def bandwidth_label(column: Column, log: Logs = None, symbol: str = "Bandwidth h") -> str:
    """The symbol, with the unit that a bandwidth on this column has."""
    if log and column.name in log:
        return f"{symbol}, in powers of ten"
    return f"{symbol}, in {({'date': 'days', 'duration': 'days', 'time': 'hours'}).get(column.kind, column.name)}"


def fitted(label: str, pixels: float, lines: int = 2) -> str:
    """A label wrapped to this length, and cut short if it would need more lines."""
    letters = max(int(pixels / _PIXELS_PER_LETTER), 8)
    parts = textwrap.wrap(label, letters) or [""]
    if len(parts) > lines:
        parts[lines - 1 :] = [" ".join(parts[lines - 1 :])[: letters - 1] + "…"]
    return "\n".join(parts)


def tick_labels(ticks: Sequence[float], *, log: bool = False) -> list[str]:
    """Ticks as a reader would write them. ``assets/scripts/ticks.js`` does the same on screen.

    >>> tick_labels([0, 300_000, 600_000]), tick_labels([1990, 2000]), tick_labels([-0.5, 0, 0.25])
    (['0', '300,000', '600,000'], ['1990', '2000'], ['−0.50', '0.00', '0.25'])
    >>> tick_labels([0, 5e-6, 1e-5, 1.5e-5])
    ['0', '5×10⁻⁶', '10⁻⁵', '1.5×10⁻⁵']
    """
    largest = max(map(abs, ticks), default=0.0)
    comma = "," * bool(largest >= _GROUPED_FROM)
    step = min((abs(b - a) for a, b in pairwise(ticks)), default=largest)

    def decimals(values: Sequence[float], slack: float) -> int:
        return next((k for k in range(15) if all(abs(round(value, k) - value) <= slack for value in values)), 15)

    def written(tick: float) -> str:
        size = abs(tick) if log else largest
        if size and not _WRITTEN_OUT[0] <= size < _WRITTEN_OUT[1]:
            return _with_power(tick) if log or abs(tick) > 1e-6 * step else "0"
        places = decimals([tick], 1e-6 * size) if log else decimals(ticks, 1e-6 * step)
        return f"{round(tick, places) + 0:{comma}.{places}f}"

    return [written(float(tick)).replace("-", "−") for tick in ticks]


def _with_power(value: float) -> str:
    digits, power = f"{value:.5e}".split("e")
    return f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×")


def round_logs(low: float, high: float, least: int = 3, most: int = 7) -> list[float]:
    """Round numbers spread over a log scale: the coarsest family that puts ``least`` of them in the range."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for family in _ROUND_FAMILIES:
        ticks = [tick for power in powers for digit in family if low <= (tick := float(f"{digit}e{power}")) <= high]
        if len(ticks) >= least:
            return ticks[:: math.ceil(len(ticks) / most)]
    return round_steps(low, high, most)


def round_steps(low: float, high: float, most: int = 7) -> list[float]:
    """At most so many evenly spaced round numbers in a range."""
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * digit for digit in (1, 2, 2.5, 5, 10, 20) if (high - low) / (power * digit) < most)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def date_ticks(axis: Axis, most: int) -> dict[float, str]:
    """At most so many round dates on an axis, by their places in the marks' own numbers.

    >>> date_ticks(Axis("", (-900, 16_000), "date"), 4), list(date_ticks(Axis("", (20, 130), "date"), 3).values())
    ({0.0: '1970', 7305.0: '1990', 14610.0: '2010'}, ['Mar 1970', 'May 1970'])
    """
    start, end = np.round(axis.place(axis.limits) * MILLISECONDS_PER_DAY).astype("datetime64[ms]")

    def counted(unit: Any, step: int) -> range:
        first, last = (int(np.datetime64(each, unit).astype(int)) // step for each in (start, end))
        return range((first + 1) * step, (last + 1) * step, step)

    choices = ((counted(unit, step), unit, form) for unit, steps, form in _CALENDAR for step in steps)
    ticks, unit, form = next(choice for choice in choices if len(choice[0]) <= most)
    moments = np.array(ticks, int).astype(f"datetime64[{unit}]").astype("datetime64[ms]")
    places = [axis.from_screen(float(moment)) for moment in moments.astype(float)]
    return dict(zip(places, pd.DatetimeIndex(moments).strftime(form), strict=True))


def clock_ticks(low: float, high: float, most: int = 8) -> dict[float, str]:
    """Round times of day between two hours, with their labels.

    >>> clock_ticks(13.9, 15.1, 3)
    {14.0: '14:00', 14.5: '14:30', 15.0: '15:00'}
    """
    step = next((m for m in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360) if (high - low) * 60 / m <= most), 720)
    minutes = range(math.ceil(low * 60 / step) * step, math.floor(high * 60) + 1, step)
    return {m / 60: f"{24 if m == 1440 else m // 60 % 24:02d}:{m % 60:02d}" for m in minutes}
