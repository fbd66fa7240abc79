"""What all plots share. Data sources use fixed field names, and users' text appears only as plain labels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import (
    CustomJSTicker,
    CustomJSTickFormatter,
    FactorRange,
    GlyphRenderer,
    Legend,
    LegendItem,
    PlainText,
    Row,
    Span,
)
from bokeh.plotting import figure

from smoothers import ASSETS, Column

from ..widgets import text
from ..widgets.controls import flow
from . import palette

Entries = Sequence[tuple[str, Sequence[GlyphRenderer]]]
MAIN_HEIGHT = 440
SMALL_HEIGHT = 320
MOST_POINTS = 4000
_LOG_TICKS = (ASSETS / "scripts" / "log_ticks.js").read_text(encoding="utf-8")
_MILLISECONDS_PER_DAY = 86_400_000.0


def new_figure(x: Column | str, y: Column | str, *, height: int = SMALL_HEIGHT, **options: Any) -> figure:
    """An empty plot whose axes carry these columns' names, or these labels. A date column gets a date axis."""
    for axis, column in (("x", x), ("y", y)):
        if isinstance(column, Column) and column.is_date:
            options[f"{axis}_axis_type"] = "datetime"
    options = {"tools": "pan,box_zoom,wheel_zoom,reset,save", "sizing_mode": "stretch_width"} | options
    plot = figure(height=height, min_border_left=58, **options)
    plot.toolbar.logo = None
    plot.xaxis.axis_label = PlainText(x.name if isinstance(x, Column) else x)
    plot.yaxis.axis_label = PlainText(y.name if isinstance(y, Column) else y)
    plot.axis.axis_label_text_font_style = "normal"
    for axis, grid in (("x", plot.xgrid), ("y", plot.ygrid)):
        if options.get(f"{axis}_axis_type") == "log":
            plain_log_ticks(getattr(plot, f"{axis}axis")[0])
            grid.ticker = getattr(plot, f"{axis}axis")[0].ticker
        elif f"{axis}_axis_type" not in options and not isinstance(getattr(plot, f"{axis}_range"), FactorRange):
            getattr(plot, f"{axis}axis").formatter.power_limit_low = -6  # 0.002, not 2.000e-3.
    return plot


def plain_log_ticks(axis: Any) -> None:
    """Label a log axis, or a colour bar, with ordinary numbers."""
    axis.ticker = CustomJSTicker(major_code=_LOG_TICKS, minor_code="return []")
    axis.formatter = CustomJSTickFormatter(code="return String(Number(tick.toPrecision(3)))")


def bandwidth_label(column: Column) -> str:
    return f"Bandwidth h, in {'days' if column.is_date else column.name}"


def on_axis(column: Column, values: Any) -> Any:
    """A column's values as its axis counts them: milliseconds, for dates."""
    return values * _MILLISECONDS_PER_DAY if column.is_date else values


def from_axis(column: Column, values: Any) -> Any:
    """The reverse of `on_axis`."""
    return values / _MILLISECONDS_PER_DAY if column.is_date else values


def padded(lower: float, upper: float, share: float = 0.04) -> tuple[float, float]:
    """A range with a margin at each end."""
    margin = share * (upper - lower) or abs(upper) * share or 1.0
    return lower - margin, upper + margin


def shown_rows(n: int, most: int = MOST_POINTS) -> np.ndarray:
    """The rows to draw: all of them, or a fixed random subsample."""
    return np.arange(n) if n <= most else np.sort(np.random.default_rng(0).choice(n, most, replace=False))


def subsample_note(n: int, most: int = MOST_POINTS) -> list[str]:
    return [f"The plot shows a random {most:,} of the {n:,} rows; the estimate uses them all."] if n > most else []


def draw_points(plot: figure, source: Any, count: int, colour: Any = palette.POINTS) -> GlyphRenderer:
    """The points in a source's fields x and y, smaller and fainter the more of them there are."""
    size, alpha = (6, 0.75) if count <= 300 else (4.5, 0.6) if count <= 1500 else (3, 0.45)
    return plot.scatter("x", "y", source=source, size=size, fill_color=colour, fill_alpha=alpha, line_color=None)


def mark(plot: figure, location: float, colour: str, dimension: Any = "height", dash: Any = "dashed") -> Span:
    """A line right across the plot: upright, unless ``dimension`` is "width"."""
    span = Span(location=location, dimension=dimension, line_color=colour, line_dash=dash, line_width=1.5)
    plot.add_layout(span)
    return span


def swatch(plot: figure, colour: str, dash: str = "solid") -> GlyphRenderer:
    """A line that shows only in a legend."""
    return plot.line([np.nan], [np.nan], color=colour, line_dash=dash, line_width=2)


def mark_bandwidths(plot: figure, chosen: Mapping[str, float], entries: Entries = ()) -> None:
    """An upright line at each selector's bandwidth, and a legend of them after ``entries``. "in use" is solid."""
    lines = []
    for name, h in chosen.items():
        colour, dash = (palette.BLUE, "solid") if name == "in use" else (palette.selector_colour(name), "dashed")
        mark(plot, h, colour, dash=dash)
        lines.append((name, [swatch(plot, colour, dash)]))
    add_legend(plot, [*entries, *lines])


def add_legend(plot: figure, entries: Entries = ()) -> Legend:
    """A legend in a row above the plot, where it hides no data."""
    legend = Legend(orientation="horizontal", location="top_left", margin=0, padding=2, border_line_alpha=0)
    legend.update(glyph_width=16, label_standoff=3)
    plot.add_layout(legend, "above")
    set_legend(legend, entries)
    return legend


def set_legend(legend: Legend, entries: Entries) -> None:
    """Replace a legend's entries, unless they are the same: a changed legend lays the whole page out again."""
    wanted = [(label if len(label) <= 48 else label[:47] + "…", list(renderers)) for label, renderers in entries]
    if wanted != [(item.label.value, list(item.renderers)) for item in legend.items]:
        legend.items = [LegendItem(label={"value": label}, renderers=renderers) for label, renderers in wanted]
        legend.nrows = -(-len(wanted) // 5) or 1


def in_a_row(*parts: Any, least: Sequence[int] = ()) -> Row:
    """Bokeh plots side by side, wrapping before any is narrower than its ``least`` pixels (by default, 300)."""
    for part, width in zip(parts, least or [300] * len(parts), strict=True):
        part.styles = {"flex": f"{width} 1 {width}px", "min-width": "0"}
    return Row(children=list(parts), sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def captioned(plot: Any, caption: str, key: str = "") -> pn.Column:
    """A diagnostic plot (or table pane) under a line that says how to read it, and a `colour_key`."""
    return pn.Column(text.pane(text.paragraph(caption, "quiet") + key), plot, sizing_mode="stretch_width")


def side_by_side(*parts: Any, least: int = 340) -> pn.Row:
    """Diagnostics in a row that wraps before any is narrower than ``least`` pixels."""
    cells = [pn.Column(part, styles={"flex": f"1 1 {least}px", "min-width": "0"}) for part in parts]
    return flow(*cells)
