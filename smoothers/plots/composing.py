"""A figure as a HoloViews object that a user can compose, restyle and show in a notebook."""

import sys
from dataclasses import replace
from functools import partial
from typing import Any

from smoothers.core.errors import DataError
from smoothers.plots import elements, reliefs
from smoothers.plots.axes import Axis
from smoothers.plots.figures import THIN, Chart, Figure

BACKENDS = ("bokeh", "matplotlib", "plotly")
_WIDTH = 550  # Pixels. Two plots side by side fit a notebook's cell.
_HEIGHT, _LEGEND_ROW = 350, 22  # Pixels. All but thin charts have one height, so that neighbours line up.
_AXIS_ROOM = 100  # Pixels of a chart's width that its vertical axis may take.
_shown_in_notebook: set[str] = set()


def composable(figure: Figure, backend: str | None = None) -> Any:
    """An Overlay for one chart, and a Layout for several. With "plotly", the surfaces in three dimensions."""
    backend = backend or _default_backend()
    if backend not in BACKENDS:
        raise DataError(f"The backend must be 'bokeh', 'matplotlib' or 'plotly', not {backend!r}.")
    if backend == "plotly" and not figure.reliefs:
        raise DataError("Only a surface has a view in three dimensions. Leave out backend='plotly'.")
    with elements.LOCK:
        hv = _activated(backend)
        if backend == "plotly":
            parts, across = [reliefs.turning(each) for each in figure.reliefs], 2
        else:
            across = min(len(figure.columns), 2)
            notes = " ".join(figure.notes)
            parts = [_chart(chart, backend, _WIDTH, notes * (k == 0)) for k, chart in enumerate(figure.charts)]
        return parts[0] if len(parts) == 1 else hv.Layout(parts).cols(across)


def _default_backend() -> str:
    """Bokeh, unless the user has turned HoloViews to Matplotlib. It also starts there, with nothing loaded."""
    store = getattr(sys.modules.get("holoviews"), "Store", None)
    theirs = store is not None and "matplotlib" in set(store.renderers) - elements.LOADED_HERE
    return "matplotlib" if theirs and store and store.current_backend == "matplotlib" else "bokeh"


def _activated(backend: str) -> Any:
    """HoloViews, set to show this back end. A notebook gets its scripts inline, once, so that it works offline."""
    hv = elements.holoviews(backend)
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and backend not in _shown_in_notebook:
        hv.extension(backend, logo=False, inline=True)
        _shown_in_notebook.add(backend)
    hv.Store.set_current_backend(backend)
    return hv


def _chart(chart: Chart, backend: str, width: int, notes: str) -> Any:
    shown = [m for m in chart.marks if not m.empty and not (m.hidden and backend != "bokeh")] or chart.marks[:1]
    options: dict[str, Any] = {"title": chart.title.replace("{", "{{").replace("}", "}}"), "axiswise": True}
    if backend == "bokeh":
        chart = replace(chart, height=_HEIGHT) if chart.height >= THIN else chart
        options |= {
            "width": width,
            "height": chart.height + _LEGEND_ROW * -(-len(Figure.of(chart).legend) // 2) + 30 * bool(notes),
            "shared_axes": False,  # HoloViews would join any two with one label, such as all that are "Density".
            "hooks": [partial(_finish_on_screen, chart, shown, width, notes)],
        }
    else:
        options |= {
            "aspect": width / chart.height,
            "fig_inches": width / 110,
            "hooks": [partial(_finish_in_print, chart, notes)],
        }
    place: elements.Placing = elements.with_dates
    if any(mark.kind == "regions" for mark in shown):  # HoloViews' polygons cannot hold dates.
        place = Axis.on_screen if backend == "bokeh" else Axis.place
    return elements.overlay(chart, shown, backend, place, **options)


def _finish_on_screen(chart: Chart, shown: Any, width: int, notes: str, view: Any, _: Any) -> None:
    """It runs after the chart's last layer is drawn, and keeps any labels that the user has set."""
    from smoothers.plots import screen

    plot = view.state
    plot.output_backend = "canvas"  # WebGL would paint points over the labels that come after them.
    screen.finish(plot, chart, narrow=width < screen.NARROW)
    screen.set_names(plot.below[0], chart.x)
    sides = plot.below[0], plot.left[0]
    labels = [getattr(side.axis_label, "text", side.axis_label) or "" for side in sides]
    sides[0].axis_label, sides[1].axis_label = screen.plain_labels(chart, labels[0], labels[1], width - _AXIS_ROOM)
    for mark, renderer in zip(shown, plot.renderers[-len(shown) :], strict=False):
        if mark.readout:
            plot.add_tools(screen.readout(chart, mark, renderer))
    if notes:
        plot.add_layout(screen.footnote(notes, width + _AXIS_ROOM), "below")
    if chart.scale is not None:
        plot.add_layout(screen.colour_bar(chart), "right")
    for legend in [each for each in plot.center if each in plot.legend]:  # Above the plot it hides no data.
        plot.center.remove(legend)
        plot.add_layout(legend, "above")
        legend.update(ncols=2, location="top_left", border_line_color=None, label_text_font_size="12px")
        legend.update(margin=0, padding=2, spacing=8, label_height=12, glyph_height=12)


def _finish_in_print(chart: Chart, notes: str, view: Any, _: Any) -> None:
    from smoothers.plots.paper import finish

    axes = view.handles["axis"]
    finish(chart, axes)
    if notes:
        axes.annotate(notes, (0.5, 0), xycoords=axes.xaxis.label, ha="center", va="top", size=7, parse_math=False)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
        text.set_parse_math(False)
