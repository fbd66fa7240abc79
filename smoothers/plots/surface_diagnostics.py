"""What lies behind a surface's bandwidths: the pilot's blocks, the estimated error, and the pilot's own bias."""

from collections.abc import Mapping

import numpy as np

from smoothers.core.compiled import Array
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, bandwidth_label
from smoothers.plots.contours import colour_scale, contours, room_in
from smoothers.plots.figures import Chart, Figure
from smoothers.plots.planes import Plane
from smoothers.plots.scatter import dots
from smoothers.regression import Estimates, pilot_bias_ratio

_MARKERS = ("triangle", "square", "diamond", "circle")
_GREYS = ("#f1f3f5", "#7d8590")  # The selectors' colours would be lost on a coloured map.
_MOST_BLOCKINGS = 16
_WORST_ERROR = 8  # Errors above this many times the least all share one colour.


def _counts(blocks: tuple[int, ...]) -> str:
    return "×".join(map(str, blocks))


def pilot_blocks(found: Estimates, plane: Plane, *, log: Logs = None) -> Figure:
    """The pilot's blocks that a plane passes through, and Mallows's Cp for the best numbers of blocks."""
    both, colour = [plane.across, plane.up], palette.selector_colour(found.method)
    slack = 1e-9 * (plane.upper - plane.lower)
    holds = (found.boxes[:, 0] - slack <= plane.at) & (plane.at <= found.boxes[:, 1] + slack)
    (left, bottom), (right, top) = found.boxes[np.delete(holds, both, axis=1).all(axis=1)][..., both].transpose(1, 2, 0)
    x, y = np.concatenate(plane.rows)[:, both].T
    layers = [
        dots(x, y, palette.POINTS, len(x)),
        marks.boxes(left, bottom, right, top, colour, 0, size=2.5, name="surface-blocks"),
    ]
    over_data = Chart(*plane.axes(log), layers, width=380, grid=False)

    best = sorted(found.cp, key=lambda counts: (counts != found.blocks, found.cp[counts]))[:_MOST_BLOCKINGS]
    shown = [counts for counts in found.cp if counts in best]
    cp, chosen = np.array([found.cp[counts] for counts in shown]), np.array([each == found.blocks for each in shown])
    layers = [
        marks.points(np.arange(len(cp)), cp, palette.GREY, 8),
        marks.points(np.flatnonzero(chosen), cp[chosen], colour, 14),
    ]
    names = Axis("Blocks per axis", (-0.5, len(cp) - 0.5), names=[_counts(counts) for counts in shown])
    caption = (
        f"A quartic is fitted in each of {_counts(found.blocks)} blocks of equal counts. Cp weighs fit against block "
        "count, and lower is better."
    ) + f" These are the best {len(shown)} of {len(found.cp)}." * (len(shown) < len(found.cp))
    scores = Chart(names, Axis.around("Mallows's Cp", cp, log=bool(cp.min() > 0), margin=0.1), layers, width=380)
    return Figure.of(over_data, scores, caption=caption)


def estimated_error(
    found: Estimates, plane: Plane, h: Array, chosen: Mapping[str, Array], *, log: Logs = None
) -> Figure:
    """The estimated AMISE at each pair of bandwidths, with those in use (``h``) and other selectors' marked."""
    both = [plane.across, plane.up]
    marked = np.log10([h, *chosen.values()])[:, both]
    x, y = np.linspace(marked.min(axis=0) - 0.4, marked.max(axis=0) + 0.4, 60).T
    grid = np.tile(h, (len(y), len(x), 1))
    grid[..., plane.across], grid[..., plane.up] = np.meshgrid(10**x, 10**y)
    error = found.amise(grid)
    clipped = np.minimum(error, _WORST_ERROR * error.min())
    scale = colour_scale("Estimated AMISE", [clipped], log=True, trim=0, anchors=_GREYS)
    layers = contours(x, y, error, scale, room=room_in(600, 380), clear_of=marked)
    for name, (a, b), marker in zip(chosen, marked[1:], _MARKERS, strict=False):
        layers.append(marks.points(a, b, palette.selector_colour(name), 14, marker=marker, outlined=True, label=name))
    layers.append(marks.points(marked[0, 0], marked[0, 1], palette.BLUE, 24, marker="ring", label="In use"))
    across, up = (
        Axis(bandwidth_label(plane.columns[index], log), (ends[0], ends[-1]), "log", logged=True)
        for index, ends in zip(both, (x, y), strict=True)
    )
    caption = "The estimated error of the fit at each pair of bandwidths."
    caption += " The other bandwidths are held at their values in use." * (len(h) > 2)
    return Figure.of(Chart(across, up, layers, height=380, scale=scale, grid=False), caption=caption)


def pilot_bias(d: int = 4) -> Figure:
    """Yang and Tschernig's Figure 1: what a wider or narrower pilot bandwidth does to the curvature's bias.

    It is for d predictors, and the paper's has four.
    """
    rho = np.linspace(0.6, 2, 141)
    layers = [marks.level(pilot_bias_ratio(2.0, d), label="At ρ = 2, which multi-pi uses")]
    for each in dict.fromkeys((4, d)):
        colour, label = palette.BLUE if each == d else palette.GREY, f"d = {each}" + ", as in the paper" * (each == 4)
        layers.append(
            marks.line(rho, pilot_bias_ratio(rho, each), colour, size=2.5, label=label, readout={"r(ρ)": ("y",)})
        )
    x = Axis("ρ, the pilot bandwidth over the one with the least bias", (0.58, 2.02))
    y = Axis("Bias over the least, r(ρ)", (0, 1.05 * max(float(mark.data["y"].max()) for mark in layers)))
    caption = (
        "Too narrow a pilot is ruinous, and too wide a one is not. Doubling it multiplies the curvature's bias by "
        f"{pilot_bias_ratio(2.0, d):.1f}, and divides its standard deviation by {2 ** ((d + 8) / 2):.0f}."
    )
    return Figure.of(Chart(x, y, layers), caption=caption)
