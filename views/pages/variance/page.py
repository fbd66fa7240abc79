"""The Stable variance page's controls."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets import text
from ...widgets.controls import Switch, button, flow
from ...widgets.predictors import Predictors
from ...widgets.selector import KernelChoice, SelectorControl
from ..base import AnalysisPage
from . import diagnostics
from .plot import make_plot
from .result import VarianceResult, compute

_AS_PUBLISHED = {"name": "vs", "guarded": False, "pilot": "quadratic"}
# Nishida and Kanazawa's set-ups: the model, n and the selector.
PRESETS = {
    "Simulation 1": ("vs-1", 5000, _AS_PUBLISHED),
    "Simulation 2": ("vs-2", 5000, _AS_PUBLISHED),
    "Figure 5": ("vs-spike", 10_000, {"name": "local-mse"}),
}


class VariancePage(AnalysisPage):
    example = "fiji_quakes"
    compute = staticmethod(compute)
    make_plot = staticmethod(make_plot)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.predictors = Predictors(self.form, least=1)
        selector = SelectorControl("regression", first="vs", manual=False, keep=lambda selector: selector.is_local)
        self.selector = add("selector", selector)
        kernel = add("kernel", KernelChoice())
        help = "Mark the places where a limit holds the bandwidth back. The notes say which limits."
        guards = add("guards", Switch("Mark where a guard acts", True, help))
        presets = flow(*(button(label, partial(self._preset, label), margin=(3, 0, 3, 6)) for label in PRESETS))
        heading = text.pane(text.paragraph("The paper's set-ups", "heading"), margin=(10, 10, 0, 10))
        self.lay_out(
            [self.predictors.columns, selector, kernel, heading, presets], below=[guards, self.predictors.plane]
        )
        self.open_tab("Standard errors")

    def _preset(self, label: str) -> None:
        model, n, selector = PRESETS[label]
        self.store.open("variance", {"model": model, "n": n}, {"selector": selector})

    def adopt(self, dataset: Dataset) -> None:
        self.predictors.adopt(dataset, "variance")
        self.adjust("x")

    def adjust(self, name: str) -> None:
        self.predictors.adjust(name)
        if name == "x" and self.predictors.x.value:
            self.selector.set_axes(self.predictors.x.value)

    def drawn(self, result: VarianceResult) -> None:
        self.store.fit = result.fit
        if result.plane is not None:
            self.predictors.label_values(result.plane)

    def diagnostics(self, result: VarianceResult) -> Mapping[str, Callable[[Any], Any]]:
        return {"Standard errors": diagnostics.standard_errors, "Ingredients": diagnostics.ingredients}
