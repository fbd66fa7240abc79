"""Controls for several predictors: which ones, which two to plot, and where to hold the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import CustomJSTickFormatter

from smoothers import DataError
from smoothers.analysis import Fitted, scaled_column
from smoothers.plots import Plane

from ..data import picks
from ..data.datasets import Dataset
from .columns import LogScale, OneColumn
from .controls import Choice, Choices, Composite, Control, Slider, as_typed, row, stack, wrapping_row
from .form import Form


class PerAxis(Composite):
    """One control for each predictor. Its value is a list."""

    def __init__(self, make: Callable[[], Control], arrange: Callable[..., Any] = stack) -> None:
        self._make, self._arrange = make, arrange
        super().__init__(arrange(), [])

    def set_labels(self, labels: Sequence[str]) -> None:
        """Have as many controls as labels."""
        while len(self.parts) < len(labels):
            self.add(self._make())
        del self.parts[len(labels) :]
        for part, label in zip(self.parts, labels, strict=True):
            part.widget.label = as_typed(label)
        if self.view.objects != [part.view for part in self.parts]:
            self.view.objects = list(self._arrange(*self.parts).objects)
        self.value = self._read()

    def _read(self) -> list[Any]:
        return [part.value for part in self.parts]

    def _write(self, value: Any) -> None:
        if not isinstance(value, list | tuple) or len(value) != len(self.parts):
            raise ValueError(f"a list of {len(self.parts)}, one for each predictor")
        for part, item in zip(self.parts, value, strict=True):
            part.set(item)


@dataclass(frozen=True, kw_only=True)
class Slice:
    """Which two predictors to plot, and where to hold each one, as a share of its range."""

    across: str | None
    up: str | None
    at: Sequence[float]

    def plane(self, fitted: Fitted, size: int | None = None) -> Plane | None:
        """None for one predictor."""
        names = fitted.analysis.columns[:-1]
        if len(names) < 2:
            return None
        return Plane.of(fitted.fit, names.index(str(self.across)), names.index(str(self.up)), self.at, size)


class Predictors:
    """Adds the settings x, y, log, across, up and at to a form. With ``words``, y may be a column of two words.

    Attributes:
        columns: The view for the sidebar.
        plane: The view for under the plot, which shows only with more than two predictors.
    """

    def __init__(self, form: Form, *, least: int, words: bool = False) -> None:
        self._least, self._words, self._page = least, words, ""
        self._dataset: Dataset | None = None
        help = f"{'Two' if least == 2 else 'One'} to four columns, in any units."
        self.x = form.add("x", Choices("Predictors x", help=help, most=4), from_data=True)
        self.y = form.add("y", OneColumn("Response y", help="The column to smooth."), from_data=True)
        self.log = form.add("log", LogScale(), from_data=True)
        self.across = form.add("across", Choice("Across", help="The predictor on the horizontal axis."), from_data=True)
        self.up = form.add("up", Choice("Up", help="The predictor on the vertical axis."), from_data=True)
        held = PerAxis(lambda: Slider("", 0.5, (0, 1), "The plot is the slice at this value.", step=0.01), wrapping_row)
        self.at = form.add("at", held, from_data=True)
        self.columns = stack(self.x, row(self.y, self.log))
        self.plane = stack(wrapping_row(self.across, self.up), self.at)
        self._ranges: Any = None

    def adopt(self, dataset: Dataset, page: str) -> None:
        usable = dataset.columns.predictors
        responses = dataset.columns.responses if self._words else dataset.columns.numbers
        responses = [name for name in responses if len(usable) - (name in usable) >= self._least]
        if not responses:
            needs = (
                "three columns of numbers: two predictors"
                if self._least == 2
                else "two columns of numbers: a predictor"
            )
            raise DataError(f"This page needs {needs} and a response. {dataset.columns.describe()}")
        self._dataset, self._page = dataset, page
        y = picks.response(dataset, page, responses)
        wanted = len(dataset.picks.x or dataset.hints.get(page, {}).get("x", ())) or min(
            len(dataset.columns.varied) - 1, 2
        )
        self.x.offer(usable, picks.predictors(dataset, page, y, usable)[: min(max(wanted, self._least), 4)])
        self.y.offer(responses, y)
        self.adjust("x")

    def adjust(self, name: str) -> bool:
        """Follow a change of the setting ``name``. Returns whether the predictors are new."""
        dataset = self._dataset
        if dataset is None:
            return False
        if name == "y" and self.y.value in self.x.value:  # The old response takes the new one's place.
            usable = dataset.columns.predictors
            spare = [self.y.previous, *picks.predictors(dataset, self._page, self.y.value, usable)]
            free = [column for column in spare if column in usable and column not in self.x.value][:1]
            self.x.set([new for old in self.x.value for new in (free if old == self.y.value else [old])])
            name = "x"
        names = self.x.value
        if name == "x":
            self.y.make_way(names, self.y.previous, *dataset.columns.varied)
        if name in ("x", "y", "scope"):
            self.log.offer_columns(dataset, [*names, self.y.value])
        if name == "x":
            self.across.offer(names, next(iter(names), None))
            self.at.set_labels([f"Hold {column} at" for column in names])
            self.plane.visible, self._ranges = len(names) > 2, None
        if name in ("x", "log", "scope"):
            self.at.set(_crowded_spot(dataset, names, self.log.value))
        if name in ("x", "across"):
            self.up.offer([column for column in names if column != self.across.value], None if name == "x" else ...)
        if name in ("x", "across", "up"):
            for column, slider in zip(names, self.at.parts, strict=True):
                slider.show(column not in (self.across.value, self.up.value))
        return name == "x"

    def label_values(self, plane: Plane) -> None:
        """Have each slider, which runs from 0 to 1, show its predictor's own values."""
        if not len(plane.columns) == len(self.at.parts) > 2:
            return
        ranges = [
            (float(column.values.min()), float(np.ptp(column.values)), column.is_date, name in self.log.value)
            for name, column in zip(self.x.value, plane.columns, strict=True)
        ]
        if ranges != self._ranges:
            self._ranges = ranges
            for slider, (low, span, is_date, logged) in zip(self.at.parts, ranges, strict=True):
                value = f"({'10 ** ' * logged}({low!r} + {span!r} * tick))"
                shown = (
                    f"new Date({value} * 864e5).toISOString().slice(0, 10)"
                    if is_date
                    else f"String(Number({value}.toPrecision(4)))"
                )
                slider.widget.format = CustomJSTickFormatter(code=f"return {shown}")


def _crowded_spot(dataset: Dataset, names: Sequence[str], logged: Sequence[str]) -> list[float]:
    """A place with plenty of data, as a share of each column's range. The middle of the ranges may have none."""
    rows, kept = dataset.frame[list(names)], dataset.kept(dataset.filters)
    rows = rows if kept is None else rows.take(kept)
    try:
        columns = [scaled_column(rows, name, log=name in logged).values for name in names if len(rows)]
    except DataError:
        columns = []  # The fit will say why.
    shares = np.array([values[:: -(-len(values) // 300)] for values in columns]).T
    shares = shares[np.isfinite(shares).all(axis=1)] if columns else shares
    if not len(shares):
        return [0.5] * len(names)
    lower, upper = np.array([[np.fmin.reduce(values), np.fmax.reduce(values)] for values in columns]).T
    shares = np.nan_to_num((shares - lower) / np.where(np.isfinite(upper - lower) & (upper > lower), upper - lower, 1))
    crowding = np.exp(-((shares[:, None] - shares) ** 2).sum(axis=2) / 0.1).sum(axis=1)
    return shares[crowding.argmax()].clip(0, 1).round(2).tolist()
