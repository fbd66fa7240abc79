"""What lies behind a curve: its pilot, its errors, its slope, its residuals and its significance map."""

from collections.abc import Callable, Mapping

import numpy as np

from smoothers.core.compiled import Array
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, bandwidth_label, padded
from smoothers.plots.curves import at, by_group, group_colours, share_axis, share_marks
from smoothers.plots.figures import Chart, Figure, blanked
from smoothers.plots.marks import Mark
from smoothers.plots.scatter import MOST_POINTS, bulk, density_image, dots, scatter_of, shaded, widest
from smoothers.regression import RegressionFit, diagnostics

_VERDICTS = {"Too few rows": "#80808030", "Falls": palette.RED, "Unsure": "#b9a9d4", "Rises": palette.BLUE}
_VERDICT_CELLS = (200, 64)  # Across and up: about four pixels each.
_WORST_ERROR = 2.5  # Times the least. Beyond that the error would flatten the dip that matters.
_MOST_BINS = 40  # More bars than this would run together.
_FLARE = 0.3  # The axis follows a slope's band this share of its usual range beyond it, and no further.


def bandwidth_marks(chosen: Mapping[str, float], in_use: float | None = None) -> list[Mark]:
    """A dashed upright at each selector's bandwidth, and a solid one at the bandwidth in use."""
    made = [] if in_use is None else [marks.upright(in_use, palette.BLUE, "solid", 2, label="In use")]
    return made + [marks.upright(h, palette.selector_colour(name), size=2, label=name) for name, h in chosen.items()]


def _across(fit: RegressionFit, log: Logs) -> Axis:
    rows = scatter_of(fit.rows, as_image=len(fit.rows) > MOST_POINTS)
    return Axis.of(fit.rows.columns[0], padded(*rows.across, 0.02), log)


def _bandwidth_axis(fit: RegressionFit, log: Logs, *values: object) -> Axis:
    return Axis.around(bandwidth_label(fit.rows.columns[0], log), *values, log=True, margin=0.02)


def pilot(fit: RegressionFit, *, log: Logs = None) -> Figure:
    """The polynomials by blocks that the plug-in rules start from, and Mallows's Cp for each number of blocks."""
    found, rows = diagnostics.pilot_curves(fit), scatter_of(fit.rows, as_image=len(fit.rows) > MOST_POINTS)
    pieces = marks.lines(zip(found.xs, found.ys, strict=True), palette.ORANGE, size=2.5)
    if fit.outcome == "binary":
        y, layers = share_axis(fit), share_marks(fit, palette.POINTS)
    else:
        y = Axis.of(fit.rows.columns[-1], padded(*rows.up, 0.1), log)
        layers = rows.marks(palette.POINTS, len(fit.rows), "")
    blocks = Chart(_across(fit, log), y, [*layers, marks.upright(found.cuts), pieces], width=420)
    counts = np.arange(1, len(found.cp) + 1)
    every = len(counts) // 12 + 1
    x = Axis("Blocks N", (-0.5, len(counts) - 0.5), names=[str(n) * (n % every == 0) for n in counts.tolist()])
    layers = [marks.upright(found.count - 1), marks.line(counts - 1, found.cp, palette.ORANGE)]
    layers.append(marks.points(counts - 1, found.cp, palette.ORANGE, 8))
    cp = Chart(x, Axis.around("Mallows's Cp", found.cp, log=bool(found.cp.min() > 0), margin=0.08), layers)
    caption = (
        "The plug-in rules start from one polynomial per block. Cp weighs fit against block count, and lower is "
        f"better. The dashed line is at N = {found.count}."
    )
    return Figure.of(blocks, cp, caption=caption)


def cross_validation(fit: RegressionFit, chosen: Mapping[str, float] | None = None, *, log: Logs = None) -> Figure:
    """The leave-one-out error at each global bandwidth, with the ``chosen`` bandwidths marked by selector."""
    h, errors = diagnostics.cross_validation_curve(fit)
    local = fit.bandwidth.local is not None
    top = min(errors.max(), _WORST_ERROR * errors.min())
    y, in_view = Axis("Leave-one-out error", padded(errors.min(), top, 0.06)), np.convolve(errors <= top, [1, 1, 1])
    layers = bandwidth_marks(chosen or {}, None if local else fit.bandwidth.h)
    layers.append(marks.line(h, errors, palette.selector_colour("cv"), size=2.5, name="cv-curve"))
    caption = "How well each bandwidth predicts a row from all the others."
    caption += " The bandwidth in use varies from place to place, so it has no point on this axis." * local
    x = _bandwidth_axis(fit, log, h[in_view[1:-1] > 0], *(mark.data["x"] for mark in layers[:-1]))
    return Figure.of(Chart(x, y, layers), caption=caption)


def slope(fits: RegressionFit | Mapping[str, RegressionFit], *, log: Logs = None, colour: str | None = None) -> Figure:
    """The first derivative of each fit, with its band. A local constant fit lends its bandwidth to a local line."""
    groups, layers, heights = by_group(fits), [marks.level(0)], [0.0]
    for (label, fit), shade in zip(groups.items(), group_colours(groups, colour), strict=True):
        fit = fit if fit.degree else fit.refit(fit.bandwidth, degree=1)
        points = at(fit.rows.columns[0], fit.grid())
        band, shown = fit.band(points, derivative=1), fit.supported(points)
        estimate, lower, upper = (blanked(values, shown) for values in (fit.predict(points, 1), band.lower, band.upper))
        readout, ends = {label or "Slope": ("y",), "95 % band": ("lower", "upper")}, {"lower": lower, "upper": upper}
        layers.append(marks.band(points.values, lower, upper, shade))
        layers.append(marks.line(points.values, estimate, shade, size=2.5, label=label, extra=ends, readout=readout))
        usual = [np.nanmin(estimate), np.nanmax(estimate), np.nanquantile(lower, 0.05), np.nanquantile(upper, 0.95)]
        heights += np.clip(
            [np.nanmin(lower), np.nanmax(upper), *usual], *padded(min(usual), max(usual), _FLARE)
        ).tolist()
    spans = [_across(each, log).limits for each in groups.values()]
    column, log = fit.rows.columns[0], log or {}
    x = Axis.of(column, (min(spans)[0], max(high for _, high in spans)), log)
    unit = {"date": "day", "duration": "day", "time": "hour"}.get(column.kind, f"unit of {column.name}")
    unit = f"tenfold rise in {x.label}" if x.logged else unit
    response = f"the share with {fit.response} = {fit.counted}" if fit.outcome == "binary" else fit.response
    caption = f"The change in {response} per {unit}, with its 95 % pointwise band."
    return Figure.of(Chart(x, Axis.around("Slope", heights), layers), caption=caption)


def residuals(fit: RegressionFit, *, log: Logs = None) -> Figure:
    """Each row's y less the fit, against x. For a yes-or-no outcome, their means in bins."""
    column, axis, grid = fit.rows.columns[0], _across(fit, log), fit.grid()
    x, many = column.values, len(column.values) > MOST_POINTS
    left = fit.observed - (np.interp(x, grid, fit.predict(at(column, grid))) if many else fit.predict(column))
    if fit.outcome == "binary":
        return _binned_residuals(fit, axis, left)
    up = bulk(left)
    if many:
        rows = shaded(density_image(x, left, fit.rows.weight, axis.limits, up), palette.POINTS)
    else:
        rows = dots(x, left, palette.POINTS, len(x), fit.rows.weight)
    caption = "A pattern left here means too much smoothing. A changing spread means unequal noise."
    return Figure.of(Chart(axis, Axis("Residual", padded(*up, 0.06)), [rows, marks.level(0)]), caption=caption)


def _binned_residuals(fit: RegressionFit, axis: Axis, left: Array) -> Figure:
    """Single residuals would only trace the fit twice, once for yes and once for no."""
    x, chance = fit.rows.columns[0].values, np.clip(fit.observed - left, 0, 1)
    weight, single = (np.ones(len(x)) if each is None else each for each in (fit.rows.weight, fit.rows.single))
    cuts = np.quantile(x, np.linspace(0, 1, min(int(np.sqrt(len(x))), _MOST_BINS) + 1)[1:-1])
    which = np.unique(np.searchsorted(cuts, x), return_inverse=True)[1]
    share = weight / np.bincount(which, weight)[which]
    centres, means = np.bincount(which, share * x), np.bincount(which, share * left)
    reach = 2 * np.sqrt(np.bincount(which, share * single * chance * (1 - chance)) / np.bincount(which, weight))
    layers = [
        marks.level(0),
        marks.segments(centres, -reach, centres, reach, palette.POINTS, size=6, alpha=0.3, label="Two standard errors"),
        marks.points(centres, means, palette.BLUE, 7, label="Mean in a bin of rows"),
    ]
    caption = "About one dot in twenty should lie off its bar. More, or a run on one side, means too much smoothing."
    return Figure.of(Chart(axis, Axis.around("Residual", means, -reach, reach), layers), caption=caption)


def significance(fit: RegressionFit, *, log: Logs = None) -> Figure:
    """SiZer: where the curve surely rises or falls, at every bandwidth."""
    column, x = fit.rows.columns[0], _across(fit, log)
    grid = np.linspace(*scatter_of(fit.rows, as_image=len(fit.rows) > MOST_POINTS).across, _VERDICT_CELLS[0])
    h, verdicts = diagnostics.significance_map(fit, grid, _VERDICT_CELLS[1])
    ends = padded(np.log10(h[0]), np.log10(h[-1]), 0.5 / (len(h) - 1))  # A cell is centred on its bandwidth.
    cells = np.nan_to_num(verdicts + 2).astype(np.uint8)
    in_use = np.log10(fit.bandwidth.at(at(column, grid))[:, 0])
    layers = [marks.image(cells, grid[[0, -1]], ends, list(_VERDICTS.values()), name="significance-cells")]
    layers += [
        marks.line(grid, in_use, "#ffffff", size=5, alpha=0.7),
        marks.line(grid, in_use, "#666666", label="In use"),
    ]
    for label, colour in reversed(_VERDICTS.items()):  # An image has no legend, so boxes of no size stand in.
        layers.append(
            marks.boxes(grid[0], ends[0], grid[0], ends[0], colour[:7], 0.3 if colour[7:] else 1, label=label)
        )
    cell = (ends[1] - ends[0]) / len(h)
    limits = widest([ends, (in_use.min() - cell, in_use.max() + cell)])  # It may be finer than the map resolves.
    y = Axis(bandwidth_label(column, log), limits, "log", logged=True)
    caption = "Where the curve surely rises or falls, at every bandwidth (SiZer, 95 %)."
    return Figure.of(Chart(x, y, layers, grid=False, name="significance"), caption=caption)


def bias_and_variance(
    fit: RegressionFit, truth: Callable[[Array], Array], noise: Callable[[Array], Array], *, log: Logs = None
) -> Figure:
    """The exact squared bias and variance at each bandwidth, from the true mean and noise variance at points."""
    h, bias, variance = diagnostics.bias_and_variance(fit, truth, noise)
    total, in_use = bias + variance, fit.bandwidth.h if fit.bandwidth.local is None else None
    layers = [
        marks.line(h, bias, palette.ORANGE, size=2.5, label="Squared bias"),
        marks.line(h, variance, palette.SKY, size=2.5, label="Variance"),
        marks.line(h, total, palette.GREY, size=3.5, label="Mean squared error"),
        *bandwidth_marks({"optimal": float(h[total.argmin()])}, in_use),
    ]
    chart = Chart(_bandwidth_axis(fit, log, h), Axis("Mean squared error", (0, 5 * total.min() or 1)), layers)
    return Figure.of(chart, caption="Exact for these x, from the true curve and noise, and averaged over the range.")
