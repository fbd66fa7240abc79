"""The plots under the surface."""

from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColorBar, LogColorMapper

from smoothers import DataError
from smoothers.regression.multivariate import Estimates, estimates

from ...drawing import maps, palette, plots
from ...widgets import text
from ...widgets.selector import named
from ..fits import fit_key, regression_fit
from .result import SurfaceResult

_MARKED = {"multi-rot": "triangle", "multi-pi": "square", "cv": "diamond"}
_MOST_BLOCKINGS = 24


def _estimates(result: SurfaceResult) -> tuple[Estimates, str]:
    """What a plug-in rule found, and a sentence if that is not the selector in use."""
    key = ("estimates", fit_key(result.settings, result.choice))
    found = result.dataset.remember(key, lambda: estimates(result.fit))
    return found, "" if found.method == result.fit.bandwidth.method else f" From {found.method}, for comparison."


def _counts(blocks: tuple[int, ...]) -> str:
    return "×".join(map(str, blocks))


def blocks(result: SurfaceResult) -> Any:
    (found, source), plane = _estimates(result), result.plane
    over_data, (x, y) = plane.figure(), plane.on_axes(plane.rows())
    plots.draw_points(over_data, {"x": x, "y": y}, len(x))
    others = np.delete(np.arange(len(plane.at)), [plane.across, plane.up])
    slack = 1e-9 * (plane.upper - plane.lower)
    crossed = ((found.boxes[:, 0] - slack <= plane.at) & (plane.at <= found.boxes[:, 1] + slack))[:, others].all(axis=1)
    xs, ys = plane.on_axes(found.boxes[crossed])
    colour = palette.selector_colour(found.method)
    over_data.quad(
        left=xs[:, 0],
        right=xs[:, 1],
        bottom=ys[:, 0],
        top=ys[:, 1],
        fill_alpha=0,
        color=colour,
        line_width=2.5,
        name="surface-blocks",
    )

    best = sorted(found.cp, key=lambda counts: (counts != found.blocks, found.cp[counts]))[:_MOST_BLOCKINGS]
    shown = [counts for counts in found.cp if counts in best]
    labels, values = [_counts(counts) for counts in shown], [found.cp[counts] for counts in shown]
    cp = plots.new_figure(
        "Blocks per axis", "Mallows's Cp", x_range=labels, y_axis_type="log" if min(values) > 0 else "linear"
    )
    cp.scatter(
        labels,
        values,
        size=[14 if counts == found.blocks else 8 for counts in shown],
        color=[colour if counts == found.blocks else palette.GREY for counts in shown],
    )
    cp.xaxis.major_label_orientation = 1.0
    some = f" The best {len(shown)} of {len(found.cp)}." if len(shown) < len(found.cp) else ""
    return plots.side_by_side(
        plots.captioned(
            over_data, f"A quartic is fitted in each of {_counts(found.blocks)} blocks of equal counts.{source}"
        ),
        plots.captioned(cp, f"Cp weighs fit against block count; lower is better.{some}"),
    )


def curvature(result: SurfaceResult) -> Any:
    (found, source), names = _estimates(result), result.fit.names

    def matrix(values: np.ndarray) -> Any:
        frame = pd.DataFrame(values, columns=names)
        frame.insert(0, "", names, allow_duplicates=True)
        return text.pane(text.table(frame))

    return plots.side_by_side(
        plots.captioned(
            matrix(found.curvature), f"C: the mean product of the second derivatives along two predictors.{source}"
        ),
        plots.captioned(
            matrix(found.standard_curvature),
            "The same in standard deviations. A larger diagonal entry asks for a narrower bandwidth.",
        ),
    )


def amise(result: SurfaceResult) -> Any:
    (found, source), plane, h = _estimates(result), result.plane, result.fit.bandwidth.h
    chosen = {}
    for name in _MARKED:
        choice = result.choice if getattr(result.choice, "name", "") == name else named("regression", name)
        try:
            chosen[name] = regression_fit(result.dataset, result.settings, choice).bandwidth.h
        except DataError:
            continue
    both, marks = [plane.across, plane.up], np.array([h, *chosen.values()])
    x, y = np.geomspace(marks[:, both].min(axis=0) / 2.5, marks[:, both].max(axis=0) * 2.5, 80).T
    grid = np.tile(h, (80, 80, 1))
    grid[..., plane.across], grid[..., plane.up] = np.meshgrid(x, y)
    error = found.amise(grid)
    ranges = {"x_range": (x[0], x[-1]), "y_range": (y[0], y[-1]), "x_axis_type": "log", "y_axis_type": "log"}
    across, up = (plots.bandwidth_label(plane.columns[index]) for index in both)
    plot = plots.new_figure(across, up, height=380, **ranges)
    colours = LogColorMapper(palette=maps.SEQUENTIAL[::-16], low=error.min(), high=min(error.max(), 8 * error.min()))
    plot.image([error], x=x[0], y=y[0], dw=x[-1] - x[0], dh=y[-1] - y[0], color_mapper=colours)
    bar = ColorBar(color_mapper=colours, title="Estimated AMISE", width=12)
    plots.plain_log_ticks(bar)
    plot.add_layout(bar, "right")
    entries = []
    for name, width in chosen.items():
        style = {"marker": _MARKED[name], "size": 15, "fill_color": palette.selector_colour(name), "line_color": "#111"}
        entries.append((name, [plot.scatter(width[both[:1]], width[both[1:]], **style)]))
    in_use = plot.scatter(h[both[:1]], h[both[1:]], size=26, fill_alpha=0, line_color=palette.RED, line_width=2.5)
    plots.add_legend(plot, [*entries, ("in use", [in_use])])
    held = " The other bandwidths are held at their values in use." if len(h) > 2 else ""
    return plots.captioned(plot, f"The estimated error of the fit at each pair of bandwidths.{source}{held}")
