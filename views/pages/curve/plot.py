"""The Curve page's main plot."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, GlyphRenderer, HoverTool

from smoothers import ASSETS

from ...drawing import palette, plots
from .result import Curve, CurveResult

_PROBE = (ASSETS / "scripts" / "probe.js").read_text(encoding="utf-8")
_MOST_GHOSTS = 20


class CurvePlot:
    """Points, and for each group a fit with its band. New samples of one model leave ghosts of the earlier fits."""

    def __init__(self, result: CurveResult) -> None:
        x, y = result.x, result.y
        rows = self._shown(result)
        xs, ys = plots.on_axis(x, x.values[rows]), y.values[rows]
        fitted = np.concatenate([curve.fitted for curve in result.curves])
        ends = np.concatenate([plots.on_axis(x, curve.grid[[0, -1]]) for curve in result.curves])
        heights = np.concatenate([ys, np.clip(fitted, *plots.padded(ys.min(), ys.max(), 0.2))]) if len(ys) else fitted
        self.layout = plot = plots.new_figure(
            x,
            y,
            height=plots.MAIN_HEIGHT,
            x_range=plots.padded(ends.min(), ends.max(), 0.02),
            y_range=plots.padded(heights.min(), heights.max(), 0.06),
        )
        self._dataset, self._last = result.dataset, result.curves[0]
        self._points = ColumnDataSource(self._point_data(result), name="curve-points")
        colour = "colour" if result.settings["split"] else palette.POINTS
        plots.draw_points(plot, self._points, len(xs), colour)
        self._ghosts = ColumnDataSource({"xs": [], "ys": []}, name="curve-ghosts")
        self._ghost_lines = plot.multi_line(
            "xs", "ys", source=self._ghosts, color=palette.SKY, alpha=0.65, line_width=1.3
        )
        self._overlays = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name="curve-overlays")
        plot.multi_line("xs", "ys", source=self._overlays, color="colour", line_width=1.8)
        self._swatches: dict[str, GlyphRenderer] = {}
        self._truth = []
        if result.model is not None:
            grid = result.curves[0].grid
            line = plot.line(
                grid, result.model.truth(grid[:, None]), color=palette.TRUTH, line_width=2, line_dash="dashed"
            )
            self._truth = [("True curve", [line])]
        self._curves = [self._add_curve(index) for index in range(len(result.curves))]
        self._add_hover(result)
        self._local = self._add_probe()
        self._legend = plots.add_legend(plot)
        self.update(result)

    def update(self, result: CurveResult) -> None:
        x, settings = result.x, result.settings
        if result.dataset is not self._dataset:
            self._points.data = self._point_data(result)
            ghosts = {"xs": self._last.grid, "ys": self._last.fitted}
            self._ghosts.data = {key: [*self._ghosts.data[key], new][-_MOST_GHOSTS:] for key, new in ghosts.items()}
        elif self._ghosts.data["xs"] and result.fit.bandwidth.h != self._last.fit.bandwidth.h:
            self._ghosts.data = {"xs": [], "ys": []}
        self._dataset, self._last = result.dataset, result.curves[0]
        entries: list[tuple[str, list[GlyphRenderer]]] = []
        for curve, (source, band, line) in zip(result.curves, self._curves, strict=True):
            lower, upper = (curve.fitted,) * 2 if curve.band is None else (curve.band.lower, curve.band.upper)
            source.data = {"x": plots.on_axis(x, curve.grid), "fit": curve.fitted, "lower": lower, "upper": upper}
            band.glyph.fill_color = line.glyph.line_color = curve.group.colour
            entries.append((curve.group.label, [line, band]) if curve.group.label else ("Fit", [line]))
        if settings["band"] != "none" and not settings["split"]:
            entries.append((f"95 % {settings['band']} band, corrected for bias", [self._curves[0][1]]))
        entries += self._update_overlays(result) + self._truth
        entries += [("Earlier samples", [self._ghost_lines])] if self._ghosts.data["xs"] else []
        plots.set_legend(self._legend, entries)
        if result.probe:
            self._local.data = result.probe | {key: plots.on_axis(x, result.probe[key]) for key in ("x", "h")}
        elif len(self._local.data["x"]):
            self._local.data = {"x": []}

    def _update_overlays(self, result: CurveResult) -> list[tuple[str, list[GlyphRenderer]]]:
        lines: list[tuple[Curve, str]] = [(curve, name) for curve in result.curves for name in curve.overlays]
        if lines or self._overlays.data["xs"]:
            self._overlays.data = {
                "xs": [plots.on_axis(result.x, curve.grid) for curve, _ in lines],
                "ys": [curve.overlays[name] for curve, name in lines],
                "colour": [palette.selector_colour(name) for _, name in lines],
            }
        names = dict.fromkeys(name for _, name in lines)
        for name in names.keys() - self._swatches.keys():
            self._swatches[name] = plots.swatch(self.layout, palette.selector_colour(name))
        return [(name, [self._swatches[name]]) for name in names]

    def _add_curve(self, index: int) -> tuple[ColumnDataSource, Any, Any]:
        source = ColumnDataSource({"x": [], "fit": [], "lower": [], "upper": []}, name=f"curve-fit-{index}")
        band = self.layout.varea("x", "lower", "upper", source=source, fill_alpha=0.2)
        return source, band, self.layout.line("x", "fit", source=source, line_width=3)

    def _add_hover(self, result: CurveResult) -> None:
        position = "@x{%F %H:%M}" if result.x.is_date else "@x{%.5g}"
        formats = {"@x": "datetime" if result.x.is_date else "printf", "@fit": "printf"}
        tooltips = [(result.x.name, position), (result.y.name, "@fit{%.5g}")]
        lines = [line for _, _, line in self._curves]
        self.layout.add_tools(HoverTool(tooltips=tooltips, formatters=formats, renderers=lines, visible=False))

    def _add_probe(self) -> ColumnDataSource:
        plot, local = self.layout, ColumnDataSource({"x": []}, name="curve-local")
        shape = ColumnDataSource(
            {"x": [], "base": [], "kernel": [], "polynomial": []}, name="curve-probe", syncable=False
        )
        weights = ColumnDataSource({"x": [], "y": [], "size": []}, name="curve-weights", syncable=False)
        plot.varea("x", "base", "kernel", source=shape, color=palette.ORANGE, alpha=0.35)
        plot.scatter("x", "y", size="size", source=weights, fill_color=palette.ORANGE, fill_alpha=0.75, line_color=None)
        plot.line("x", "polynomial", source=shape, color="#8e44ad", line_width=4)
        sources = {"local": local, "shape": shape, "weights": weights, "rows": self._points, "y_range": plot.y_range}
        follow = CustomJS(args=sources, code=_PROBE)
        plot.js_on_event("mousemove", follow)
        plot.js_on_event("mouseleave", follow)
        return local

    @staticmethod
    def _shown(result: CurveResult) -> np.ndarray:
        rows = plots.shown_rows(len(result.x.values))
        return rows[np.isfinite(result.x.values[rows]) & np.isfinite(result.y.values[rows])]

    def _point_data(self, result: CurveResult) -> dict[str, Any]:
        rows = self._shown(result)
        data = {"x": plots.on_axis(result.x, result.x.values[rows]), "y": result.y.values[rows]}
        if result.settings["split"]:
            colours = np.full(len(rows), palette.POINTS)
            for curve in result.curves:
                colours[np.isin(rows, curve.group.rows)] = curve.group.colour
            data["colour"] = colours.tolist()
        return data
