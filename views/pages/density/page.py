"""The Density page's controls."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from smoothers import DataError, as_column
from smoothers.analysis import DensityAnalysis

from ...data import picks
from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets.columns import Bound, LogScale, OneColumn
from ...widgets.controls import Choice, Switch, button, row, wrapping_row
from ...widgets.delta import Delta
from ...widgets.noise import Fold, Period
from ...widgets.selector import KernelChoice
from ...widgets.smoothing import Smoothing
from ..base import AnalysisPage
from . import diagnostics, plot
from .result import VARIANTS, DensityResult, Display, compute

_BOUNDS = {"Automatic": "auto", "None": "none", "Set by hand": "given"}
_FIGURE_1 = {
    "selector": {"name": "cheng", "stage": 2},
    "compare": ["sj", "cheng(stage=2, tau=0)", "cheng(stage=2, delta=0)"],
    "classical": False,
    "reflected": False,
}


class DensityPage(AnalysisPage):
    example = "coal_disasters"
    kind, display = DensityAnalysis, Display
    compute = staticmethod(compute)
    figure = staticmethod(plot.figure)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.x = add("x", OneColumn("Column x", help="The column whose density is estimated."), from_data=True)
        self.log = add("log", LogScale(), from_data=True)
        help = "Limits that no value can pass. Automatic looks for data piled against one."
        self.bounds = add("bounds", Choice("Bounds", _BOUNDS, help))
        self._ends = [add(end, Bound(f"{end.capitalize()} bound")) for end in ("lower", "upper")]
        self._limits = row(*self._ends)
        self.period = add("period", Period())
        self._fold = Fold("Period", [self.period])
        variants = {label.capitalize(): name for name, label in VARIANTS.items()}
        self.smoothing = smoothing = Smoothing(self.form, "density", variants, custom={"delta": Delta})
        self.selector, self.h = smoothing.selector, smoothing.h
        kernel = add("kernel", KernelChoice())
        help = "The usual kernel estimate at the same h. It ignores the bounds."
        self._rivals = [
            add("classical", Switch("Classical", True, help)),
            add("reflected", Switch("Reflected", True, "The classical estimate, folded back at the bounds.")),
        ]
        band = add("band", Switch("95 % band", help="A pointwise band, corrected for bias."))
        probe = add("probe", Switch("Probe", help="Follow the pointer with the kernel. Near a bound it changes shape."))
        self._paper = button("Cheng's Figure 1", self._as_in_the_paper)
        shown = wrapping_row(smoothing.compare, *self._rivals, band, probe, self._paper, width=200)
        self.lay_out(
            [self.x, self.log, smoothing.read_at, row(self.bounds, kernel), self._limits, smoothing, self._fold],
            below=[smoothing.under, shown],
        )

    def adopt(self, dataset: Dataset) -> None:
        if not dataset.columns.smoothable:
            raise DataError(f"A density needs a column of numbers or dates. {dataset.columns.describe()}")
        self.x.offer(dataset.columns.smoothable, picks.subject(dataset))
        if self.selector.name in ("auto", "cheng"):  # The page's own example and the models open with τ and δ in view.
            teaching = dataset.model is not None or dataset.source.get("example") == self.example
            self.selector.pick("cheng" if teaching else "auto")
        self.adjust("x")

    def adjust(self, name: str) -> None:
        dataset, x = self.dataset, self.x.value
        assert dataset is not None
        if name in ("x", "scope"):
            self.log.offer_columns(dataset, [x])
        if name in ("x", "log"):
            self.bounds.set("auto")
            self.period.set(None)
            for end in self._ends:
                end.column, end.logged = as_column(dataset.frame[x], x), bool(self.log.value)
                end.set(None)
        if name == "period" and self.period.value and self.bounds.value == "given":  # A circle has no ends.
            self.bounds.set("auto")
        if name == "bounds" and self.bounds.value == "given":
            self.period.set(False if dataset.columns[x].kind == "time" else None)
        self.smoothing.adjust(name, dataset, x)
        self._limits.visible = self.bounds.value == "given"
        self._fold.arrange([] if self.log.value else [self.period])

    def _as_in_the_paper(self) -> None:
        """The tab is the paper's Figure 2."""
        self.form.apply(_FIGURE_1)
        self.open_tab("At the boundary")
        self.refresh()

    def drawn(self, result: DensityResult) -> None:
        self.smoothing.drawn(result)
        self._paper.visible = bounded = result.fit.bounds != (None, None)
        for rival in self._rivals:  # Without a bound, all three estimators are the same.
            rival.show(bounded)
        if result.analysis.bounds == self.bounds.value == "auto" and result.analysis.x == self.x.value:
            for end, bound in zip(self._ends, result.fit.bounds, strict=True):
                end.set(bound)

    def drawn_nothing(self) -> None:
        self.smoothing.drawn_nothing()

    def extras(self, result: DensityResult) -> Callable[[], None]:
        return partial(self.h.mark_selectors, result.marks(), is_date=result.fit.rows.columns[0].is_date)

    def diagnostics(self, result: DensityResult) -> Mapping[str, Callable[[Any], Any]]:
        return diagnostics.tabs(result)
