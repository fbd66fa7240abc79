"""What lies behind a density: the estimators at a bound, the pilot curvature, and the selectors' criteria."""

from collections.abc import Callable, Mapping

import numpy as np

from smoothers import density as library
from smoothers.core.compiled import Array
from smoothers.core.text import plain
from smoothers.density import DensityFit
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, bandwidth_label, padded
from smoothers.plots.curve_diagnostics import bandwidth_marks
from smoothers.plots.curves import at, group_colours, rival_colours
from smoothers.plots.densities import ESTIMATORS, bars_of, density_label, floats, zone_mark
from smoothers.plots.figures import Chart, Figure, blanked

_ZONES_SHOWN = 10  # With one bound, the plot opens on this many widths of its zone, or the zone would be a sliver.


def boundary(
    fit: DensityFit,
    *,
    compare: Mapping[str, DensityFit] | None = None,
    truth: Callable[[Array], Array] | None = None,
    log: Logs = None,
    colour: str | None = None,
) -> Figure:
    """A close view of the three estimators at the bound where the density is higher, and of other fits by label."""
    grid = floats(library.boundary_grid(fit))
    points = at(fit.rows.columns[0], grid)
    ours, (lower, upper) = fit.pdf(points), (floats([] if end is None else [end]) for end in fit.bounds)
    slack = (grid[1] - grid[0]) / 2
    inside = (grid > lower.max(initial=-np.inf) - slack) & (grid < upper.min(initial=np.inf) + slack)
    x, top = Axis.of(points, (grid[0], grid[-1]), log), 1.3 * float(ours.max()) or 1.0
    layers = [zone_mark(fit, 0, top), bars_of(fit).mark(palette.POINTS)]
    layers += [marks.line(grid, truth(grid), palette.TRUTH, label="True density")] if truth else []
    for name, (shade, dash) in ESTIMATORS.items():
        pdf = fit.refit(estimator=name).pdf(points)
        pdf = blanked(pdf, inside | (name == "classical"))  # Only that one passes the bound.
        layers.append(marks.line(grid, pdf, shade, size=2.2, dash=dash, label=name.capitalize()))
    (colour,), compare = group_colours({"": fit}, colour), compare or {}
    for (label, other), shade in zip(compare.items(), rival_colours(compare, colour), strict=True):
        layers.append(marks.line(grid, blanked(other.pdf(points), inside), shade, size=1.8, label=label))
    layers.append(marks.line(grid, blanked(ours, inside), colour, size=3, label="Local linear"))
    caption = "At one bandwidth: the classical estimate spills past the bound and sags; reflection forces a flat start."
    return Figure.of(Chart(x, Axis(density_label(fit, x), (0, top)), layers), caption=caption)


def pilot_curvature(fit: DensityFit, *, log: Logs = None) -> Figure:
    """What τ and δ do to the second derivative that Cheng's selector measures."""
    pilot = library.pilot_curvature(fit)
    grid, y = floats(pilot.points), Axis.around("Pilot second derivative", 0, pilot.plain, pilot.adjusted)
    layers = [
        zone_mark(fit, *y.limits),
        marks.level(0),
        marks.line(grid, pilot.plain, palette.GREY, dash="dashed", label="Unadjusted (τ = 0)"),
        marks.line(grid, pilot.adjusted, palette.selector_colour("cheng"), size=2.5, label="With τ and δ"),
    ]
    caption = (
        f"The curvature is measured at the pilot bandwidth a = {plain(pilot.a)}. Near a bound that is mostly noise, "
        "which shrinks h; within τa of it, δ widens the pilot or leaves it out."
    )
    zones, shown = layers[0].data, grid
    if len(zones["left"]) == 1:
        left, right = zones["left"][0], zones["right"][0]
        shown = np.clip(grid, *padded(left, right, _ZONES_SHOWN - 1))
    x = Axis.of(fit.rows.columns[0], padded(shown.min(), shown.max(), 0.02), log)
    return Figure.of(Chart(x, y, layers), caption=caption)


def bandwidth_equation(fit: DensityFit, *, log: Logs = None) -> Figure:
    """The two sides of the equation that "cheng" or "sj" solved."""
    sides, colour = library.bandwidth_equation(fit), palette.selector_colour(fit.bandwidth.method)
    root = f"{'Root' if sides.solved else 'No root; in use'}: {plain(sides.root)}"
    layers = [
        marks.line(sides.h, sides.h, palette.GREY, dash="dashed", label="h itself"),
        marks.line(sides.h, sides.rule, colour, size=2.5, label="Best h for the curvature measured at a(h)"),
        marks.points(sides.root, sides.root, colour, 11, label=root),
    ]
    x = Axis.around(bandwidth_label(fit.rows.columns[0], log), sides.h, sides.root, log=True, margin=0.02)
    chart = Chart(x, Axis.around("The rule's bandwidth", sides.h, sides.rule, log=True), layers)
    return Figure.of(chart, caption="The bandwidth is the h that the rule gives back unchanged.")


def density_cross_validation(fit: DensityFit, *, log: Logs = None) -> Figure:
    """The criterion that "lscv" minimised."""
    h, scores = library.cross_validation_curve(fit)
    layers = [
        *bandwidth_marks({"lscv": fit.bandwidth.h}),
        marks.line(h, scores, palette.selector_colour("lscv"), size=2.5),
    ]
    x = Axis.around(bandwidth_label(fit.rows.columns[0], log), h, log=True, margin=0.02)
    chart = Chart(x, Axis.around("Cross-validation score", scores[np.isfinite(scores)]), layers)
    return Figure.of(chart, caption="An estimate of the integrated squared error, less a constant.")
