"""The Stable variance page's main plot: the bandwidths beside the fit, as maps or as curves."""

from typing import Any

import numpy as np
from bokeh.layouts import column
from bokeh.models import ColumnDataSource

from smoothers import Array

from ...drawing import maps, palette, plots
from .result import Layer, VarianceResult

_SUBSCRIPTS = ("₁₁", "₂₂", "₃₃", "₄₄")


def make_plot(result: VarianceResult) -> "Curves | Maps":
    return Curves(result) if result.plane is None else Maps(result)


class Maps:
    """A row of the two bandwidths and the fit. For a known model, the theory's row is under it, on the same scales."""

    def __init__(self, result: VarianceResult) -> None:
        plane = result.plane
        assert plane is not None
        known = result.theory is not None
        labels = [f"h{_SUBSCRIPTS[axis]}(x), in {plane.columns[axis].name}" for axis in result.axes]
        titles = {"estimated": [*labels, f"Fit of {result.fit.response}, with kernels to ± h"]}
        if known:
            titles["theory"] = [*(f"In theory: {label}" for label in labels), "The truth, with the theory's kernels"]
        self._rows: list[tuple[list[maps.HeatMap], ColumnDataSource]] = []
        shared: dict[str, Any] = {}
        for layer, names in titles.items():
            each = []
            for k, name in enumerate(names):
                height = 300 if known else plots.MAIN_HEIGHT + 20
                heat = maps.HeatMap(
                    plane, name, f"variance-{layer}-{k}", log=k < 2, small=True, height=height, **shared
                )
                shared = {"x_range": heat.plot.x_range, "y_range": heat.plot.y_range}
                each.append(heat)
            ellipses = ColumnDataSource({"xs": [], "ys": []}, name=f"variance-{layer}-ellipses")
            each[2].plot.multi_line("xs", "ys", source=ellipses, color="#111", line_width=3.2)
            each[2].plot.multi_line("xs", "ys", source=ellipses, color=palette.ORANGE, line_width=1.6)
            self._rows.append((each, ellipses))
        self._guards = ColumnDataSource({"x": [], "y": []}, name="variance-guards")
        for heat in self._rows[0][0][:2]:
            heat.add_marks(self._guards)
        rows = [plots.in_a_row(*(heat.plot for heat in each)) for each, _ in self._rows]
        self.layout = column(*rows, sizing_mode="stretch_width")
        self.update(result)

    def update(self, result: VarianceResult) -> None:
        plane, layers = result.plane, [layer for layer in (result.estimated, result.theory) if layer is not None]
        assert plane is not None
        images = [
            [plane.image(values, result.shown) for values in (*layer.h[:, result.axes].T, layer.values)]
            for layer in layers
        ]
        spans = [maps.limits(same) for same in zip(*images, strict=True)]
        centres = plane.spaced(result.shown, plane.size // (4 if result.shown.mean() > 0.5 else 9))
        for (each, ellipses), layer, own in zip(self._rows, layers, images, strict=True):
            for heat, image, span in zip(each, own, spans, strict=True):
                heat.show(image, span)
            ellipses.data = maps.footprints(plane, result.points[centres], layer.h[centres])
        marked = result.shown & result.makings.guarded & plane.every(2) & result.settings["guards"]
        self._guards.data = dict(zip("xy", plane.on_axes(result.points[marked]), strict=True))


class Curves:
    """The bandwidth against the one predictor, over the fit."""

    def __init__(self, result: VarianceResult) -> None:
        x, y = result.columns[0], result.fit._sample.response
        top = plots.new_figure(x, "h(x), in days" if x.is_date else "Bandwidth h(x)", height=210, y_axis_type="log")
        top.xaxis.axis_label = None
        below = plots.new_figure(x, y, height=300, x_range=top.x_range)
        rows = plots.shown_rows(len(x.values))
        plots.draw_points(below, {"x": plots.on_axis(x, x.values[rows]), "y": y.values[rows]}, len(rows))
        self._source = ColumnDataSource(self._data(result), name="variance-curves")
        self._guards = ColumnDataSource({"x": [], "y": []}, name="variance-guards")
        self._reach = ColumnDataSource({"left": [], "right": [], "y": []})
        self._lines = [
            top.line("x", "h", source=self._source, line_width=3),
            below.line("x", "fit", source=self._source, line_width=3),
        ]
        guards = top.scatter("x", "y", source=self._guards, marker="x", size=9, color=palette.RED, line_width=1.5)
        reach = below.segment("left", "y", "right", "y", source=self._reach, color=palette.ORANGE, line_width=3)
        upper, lower = [("Bandwidth", self._lines[:1]), ("A guard acts", [guards])], [("Fit", self._lines[1:])]
        if result.theory is not None:
            style = {"source": self._source, "color": palette.TRUTH, "line_width": 2, "line_dash": "dashed"}
            upper.append(("In theory", [top.line("x", "best_h", **style)]))
            lower.append(("True curve", [below.line("x", "truth", **style)]))
        plots.add_legend(top, upper)
        plots.add_legend(below, [*lower, ("Kernel, to ± h", [reach])])
        self.layout = column(top, below, sizing_mode="stretch_width")
        self.update(result)

    def update(self, result: VarianceResult) -> None:
        self._source.data = data = self._data(result)
        for line in self._lines:
            line.glyph.line_color = palette.selector_colour(result.choice.name)
        marked = np.flatnonzero(result.makings.guarded & result.settings["guards"])[::5]
        self._guards.data = {"x": data["x"][marked], "y": data["h"][marked]}
        x, h, fitted = data["x"][20::40], plots.on_axis(result.columns[0], data["h"][20::40]), data["fit"][20::40]
        self._reach.data = {
            "left": np.maximum(x - h, data["x"][0]),
            "right": np.minimum(x + h, data["x"][-1]),
            "y": fitted,
        }

    @staticmethod
    def _data(result: VarianceResult) -> dict[str, Array]:
        own = result.estimated
        theory = result.theory or Layer(own.h * np.nan, own.values * np.nan)
        x = plots.on_axis(result.columns[0], result.points[:, 0])
        return {"x": x, "h": own.h[:, 0], "fit": own.values, "best_h": theory.h[:, 0], "truth": theory.values}
