"""The Density page's controls."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from smoothers import DataError

from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets.bandwidth import BandwidthSlider
from ...widgets.columns import LogScale, Split
from ...widgets.controls import Choice, Number, Switch, row, wrapping_row
from ...widgets.delta import Delta
from ...widgets.selector import MANUAL, KernelChoice, SelectorControl
from ..base import AnalysisPage
from . import diagnostics
from .plot import DensityPlot
from .result import DensityResult, compute, selector_bandwidths

_BOUNDS = {"Automatic": "auto", "None": "none", "Set by hand": "given"}
_MARKED = ("cheng", "sj", "silverman", "lscv")


class DensityPage(AnalysisPage):
    example = "coal_disasters"
    compute = staticmethod(compute)
    make_plot = DensityPlot

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.x = add("x", Choice("Column x", help="The column whose density is estimated."), from_data=True)
        self.log = add("log", LogScale(), from_data=True)
        self.split = add("split", Split(), from_data=True)
        help = "Limits that no value can pass. Automatic looks for data piled against 0, 1 or 100."
        self.bounds = add("bounds", Choice("Bounds", _BOUNDS, help))
        self.lower = add("lower", Number("Lower bound", None, blank="none"))
        self.upper = add("upper", Number("Upper bound", None, blank="none"))
        self._limits = row(self.lower, self.upper)
        self.selector = add("selector", SelectorControl("density", custom={"delta": Delta}))
        self.h = add("h", BandwidthSlider(self.selector))
        kernel = add("kernel", KernelChoice())
        self._rivals = [
            add(
                "classical",
                Switch("Classical", True, "The usual kernel estimate at the same h. It ignores the bounds."),
            ),
            add("reflected", Switch("Reflected", True, "The classical estimate, folded back at the bounds.")),
        ]
        band = add("band", Switch("95 % band", help="A pointwise band, corrected for bias."))
        self.lay_out(
            [self.x, row(self.log, self.split), row(self.bounds, kernel), self._limits, self.selector, self.h.typed],
            below=[self.h, wrapping_row(*self._rivals, band)],
        )

    def adopt(self, dataset: Dataset) -> None:
        usable, hint = [*dataset.numeric, *dataset.dates], dataset.hint("density")
        if not usable:
            raise DataError(f"A density needs a column of numbers or dates. {dataset.usable_columns()}")
        self.x.offer(dataset.names, hint.get("x", usable[0]))
        self.log.offer([])
        self.split.offer_columns(dataset)
        if self.selector.name in ("auto", "cheng"):  # The examples open with τ and δ in view.
            self.selector.pick("cheng" if dataset.source else "auto")
        self.adjust("x")

    def adjust(self, name: str) -> None:
        if name == "x" and self.dataset is not None:
            self.log.offer_columns(self.dataset, [self.x.value])
        if name in ("x", "log"):
            self.bounds.set("auto")
            if self.selector.name == MANUAL:
                self.selector.set("auto")
        self._limits.visible = self.bounds.value == "given"

    def drawn(self, result: DensityResult) -> None:
        self.h.follow(result.fit.bandwidth.h, result.span)
        for rival in self._rivals:  # Without a bound, all three estimators are the same.
            rival.show(result.fit.bounds != (None, None))
        if result.settings["bounds"] == self.bounds.value == "auto":
            self.lower.set(result.fit.sample.bounds[0])
            self.upper.set(result.fit.sample.bounds[1])

    def extras(self, result: DensityResult) -> Callable[[], None]:
        return partial(self.h.mark_selectors, selector_bandwidths(result, _MARKED), is_date=result.x.is_date)

    def diagnostics(self, result: DensityResult) -> Mapping[str, Callable[[Any], Any]]:
        method = result.fit.bandwidth.method
        tabs = {
            "At the boundary": (diagnostics.boundary, result.fit.bounds != (None, None)),
            "Pilot curvature": (diagnostics.curvature, method == "cheng"),
            "The equation": (diagnostics.equation, method in ("cheng", "sj")),
            "Cross-validation": (diagnostics.cross_validation, method == "lscv"),
            "Bandwidth table": (diagnostics.bandwidths, True),
        }
        return {title: make for title, (make, applies) in tabs.items() if applies}
