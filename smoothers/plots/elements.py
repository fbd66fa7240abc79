"""From marks to HoloViews elements, styled for Bokeh or for Matplotlib."""

from collections.abc import Callable, Sequence
from importlib import import_module
from threading import RLock
from typing import Any

import numpy as np

from smoothers.plots.axes import MILLISECONDS_PER_DAY, Axis
from smoothers.plots.figures import Chart
from smoothers.plots.marks import Mark

# HoloViews keeps options in one store, and Matplotlib its settings in another. Neither is safe among threads.
LOCK = RLock()
POINTS_PER_PIXEL = 0.6
# Bokeh's own "dashed" and "dotted" are so fine that the one looks dotted, and the other solid.
_SCREEN_DASHES = {"solid": "solid", "dashed": "6 4", "dotted": "2 4", "dashdot": "dashdot"}
PRINT_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dashdot": "-."}
PRINT_MARKERS = {"circle": "o", "ring": "o", "square": "s", "triangle": "^", "diamond": "D", "x": "X"}
WORD_INK = "#1d232a"
LOADED_HERE: set[str] = set()  # The back ends that no user had asked HoloViews for.
Placing = Callable[[Axis, Any], np.ndarray]


def holoviews(backend: str) -> Any:
    """HoloViews, with this back end loaded. That takes most of a second, so it waits until something is drawn."""
    with LOCK:
        hv = import_module("holoviews")
        if backend not in hv.Store.renderers:
            import_module(f"holoviews.plotting.{'mpl' if backend == 'matplotlib' else backend}")
            LOADED_HERE.add(backend)
        return hv


def with_dates(axis: Axis, values: Any) -> np.ndarray:
    """As `Axis.place`, with dates as dates, so that a user's own elements can share the axis."""
    if axis.kind != "date":
        return axis.place(values)
    return np.round(axis.place(values) * MILLISECONDS_PER_DAY).astype("timedelta64[ms]") + np.datetime64(0, "ms")


def overlay(chart: Chart, marks: Sequence[Mark], backend: str, place: Placing, **options: Any) -> Any:
    """These marks on the chart's axes. Hold `LOCK` until it has been rendered.

    The ``options`` go on the elements, where they outlast composition with ``*``. Hooks go on the last alone.
    """
    hv, hooks = holoviews(backend), options.pop("hooks", [])
    # Where plots are overlaid, HoloViews joins their dimensions' ranges, whereas one xlim would overrule the other.
    x = hv.Dimension("x", label=chart.x.label or " ", range=tuple(place(chart.x, chart.x.limits)))
    up = chart.y.label + " " * (chart.y.label in ("", chart.x.label))
    y = hv.Dimension("y", label=up, range=tuple(place(chart.y, chart.y.limits)))
    options |= {
        "logx": chart.x.kind == "log",
        "logy": chart.y.kind == "log",
        "show_grid": chart.grid,
    }
    style, layers = screen_style if backend == "bokeh" else print_style, []
    for mark in marks:
        made = _element(hv, mark, x, y, lambda v: place(chart.x, v), lambda v: place(chart.y, v), backend)
        own = options | style(mark) | ({"hooks": hooks} if mark is marks[-1] else {})
        if mark.kind in ("upright", "level"):  # It has one dimension, but if it comes first it labels both axes.
            own |= {"xlabel": x.label, "ylabel": y.label}
        own["show_legend"] = options.get("show_legend", True) and bool(mark.label)
        layers.append(made.opts(backend=backend, **own))
    return hv.Overlay(layers)


def _element(hv: Any, mark: Mark, x: Any, y: Any, across: Any, up: Any, backend: str) -> Any:
    data, label = mark.data, mark.label
    match mark.kind:
        case "line":
            extra = {key: up(values) for key, values in data.items() if key not in ("x", "y")}
            return hv.Curve({"x": across(data["x"]), "y": up(data["y"]), **extra}, x, [y, *extra], label=label)
        case "band":
            return hv.Area((across(data["x"]), up(data["upper"]), up(data["lower"])), x, [y, "lower"], label=label)
        case "points":
            sizes = {"size": data["size"]} if "size" in data else {}
            return hv.Scatter({"x": across(data["x"]), "y": up(data["y"]), **sizes}, x, [y, *sizes], label=label)
        case "boxes":
            corners = across(data["left"]), up(data["bottom"]), across(data["right"]), up(data["top"])
            return hv.Rectangles(corners, [x, y, "right", "top"], label=label)
        case "upright":
            return hv.VLines({"x": across(data["x"])}, [x], label=label)
        case "level":
            return hv.HLines({"y": up(data["y"])}, [y], label=label)
        case "image" if backend == "bokeh":
            rows, columns = data["image"].shape
            (left, right), (bottom, top) = across(data["x"]), up(data["y"])
            middles = _middles(left, right, columns), _middles(bottom, top, rows)
            return hv.Image((*middles, data["image"]), [x, y])
        case "image":  # Matplotlib would bend an image's cells on a log axis.
            rows, columns = data["image"].shape
            (left, right), (bottom, top) = data["x"], data["y"]
            edges = across(np.linspace(left, right, columns + 1)), up(np.linspace(bottom, top, rows + 1))
            return hv.QuadMesh((*edges, data["image"]), [x, y])
        case "regions":
            shapes = [
                {"x": across(outline[:, 0]), "y": up(outline[:, 1]), "colour": colour}
                | {"holes": [[np.c_[across(hole[:, 0]), up(hole[:, 1])] for hole in holes]]}
                for (outline, *holes), colour in zip(data["shapes"], data["colour"], strict=True)
            ]
            return hv.Polygons(shapes, [x, y], ["colour"])
    return hv.Labels((across(data["x"]), up(data["y"]), data["text"]), [x, y], "text")


def _middles(start: Any, end: Any, count: int) -> np.ndarray:
    """Of even cells between two numbers or dates. HoloViews refuses the ends themselves for many ranges of dates."""
    return start + (end - start) * ((np.arange(count) + 0.5) / count)


def screen_colours(mark: Mark) -> dict[str, Any]:
    """The properties of a Bokeh glyph that follow the mark's colour."""
    if mark.kind in ("line", "upright", "level") or (mark.kind == "points" and mark.marker in ("x", "ring")):
        return {"line_color": mark.colour}
    if mark.kind == "boxes":
        return {"fill_color": mark.colour, "line_color": mark.colour}
    return {"fill_color": mark.colour} if mark.kind in ("band", "points") else {}


def screen_style(mark: Mark) -> dict[str, Any]:
    """HoloViews' options for Bokeh."""
    style = screen_colours(mark)
    match mark.kind:
        case "line" | "upright" | "level":
            return style | {"line_width": mark.size, "line_alpha": mark.alpha, "line_dash": _SCREEN_DASHES[mark.dash]}
        case "band":
            return style | {"fill_alpha": mark.alpha, "line_alpha": 0}
        case "boxes":
            return style | {"fill_alpha": mark.alpha, "line_width": mark.size or 1, "line_alpha": _edge(mark)}
        case "points":
            style |= {"size": "size" if "size" in mark.data else mark.size}
            style |= {"marker": "circle" if mark.marker == "ring" else mark.marker}
            if mark.marker in ("x", "ring"):
                return style | {"fill_alpha": 0, "line_width": 2, "line_alpha": mark.alpha}
            return style | {
                "fill_alpha": mark.alpha,
                "line_color": WORD_INK,
                "line_alpha": _edge(mark),
                "line_width": 0.6,
            }
        case "image":
            return {"cmap": list(mark.shades), "clim": (-0.5, len(mark.shades) - 0.5), "alpha": mark.alpha}
        case "regions":  # An outline of a band's own colour closes the hairline between neighbours.
            return {"color": "colour", "line_color": "colour", "line_width": 0.7}
    ground = {"background_fill_color": "white", "background_fill_alpha": 0.9, "border_radius": 3}
    return {"text_color": WORD_INK, "text_font_size": "11px"} | ground


def print_style(mark: Mark) -> dict[str, Any]:
    """HoloViews' options for Matplotlib."""
    size = mark.size * POINTS_PER_PIXEL
    match mark.kind:
        case "line" | "upright" | "level":
            return {"color": mark.colour, "linewidth": size, "alpha": mark.alpha, "linestyle": PRINT_DASHES[mark.dash]}
        case "band":
            return {"facecolor": mark.colour, "alpha": mark.alpha, "linewidth": 0}
        case "boxes":
            fill, edge = translucent(mark.colour, mark.alpha), translucent(mark.colour, _edge(mark))
            return {"facecolor": fill, "edgecolor": edge, "linewidth": size or 0.4}
        case "points":
            area = (import_module("holoviews").dim("size") * POINTS_PER_PIXEL if "size" in mark.data else size) ** 2
            style = {"s": area, "marker": PRINT_MARKERS[mark.marker], "alpha": mark.alpha}
            if mark.marker == "ring":
                return style | {"facecolors": "none", "edgecolors": mark.colour, "linewidth": 1.2}
            return style | {"color": mark.colour, "edgecolors": WORD_INK, "linewidth": 0.35 * bool(_edge(mark))}
        case "image":
            return {"cmap": list(mark.shades), "clim": (-0.5, len(mark.shades) - 0.5)}
        case "regions":
            return {"color": "colour", "edgecolor": "face", "linewidth": 0.3}
    return {"color": WORD_INK, "size": 7}


def translucent(colour: str, alpha: float) -> str:
    """A colour such as "#1682c4", with this opacity."""
    return f"{colour}{round(255 * alpha):02x}"


def _edge(mark: Mark) -> float:
    """The opacity of an outline."""
    if mark.kind == "boxes":
        return 1.0 if mark.size else mark.alpha
    return mark.alpha if mark.outlined else 0.0
