"""An average against its bandwidth, and the bootstrap's error that chose it."""

import math
from collections.abc import Mapping

import numpy as np

from smoothers.averages import Average, diagnostics
from smoothers.averages.estimands import AverageDensity
from smoothers.core.errors import DataError
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, bandwidth_label
from smoothers.plots.curve_diagnostics import bandwidth_marks
from smoothers.plots.figures import Chart, Figure

_HEIGHT = 390
_PARTS = {"Squared bias": palette.ORANGE, "Variance": palette.SKY}


def _label(result: Average, log: Logs) -> str:
    return bandwidth_label(result.rows.columns[0], log)


def average(
    result: Average,
    *,
    term: int | str = 0,
    path: diagnostics.Path | None = None,
    error: diagnostics.ErrorCurve | None = None,
    chosen: Mapping[str, float] | None = None,
    least_squares: bool | diagnostics.Estimate = True,
    log: Logs = None,
) -> Figure:
    """An average and its 95 % band against the bandwidth, which shows how much the choice matters.

    Args:
        term: Which slope or derivative, by name or position.
        path: The estimates over bandwidths, if they have been worked out already.
        error: Add the bootstrap's error beside it.
        chosen: Bandwidths to mark, by selector. By default, the result's own.
        least_squares: Mark the slope of a linear regression, where that compares. It may be given ready made.
        log: As for `curve`.
    """
    if term not in (*result.names, *range(len(result.names))):
        raise DataError(f"There is no term {term!r}. Choose from {', '.join(result.names)}.")
    index = result.names.index(term) if isinstance(term, str) else term
    path = path or diagnostics.Path(result)
    chosen = chosen or {result.bandwidth.method: float(np.ravel(result.bandwidth.h)[0])}
    value, margin = path.value[:, index], result.critical(0.95) * path.stderr[:, index]
    reach = 2 * float(np.median(margin))  # The band flares at the narrowest bandwidths.
    heights, ends = (
        [*np.quantile(value, (0.1, 0.9)) + np.array([-reach, reach])],
        {"lower": value - margin, "upper": value + margin},
    )
    readout = {"Estimate": ("y",), "95 % interval": ("lower", "upper")}
    layers = [
        marks.band(path.h, value - margin, value + margin, palette.BLUE, label="95 % band"),
        marks.line(path.h, value, palette.BLUE, size=3, extra=ends, label="Estimate", readout=readout),
        *bandwidth_marks(chosen),
    ]
    if linear := diagnostics.least_squares(result) if least_squares is True else least_squares:
        heights.append(linear.value[index])
        layers.append(marks.level(linear.value[index], dash="dotted", size=2, label="Least squares"))
    x = Axis.around(_label(result, log), path.h, list(chosen.values()), log=True, margin=0.02)
    name = "Average density" if isinstance(result._estimand, AverageDensity) else f"Estimate for {result.names[index]}"
    estimate = Chart(x, Axis.around(name, heights), layers, height=_HEIGHT, width=400)
    return (Figure.of(estimate) if error is None else Figure.of(_error_chart(error, x), estimate)).of_fits(result)


def _error_chart(error: diagnostics.ErrorCurve, x: Axis) -> Chart:
    parts = error.squared_bias / error.least, error.variance / error.least
    layers = [
        marks.line(error.h, y, colour, label=label) for y, (label, colour) in zip(parts, _PARTS.items(), strict=True)
    ]
    layers.append(
        marks.line(error.h, sum(parts), palette.GREY, size=3.5, label="Mean squared error", name="averages-curve")
    )
    layers.append(marks.points(error.chosen, 1, palette.selector_colour("m-bootstrap"), 13, name="averages-minimum"))
    return Chart(x, Axis("Bootstrap MSE, over its minimum", (0, 2.5)), layers, height=_HEIGHT, width=400)


def bandwidth_against_m(
    result: Average, m: int, chosen: Mapping[str, float], *, pilot: float | None = None, log: Logs = None
) -> Figure:
    """The bootstrap's bandwidth for each resample size. ``chosen`` holds that at ``m``, and the plug-in's."""
    sizes, h = diagnostics.bandwidth_by_m(result, pilot)
    colour = palette.selector_colour("m-bootstrap")
    layers = [
        marks.upright(math.sqrt(sizes[-1]), dash="dotted", label="√n"),
        marks.level(chosen["plug-in"], palette.selector_colour("plug-in"), size=2, label="plug-in"),
        marks.line(sizes, h, colour, size=2.5, label="m-bootstrap"),
        marks.points(m, chosen["m-bootstrap"], colour, 13, label="This m"),
    ]
    x, y = (
        Axis.around("Resample size m", sizes, log=True),
        Axis.around(_label(result, log), h, list(chosen.values()), log=True),
    )
    caption = "As m nears n, the bootstrap leans on its pilot, the plug-in. Look for a steady stretch near √n."
    return Figure.of(Chart(x, y, layers), caption=caption)
