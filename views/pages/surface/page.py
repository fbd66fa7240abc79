"""The Surface page's controls."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from bokeh.events import Tap

from ...data.datasets import Dataset
from ...drawing import plots
from ...session.store import Store
from ...widgets.bandwidth import FollowingSlider
from ...widgets.blocks import BlockCounts
from ...widgets.controls import Choice, row, wrapping_row
from ...widgets.predictors import PerAxis, Predictors
from ...widgets.selector import MANUAL, KernelChoice, SelectorControl
from ..base import AnalysisPage
from . import diagnostics
from .plot import SurfacePlot
from .result import SurfaceResult, compute

_LAYERS = {"The fit": "fit", "The truth": "truth", "The error": "error"}


class SurfacePage(AnalysisPage):
    example = "fiji_quakes"
    compute = staticmethod(compute)
    make_plot = SurfacePlot

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.predictors = Predictors(self.form, least=2)
        selector = SelectorControl("regression", custom={"blocks": BlockCounts})
        selector.set_axes(["x1", "x2"])
        self.selector = add("selector", selector)
        self.h = add("h", PerAxis(lambda: FollowingSlider(selector), wrapping_row), from_data=True)
        kernel = add("kernel", KernelChoice())
        self.layer = add("show", Choice("Show", _LAYERS, "A simulated model's true surface is known."))
        self.lay_out(
            [self.predictors.columns, selector, row(kernel, self.layer)], below=[self.h, self.predictors.plane]
        )
        self._listening: Any = None

    def adopt(self, dataset: Dataset) -> None:
        self.predictors.adopt(dataset, "surface")
        self.adjust("x")

    def adjust(self, name: str) -> None:
        self.predictors.adjust(name)
        names = self.predictors.x.value
        if name == "x" and len(names) > 1:
            self.selector.set_axes(names)
            self.h.set_labels([f"Bandwidth in {column}" for column in names])
        if name in ("x", "log") and self.selector.name == MANUAL:
            self.selector.set("auto")

    def drawn(self, result: SurfaceResult) -> None:
        self.store.fit = result.fit
        plane, sliders = result.plane, self.h.parts
        if len(sliders) == len(plane.at):
            spans = (plane.upper - plane.lower) * result.fit._problem.kernel.width
            for slider, h, span in zip(sliders, result.fit.bandwidth.h.tolist(), spans.tolist(), strict=True):
                slider.follow(h, (span / 200, span))
            self.h.value = [slider.value for slider in sliders]
        self.predictors.label_values(plane)
        self.layer.show("truth" in result.images)
        if self.plot is not self._listening:
            self._listening = self.plot
            self._listening.map.plot.on_event(Tap, self._slice_through)

    def _slice_through(self, event: Any) -> None:
        if self.result is None or self.result.settings["x"] != self.predictors.x.value:
            return
        plane, shares = self.result.plane, list(self.predictors.at.value)
        for index, clicked in ((plane.across, event.x), (plane.up, event.y)):
            lower, upper = plane.lower[index], plane.upper[index]
            share = (plots.from_axis(plane.columns[index], clicked) - lower) / (upper - lower)
            shares[index] = round(float(np.clip(share, 0, 1)), 3)
        self.predictors.at.set(shares)
        self.refresh()

    def diagnostics(self, result: SurfaceResult) -> Mapping[str, Callable[[Any], Any]]:
        return {
            "Blocks and Cp": diagnostics.blocks,
            "Curvature": diagnostics.curvature,
            "Estimated error": diagnostics.amise,
        }
