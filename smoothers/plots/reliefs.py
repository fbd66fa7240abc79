"""Surfaces that turn, through HoloViews' Plotly back end."""

import html
import json
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.plots import elements
from smoothers.plots.axes import Axis, clock_ticks, date_ticks, fitted, round_logs, round_steps, tick_labels
from smoothers.plots.contours import SEQUENTIAL, outline
from smoothers.plots.figures import Relief

_MOST_TICKS = 5
_RIM = 0.3  # The rim lies this many cells inside the outline, where the heights are known.
_LEAST_SLOPE = 0.7  # Of the distance to the outline. It is level midway between two edges, and gives no direction.


def _log_of(axis: Axis, values: Any) -> np.ndarray:
    return np.log10(values) if axis.kind == "log" and not axis.logged else np.asarray(values, dtype=float)


def ticks(axis: Axis) -> dict[float, str]:
    """Labels by position. In three dimensions every axis is linear: a log axis holds logarithms, and dates are days."""
    low, high = _log_of(axis, axis.limits).tolist()
    if axis.kind == "log":
        values = round_logs(10**low, 10**high, most=_MOST_TICKS)
        return dict(zip(np.log10(values).tolist(), tick_labels(values, log=True), strict=True))
    if axis.kind == "time":
        return clock_ticks(low, high, _MOST_TICKS)
    if axis.kind == "date":
        return date_ticks(axis, _MOST_TICKS)
    values = round_steps(low, high, _MOST_TICKS + 1)
    return dict(zip(values, tick_labels(values), strict=True))


def limits(axis: Axis) -> tuple[float, float]:
    low, high = _log_of(axis, axis.limits).tolist()
    return low, high


def mesh(relief: Relief) -> tuple[Array, Array, Array]:
    """The x, y and z of the surface's corners. A spike is cut off at the top of the axis.

    Corners near the edge of the data move onto its rounded outline, or the rim would be a staircase.
    """
    from scipy import ndimage

    heights = np.clip(_log_of(relief.z, relief.heights), *limits(relief.z))
    known, places = np.isfinite(heights), np.indices(heights.shape, dtype=float)
    if known.any() and not known.all():
        depth, nearest = outline(known)
        kept, slopes = ndimage.binary_dilation(depth > _RIM, np.ones((3, 3))), np.array(np.gradient(depth))
        places += slopes * np.maximum(_RIM - depth, 0) / np.maximum((slopes**2).sum(axis=0), _LEAST_SLOPE**2)
        # Plotly factorises the common multiple of the first row's and column's steps, so those must stay even.
        places[1, 0], places[0, :, 0] = np.arange(heights.shape[1]), np.arange(heights.shape[0])
        heights = np.where(kept, ndimage.map_coordinates(heights[nearest], places, order=1, mode="nearest"), np.nan)
    y, x = (
        np.interp(at, np.arange(len(axis)), axis) for at, axis in zip(places, (relief.up, relief.across), strict=True)
    )
    return x, y, heights


def _element(relief: Relief) -> Any:
    hv = elements.holoviews("plotly")
    x, y, z = (hv.Dimension(name, label=label) for name, label in zip("xyz", _labels(relief), strict=True))
    return hv.Surface((relief.across, relief.up, _log_of(relief.z, relief.heights)), [x, y], z, rtol=1.0)


def _labels(relief: Relief) -> list[str]:
    """HoloViews tells dimensions apart by their labels."""
    return [fitted(axis.label, 220, 1) + " " * index for index, axis in enumerate((relief.x, relief.y, relief.z))]


def turning(relief: Relief) -> Any:
    """The element, styled for Plotly. Hold `elements.LOCK`."""

    def finish(plot: Any, _: Any) -> None:
        layout, (trace,) = plot.state["layout"], plot.state["data"]
        scene = {"aspectmode": "manual", "aspectratio": {"x": 1, "y": 1, "z": 0.7}, "dragmode": "turntable"}
        scene["camera"] = {"eye": {"x": -0.85, "y": -1.55, "z": 0.9}, "center": {"x": 0, "y": 0, "z": -0.17}}
        for name, axis, label in zip("xyz", (relief.x, relief.y, relief.z), _labels(relief), strict=True):
            marked = ticks(axis)
            scene[f"{name}axis"] = {
                # WebGL shows entities as they are written, and reads tags unless a space of no width breaks them.
                "title": {"text": label.replace("<", "<\u200b")},
                "range": limits(axis),
                "tickvals": list(marked),
                "ticktext": list(marked.values()),
                "showbackground": False,
                "showspikes": False,
                "zeroline": False,
                "gridcolor": "#a0a4ab",
            }
        title = {"text": html.escape(relief.title, quote=False).replace("$", "&#36;"), "font": {"size": 14}, "y": 0.98}
        layout.update(scene=scene, title=title, margin={"l": 0, "r": 0, "b": 0, "t": 8}, uirevision="kept")
        low, high = limits(relief.z)
        step = {"show": True, "start": low, "end": high, "size": (high - low) / 14, "color": "rgba(255, 255, 255, 0.5)"}
        plain = all(axis.kind == "number" for axis in (relief.x, relief.y, relief.z))
        x, y, z = mesh(relief)
        trace.update({"x": x, "y": y, "z": z} if np.isnan(z).any() else {"z": z})
        trace.update(contours={"z": step | {"highlight": False}, "x": {"highlight": False}, "y": {"highlight": False}})
        trace.update({"hovertemplate": "%{z:.4~r}<extra></extra>"} if plain else {"hoverinfo": "skip"})
        trace.update(lighting={"ambient": 0.8, "diffuse": 0.4, "specular": 0.05})

    style = {"cmap": list(SEQUENTIAL), "clim": limits(relief.z), "colorbar": False, "height": 450, "width": 600}
    return _element(relief).opts(backend="plotly", hooks=[finish], **style)


def as_plotly(relief: Relief) -> dict[str, Any]:
    """Plotly's ``data`` and ``layout`` as plain JSON values, to fill whatever space they are given."""
    with elements.LOCK:
        state = elements.holoviews("plotly").renderer("plotly").get_plot(turning(relief)).state
    trace = {key: _listed(value) if isinstance(value, np.ndarray) else value for key, value in state["data"][0].items()}
    layout = {key: state["layout"][key] for key in ("scene", "title", "margin", "uirevision")}
    return json.loads(json.dumps({"data": [trace], "layout": layout}))


def _listed(values: np.ndarray) -> list[Any]:
    """Rounded to a hundred-thousandth of their range, with None for NaN."""
    span = np.fmax.reduce(values, axis=None) - np.fmin.reduce(values, axis=None)
    rounded = values.round(5 - int(np.log10(span))) if 1e-15 < span < 1e15 else values
    return np.where(np.isfinite(values), rounded, None).tolist()  # type: ignore[call-overload]
