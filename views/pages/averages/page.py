"""The Averages page's controls."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from smoothers import DataError, Option
from smoothers.averages.diagnostics import make_every_sum

from ...data.datasets import Dataset
from ...drawing import palette
from ...session.store import Store
from ...widgets import text
from ...widgets.columns import LogScale
from ...widgets.controls import Choice, Choices, Slider, Switch, row, wrapping_row
from ...widgets.selector import SelectorControl, option_label
from ..base import AnalysisPage
from .plot import AveragesPlot, bandwidth_against_m
from .result import DENSITY, DERIVATIVE, SLOPE, AveragesResult, compute

_ESTIMANDS = {"Partially linear slope": SLOPE, "Average derivative": DERIVATIVE, "Average density": DENSITY}


class ResampleSize(Slider):
    """m. Until it is dragged its value is None, and it sits at √n."""

    def __init__(self, option: Option, default: None) -> None:
        self._rows = 100
        super().__init__(option_label(option), 10, (2, 100), option.help, whole=True, log=True, limits=option.limits)
        self.value = default

    def set_rows(self, rows: int) -> None:
        if rows != self._rows or not self.widget.marks:
            self._rows = rows
            self.set_span((2, rows))
            self.set_marks([(math.isqrt(rows), "√n", palette.GREY)])

    def _checked(self, value: Any) -> Any:
        return None if value is None else super()._checked(value)

    def _to_widget(self, value: Any) -> Any:
        return super()._to_widget(value or math.isqrt(self._rows))


class AveragesPage(AnalysisPage):
    example = "wages_1976"
    compute = staticmethod(compute)
    make_plot = AveragesPlot

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        help = "A slope with other columns held fixed by smoothing, the mean gradient of a smooth, or the mean density."
        self.estimand = add("estimand", Choice("Estimate", _ESTIMANDS, help))
        self.y = add("y", Choice("Response y", help="The outcome."), from_data=True)
        help = "The columns whose slopes you want. They may be dummies."
        self.linear = add("linear", Choices("Linear terms z", help=help, most=20), from_data=True)
        help = "One to four columns, whose effect may have any smooth shape."
        self.smooth = add("smooth", Choices("Smoothed columns", help=help, most=4), from_data=True)
        self.log = add("log", LogScale(), from_data=True)
        help = "Divide the density out, so that the estimate compares with a regression slope."
        self.rescaled = add("rescaled", Switch("Rescale as a slope", True, help))
        self.term = add("term", Choice("Term to plot"), from_data=True)
        selector = SelectorControl("average", first="m-bootstrap", manual=False, custom={"m": ResampleSize})
        self.selector = add("selector", selector)
        self._m: Any = selector.options("m-bootstrap").controls["m"]
        self._table = text.pane(css_classes=["estimates"])
        self.lay_out(
            [self.estimand, row(self.y, self.log), self.linear, self.smooth, self.rescaled, selector],
            below=[self._table, wrapping_row(self.term)],
        )

    def adopt(self, dataset: Dataset) -> None:
        numbers, hint = dataset.numeric, dataset.hint("averages")
        if not numbers:
            raise DataError(f"An average needs a column of numbers. {dataset.usable_columns()}")
        y = hint.get("y", "y" if dataset.model is not None and "y" in numbers else numbers[min(1, len(numbers) - 1)])
        others = [name for name in numbers if name != y] or [y]
        self.estimand.set(hint.get("estimand", (DENSITY, DERIVATIVE, SLOPE)[min(len(numbers), 3) - 1]))
        self.y.offer(numbers, y)
        self.smooth.offer([*numbers, *dataset.dates], hint.get("smooth", others[:1]))
        self.linear.offer(numbers, hint.get("linear", others[1:2]))
        self.log.offer([])
        self._m.set(None)
        self.adjust("estimand")

    def adjust(self, name: str) -> None:
        estimand = self.estimand.value
        self.y.show(estimand != DENSITY)
        self.linear.show(estimand == SLOPE)
        self.rescaled.show(estimand == DERIVATIVE)
        if name in ("estimand", "y", "linear", "smooth") and self.dataset is not None:
            terms = {SLOPE: self.linear.value, DERIVATIVE: self.smooth.value, DENSITY: []}[estimand]
            self.log.offer_columns(self.dataset, [*[self.y.value] * (estimand != DENSITY), *terms, *self.smooth.value])
            self.term.offer(terms)
            self.term.show(len(terms) > 1)

    def drawn(self, result: AveragesResult) -> None:
        self._m.set_rows(result.path.rows)
        self._table.object = text.table(result.table())

    def extras(self, result: AveragesResult) -> Callable[[], None] | None:
        if result.estimate is None:
            result.average.computed()
            return self.refresh
        make_every_sum(result.average, getattr(result.choice, "pilot", None))
        return None

    def diagnostics(self, result: AveragesResult) -> Mapping[str, Callable[[Any], Any]]:
        return {"Bandwidth against m": bandwidth_against_m}
