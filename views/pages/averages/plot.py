"""The Averages page's plots: the bootstrap's error and the estimate, against one bandwidth axis; and h against m."""

import math
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource

from smoothers.averages import diagnostics

from ...drawing import palette, plots
from .result import DENSITY, AveragesResult, Z

_HEIGHT = 400
_PARTS = {"bias": ("Squared bias", palette.ORANGE), "variance": ("Variance", palette.SKY)}


class AveragesPlot:
    def __init__(self, result: AveragesResult) -> None:
        path, term, label = result.path, result.term, plots.bandwidth_label(result.columns[0])
        ends = [path.h[0], path.h[-1], *result.chosen.values()]
        options: dict[str, Any] = {
            "height": _HEIGHT,
            "x_axis_type": "log",
            "x_range": (min(ends) / 1.1, max(ends) * 1.1),
        }
        error = plots.new_figure(label, "Bootstrap MSE, over its minimum", y_range=(0, 2.5), **options)
        self._curve = ColumnDataSource(self._curve_data(result), name="averages-curve")
        self._minimum = ColumnDataSource({"h": [], "total": []}, name="averages-minimum")
        entries = [
            (name, [error.line("h", field, source=self._curve, color=colour, line_width=2)])
            for field, (name, colour) in _PARTS.items()
        ]
        colour = palette.selector_colour("m-bootstrap")
        total = error.line("h", "total", source=self._curve, color=palette.GREY, line_width=3.5)
        lowest = error.scatter("h", "total", source=self._minimum, size=13, color=colour)
        plots.add_legend(error, [*entries, ("Their sum", [total]), ("Chosen", [lowest])])

        value, margin = path.value[:, term], Z * path.stderr[:, term]
        name = (
            "Average density"
            if result.settings["estimand"] == DENSITY
            else f"Estimate for {result.average.names[term]}"
        )
        reach = 2 * float(np.median(margin))  # The band flares at the narrowest bandwidths.
        heights = [*np.quantile(value, (0.1, 0.9)) + np.array([-reach, reach])]
        heights += [] if result.least_squares is None else [result.least_squares.value[term]]
        options |= {"x_range": error.x_range, "y_range": plots.padded(min(heights), max(heights))}
        estimate = plots.new_figure(label, name, **options)
        band = estimate.varea(path.h, value - margin, value + margin, color=palette.BLUE, alpha=0.18)
        entries = [("95 % band", [estimate.line(path.h, value, color=palette.BLUE, line_width=3), band])]
        self._marks = {}
        for selector, h in result.chosen.items():
            self._marks[selector] = plots.mark(estimate, h, palette.selector_colour(selector))
            entries.append((selector, [plots.swatch(estimate, palette.selector_colour(selector), "dashed")]))
        if result.least_squares is not None:
            plots.mark(estimate, float(result.least_squares.value[term]), palette.GREY, "width", "dotted")
            entries.append(("OLS", [plots.swatch(estimate, palette.GREY, "dotted")]))
        plots.add_legend(estimate, entries)
        self.layout = plots.in_a_row(error, estimate, least=(420, 420))
        self.update(result)

    def update(self, result: AveragesResult) -> None:
        self._curve.data = self._curve_data(result)
        self._minimum.data = {"h": [result.curve.chosen], "total": [1.0]}
        for selector, h in result.chosen.items():
            self._marks[selector].location = h

    @staticmethod
    def _curve_data(result: AveragesResult) -> dict[str, Any]:
        curve = result.curve
        bias, variance = curve.squared_bias / curve.least, curve.variance / curve.least
        return {"h": curve.h, "bias": bias, "variance": variance, "total": bias + variance}


def bandwidth_against_m(result: AveragesResult) -> Any:
    sizes, h = diagnostics.bandwidth_by_m(result.average, getattr(result.choice, "pilot", None))
    label = plots.bandwidth_label(result.columns[0])
    plot = plots.new_figure("Resample size m", label, x_axis_type="log", y_axis_type="log")
    colour, other = palette.selector_colour("m-bootstrap"), palette.selector_colour("plug-in")
    line = plot.line(sizes, h, color=colour, line_width=2.5)
    now = plot.scatter([result.curve.m], [result.chosen["m-bootstrap"]], size=13, color=colour)
    plug_in = plot.line(sizes[[0, -1]], [result.chosen["plug-in"]] * 2, color=other, line_dash="dashed", line_width=2)
    plots.mark(plot, math.sqrt(result.path.rows), palette.GREY, dash="dotted")
    root = plots.swatch(plot, palette.GREY, "dotted")
    plots.add_legend(plot, [("m-bootstrap", [line]), ("This m", [now]), ("plug-in", [plug_in]), ("√n", [root])])
    caption = "As m nears n, the bootstrap leans on its pilot, the plug-in. Look for a steady stretch near √n."
    return plots.captioned(plot, caption)
