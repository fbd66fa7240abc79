"""The plots under the density."""

from typing import Any

import numpy as np
from bokeh.models import BoxAnnotation

from smoothers import density
from smoothers.text import plain

from ...drawing import palette, plots
from ...widgets import text
from .plot import RIVAL_COLOURS, RIVAL_DASHES, ZONE, draw_bars
from .result import RIVALS, DensityResult, floats


def _shade_zones(plot: Any, result: DensityResult) -> None:
    for left, right in plots.on_axis(result.x, floats(np.ravel(density.boundary_zones(result.fit))).reshape(-1, 2)):
        plot.add_layout(
            BoxAnnotation(left=left, right=right, fill_color=ZONE, fill_alpha=0.18, line_alpha=0, level="underlay")
        )


def boundary(result: DensityResult) -> Any:
    first, grid = result.estimates[0], floats(density.boundary_grid(result.fit))
    x, ours = plots.on_axis(result.x, grid), result.fit.pdf(grid)
    plot = plots.new_figure(result.x, "Density", x_range=(x[0], x[-1]), y_range=(0, 1.3 * ours.max() or 1))
    _shade_zones(plot, result)
    draw_bars(plot, result, first)
    lines = [("Local linear", [plot.line(x, ours, color=first.group.colour, line_width=3)])]
    for name in RIVALS:
        style = {"color": RIVAL_COLOURS[name], "line_dash": RIVAL_DASHES[name], "line_width": 2.2}
        lines.append((name.capitalize(), [plot.line(x, result.fit.refit(estimator=name).pdf(grid), **style)]))
    if result.model is not None:
        lines.append(("True density", [plot.line(x, result.model.truth(grid), color=palette.TRUTH, line_width=2)]))
    plots.add_legend(plot, lines)
    caption = "At one bandwidth: the classical estimate spills past the bound and sags; reflection forces a flat start."
    return plots.captioned(plot, first.group.says(caption))


def curvature(result: DensityResult) -> Any:
    pilot = density.pilot_curvature(result.fit)
    x, plot = plots.on_axis(result.x, floats(pilot.points)), plots.new_figure(result.x, "Pilot second derivative")
    _shade_zones(plot, result)
    plots.mark(plot, 0, palette.GREY, "width")
    unadjusted = plot.line(x, pilot.plain, color=palette.GREY, line_width=2, line_dash="dashed")
    adjusted = plot.line(x, pilot.adjusted, color=palette.selector_colour("cheng"), line_width=2.5)
    plots.add_legend(plot, [("With τ and δ", [adjusted]), ("Unadjusted (τ = 0)", [unadjusted])])
    caption = (
        f"The curvature is measured at the pilot bandwidth a = {plain(pilot.a)}. Near a bound that is mostly noise, "
        "which shrinks h; within τa of it, δ widens the pilot or leaves it out."
    )
    return plots.captioned(plot, result.estimates[0].group.says(caption))


def equation(result: DensityResult) -> Any:
    sides, colour = density.bandwidth_equation(result.fit), palette.selector_colour(result.fit.bandwidth.method)
    plot = plots.new_figure(
        plots.bandwidth_label(result.x), "The rule's bandwidth", x_axis_type="log", y_axis_type="log"
    )
    identity = plot.line(sides.h, sides.h, color=palette.GREY, line_width=2, line_dash="dashed")
    rule = plot.line(sides.h, sides.rule, color=colour, line_width=2.5)
    root = plot.scatter([sides.root], [sides.root], size=11, color=colour)
    label = f"{'Root' if sides.solved else 'No root; in use'}: {plain(sides.root)}"
    plots.add_legend(
        plot, [("Best h for the curvature measured at a(h)", [rule]), ("h itself", [identity]), (label, [root])]
    )
    return plots.captioned(
        plot, result.estimates[0].group.says("The bandwidth is the h that the rule gives back unchanged.")
    )


def cross_validation(result: DensityResult) -> Any:
    plot = plots.new_figure(plots.bandwidth_label(result.x), "Cross-validation score", x_axis_type="log")
    plot.line(*density.cross_validation_curve(result.fit), color=palette.selector_colour("lscv"), line_width=2.5)
    plots.mark_bandwidths(plot, {"lscv": result.fit.bandwidth.h})
    return plots.captioned(plot, "An estimate of the integrated squared error, less a constant.")


def bandwidths(result: DensityResult) -> Any:
    table = density.bandwidth_table(result.fit)
    shown = table.drop(columns="note").rename(columns=lambda name: name if name == "sj" else name.capitalize())
    notes = [f"{row.adjustment}: {row.note}" for row in table.itertuples() if row.note]
    caption = "Cheng's bandwidth for each stage and each treatment of the boundary, beside Sheather and Jones's."
    return plots.captioned(
        text.pane(text.table(shown) + "<br>" + text.note_list(notes)), result.estimates[0].group.says(caption)
    )
