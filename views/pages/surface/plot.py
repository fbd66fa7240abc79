"""The Surface page's main plot: a heat map, and two slices through a point on it."""

from typing import Any

import numpy as np
from bokeh.layouts import column
from bokeh.models import ColumnDataSource

from ...drawing import maps, palette, plots
from .result import Slice, SurfaceResult

_SLICE_COLOURS = (palette.RED, palette.PINK)


class SurfacePlot:
    def __init__(self, result: SurfaceResult) -> None:
        plane, response = result.plane, result.fit.response
        self.map = maps.HeatMap(plane, response, "surface-image", height=plots.MAIN_HEIGHT + 40, name="surface-map")
        self.map.add_rows(plane)
        plot = self.map.plot
        self._guides = ColumnDataSource({"xs": [], "ys": [], "colour": []})
        plot.multi_line("xs", "ys", source=self._guides, color="colour", line_width=2, line_dash="dashed")
        self._footprint = ColumnDataSource({"xs": [], "ys": []}, name="surface-footprint")
        plot.multi_line("xs", "ys", source=self._footprint, color="#111", line_width=4.5)
        ring = plot.multi_line("xs", "ys", source=self._footprint, color=palette.ORANGE, line_width=2.5)
        blank = plot.scatter([np.nan], [np.nan], marker="square", size=14, color="gray", alpha=0.2)
        plots.add_legend(plot, [("Kernel, to ± h. Click to move the slices", [ring]), ("No data", [blank])])
        self._slices, figures = [], []
        for k, (index, shared) in enumerate(((plane.across, plot.x_range), (plane.up, plot.y_range))):
            height = (plots.MAIN_HEIGHT + 40) // 2
            figure = plots.new_figure(
                plane.columns[index], response, height=height, x_range=shared, toolbar_location=None
            )
            figure.xaxis.ticker.desired_num_ticks = figure.yaxis.ticker.desired_num_ticks = 4
            source = ColumnDataSource({"x": [], "fit": [], "truth": []}, name=f"surface-slice-{k}")
            band = ColumnDataSource({"xs": [], "ys": []})
            figure.patches("xs", "ys", source=band, color=_SLICE_COLOURS[k], fill_alpha=0.22, line_alpha=0)
            figure.line("x", "truth", source=source, color=palette.TRUTH, line_width=2, line_dash="dashed")
            figure.line("x", "fit", source=source, color=_SLICE_COLOURS[k], line_width=2.5)
            self._slices.append((source, band, plots.mark(figure, 0, palette.GREY, dash="dotted"), figure))
            figures.append(figure)
        self.layout = plots.in_a_row(plot, column(*figures, sizing_mode="stretch_width"), least=(420, 280))
        self._image: Any = None
        self.update(result)

    def update(self, result: SurfaceResult) -> None:
        plane, images, response = result.plane, result.images, result.fit.response
        layer = result.settings["show"] if result.settings["show"] in images else "fit"
        if images[layer] is not self._image:
            self._image = images[layer]
            if layer == "error":
                self.map.show(
                    self._image,
                    maps.limits([self._image], centred=True),
                    palette=maps.DIVERGING,
                    label="Fit less truth",
                )
            else:
                span = maps.limits([images[name] for name in ("fit", "truth") if name in images])
                self.map.show(self._image, span, label=response if layer == "fit" else f"True {response}")
            self.map.outline(plane, self._image)
        self._footprint.data = maps.footprints(plane, plane.at[None], result.footprint)
        xs, ys = plane.on_axes(np.array([plane.line(plane.across, 2), plane.line(plane.up, 2)]))
        self._guides.data = {"xs": xs.tolist(), "ys": ys.tolist(), "colour": list(_SLICE_COLOURS)}
        low, high = maps.limits([images["fit"]], trim=0)
        for index, each, (source, band, mark, figure) in zip(
            (plane.across, plane.up), result.slices, self._slices, strict=True
        ):
            x = plots.on_axis(plane.columns[index], each.x)
            truth = np.full(len(x), np.nan) if each.truth is None else each.truth
            source.data, band.data = {"x": x, "fit": each.fitted, "truth": truth}, _band_patches(x, each)
            mark.location = plots.on_axis(plane.columns[index], float(plane.at[index]))
            figure.y_range.start, figure.y_range.end = plots.padded(low, high, 0.15)


def _band_patches(x: np.ndarray, each: Slice) -> dict[str, list[np.ndarray]]:
    """One patch for each stretch that has data."""
    shown = np.flatnonzero(np.isfinite(each.fitted))
    runs = [run for run in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1) if len(run)]
    return {
        "xs": [np.r_[x[run], x[run[::-1]]] for run in runs],
        "ys": [np.r_[each.lower[run], each.upper[run[::-1]]] for run in runs],
    }
