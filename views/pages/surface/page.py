"""The Surface page's controls."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from smoothers import KERNELS
from smoothers.analysis import MANUAL, RegressionAnalysis

from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets.bandwidth import FollowingSlider, Scale
from ...widgets.blocks import BlockCounts
from ...widgets.controls import Choice, row, wrapping_row
from ...widgets.noise import NoiseOptions
from ...widgets.predictors import PerAxis, Predictors
from ...widgets.selector import KernelChoice, SelectorControl
from ..base import AnalysisPage
from . import diagnostics, plot
from .result import Display, SurfaceResult, compute, sketch

_LAYERS = {"The fit": "fit", "The truth": "truth", "The error": "error"}


class SurfacePage(AnalysisPage):
    example = "fiji_quakes"
    kind, display, splits = RegressionAnalysis, Display, False
    sketches_above = 500  # Rows, beyond which the full result takes about a tenth of a second or more.
    compute = staticmethod(compute)
    sketch = staticmethod(sketch)
    figure = staticmethod(plot.figure)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.predictors = Predictors(self.form, least=2, words=True)
        self.noise = NoiseOptions(self.form)
        selector, self._scale = SelectorControl("regression", custom={"blocks": BlockCounts}), Scale()
        selector.set_axes(["x1", "x2"])
        self.selector = add("selector", selector)
        self.h = add("h", PerAxis(lambda: FollowingSlider(selector, self._scale), wrapping_row), from_data=True)
        add("scale", self._scale)
        kernel = add("kernel", KernelChoice())
        self.layer = add("show", Choice("Show", _LAYERS, "A simulated model's true surface is known."))
        self.lay_out(
            [self.predictors.columns, selector, self._scale, row(kernel, self.layer), self.noise],
            below=[self.h, self.predictors.plane],
        )
        self.canvas.on_tap = self._slice_through

    def adopt(self, dataset: Dataset) -> None:
        self.predictors.adopt(dataset, "surface")
        self.noise.adopt(dataset)
        self._y = None
        self.adjust("x")

    def adjust(self, name: str) -> None:
        assert self.dataset is not None
        new_x = self.predictors.adjust(name)
        names, y = self.predictors.x.value, self.predictors.y.value
        for each in {name, *["x"] * new_x, *["y"] * (y != self._y)}:
            self.noise.adjust(each, self.dataset, names, y, self.predictors.log.value)
        self._y = y
        if new_x and len(names) > 1:
            self.selector.set_axes(names)
            self.h.set_labels([f"Bandwidth in {column}" for column in names])
        if (new_x or name == "log") and self.selector.name == MANUAL:
            self.selector.set("auto")
        if new_x or name in ("y", "log", "selector"):
            self._scale.set(1.0)

    def drawn(self, result: SurfaceResult) -> None:
        self.store.fit = result.fit
        plane, sliders = result.plane, self.h.parts
        if len(sliders) == len(plane.at):
            spans = (plane.upper - plane.lower) * KERNELS[result.fit.kernel].width
            for slider, h, span in zip(sliders, result.fit.bandwidth.h.tolist(), spans.tolist(), strict=True):
                slider.follow(h, (span / 200, span), result.local_scale)
            self.h.value = [slider.value for slider in sliders]
        self.predictors.label_values(plane)
        self.layer.show(result.model is not None)

    def _slice_through(self, x: float, y: float) -> None:
        if self.result is None or list(self.result.analysis.x) != self.predictors.x.value:
            return
        plane, shares = self.result.plane, list(self.predictors.at.value)
        for index, clicked in ((plane.across, x), (plane.up, y)):
            values = plane.columns[index].values
            shares[index] = round(float(np.clip((clicked - values.min()) / np.ptp(values), 0, 1)), 4)
        self.predictors.at.set(shares)
        self.refresh()

    def diagnostics(self, result: SurfaceResult) -> Mapping[str, Callable[[Any], Any]]:
        return diagnostics.tabs(result)
