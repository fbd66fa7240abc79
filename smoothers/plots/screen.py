"""What HoloViews has no option for in Bokeh: ticks in plain words, labels that stay text, colour bars, readouts."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from bokeh.models import (
    BasicTicker,
    ColorBar,
    CustomJSHover,
    CustomJSTicker,
    CustomJSTickFormatter,
    DatetimeTicker,
    DatetimeTickFormatter,
    FixedTicker,
    HoverTool,
    LinearColorMapper,
    PlainText,
    Text,
    Title,
)

from smoothers.examples import ASSETS
from smoothers.plots.axes import Axis, fitted, round_logs, round_steps, tick_labels
from smoothers.plots.figures import THIN, Chart, ColourScale
from smoothers.plots.marks import Mark

NARROW = 450  # Pixels of width, or two thirds of that in height, below which an axis gets fewer ticks.
_AXIS_ROOM = 50  # Pixels of a chart's height that its horizontal axis takes.
_MOST_BAR_TICKS = 12
_DATES = {"days": "%d %b", "months": "%b %Y", "years": "%Y", "hours": "%H:%M", "hourmin": "%H:%M", "minutes": "%H:%M"}


@cache
def script(name: str) -> str:
    return (ASSETS / "scripts" / name).read_text(encoding="utf-8")


def _calling(function: str, *arguments: str) -> str:
    return f"{script('ticks.js')}\nreturn {function}({', '.join(arguments)})"


def finish(plot: Any, chart: Chart, *, narrow: bool) -> None:
    """Give both axes the ticks of their kind, and words a margin. This adds none of a user's text."""
    for renderer in plot.renderers:
        if isinstance(renderer.glyph, Text):
            renderer.glyph.padding = (2, 1)
    sides = (plot.below[0], chart.x, narrow), (plot.left[0], chart.y, 1.5 * chart.height < NARROW)
    for dimension, (side, axis, few) in enumerate(sides):
        most = 3 if dimension and chart.height < THIN else 4 if few else 7
        if axis.kind == "date":
            side.ticker = DatetimeTicker(desired_num_ticks=most)
            context = DatetimeTickFormatter(
                **dict.fromkeys(_DATES, "%d %b %Y") | {"days": "%Y", "months": "", "years": ""}
            )
            side.formatter = DatetimeTickFormatter(**_DATES, context=context, context_which="start")
        else:
            if axis.kind == "number":
                side.ticker = BasicTicker(desired_num_ticks=most, num_minor_ticks=0)
            else:
                choose = _calling(f"{axis.kind}_ticks", "cb_data.start", "cb_data.end", str(most + 1))
                side.ticker = CustomJSTicker(major_code=choose, minor_code="return []")
            side.formatter = CustomJSTickFormatter(code=_calling("tick_label", "tick", "ticks", repr(axis.kind)))
        side.update(axis_label_text_font_style="normal", axis_label_text_font_size="13px")
        side.major_label_text_font_size = "12px"
        for grid in plot.center:
            if getattr(grid, "dimension", None) == dimension:
                grid.ticker = side.ticker


def set_names(side: Any, axis: Axis) -> None:
    if axis.names:
        side.ticker = FixedTicker(ticks=list(range(len(axis.names))))
        side.major_label_overrides = {at: PlainText(name) for at, name in enumerate(axis.names)}
        side.major_label_orientation = 1.0 if sum(map(len, axis.names)) > 40 else 0.0


def plain_labels(chart: Chart, x: str, y: str, width: int) -> tuple[Any, Any]:
    """Axis labels that fit, and that Bokeh will not read as mathematics."""
    return PlainText(fitted(x, width)), PlainText(fitted(y, chart.height - _AXIS_ROOM))


def footnote(words: str, width: int) -> Any:
    style = {"text_font_size": "11px", "text_font_style": "normal", "text_color": "#666666"}
    return Title(text=PlainText(fitted(words, width, 4)), align="center", **style)


def left_border(chart: Chart) -> int:
    """The pixels that the vertical axis needs, with room to spare, so that stacked charts line up."""
    low, high = chart.y.place(chart.y.limits).tolist()
    log = chart.y.kind == "log"
    letters = max(map(len, tick_labels(round_logs(low, high) if log else round_steps(low, high), log=log)), default=0)
    lines = len(fitted(chart.y.label, chart.height - _AXIS_ROOM).splitlines())
    return 30 + 17 * lines + 7 * max(letters, 4)


def colour_bar(chart: Chart) -> Any:
    assert chart.scale is not None
    bar = ColorBar(color_mapper=LinearColorMapper(low=0), ticker=FixedTicker(), width=12, padding=4)
    bar.update(title_text_font_style="normal", title_standoff=6, background_fill_alpha=0, major_tick_line_alpha=0)
    bar.border_line_color = None
    set_scale(bar, chart.scale, chart.height)
    return bar


def set_scale(bar: Any, scale: ColourScale, height: int) -> None:
    """Each band gets an equal share of the bar, whatever its breaks."""
    every = 1 + len(scale.ticks) // min(_MOST_BAR_TICKS, height // 30)
    bar.color_mapper.update(palette=list(scale.colours), high=len(scale.colours))
    bar.ticker.ticks = list(range(1, len(scale.colours), every))
    bar.major_label_overrides = dict(enumerate(scale.ticks, 1))
    if getattr(bar.title, "text", None) != (label := fitted(scale.label, height - _AXIS_ROOM, 1)):
        bar.title = PlainText(label)


def readout(chart: Chart, mark: Mark, renderer: Any) -> Any:
    """A tool that shows a line's values above and below the pointer, or a map's value under it."""

    def written(kind: str) -> Any:
        return CustomJSHover(code=_calling("reading", "value", repr(kind)))

    fields: Mapping[str, tuple[str, ...]] = mark.readout
    tips = [(label[:48], " to ".join(f"@{field}{{plain}}" for field in ends)) for label, ends in fields.items()]
    value = written("number")
    formats = {f"@{field}": value for ends in fields.values() for field in ends}
    if mark.kind == "image":
        return HoverTool(tooltips=tips, formatters=formats, renderers=[renderer], visible=False)
    return HoverTool(
        tooltips=[(chart.x.label[:48], "@x{plain}"), *tips],
        formatters=formats | {"@x": written(chart.x.kind)},
        renderers=[renderer],
        mode="vline",
        line_policy="nearest",
        visible=False,
    )
