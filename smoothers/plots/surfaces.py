"""A fit of several predictors: a map, slices through a point on it, and the same surface in three dimensions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, Span, bandwidth_label, padded
from smoothers.plots.contours import colour_scale, contours, room_in
from smoothers.plots.curves import far_note
from smoothers.plots.figures import MAIN_HEIGHT, Chart, Figure, Later, Relief, blanked
from smoothers.plots.marks import Mark
from smoothers.plots.planes import MOST_ROWS, Plane
from smoothers.regression import RegressionFit

Truth = Callable[[Array], Array] | None
MAP_HEIGHT = MAIN_HEIGHT + 30
_MAP_WIDTH = 480
_SLICE_COLOURS = (palette.PINK, palette.SKY)
_SUBSCRIPTS = ("₁₁", "₂₂", "₃₃", "₄₄")
_SPIKE = 3  # An axis follows a bandwidth up to this many times its 98th percentile.
_LAYERS = ("fit", "truth", "error")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A fit on a plane, as rows and columns: its ``values``, and where they are ``shown``."""

    values: Array
    shown: np.ndarray


_SHEETS: WeakKeyDictionary[RegressionFit, tuple[Any, Sheet]] = WeakKeyDictionary()


def sheet_of(fit: RegressionFit, plane: Plane) -> Sheet:
    """A fit keeps its latest sheet, so that moving the slices does not smooth the whole map again."""
    key, sheet = _SHEETS.get(fit, (None, None))
    if sheet is None or key != plane.key:
        points = plane.labelled(plane.points)
        sheet = Sheet(plane.square(fit.predict(points)), plane.with_data(fit.supported(points)))
        _SHEETS[fit] = plane.key, sheet
    return sheet


def response_axis(fit: RegressionFit, values: Sequence[Array], log: Logs) -> Axis:
    limits = Axis.around("", *values).limits
    if fit.outcome == "binary":
        return Axis(f"Share with {fit.response} = {fit.counted}", limits)
    return Axis.of(fit.rows.columns[-1], limits, log)


def relief(plane: Plane, heights: Array, z: Axis, title: str = "", log: Logs = None) -> Relief:
    return Relief(*plane.axes(log), z, plane.axis(plane.across), plane.axis(plane.up), heights, title)


def h_label(plane: Plane, axis: int, log: Logs) -> str:
    return bandwidth_label(plane.columns[axis], log, f"h{_SUBSCRIPTS[axis]}(x)")


def height_axis(label: str, *values: Array) -> Axis:
    """From zero, since a bandwidth's ratios matter, and not so high that a spike flattens the rest."""
    known = np.concatenate([each[np.isfinite(each)] for each in values])
    return Axis(label, (0, 1.02 * min(known.max(), _SPIKE * np.quantile(known, 0.98)) if len(known) else 1))


def _bandwidth_reliefs(fit: RegressionFit, plane: Plane, shown: np.ndarray, log: Logs) -> list[Relief]:
    h, made = fit.bandwidth.at(plane.labelled(plane.points)), []
    for index, axis in zip((plane.across, plane.up), plane.axes(log), strict=True):
        heights = blanked(plane.square(h[:, index]), shown)
        up = height_axis(h_label(plane, index, log), heights)
        made.append(relief(plane, heights, up, f"The bandwidth along {axis.label}", log))
    return made


def row_marks(plane: Plane) -> list[Mark]:
    """The rows near the plane, over faint ones for the rest."""
    near, far = (rows[:, [plane.across, plane.up]].T for rows in plane.rows)
    size = 4.5 if len(plane.columns[0].values) <= 300 else 3.0
    if len(plane.columns) == 2:
        return [marks.points(near[0], near[1], "#ffffff", size, alpha=0.65, outlined=True, label="Rows")]
    return [
        marks.points(far[0], far[1], palette.POINTS, size - 1, alpha=0.35, label="Other rows"),
        marks.points(near[0], near[1], "#ffffff", size, alpha=0.8, outlined=True, label="Rows near this slice"),
    ]


def kernel_marks(plane: Plane, centres: Array, h: Array, label: str, size: float = 2.0, name: str = "") -> list[Mark]:
    paths = plane.footprints(centres, h)
    return [
        marks.lines(paths, "#111111", size=size + 1.6),
        marks.lines(paths, palette.ORANGE, size=size, label=label, name=name),
    ]


def plane_notes(fit: RegressionFit, plane: Plane, shown: np.ndarray) -> list[Note]:
    """What the map leaves out."""
    notes = [] if shown.any() else [Note("No data lies near this slice. Move it.", "empty-slice", serious=True)]
    outside = np.zeros(len(fit.rows), bool)
    for index, axis in zip((plane.across, plane.up), plane.axes(), strict=True):
        outside |= (plane.columns[index].values < axis.limits[0]) | (plane.columns[index].values > axis.limits[1])
    return notes + far_note(int(outside.sum()))


def surface(
    fit: RegressionFit,
    *,
    across: int | str = 0,
    up: int | str = 1,
    plane: Plane | None = None,
    slices: bool = False,
    band: bool = True,
    rows: bool = True,
    bandwidth: bool = False,
    truth: Truth = None,
    show: str = "fit",
    limits: Span | None = None,
    log: Logs = None,
) -> Figure:
    """A map of a fit over two of its predictors. It is blank where there is no data.

    Args:
        across: The predictor on the horizontal axis, by name or position; ``up`` is on the vertical one.
        plane: In place of those, a `Plane` through a point of one's own. By default the other predictors are held at
            their medians.
        slices: Add the fit along each axis, and the kernel at the point.
        band: Give those slices their confidence band.
        rows: Draw the rows.
        bandwidth: In three dimensions, add the bandwidth in use along each axis.
        truth: The true surface, as a function of points (k, d).
        show: "fit"; given the truth, also "truth" or "error".
        limits: The least and the greatest value for the colours and the heights, to share with another map.
        log: As for `curve`.
    """
    if show not in (_LAYERS if truth else _LAYERS[:1]):
        raise DataError(f"show must be 'fit', or with a known truth 'truth' or 'error', not {show!r}.")
    plane = plane or Plane.of(fit, across, up)
    sheet, (x, y) = sheet_of(fit, plane), plane.axes(log)
    layers = {"fit": sheet.values} | ({"truth": plane.square(truth(plane.points))} if truth else {})
    seen = {name: blanked(values, sheet.shown) for name, values in layers.items()}
    spanned = list(seen.values()) if limits is None else [np.array(limits)]
    z, held = response_axis(fit, spanned, log), _held(plane, log)
    titles = {name: f"The {name}" if truth or bandwidth else held for name in seen}
    reliefs = [relief(plane, heights, z, titles[name], log) for name, heights in seen.items()]
    if show == "error":
        values = seen["fit"] - seen["truth"]
        scale = colour_scale("Fit less truth", [values], centred=True)
        reliefs = [relief(plane, values, Axis.around(scale.label, values), "", log)]
    else:
        values = layers[show]
        scale = colour_scale("True " * (show == "truth") + z.label, spanned, logged=z.logged)
    centre, across_and_up = plane.at[None], (plane.axis(plane.across), plane.axis(plane.up))
    h = fit.bandwidth.at(plane.labelled(centre))
    kernel = np.column_stack(plane.footprints(centre, h)[0]) if slices else None
    room = room_in(_MAP_WIDTH, MAP_HEIGHT)
    *drawn, labels = contours(
        *across_and_up, values, scale, sheet.shown, name="surface-image", room=room, clear_of=kernel
    )
    if z.logged:
        drawn[-1] = replace(drawn[-1], data={**drawn[-1].data, "image": z.place(drawn[-1].data["image"])})
    drawn += row_marks(plane) if rows else []
    beside = []
    if slices:
        for index, colour in zip((plane.across, plane.up), _SLICE_COLOURS, strict=True):
            ends = plane.line(index, 2)
            drawn.append(marks.line(ends[:, plane.across], ends[:, plane.up], colour, dash="dashed"))
        drawn += kernel_marks(plane, centre, h, "Kernel, to ± h", 2.5, "surface-footprint")
        z = replace(z, limits=padded(*z.limits, 0.1))
        beside = [[_slice(fit, plane, k, axis, z, truth, band) for k, axis in enumerate((x, y))]]
    chart = Chart(x, y, [*drawn, labels], held, MAP_HEIGHT, _MAP_WIDTH, scale, grid=False, name="surface-map")
    notes = plane_notes(fit, plane, sheet.shown)
    if rows and len(fit.rows) > MOST_ROWS:
        notes.append(Note(f"The map shows a random {MOST_ROWS:,} of the rows. The estimate uses all.", "subsample"))
    widths = partial(_bandwidth_reliefs, fit, plane, sheet.shown, log)
    solid = Later(len(reliefs) + 2, lambda: reliefs + widths()) if bandwidth else reliefs
    return Figure([[chart], *beside], notes, solid).of_fits(fit)


def _held(plane: Plane, log: Logs) -> str:
    """Such as "At depth = 250"."""
    parts = []
    for index, column in enumerate(plane.columns):
        if index not in (plane.across, plane.up):
            axis, value = Axis.of(column, (0, 1), log), float(plane.at[index])
            rounded = float(f"{float(axis.place(value)):.4g}") if column.kind == "number" else value
            parts.append(f"{axis.label} = {column.show(round(rounded) if column.is_date else rounded)}")
    return f"At {', '.join(parts)}" if parts else ""


def _slice(fit: RegressionFit, plane: Plane, k: int, x: Axis, z: Axis, truth: Truth, banded: bool) -> Chart:
    index, colour = (plane.across, plane.up)[k], _SLICE_COLOURS[k]
    line = plane.line(index)
    points, along = plane.labelled(line), line[:, index]
    band, shown = fit.band(points) if banded else None, fit.supported(points)
    limits = np.full((2, len(along)), np.nan) if band is None else (band.lower, band.upper)
    estimate, lower, upper = (blanked(values, shown) for values in (fit.predict(points), *limits))
    layers = [marks.upright(plane.at[index], dash="dotted"), marks.band(along, lower, upper, colour)]
    layers += [marks.line(along, truth(line), palette.TRUTH, dash="dashed", label="The truth")] if truth else []
    readout, ends = {z.label: ("y",), "95 % band": ("lower", "upper")}, {"lower": lower, "upper": upper}
    style: dict[str, Any] = {"label": f"Slice along {x.label}", "name": f"surface-slice-{k}", "readout": readout}
    layers.append(marks.line(along, estimate, colour, size=2.5, extra=ends, **style))
    return Chart(x, z, layers, height=MAP_HEIGHT // 2, width=280)
