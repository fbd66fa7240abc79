"""The Curve page's controls."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from smoothers import DataError, Selector

from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets.bandwidth import BandwidthSlider
from ...widgets.columns import LogScale, Split
from ...widgets.controls import Choice, Choices, Switch, button, row, wrapping_row
from ...widgets.selector import MANUAL, KernelChoice, SelectorControl, selector_label
from ..base import AnalysisPage
from . import diagnostics
from .plot import CurvePlot
from .result import DEGREES, CurveResult, compute, selector_bandwidths

_BANDS = {"Pointwise": "pointwise", "Simultaneous": "simultaneous", "None": "none"}


def _for_curves(selector: type[Selector]) -> bool:
    """Local bandwidths and the rules for several predictors have pages of their own."""
    return not selector.is_local and not selector.name.startswith("multi-")


class CurvePage(AnalysisPage):
    example = "motorcycle"
    compute = staticmethod(compute)
    make_plot = CurvePlot

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.x = add("x", Choice("Predictor x", help="The column along the horizontal axis."), from_data=True)
        self.y = add("y", Choice("Response y", help="The column to smooth."), from_data=True)
        self.log = add("log", LogScale(), from_data=True)
        self.split = add("split", Split(), from_data=True)
        self.selector = add("selector", SelectorControl("regression", keep=_for_curves))
        self.h = add("h", BandwidthSlider(self.selector))
        kernel = add("kernel", KernelChoice())
        degree = Choice("Degree p", DEGREES, "The degree of the polynomial that is fitted around each point.")
        degree.set(1)
        add("degree", degree)
        others = {selector_label("regression", name): name for name in self.selector.names if name != MANUAL}
        compare = add("compare", Choices("Compare with", others, "Overlay other selectors' fits."))
        help = (
            "A pointwise band holds at each x on its own; a simultaneous one, at all of them at once. Both correct for "
            "the fit's bias, so they sit off-centre where the curve bends."
        )
        band = add("band", Choice("95 % band", _BANDS, help))
        probe = add("probe", Switch("Probe", help="Follow the pointer with the kernel's weights and the local fit."))
        self._again = button("New sample", store.resample, icon="casino", visible=False)
        self.lay_out(
            [self.x, self.y, row(self.log, self.split), self.selector, self.h.typed, row(kernel, degree)],
            below=[self.h, wrapping_row(compare, band, probe, self._again)],
        )

    def adopt(self, dataset: Dataset) -> None:
        predictors, hint = [*dataset.dates, *dataset.numeric], dataset.hint("curve")
        if len(predictors) < 2 or not dataset.numeric:
            raise DataError(f"A curve needs two columns of numbers, or dates and numbers. {dataset.usable_columns()}")
        x = hint.get("x", predictors[0])
        self.x.offer(dataset.names, x)
        self.y.offer(dataset.names, hint.get("y", next(name for name in dataset.numeric if name != x)))
        self.log.offer([])
        self.split.offer_columns(dataset)
        self.adjust("x")

    def adjust(self, name: str) -> None:
        if name in ("x", "y") and self.dataset is not None:
            self.log.offer_columns(self.dataset, [self.x.value, self.y.value])
        if name in ("x", "log") and self.selector.name == MANUAL:
            self.selector.set("auto")  # A bandwidth set by hand means nothing on another axis.

    def drawn(self, result: CurveResult) -> None:
        self.store.fit = result.fit
        self.h.follow(result.fit.bandwidth.h, result.span)
        self._again.visible = result.dataset.model is not None

    def extras(self, result: CurveResult) -> Callable[[], None]:
        return partial(self.h.mark_selectors, selector_bandwidths(result, diagnostics.MARKED), is_date=result.x.is_date)

    def diagnostics(self, result: CurveResult) -> Mapping[str, Callable[[Any], Any]]:
        tabs: dict[str, Callable[[Any], Any]] = {
            "Significance map": partial(diagnostics.significance, set_bandwidth=self.h.set_by_hand),
            "Pilot and Cp": diagnostics.pilot,
            "Cross-validation": diagnostics.cross_validation,
            "Slope": diagnostics.slope,
            "Residuals": diagnostics.residuals,
        }
        return tabs | ({"Bias and variance": diagnostics.bias_and_variance} if result.model else {})
