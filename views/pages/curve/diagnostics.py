"""The plots under the curve."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, FixedTicker, LinearColorMapper

from smoothers import Array
from smoothers.regression import diagnostics as library

from ...drawing import palette, plots
from ...widgets import text
from ..fits import regression_fit
from .result import CurveResult, selector_bandwidths

MARKED = ("rot", "dpi", "ste", "cv")
_VERDICTS = {"Falls": palette.RED, "Unsure": "#b9a9d4", "Rises": palette.BLUE}
_SPARSE = "rgba(128, 128, 128, 0.15)"


def _rows(result: CurveResult) -> tuple[Array, Array]:
    """Some of the first group's complete rows."""
    x, y = (column.values[result.curves[0].group.rows] for column in (result.x, result.y))
    shown = plots.shown_rows(len(x), 2000)
    shown = shown[np.isfinite(x[shown]) & np.isfinite(y[shown])]
    return x[shown], y[shown]


def pilot(result: CurveResult) -> Any:
    curves, (x, y) = library.pilot_curves(result.fit), _rows(result)
    blocks = plots.new_figure(result.x, result.y, y_range=plots.padded(y.min(), y.max(), 0.1))
    plots.draw_points(blocks, {"x": plots.on_axis(result.x, x), "y": y}, len(x))
    blocks.multi_line(
        [plots.on_axis(result.x, xs) for xs in curves.xs], curves.ys, color=palette.ORANGE, line_width=2.5
    )
    for cut in curves.cuts:
        plots.mark(blocks, plots.on_axis(result.x, cut), palette.GREY)
    counts = np.arange(1, len(curves.cp) + 1)
    cp = plots.new_figure("Blocks N", "Mallows's Cp", y_axis_type="log" if curves.cp.min() > 0 else "linear")
    cp.line(counts, curves.cp, color=palette.ORANGE, line_width=2)
    cp.scatter(counts, curves.cp, color=palette.ORANGE, size=8)
    cp.xaxis.ticker = FixedTicker(ticks=counts[:: len(counts) // 21 + 1].tolist())
    plots.mark(cp, curves.count, palette.GREY)
    return plots.side_by_side(
        plots.captioned(
            blocks,
            result.curves[0].group.says("The plug-in rules start from one polynomial per block of equal counts."),
        ),
        plots.captioned(
            cp, f"Cp weighs fit against block count; lower is better. The dashed line is at N = {curves.count}."
        ),
    )


def cross_validation(result: CurveResult) -> Any:
    h, errors = library.cross_validation_curve(result.fit)
    limits = plots.padded(errors.min(), min(errors.max(), 2.5 * errors.min()), 0.06)
    plot = plots.new_figure(
        plots.bandwidth_label(result.x), "Leave-one-out squared error", x_axis_type="log", y_range=limits
    )
    plot.line(h, errors, color=palette.selector_colour("cv"), line_width=2.5, name="cv-curve")
    plots.mark_bandwidths(plot, selector_bandwidths(result, MARKED) | {"in use": result.fit.bandwidth.h})
    return plots.captioned(
        plot, result.curves[0].group.says("How well each bandwidth predicts a row from all the others.")
    )


def slope(result: CurveResult) -> Any:
    unit = "day" if result.x.is_date else f"unit of {result.x.name}"
    plot = plots.new_figure(result.x, "Slope")
    plots.mark(plot, 0, palette.GREY, "width")
    heights = []
    for curve in result.curves:
        fit = (
            curve.fit
            if curve.fit.degree
            else regression_fit(result.dataset, {**result.settings, "degree": 1}, curve.fit.bandwidth.h, curve.group)
        )
        x, band, estimate = (
            plots.on_axis(result.x, curve.grid),
            fit.band(curve.grid, derivative=1),
            fit.predict(curve.grid, 1),
        )
        plot.varea(x, band.lower, band.upper, color=curve.group.colour, alpha=0.2)
        plot.line(x, estimate, color=curve.group.colour, line_width=2.5)
        heights += [0, estimate.min(), estimate.max(), np.quantile(band.lower, 0.05), np.quantile(band.upper, 0.95)]
    plot.y_range.update(**dict(zip(("start", "end"), plots.padded(min(heights), max(heights), 0.1), strict=True)))
    return plots.captioned(plot, f"The change in {result.y.name} per {unit}, with its 95 % pointwise band.")


def residuals(result: CurveResult) -> Any:
    x, y = _rows(result)
    plot = plots.new_figure(result.x, "Residual")
    plots.draw_points(plot, {"x": plots.on_axis(result.x, x), "y": y - result.fit.predict(x)}, len(x))
    plots.mark(plot, 0, palette.GREY, "width")
    caption = "A pattern left here means too much smoothing. A changing spread means unequal noise."
    return plots.captioned(plot, result.curves[0].group.says(caption))


def significance(result: CurveResult, set_bandwidth: Callable[[float], None]) -> Any:
    grid = result.fit.grid(200)
    h, verdicts = library.significance_map(result.fit, grid)
    x, half_row = plots.on_axis(result.x, grid), np.sqrt(h[1] / h[0])
    bottom, top = h[0] / half_row, h[-1] * half_row
    ranges: dict[str, Any] = {"x_range": plots.padded(x[0], x[-1], 0.02), "y_range": (bottom, top)}
    plot = plots.new_figure(result.x, "Bandwidth h", y_axis_type="log", tools="save", name="significance", **ranges)
    colours = LinearColorMapper(palette=list(_VERDICTS.values()), low=-1.5, high=1.5, nan_color=_SPARSE)
    image = ColumnDataSource({"image": [verdicts.astype(np.float32)]})
    plot.image("image", x=x[0], y=bottom, dw=x[-1] - x[0], dh=top - bottom, source=image, color_mapper=colours)
    plots.mark(plot, result.fit.bandwidth.h, "#111111", "width", "solid")
    plot.on_event(Tap, lambda event: set_bandwidth(float(h[np.abs(np.log(h / max(event.y, bottom))).argmin()])))
    caption = "Where the curve surely rises or falls, at every bandwidth (SiZer, 95 %). Click a row to use its h."
    key = text.colour_key({**_VERDICTS, "Too few rows": "rgba(128, 128, 128, 0.4)"}, "■")
    return plots.captioned(plot, result.curves[0].group.says(caption), key)


def bias_and_variance(result: CurveResult) -> Any:
    model, factor = result.model, result.dataset.source["noise"] ** 2
    assert model is not None
    h, bias, variance = library.bias_and_variance(result.fit, model.truth, lambda x: factor * model.noise(x))
    total = bias + variance
    plot = plots.new_figure(
        plots.bandwidth_label(result.x), "Mean squared error", x_axis_type="log", y_range=(0, 5 * total.min())
    )
    parts = {
        "Squared bias": (bias, palette.ORANGE),
        "Variance": (variance, palette.SKY),
        "Their sum": (total, palette.GREY),
    }
    lines = [(label, [plot.line(h, values, color=colour, line_width=2.5)]) for label, (values, colour) in parts.items()]
    plots.mark_bandwidths(plot, {"optimal": float(h[total.argmin()]), "in use": result.fit.bandwidth.h}, lines)
    return plots.captioned(plot, "Exact for these x, from the true curve and noise, and averaged over the range.")
