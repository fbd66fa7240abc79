"""The Stable variance page's controls."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from smoothers import RegressionModel
from smoothers.analysis import RegressionAnalysis

from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets import text
from ...widgets.controls import Choice, Switch, button, flow, wrapping_row
from ...widgets.predictors import Predictors
from ...widgets.selector import KernelChoice, SelectorControl
from ..base import AnalysisPage
from . import diagnostics, plot
from .result import BOTH_RULES, Display, VarianceResult, compute

_RULES = ("vs", "local-mse")
_AS_PUBLISHED = {"name": "vs", "guarded": False, "pilot": "quadratic"}
# Nishida and Kanazawa's set-ups: the model, n and the settings.
PRESETS = {
    "Simulation 1": ("vs-1", 5000, {"selector": _AS_PUBLISHED}),
    "Simulation 2": ("vs-2", 5000, {"selector": _AS_PUBLISHED}),
    "Figure 5": ("vs-spike", 10_000, {"selector": "local-mse", "show": BOTH_RULES}),
}
_SHOWN = {"The bandwidth across": "across", "The bandwidth up": "up", "Both rules, in theory": BOTH_RULES}


class VariancePage(AnalysisPage):
    example = "motorcycle"
    opening: ClassVar[Mapping[str, Any]] = {"model": "vs-1", "n": 5000}  # Its edges have few, noisy rows.
    kind, display, splits = RegressionAnalysis, Display, False
    compute = staticmethod(compute)
    figure = staticmethod(plot.figure)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.predictors = Predictors(self.form, least=1)
        selector = SelectorControl(
            "regression", first="vs", manual=False, keep=lambda selector: selector.name in _RULES
        )
        self.selector = add("selector", selector)
        kernel = add("kernel", KernelChoice())
        help = "Mark the places where a limit holds the bandwidth back. The notes say which limits."
        guards = add("guards", Switch("Mark where a guard acts", True, help))
        help = "Where the model is known, both rules can be compared at their theoretical bandwidths."
        self.shown = add("show", Choice("Show", _SHOWN, help))
        self._rules_shown = False
        presets = flow(*(button(label, partial(self._preset, label), margin=(3, 0, 3, 6)) for label in PRESETS))
        heading = text.pane(text.paragraph("The paper's set-ups", "heading"), margin=(10, 10, 0, 10))
        self.lay_out(
            [self.predictors.columns, selector, kernel, heading, presets],
            below=[wrapping_row(self.shown, guards), self.predictors.plane],
        )
        self.open_tab("Standard errors")

    def _preset(self, label: str) -> None:
        model, n, settings = PRESETS[label]
        self.store.open("variance", {"model": model, "n": n}, settings)

    def adopt(self, dataset: Dataset) -> None:
        self.predictors.adopt(dataset, "variance")
        known = isinstance(dataset.model, RegressionModel)
        self.shown.offer({label: key for label, key in _SHOWN.items() if known or key != BOTH_RULES})
        self.adjust("x")

    def adjust(self, name: str) -> None:
        self.predictors.adjust(name)
        if name == "x" and self.predictors.x.value:
            self.selector.set_axes(self.predictors.x.value)

    def drawn(self, result: VarianceResult) -> None:
        self.store.fit = result.fit
        plane = result.view.plane
        self.shown.show(plane is not None)
        if plane is not None:
            self.predictors.label_values(plane)
        if bool(result.rules) != self._rules_shown:  # A spike at one point is lost on a map.
            self._rules_shown = bool(result.rules)
            self.canvas.turn(self._rules_shown)

    def diagnostics(self, result: VarianceResult) -> Mapping[str, Callable[[Any], Any]]:
        return diagnostics.tabs(result)
