"""What a local bandwidth looks like, and what it does to the fit's standard error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.lazy import cached_property
from smoothers.core.results import Bandwidth
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, bandwidth_label, padded
from smoothers.plots.bandwidths import small_map
from smoothers.plots.contours import colour_scale, contours
from smoothers.plots.curves import at, curve
from smoothers.plots.figures import Chart, Figure, Relief, blanked, even_width
from smoothers.plots.marks import Mark
from smoothers.plots.planes import Plane
from smoothers.plots.surfaces import (
    MAP_HEIGHT,
    h_label,
    height_axis,
    kernel_marks,
    plane_notes,
    relief,
    response_axis,
    sheet_of,
)
from smoothers.regression import Makings, RegressionFit, makings, standard_errors

_WIDEST = 1e3  # The theory's bandwidth is infinite where the surface is flat.
_ERROR_COLOURS = ("#fff5d6", "#fdc776", "#f57f3b", "#cc2f3c", "#6d0f45")
_STACKED = (200, 250)  # The heights of two charts, of which only the lower has a horizontal axis.
_GUARD_MARKERS = ("circle", "triangle", "square", "diamond", "x", "ring")


@dataclass(frozen=True, eq=False)
class LocalView:
    """A fit with a local bandwidth, and where to look at it.

    Attributes:
        plane: None for one predictor, whose plots are curves.
        theory: The bandwidth that the selector estimates, where the model is known; ``truth`` is that model's mean.
        log: As for `curve`.
    """

    fit: RegressionFit
    plane: Plane | None = None
    theory: Bandwidth | None = None
    truth: Callable[[Array], Array] | None = None
    log: Logs = None

    @property
    def axes(self) -> list[int]:
        """The predictors that are plotted."""
        return [0] if self.plane is None else [self.plane.across, self.plane.up]

    @cached_property
    def points(self) -> Array:
        return self.fit.grid()[:, None] if self.plane is None else self.plane.points

    @cached_property
    def where(self) -> list[Column]:
        """The `points`, as the fit's columns."""
        return [at(column, values) for column, values in zip(self.fit.rows.columns, self.points.T, strict=False)]

    @cached_property
    def shown(self) -> np.ndarray:
        """Which of the `points` have data."""
        return self.fit.supported(self.where) if self.plane is None else sheet_of(self.fit, self.plane).shown.ravel()

    @cached_property
    def h(self) -> Array:
        """The bandwidths at the `points`, with NaN where there is no data."""
        return blanked(self.fit.bandwidth.at(self.where), self.shown[:, None])

    @cached_property
    def best_h(self) -> Array | None:
        if self.theory is None:
            return None
        return blanked(np.minimum(self.theory.at(self.points), _WIDEST), self.shown[:, None])

    @cached_property
    def makings(self) -> Makings:
        return makings(self.fit, self.where)

    @cached_property
    def _errors(self) -> dict[RegressionFit, Array]:
        return {}

    def errors(self, fit: RegressionFit) -> Array:
        """A fit's standard errors at the `points`."""
        if fit not in self._errors:
            self._errors[fit] = blanked(standard_errors(fit, self.where), self.shown)
        return self._errors[fit]


def stable_variance(view: LocalView, fixed: RegressionFit, *, along: int = 0, guards: bool = True) -> Figure:
    """The local bandwidth, large, and beside it the fit's standard error with that and with a ``fixed`` bandwidth.

    ``along`` is 0 for the bandwidth across the map, and 1 for that up it. ``guards`` marks where limits hold it back.
    """
    errors = {"one bandwidth": view.errors(fixed), "this bandwidth": view.errors(view.fit)}
    if (plane := view.plane) is None:
        return _stable_curves(view, errors, guards)
    axis, axes, shown = view.axes[along], plane.axes(view.log), plane.square(view.shown)
    h = plane.square(view.h[:, axis])
    scale = colour_scale(h_label(plane, axis, view.log), [h], log=True)
    *layers, labels = contours(plane.axis(plane.across), plane.axis(plane.up), h, scale, shown, name="variance-h")
    thinned = plane.square(np.zeros(len(view.points), bool))
    thinned[1::3, 1::3] = True
    layers += _guard_marks(view, view.points[:, view.axes], thinned.ravel(), "#ffffff", 4) if guards else []
    title = f"The bandwidth along {axes[along].label}"
    large = Chart(*axes, [*layers, labels], title, MAP_HEIGHT, 500, scale, grid=False)
    even = colour_scale("", list(errors.values()), log=True, trim=0.01, anchors=_ERROR_COLOURS)
    beside = [
        small_map(plane, plane.square(values), even, shown, axes, f"Standard error with {words}", height)
        for (words, values), height in zip(errors.items(), _STACKED, strict=True)
    ]
    beside[1] = replace(beside[1], strip=True)
    return Figure([[large], beside], plane_notes(view.fit, plane, shown), _reliefs(view, plane, axis)).of_fits(view.fit)


def _guard_marks(view: LocalView, places: Array, some: np.ndarray, colour: str, size: float) -> list[Mark]:
    acting = {name: mask & view.shown & some for name, mask in view.makings.guards.items()}
    return [
        marks.points(
            places[mask, 0],
            places[mask, 1],
            colour,
            size,
            marker=marker,
            outlined=True,
            label=f"Guard: {name[0].lower()}{name[1:]}",
            name=f"variance-guard-{k}",
        )
        for k, ((name, mask), marker) in enumerate(zip(acting.items(), _GUARD_MARKERS, strict=False))
    ]


def _reliefs(view: LocalView, plane: Plane, axis: int) -> list[Relief]:
    widths = {"The bandwidth, as estimated": view.h[:, axis]}
    values = {"The fit": blanked(sheet_of(view.fit, plane).values.ravel(), view.shown)}
    if view.best_h is not None and view.truth is not None:
        widths["The bandwidth, in theory"] = view.best_h[:, axis]
        values["The truth"] = blanked(view.truth(view.points), view.shown)
    h, z = (
        height_axis(h_label(plane, axis, view.log), *widths.values()),
        response_axis(view.fit, list(values.values()), view.log),
    )
    return [
        relief(plane, plane.square(heights), up, title, view.log)
        for up, surfaces in ((h, widths), (z, values))
        for title, heights in surfaces.items()
    ]


def _stable_curves(view: LocalView, errors: Mapping[str, Array], guards: bool) -> Figure:
    x, h, colour = view.points[:, 0], view.h[:, 0], palette.selector_colour(view.fit.bandwidth.method)
    drawn = curve(view.fit, log=view.log, label="With this bandwidth")
    fit = replace(drawn.charts[0], height=_STACKED[1], width=320, title="The fit", strip=True)
    layers = [marks.line(x, h, colour, size=3, label="With this bandwidth", name="variance-h", readout={"h": ("y",)})]
    if view.best_h is not None:
        layers.append(marks.line(x, view.best_h[:, 0], palette.TRUTH, dash="dashed", label="In theory"))
    y = height_axis(bandwidth_label(view.where[0], view.log), *(mark.data["y"] for mark in layers))
    layers += _guard_marks(view, np.c_[x, h], np.arange(len(x)) % 8 == 0, palette.GREY, 8) if guards else []
    large = Chart(fit.x, replace(y, limits=padded(*y.limits, 0.03)), layers, "The bandwidth", MAP_HEIGHT, 440)
    lines = [
        marks.line(x, values, shade, size=2.5, label=f"With {words}")
        for (words, values), shade in zip(errors.items(), (palette.selector_colour("cv"), colour), strict=True)
    ]
    even = Chart(fit.x, height_axis("Standard error", *errors.values()), lines, "The fit's error", _STACKED[0], 320)
    return Figure([[large], [even, fit]], drawn.notes).of_fits(view.fit)


def bandwidths_and_fit(view: LocalView) -> Figure:
    """Maps of both bandwidths and of the fit with its kernels. The theory's are under them, on the same scales."""
    plane = view.plane
    assert plane is not None
    shown, axes = plane.square(view.shown), plane.axes(view.log)
    rows = {"estimated": (view.h, sheet_of(view.fit, plane).values)}
    if view.best_h is not None and view.truth is not None:
        rows["in theory"] = view.best_h, plane.square(view.truth(view.points))
    columns = []
    for axis, along in zip(view.axes, axes, strict=True):
        widths = {f"h along {along.label}, {title}": plane.square(h[:, axis]) for title, (h, _) in rows.items()}
        scale = colour_scale(h_label(plane, axis, view.log), list(widths.values()), log=True)
        columns.append([small_map(plane, h, scale, shown, axes, title) for title, h in widths.items()])
    seen = [blanked(values, shown) for _, values in rows.values()]
    z, centres = (
        response_axis(view.fit, seen, view.log),
        plane.spaced(shown, plane.size // (3 if shown.mean() > 0.5 else 7)),
    )
    scale, last = colour_scale(z.label, seen, logged=z.logged), []
    for (h, values), title in zip(rows.values(), ("The fit", "The truth"), strict=False):
        chart = small_map(plane, values, scale, shown, axes, title)
        last.append(
            replace(
                chart,
                marks=[
                    *(mark for mark in chart.marks if mark.kind != "words"),
                    *kernel_marks(plane, view.points[centres], h[centres], "Kernel, to ± h", 1.5),
                ],
            )
        )
    return Figure([*columns, last], caption="The bandwidth along each axis, and the kernels that they make together.")


def error_profiles(view: LocalView, fits: Mapping[str, RegressionFit]) -> Figure:
    """The standard error of each of these fits, by label, along each plotted predictor."""
    drawn, plane = {}, view.plane
    for axis in view.axes:
        line = view.points if plane is None else plane.line(axis)
        where = view.where if plane is None else plane.labelled(line)
        shown = view.fit.supported(where)
        drawn[Axis.of(where[axis], padded(line[0, axis], line[-1, axis], 0.02), view.log)] = [
            marks.line(
                line[:, axis],
                blanked(standard_errors(fit, where), shown),
                palette.selector_colour(fit.bandwidth.method),
                size=2.5,
                label=label,
            )
            for label, fit in fits.items()
        ]
    y = height_axis("Standard error of the fit", *(mark.data["y"] for layers in drawn.values() for mark in layers))
    charts = [Chart(x, y, layers, width=360) for x, layers in drawn.items()]
    caption = (
        "A level line is an even error."
        + " Each plot follows one predictor through the middle of the data." * bool(plane)
    )
    return Figure.of(*charts, caption=caption)


def ingredients(view: LocalView) -> Figure:
    """The density, the noise and the curvature that a local bandwidth is made from."""
    found, plane, names = view.makings, view.plane, view.fit.names
    parts = [("Density f of the predictors", found.density, False), ("Noise variance σ²", found.noise, False)]
    parts += [(f"Curvature along {names[axis]}", found.curvatures[:, axis], True) for axis in view.axes]
    exponents = [] if plane is None or not np.isfinite(found.eta).any() else view.axes
    parts += [(f"Exponent η for {names[axis]}", found.eta[:, axis], False) for axis in exponents]
    caption = "The bandwidth widens where r = σ²/f is large, and most along the direction that bends least."
    caption += " Each bandwidth is h₀ times r to the power η, in standard units; the η's add up to 1." * bool(exponents)
    if plane is None:
        x = view.points[:, 0]
        across = Axis.of(view.where[0], padded(x[0], x[-1], 0.02), view.log)
        charts = [
            Chart(across, Axis.around(label, 0, y), [marks.line(x, y, palette.BLUE, size=2.5)]) for label, y, _ in parts
        ]
        return Figure.of(*charts, caption=caption)
    charts, axes, shown = [], plane.axes(view.log), plane.square(view.shown)
    for index, (label, values, signed) in enumerate(parts):
        trim = 0.08 if index >= len(parts) - len(exponents) else 0.005  # η has a pole where r = 1.
        scale = colour_scale("", [values[view.shown]], centred=signed, trim=trim)
        charts.append(small_map(plane, plane.square(values), scale, shown, axes, label, 290, even_width(len(parts))))
    return Figure.of(*charts, caption=caption)


def both_rules(fits: Mapping[str, RegressionFit], plane: Plane) -> Figure:
    """Nishida and Kanazawa's Figure 5: fits at theoretical bandwidths, by label, over those bandwidths."""
    where, axes, everywhere = plane.labelled(plane.points), plane.axes(), np.ones((plane.size,) * 2, bool)
    values = {label: plane.square(fit.predict(where)) for label, fit in fits.items()}
    widths = {
        label: plane.square(np.minimum(fit.bandwidth.at(where)[:, plane.across], _WIDEST))
        for label, fit in fits.items()
    }
    z, h = (
        response_axis(next(iter(fits.values())), list(values.values()), None),
        height_axis(h_label(plane, plane.across, None), *widths.values()),
    )
    reliefs, columns = [], list[list[Chart]]([] for _ in fits)
    for axis, surfaces, noun in ((z, values, "fit"), (h, widths, "bandwidth")):
        scale = colour_scale(axis.label, list(surfaces.values()), log=axis is h, trim=0.002)
        for column, (label, heights) in zip(columns, surfaces.items(), strict=True):
            reliefs.append(relief(plane, heights, axis, f"{label}: the {noun}"))
            column.append(small_map(plane, heights, scale, everywhere, axes, f"{label}: the {noun}", 290, 400))
    return Figure(columns, reliefs=reliefs).of_fits(*fits.values())
