"""The Density page's main plot."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d

from ...drawing import palette, plots
from .result import RIVALS, DensityResult, Estimate, floats

RIVAL_DASHES = {"classical": "dashed", "reflected": "dotted"}
RIVAL_COLOURS = {"classical": palette.BLUE, "reflected": palette.OLIVE}
ZONE = "#9a8fd1"


def draw_bars(plot: Any, result: DensityResult, estimate: Estimate) -> Any:
    edges, colour = (
        plots.on_axis(result.x, estimate.bars.edges),
        estimate.group.colour if estimate.group.label else palette.POINTS,
    )
    alpha = 0.12 if estimate.group.label else 0.25
    return plot.quad(
        left=edges[:-1],
        right=edges[1:],
        bottom=0,
        top=estimate.bars.heights,
        color=colour,
        fill_alpha=alpha,
        line_alpha=alpha,
    )


class DensityPlot:
    """A histogram and a rug under each group's estimate, with its rivals and the boundary zone."""

    def __init__(self, result: DensityResult) -> None:
        x, estimates = result.x, result.estimates
        ends = plots.on_axis(x, np.concatenate([floats(each.fit.window) for each in estimates]))
        top = 1.12 * max(max(each.pdf.max(), min(each.bars.heights.max(), 2 * each.pdf.max())) for each in estimates)
        self.layout = plot = plots.new_figure(
            x,
            "Density, per day" if x.is_date else "Density",
            height=plots.MAIN_HEIGHT,
            x_range=plots.padded(ends.min(), ends.max()),
        )
        plot.y_range = Range1d(-0.05 * top, top)
        self._zones = ColumnDataSource({"left": [], "right": []}, name="density-zones")
        self._zone = plot.quad(
            left="left",
            right="right",
            bottom=0,
            top=4 * top,
            source=self._zones,
            color=ZONE,
            fill_alpha=0.18,
            line_alpha=0,
        )
        self._parts = []
        for index, each in enumerate(estimates):
            draw_bars(plot, result, each)
            rug, colour = plots.on_axis(x, each.bars.rug), each.group.colour if each.group.label else palette.POINTS
            plot.segment(rug, -0.04 * top, rug, -0.008 * top, color=colour, alpha=0.6)
            rivals = {}
            for name in RIVALS:
                source = ColumnDataSource({"x": [], "y": []}, name=f"density-{name}-{index}")
                colour = each.group.colour if each.group.label else RIVAL_COLOURS[name]
                rivals[name] = plot.line(
                    "x", "y", source=source, color=colour, line_width=2.2, line_dash=RIVAL_DASHES[name]
                )
            source = ColumnDataSource({"x": [], "pdf": [], "lower": [], "upper": []}, name=f"density-fit-{index}")
            band = plot.varea("x", "lower", "upper", source=source, fill_alpha=0.18)
            self._parts.append((source, band, plot.line("x", "pdf", source=source, line_width=3), rivals))
        self._truth = []
        if result.model is not None:
            grid = np.linspace(ends.min(), ends.max(), 600)
            self._truth = [
                ("True density", [plot.line(grid, result.model.truth(grid), color=palette.TRUTH, line_width=2)])
            ]
        self._legend = plots.add_legend(plot)
        self.update(result)

    def update(self, result: DensityResult) -> None:
        entries: list[tuple[str, list[Any]]] = []
        for each, (source, band, line, rivals) in zip(result.estimates, self._parts, strict=True):
            lower, upper = (each.pdf, each.pdf) if each.band is None else (each.band.lower, each.band.upper)
            source.data = {"x": plots.on_axis(result.x, each.grid), "pdf": each.pdf, "lower": lower, "upper": upper}
            band.glyph.fill_color = line.glyph.line_color = each.group.colour
            entries.append((each.group.label or "Local linear", [line] if each.band is None else [line, band]))
            for name, rival in rivals.items():
                points, values = each.rivals.get(name, (np.empty(0), np.empty(0)))
                if len(points) or len(rival.data_source.data["x"]):
                    rival.data_source.data = {"x": plots.on_axis(result.x, points), "y": values}
        entries += [(name.capitalize(), [self._parts[0][3][name]]) for name in result.estimates[0].rivals]
        zones = plots.on_axis(result.x, result.zones)
        self._zones.data = {"left": zones[:, 0], "right": zones[:, 1]}
        plots.set_legend(self._legend, entries + self._truth + [("Boundary zone", [self._zone])] * bool(len(zones)))
