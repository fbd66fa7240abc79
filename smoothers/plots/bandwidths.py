"""A bandwidth as a function of place: a line for one predictor, and maps for more."""

from dataclasses import replace

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth
from smoothers.core.text import plain
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, bandwidth_label, padded
from smoothers.plots.contours import colour_scale, contours, room_in
from smoothers.plots.curves import at
from smoothers.plots.figures import Chart, ColourScale, Figure, blanked
from smoothers.plots.planes import Plane
from smoothers.plots.scatter import bulk, shown_rows
from smoothers.plots.surfaces import h_label, relief

_UNLABELLED = 250  # Pixels of height, up to which labels would hide a map.


def small_map(
    plane: Plane,
    values: Array,
    scale: ColourScale,
    shown: np.ndarray,
    axes: tuple[Axis, Axis],
    title: str,
    height: int = 320,
    width: int = 300,
) -> Chart:
    """A map on ``plane``. One that is all one colour gives its value in its title."""
    room, seen = room_in(width, height) if height > _UNLABELLED else None, values[shown & np.isfinite(values)]
    if len(seen) and len(levels := {plain(seen.min()), plain(seen.max())}) == 1:
        title = f"{title or scale.label}: {levels.pop().replace('-', '−')} everywhere"
    layers = contours(plane.axis(plane.across), plane.axis(plane.up), values, scale, shown, room=room)
    return Chart(*axes, layers, title, height, width, scale, grid=False)


def bandwidth(chosen: Bandwidth, *, across: int = 0, up: int = 1, log: Logs = None) -> Figure:
    """The bandwidth in use over the range of the data, widening included.

    With several predictors there is a map for each of ``across`` and ``up``, and the others are held at their medians.
    """
    columns = chosen.columns
    if not columns:
        raise DataError("This bandwidth belongs to no data, so it has no range to be drawn over. Plot a fit's own.")
    if len(columns) == 1:
        values = columns[0].values
        x, rug = np.linspace(*bulk(values), 401), values[shown_rows(len(values), 500)]
        h = chosen.at(at(columns[0], x))[:, 0]
        y, colour = Axis(bandwidth_label(columns[0], log), (0, 1.15 * h.max())), palette.selector_colour(chosen.method)
        layers = [marks.segments(rug, 0, rug, 0.04 * h.max(), palette.POINTS, size=1, alpha=0.6)]
        layers.append(marks.line(x, h, colour, size=3, label=chosen.method, readout={"h": ("y",)}))
        return Figure.of(
            Chart(Axis.of(columns[0], padded(x[0], x[-1], 0.02), log), y, layers),
            caption="The bandwidth in use at each point, over a rug of the rows.",
        )
    if across == up or not {across, up} <= set(range(len(columns))):
        raise DataError(f"across and up must be two different whole numbers from 0 to {len(columns) - 1}.")
    lower, upper = np.array([bulk(column.values) for column in columns]).T
    plane = Plane(columns, lower, upper, across, up, np.array([np.median(c.values) for c in columns]), 50)
    h, axes, shown = chosen.at(plane.labelled(plane.points)), plane.axes(log), np.ones((plane.size,) * 2, bool)
    charts, reliefs = [], []
    for axis in (across, up):
        values, label = blanked(plane.square(h[:, axis]), shown), h_label(plane, axis, log)
        charts.append(small_map(plane, values, colour_scale(label, [values], log=True), shown, axes, "", width=400))
        reliefs.append(relief(plane, values, Axis.around(label, values), "", log))
    return replace(Figure.of(*charts), reliefs=reliefs)
