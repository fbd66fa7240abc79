"""The Averages page's controls."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from smoothers import DataError, Option, plots
from smoothers.analysis import AverageAnalysis
from smoothers.averages.diagnostics import make_every_sum

from ...data import picks
from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets import text
from ...widgets.columns import LogScale, OneColumn
from ...widgets.controls import Choice, Choices, Slider, Switch
from ...widgets.noise import Clusters, Fold
from ...widgets.selector import SelectorControl, option_label
from ..base import AnalysisPage
from . import plot
from .result import COVARIANCE, DENSITY, DERIVATIVE, SLOPE, AveragesResult, Display, compute

_ESTIMANDS = {
    "Partially linear slope": SLOPE,
    "Conditional covariance": COVARIANCE,
    "Average derivative": DERIVATIVE,
    "Average density": DENSITY,
}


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
            self.set_marks([(math.isqrt(rows), "√n", plots.palette.GREY)])

    def _checked(self, value: Any) -> Any:
        return None if value is None else super()._checked(value)

    def _to_widget(self, value: Any) -> Any:
        return super()._to_widget(value or math.isqrt(self._rows))


class AveragesPage(AnalysisPage):
    example = "wages_1976"
    kind, display = AverageAnalysis, Display
    compute = staticmethod(compute)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        help = (
            "A slope or a covariance with other columns held fixed by smoothing, the mean gradient of a smooth, or the "
            "mean density."
        )
        self.estimand = add("estimand", Choice("Estimate", _ESTIMANDS, help))
        self.y = add("y", OneColumn("Response y", help="The outcome."), from_data=True)
        help = "Every column that enters as a straight line. A category gets a term for each value but its first."
        self.linear = add("linear", Choices("All linear terms z", help=help, most=20), from_data=True)
        help = "One to four columns, whose effect may have any smooth shape. A slope may hold a category fixed too."
        self.smooth = add("smooth", Choices("Smoothed columns", help=help, most=4), from_data=True)
        self.log = add("log", LogScale(), from_data=True)
        help = "Divide the density out, so that the estimate compares with a regression slope."
        self.rescaled = add("rescaled", Switch("Rescale as a slope", True, help))
        self.term = add(
            "term", OneColumn("Term to plot", help="The column that the sentence is about."), from_data=True
        )
        self.clusters = add("clusters", Clusters(), from_data=True)
        self._fold = Fold("Clusters", [self.clusters])
        selector = SelectorControl("average", first="m-bootstrap", manual=False, custom={"m": ResampleSize})
        self.selector = add("selector", selector)
        self._m: Any = selector.options("m-bootstrap").controls["m"]
        self._table = text.pane(css_classes=["estimates"])
        columns = [self.y, self.term, self.smooth, self.linear, self.log]
        self.lay_out([self.estimand, *columns, self.rescaled, selector, self._fold], below=[self._table])

    @property
    def _has_terms(self) -> bool:
        return self.estimand.value in (SLOPE, COVARIANCE)

    def adopt(self, dataset: Dataset) -> None:
        columns, hint = dataset.columns, {} if dataset.picks.x else dataset.hints.get("averages", {})
        if not columns.numbers:
            raise DataError(f"An average needs a column of numbers. {columns.describe()}")
        y = "y" if dataset.model is not None and "y" in columns.numbers and not dataset.picks.y else None
        y = y or picks.response(dataset, "averages", columns.numbers)
        ranked = picks.predictors(dataset, "averages", y, columns.numbers) or [y]
        others = [
            *ranked[1:],
            *(name for name in columns.smoothable if name not in columns.numbers),
            *columns.categories,
        ]
        estimand = hint.get("estimand", SLOPE if others and ranked != [y] else DENSITY if ranked == [y] else DERIVATIVE)
        self.estimand.set(estimand)
        self.y.offer(columns.numbers, y)
        self.linear.offer([*columns.numbers, *columns.categories], hint.get("linear", ranked[:1]))
        smooth = hint.get("smooth", others[:1] if estimand == SLOPE else ranked[:1])
        self.smooth.offer([*columns.smoothable, *columns.categories], smooth)
        self.clusters.offer_columns(columns.clusters)
        self.clusters.set(dataset.options.get("clusters"))
        self._m.set(None)
        if self.selector.name in ("auto", "m-bootstrap"):  # The page's own example and the models open with m in view.
            teaching = dataset.model is not None or dataset.source.get("example") == self.example
            self.selector.pick("m-bootstrap" if teaching else "auto")
        self.adjust("estimand")

    def adjust(self, name: str) -> None:
        dataset, estimand = self.dataset, self.estimand.value
        assert dataset is not None
        if name == "estimand":
            self._offer_columns(dataset)
        if name == "term" and self._has_terms and self.term.value not in self.linear.value:
            self.linear.set([*(each for each in self.linear.value if each != self.term.previous), self.term.value])
            name = "linear"
        if name in ("estimand", "y", "linear", "smooth"):
            self._part_roles(dataset, name)
            terms = self.linear.value if self._has_terms else self.smooth.value * (estimand == DERIVATIVE)
            shown = self.term.value if self.term.value in terms else next(iter(terms), None)
            self.term.offer(self.linear.options.values() if self._has_terms else terms, shown)
            self.term.show(len(self.term.options) > 1)
            self.term.widget.label = "Covariance with" if estimand == COVARIANCE else "Slope in"
        if name in ("estimand", "y", "linear", "smooth", "scope"):
            used = [*[self.y.value] * (estimand != DENSITY), *self.linear.value * self._has_terms, *self.smooth.value]
            self.log.offer_columns(dataset, used)
        self._fold.arrange([self.clusters] * (len(self.clusters.options) > 1))

    def _offer_columns(self, dataset: Dataset) -> None:
        """Show the controls that this estimand has, each with the columns that it can take."""
        estimand, columns = self.estimand.value, dataset.columns
        categories = columns.categories if estimand == SLOPE else []
        smooth = columns.predictors if estimand == DERIVATIVE else columns.smoothable
        self.smooth.offer([name for name in dataset.names if name in (*smooth, *categories)])
        self.linear.offer([name for name in dataset.names if name in (*columns.numbers, *categories)])
        self.smooth.widget.label = "Held fixed" if self._has_terms else "Smoothed columns"
        self.y.show(estimand != DENSITY)
        self.linear.show(self._has_terms)
        self.rescaled.show(estimand == DERIVATIVE)

    def _part_roles(self, dataset: Dataset, changed: str) -> None:
        """A column has one role, the newest. A role that this leaves empty takes the best column that is free."""
        lists = {"smooth": self.smooth} | ({"linear": self.linear} if self._has_terms else {})
        has_y = self.estimand.value != DENSITY
        taken = list(lists[changed].value) if changed in lists else []
        if has_y:
            busy = [name for control in lists.values() for name in control.value]
            if self.y.value in taken:
                self.y.make_way(busy, *dataset.columns.varied)
            taken.append(self.y.value)
        for name, control in lists.items():
            if name != changed:
                kept = [column for column in control.value if column not in taken]
                if not kept and (control.value or changed == "estimand"):
                    busy = [*taken, *(column for other in lists.values() for column in other.value)]
                    ranked = picks.predictors(dataset, "averages", self.y.value, list(control.options.values()))
                    kept = [column for column in ranked if column not in busy][:1]
                control.set(kept)
                taken += kept

    def values(self) -> dict[str, Any]:
        estimand = self.estimand.value
        applies = {"y": estimand != DENSITY, "linear": self._has_terms, "rescaled": estimand == DERIVATIVE}
        return {name: value for name, value in super().values().items() if applies.get(name, True)}

    def roles(self) -> tuple[Sequence[str], str | None]:
        first = [self.term.value] if self._has_terms and self.term.value else []
        smoothable = self.dataset.columns.smoothable if self.dataset else []
        x = [name for name in (*first, *self.smooth.value) if name in smoothable]
        return x, None if self.estimand.value == DENSITY else self.y.value

    def figure(self, result: AveragesResult) -> plots.Figure | None:
        if not result.matched:
            return plot.figure(result)
        within = result.within
        return None if within is None else plots.prepare(plots.curve(within.fits, log=within.log))

    def drawn(self, result: AveragesResult) -> None:
        self.selector.show(not result.matched)
        if not result.matched:
            self._m.set_rows(result.path.rows)
        self._table.object = text.table(result.table())

    def drawn_nothing(self) -> None:
        self._table.object = ""

    def extras(self, result: AveragesResult) -> Callable[[], None] | None:
        if None in result.estimates.values():
            for fit in result.fits.values():
                fit.computed()
            return self.refresh
        if not result.matched:
            make_every_sum(result.fit, result.pilot)
        return None

    def diagnostics(self, result: AveragesResult) -> Mapping[str, Callable[[Any], Any]]:
        return {} if result.matched else plot.tabs(result)
