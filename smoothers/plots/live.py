"""A figure on a served page, which follows a slider by changing its data sources in place."""

from collections.abc import Callable, Hashable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import Column, ColumnDataSource, CustomJS, Div, PlainText, Range1d, Row, Title

from smoothers.plots import elements, screen
from smoothers.plots.axes import MILLISECONDS_PER_DAY, Axis, fitted
from smoothers.plots.figures import Chart, Figure
from smoothers.plots.key import key_html
from smoothers.plots.marks import Mark
from smoothers.plots.patterns import Outline, pattern_for

_PAGE_WIDTH = 950  # Pixels that a figure usually has, for fitting long labels.
_OVERFLOW = 0.08  # An axis stays put until its data leaves it by this share of its length,
_SHRUNK = 0.4  # or takes up less than this share of it.


class Live:
    """Bokeh models that show a figure.

    Attributes:
        layout: The model to place on a page, in a report or in a file.
        figure: What is on show.
    """

    def __init__(self, figure: Figure, on_tap: Callable[[float, float], None] | None = None) -> None:
        ranges: dict[Axis, Any] = {}
        self._charts: list[_LiveChart] = []
        columns = []
        for column, width in zip(figure.columns, _widths(figure), strict=True):
            made = [_LiveChart(chart, ranges, width, tools=not (self._charts or k)) for k, chart in enumerate(column)]
            for each in made:
                each.plot.min_border_left = max(map(screen.left_border, column))
            for above, below in pairwise(made):
                if below.chart.strip:
                    above.plot.below[0].visible = False
            self._charts += made
            flex = {"flex": f"{column[0].width} 1 {column[0].width}px", "min-width": "0"}
            columns.append(Column(children=[each.plot for each in made], sizing_mode="stretch_width", styles=flex))
        self._key = Div(disable_math=True, sizing_mode="stretch_width", margin=(0, 0, 0, 8))
        charts = Row(children=columns, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})
        self.layout = Column(children=[self._key, charts], sizing_mode="stretch_width")
        if on_tap is not None:
            self._charts[0].plot.on_event(Tap, partial(self._tapped, on_tap))
        self._arrangement = _arrangement(figure)
        self.update(figure)

    def suits(self, figure: Figure) -> bool:
        """Whether `update` can show this figure: it has the same charts, labels and kinds of marks."""
        return _arrangement(figure) == self._arrangement

    def update(self, figure: Figure) -> None:
        """Send whatever differs from the figure on show. An axis that the visitor has zoomed stays as it is."""
        self.figure = figure
        for live, chart in zip(self._charts, figure.charts, strict=True):
            live.update(chart)
        self._key.text = key_html(figure.legend)

    def zoom_like(self, other: "Live") -> None:
        """Take over the visitor's zoom from the figure that this one replaces."""
        for new, old in zip(self._charts, other._charts, strict=False):
            for name in "xy":
                ours, theirs = getattr(new.plot, f"{name}_range"), getattr(old.plot, f"{name}_range")
                if _zoomed(theirs) and getattr(new.chart, name).label == getattr(old.chart, name).label:
                    ours.update(start=theirs.start, end=theirs.end)

    def _tapped(self, respond: Callable[[float, float], None], event: Any) -> None:
        chart = self._charts[0].chart
        respond(chart.x.from_screen(event.x), chart.y.from_screen(event.y))


def prepare(figure: Figure) -> Figure:
    """Have HoloViews render what `Live` will need for this figure, so that a worker thread can bear the cost."""
    for column, width in zip(figure.columns, _widths(figure), strict=True):
        for chart in column:
            pattern_for(Outline(chart, width, tools=chart is figure.columns[0][0]))
    return figure


def _widths(figure: Figure) -> list[int]:
    """The pixels that each column is likely to get."""
    least = [column[0].width for column in figure.columns]
    return [max(width, _PAGE_WIDTH * width // sum(least)) for width in least]


def warm_up() -> None:
    """Load HoloViews now, so that no visitor waits for it when a figure is the first of its kind."""
    elements.holoviews("bokeh")


class _LiveChart:
    def __init__(self, chart: Chart, ranges: dict[Axis, Any], width: int, *, tools: bool) -> None:
        self.chart, self.plot = chart, pattern_for(Outline(chart, width, tools=tools)).copy()
        plot = self.plot
        for name, axis in (("x_range", chart.x), ("y_range", chart.y)):
            start, end = axis.on_screen(axis.limits).tolist()
            setattr(plot, name, ranges.setdefault(axis, Range1d(start, end, reset_start=start, reset_end=end)))
        plot.update(name=chart.name or None, toolbar_location="right" if tools else None)
        plot.below[0].axis_label, plot.left[0].axis_label = screen.plain_labels(
            chart, chart.x.label, chart.y.label, width
        )
        screen.set_names(plot.below[0], chart.x)
        if chart.title:
            title = PlainText(fitted(chart.title, width - 40))
            plot.title = Title(text=title, text_font_size="13px", text_font_style="normal")
        self._bar = chart.scale and screen.colour_bar(chart)
        if self._bar:
            plot.add_layout(self._bar, "right")
        for mark, renderer in zip(chart.marks, plot.renderers, strict=True):
            renderer.data_source.name = mark.name or None
            if mark.readout:
                plot.add_tools(screen.readout(chart, mark, renderer))
        self._table: Any = chart.probe and self._add_probe(chart)
        self._sent: list[dict[str, Any]] = [{} for _ in chart.marks]

    def update(self, chart: Chart) -> None:
        for index, (mark, renderer) in enumerate(zip(chart.marks, self.plot.renderers, strict=True)):
            sent, old = self._sent[index], self.chart.marks[index]
            if not sent or mark.colour != old.colour:
                renderer.glyph.update(**elements.screen_colours(mark))
            if not sent or mark.data is not old.data:
                self._sent[index] = columns = _columns(mark, chart.x, chart.y)
                changed = {key: values for key, values in columns.items() if not _same(values, sent.get(key))}
                if not sent or len(changed) == len(columns):
                    renderer.data_source.data = columns
                elif changed:
                    renderer.data_source.data.update(changed)
        if chart.scale is not None and chart.scale != self.chart.scale:
            screen.set_scale(self._bar, chart.scale, chart.height)
        if chart.probe is not None:
            self._table.data = dict(chart.probe.table)
        _follow(self.plot.x_range, chart.x)
        _follow(self.plot.y_range, chart.y)
        self.chart = chart

    def _add_probe(self, chart: Chart) -> Any:
        assert chart.probe is not None
        named = {mark.name: r.data_source for mark, r in zip(chart.marks, self.plot.renderers, strict=True)}
        sources = {role: named[name] for role, name in chart.probe.marks.items()}
        for role, source in sources.items():
            source.syncable = role == "rows"
        table, x, y = ColumnDataSource(), chart.x, chart.y
        start = float(x.on_screen(x.limits[0]))
        stretch = MILLISECONDS_PER_DAY if x.kind == "date" else 1.0
        placing = {"logx": x.logged, "logy": y.logged, "stretch": stretch, "shift": start - stretch * x.limits[0]}
        arguments = sources | placing | {"table": table, "y_range": self.plot.y_range}
        follow = CustomJS(args=arguments, code=screen.script("pointer.js") + screen.script(chart.probe.script))
        self.plot.js_on_event("mousemove", follow)
        self.plot.js_on_event("mouseleave", follow)
        return table


def _zoomed(shown: Any) -> bool:
    slack = 1e-9 * abs(shown.reset_end - shown.reset_start)
    return abs(shown.start - shown.reset_start) > slack or abs(shown.end - shown.reset_end) > slack


def _follow(shown: Any, axis: Axis) -> None:
    """Move an axis only when it must, since a picture that rescales at each step of a slider hides the change."""
    start, end = axis.on_screen(axis.limits).tolist()
    ends = np.array([shown.reset_start, shown.reset_end, start, end])
    low, high, new_low, new_high = np.log(ends) if axis.kind == "log" else ends
    overflows = max(low - new_low, new_high - high) > _OVERFLOW * (high - low)
    if (overflows or new_high - new_low < _SHRUNK * (high - low)) and not _zoomed(shown):
        shown.update(start=start, end=end, reset_start=start, reset_end=end)


def _columns(mark: Mark, x: Axis, y: Axis) -> dict[str, Any]:
    """A mark's data, under the names that HoloViews gives the columns of its element's source."""
    data, across, up = mark.data, x.on_screen, y.on_screen
    if mark.kind == "band":
        known = np.flatnonzero(np.isfinite(data["lower"] + data["upper"]))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        xs = np.concatenate([np.r_[np.nan, data["x"][run], data["x"][run[::-1]]] for run in runs])
        ys = np.concatenate([np.r_[np.nan, data["lower"][run], data["upper"][run[::-1]]] for run in runs])
        return {"x": across(xs[1:]), "y": up(ys[1:])}
    if mark.kind == "image":
        (left, right), (bottom, top) = across(data["x"]).tolist(), up(data["y"]).tolist()
        return {"image": [data["image"]], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    if mark.kind == "regions":
        return {
            "xs": [[[_brief(across(ring[:, 0])) for ring in shape]] for shape in data["shapes"]],
            "ys": [[[_brief(up(ring[:, 1])) for ring in shape]] for shape in data["shapes"]],
            "color": data["colour"],
            "line_color": data["colour"],
        }
    placed: dict[str, Any] = {"x": across, "left": across, "right": across, "size": np.array, "text": list}
    return {key: placed.get(key, up)(values) for key, values in data.items()}


def _brief(ring: np.ndarray) -> np.ndarray:
    """In half the bytes, where that keeps the shape."""
    return ring.astype(np.float32) if 1e-3 * np.abs(ring).max() < np.ptp(ring) < 1e30 and np.ptp(ring) > 1e-30 else ring


def _same(new: Any, old: Any) -> bool:
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and np.array_equal(new, old, equal_nan=True)
    if isinstance(new, list):
        return isinstance(old, list) and len(new) == len(old) and all(map(_same, new, old))
    return bool(new == old)


def _arrangement(figure: Figure) -> Hashable:
    def words(chart: Chart) -> Hashable:
        marks = tuple((mark.name, tuple(mark.readout.items())) for mark in chart.marks)
        return chart.x.label, chart.y.label, tuple(chart.x.names), chart.title, marks, not chart.scale, not chart.probe

    return tuple(
        tuple((Outline(chart, chart.width).key, words(chart)) for chart in column) for column in figure.columns
    )
