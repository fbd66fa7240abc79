"""A figure for print, through HoloViews' Matplotlib back end. It needs no browser and no display."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, font_manager, ticker
from matplotlib.cm import ScalarMappable
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure as Paper
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from smoothers.plots import elements, reliefs
from smoothers.plots.axes import Axis, clock_ticks, fitted, round_logs, tick_labels
from smoothers.plots.contours import SEQUENTIAL, blend
from smoothers.plots.figures import THIN, Chart, Figure, Relief
from smoothers.plots.marks import Mark

DOTS_PER_INCH = 300
_WIDTH = 7.0  # Inches: the text width of a journal's page.
_PIXELS = 840  # What that width stands for, in a figure's own measure.
_AXIS_ROOM = 100  # Pixels of a chart's width that its vertical axis may take.
_TITLE_LINE, _LEGEND_LINE, _FOOTNOTE_LINE = 0.22, 0.17, 0.14  # Inches.
_LEGEND_LETTERS, _SWATCH_LETTERS = 115, 8  # The page's width, and a swatch with its gaps, in letters of a legend.
_MARGIN = 0.07  # Inches around each chart, so that a colour bar's label is not read with the next axis.
_ROW = 1000  # Pixels of charts' widths that share a row.
_WIDER_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Hiragino Sans GB", "Arial Unicode MS")
_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "grid.color": "#e0e0e0",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "svg.fonttype": "none",  # Labels stay text,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # dollar signs included.
    "svg.hashsalt": "smoothers",
}


@cache
def _fonts() -> list[str]:
    """Matplotlib's own font, then any on this machine that cover more scripts."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed), "sans-serif"]


@contextmanager
def _turned_to_matplotlib() -> Iterator[None]:
    """HoloViews takes default styles from its current back end, whichever one draws. Bokeh's would recolour bands."""
    with elements.LOCK:
        store = elements.holoviews("matplotlib").Store
        before, store.current_backend = store.current_backend, "matplotlib"
        try:
            yield
        finally:
            store.current_backend = before


def printed(figure: Figure, form: str) -> bytes:
    """The figure as "svg", "pdf" or "png", whatever Matplotlib's settings are elsewhere."""
    settings: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key not in ("backend", "interactive")}
    content = io.BytesIO()
    with (
        _turned_to_matplotlib(),
        mpl.rc_context(settings | _SETTINGS | {"font.family": _fonts()}),
        warnings.catch_warnings(),
    ):
        if form == "svg":  # The viewer's fonts draw its text.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
        footnote = fitted(" ".join(figure.notes), 1.05 * _PIXELS, 4)
        head = _TITLE_LINE * len(fitted(figure.title, 0.75 * _PIXELS, 3).splitlines())
        foot = _FOOTNOTE_LINE * len(footnote.splitlines())
        paper = _flat(figure, head, foot) if figure.columns else _solid(figure.reliefs, head, foot)
        if figure.title:
            paper.suptitle(fitted(figure.title, 0.75 * _PIXELS, 3), fontsize=11)
        if footnote:
            paper.text(0.5, 0.04 / paper.get_figheight(), footnote, ha="center", va="bottom", size=7, color="#555555")
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form, {})
        maker = {"Software" if form == "png" else "Creator": figure.made_by}
        paper.savefig(content, format=form, dpi=DOTS_PER_INCH, metadata=undated | maker)
    return content.getvalue()


def _rows(figure: Figure) -> list[list[Sequence[Chart]]]:
    rows: list[list[Sequence[Chart]]] = [[]]
    for column in figure.columns:
        if rows[-1] and sum(each[0].width for each in (*rows[-1], column)) > _ROW:
            rows.append([])
        rows[-1].append(column)
    return rows


def _flat(figure: Figure, head: float, foot: float) -> Paper:
    """``head`` and ``foot`` are the inches to leave for a title and a footnote."""
    rows, legend = _rows(figure), figure.legend
    heights = [max(sum(chart.height for chart in column) for column in row) for row in rows]
    across = _legend_columns(legend)
    under = foot + (0.1 + _LEGEND_LINE * -(-len(legend) // across) if legend else 0)
    tall = sum(heights) * _WIDTH / _PIXELS + head + under
    layout = ConstrainedLayoutEngine(h_pad=_MARGIN, w_pad=_MARGIN, rect=(0, under / tall, 1, 1 - under / tall))
    paper = Paper((_WIDTH, tall), layout=layout)
    grid, drawn = paper.add_gridspec(len(rows), 1, height_ratios=heights), []
    for number, row in enumerate(rows):
        widths = [column[0].width for column in row]
        widths += widths[-1:] * (len(rows[0]) - len(row))
        cells: Any = grid[number].subgridspec(1, len(widths), width_ratios=widths)
        for column, cell, width in zip(row, cells, widths, strict=False):
            # A chart's height includes an axis, which a strip's neighbour does without.
            parts = cell.subgridspec(
                len(column), 1, height_ratios=[chart.height - 45 * chart.strip for chart in column]
            )
            for index, chart in enumerate(column):
                axes = paper.add_subplot(parts[index])
                _draw(chart, paper, axes)
                over_strip = index + 1 < len(column) and column[index + 1].strip
                drawn.append((chart, axes, _PIXELS * width / sum(widths), over_strip))
    for each in drawn:  # Only now, since HoloViews relabels a paper's first axes whenever it draws a rule.
        _label(*each)
    if legend:
        labels = [fitted(mark.label, 420, 1) for mark in legend]
        place: Any = {"loc": "lower center", "bbox_to_anchor": (0.5, foot / tall), "ncols": across}
        paper.legend([_swatch(mark) for mark in legend], labels, frameon=False, fontsize=8, **place)
    return paper


def _legend_columns(legend: Sequence[Mark]) -> int:
    """As many as fit across the page. Matplotlib fills them from the top, and makes each as wide as its longest."""
    letters = np.array([len(mark.label[:60]) + _SWATCH_LETTERS for mark in legend])
    for rows in range(1, len(legend)):
        columns = -(-len(legend) // rows)
        if sum(column.max() for column in np.array_split(letters, columns)) <= _LEGEND_LETTERS:
            return columns
    return 1


def _draw(chart: Chart, paper: Paper, axes: Any) -> None:
    shown = [mark for mark in chart.marks if not mark.empty and not mark.hidden]
    if shown:
        layers = elements.overlay(
            chart, shown, "matplotlib", Axis.place, show_legend=False, aspect="auto", show_title=False
        )
        elements.holoviews("matplotlib").renderer("matplotlib").get_plot(layers, fig=paper, axis=axes)


def _label(chart: Chart, axes: Any, width: float, over_strip: bool) -> None:
    axes.set(xscale="log" if chart.x.kind == "log" else "linear", yscale="log" if chart.y.kind == "log" else "linear")
    axes.set(xlim=chart.x.place(chart.x.limits), ylim=chart.y.place(chart.y.limits), aspect="auto")
    axes.set_xlabel(fitted(chart.x.label, 0.85 * (width - _AXIS_ROOM)), fontsize=9)
    axes.set_ylabel(fitted(chart.y.label, 0.8 * (chart.height - _AXIS_ROOM / 2), 3), fontsize=9)
    axes.set_title(fitted(chart.title, 0.85 * width), fontsize=9)
    finish(chart, axes, width)
    if over_strip:
        axes.set_xlabel("")
        axes.tick_params(labelbottom=False)
        axes.xaxis.get_offset_text().set_visible(False)


def finish(chart: Chart, axes: Any, width: float = _PIXELS) -> None:
    """What HoloViews has no option for in Matplotlib: ticks in plain words, and the colour bar."""
    _set_ticks(axes.xaxis, chart.x, 4 if width < 450 else 8)
    _set_ticks(axes.yaxis, chart.y, 3 if chart.height < THIN else 4 if chart.height < 300 else 7)
    axes.tick_params(labelsize=8, width=0.6, length=3)
    axes.spines[["top", "right"]].set_visible(not chart.grid)
    for side in (axes.xaxis, axes.yaxis):  # HoloViews counts its layers from zero.
        side.set_zorder(-1)
    axes.grid(chart.grid, **({"color": "#e8e8e8", "linewidth": 0.5} if chart.grid else {}))
    for text in axes.texts:
        text.set(bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.9, "linewidth": 0}, clip_on=True)
    for line in axes.lines:  # By default a line overshoots its ends by half its width, which lengthens an interval.
        line.set_solid_capstyle("butt")
    for mesh in axes.findobj(QuadMesh):
        mesh.set_rasterized(True)
    if scale := chart.scale:
        colours = ScalarMappable(Normalize(0, len(scale.colours)), ListedColormap(scale.colours))
        bar = axes.figure.colorbar(colours, ax=axes, pad=0.02, aspect=chart.height / 14)
        every = 1 + len(scale.ticks) * 24 // chart.height
        bar.set_ticks(range(1, len(scale.colours), every), labels=scale.ticks[::every])
        bar.set_label(fitted(scale.label, 0.9 * chart.height))
        bar.outline.set_linewidth(0.6)


class _Plain(ticker.Formatter):
    """Numbers as `tick_labels` writes them, which depends on those that are in view."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_labels([x])[0]

    def format_ticks(self, values: Any) -> list[str]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        seen = [float(value) for value in values if low <= value <= high]
        labels = dict(zip(seen, tick_labels(seen), strict=True))
        return [labels.get(value) or self(value) for value in values]


def _set_ticks(side: Any, axis: Axis, most: int) -> None:
    low, high = axis.place(axis.limits).tolist()
    side.set_minor_locator(ticker.NullLocator())
    if axis.kind == "date":
        side.set_major_locator(locator := dates.AutoDateLocator(minticks=most // 2, maxticks=most + 2))
        side.set_major_formatter(dates.ConciseDateFormatter(locator))
        return
    if axis.names:
        marked: dict[float, str] = dict(enumerate(axis.names))
        side.set_tick_params(labelrotation=60 * (sum(map(len, axis.names)) > 30))
    elif axis.kind == "time":
        marked = clock_ticks(low, high, most + 1)
    elif axis.kind == "log":
        values = round_logs(low, high, max((most + 1) // 2, 2 + (most > 3)), most + 1)
        marked = dict(zip(values, tick_labels(values, log=True), strict=True))
    else:
        side.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
        side.set_major_formatter(_Plain())
        return
    side.set_major_locator(ticker.FixedLocator(list(marked)))
    side.set_major_formatter(ticker.FixedFormatter(list(marked.values())))


def _swatch(mark: Mark) -> Any:
    style = elements.print_style(mark)
    if mark.kind in ("line", "upright", "level"):
        return Line2D([], [], solid_capstyle="butt", **style)
    if mark.kind == "points":
        face, edge = (
            "none" if mark.marker == "ring" else mark.colour,
            elements.WORD_INK if mark.outlined else mark.colour,
        )
        return Line2D(
            [],
            [],
            linestyle="",
            marker=style["marker"],
            markersize=5,
            mfc=face,
            mec=edge,
            mew=1 if mark.marker == "ring" else 0.4,
        )
    return Patch(facecolor=mark.colour, alpha=mark.alpha, linewidth=0)


def _solid(surfaces: Sequence[Relief], head: float, foot: float) -> Paper:
    across = min(len(surfaces), 2)
    down = -(-len(surfaces) // across)
    tall = down * (3.1 if across > 1 else 4.9) + head + foot
    paper = Paper((_WIDTH, tall))
    paper.subplots_adjust(0.08, (0.35 + foot) / tall, 0.99, 1 - (0.1 + head) / tall, 0.15, 0.15)
    drawn = [(relief, paper.add_subplot(down, across, k + 1, projection="3d")) for k, relief in enumerate(surfaces)]
    for relief, axes in drawn:
        elements.holoviews("matplotlib").renderer("matplotlib").get_plot(_sheet(relief), fig=paper, axis=axes)
    for relief, axes in drawn:
        _label_solid(relief, axes, _PIXELS / across)
    paper.set_frameon(True)  # HoloViews leaves the paper clear.
    return paper


@cache
def _sheet_type() -> Any:
    """HoloViews' own Surface takes only an even lattice, which has no rounded rim. Its plot can draw any mesh."""
    hv = elements.holoviews("matplotlib")
    sheet = type("Sheet", (hv.QuadMesh,), {})
    hv.Store.register({sheet: hv.Store.registry["matplotlib"][hv.Surface]}, "matplotlib")
    return sheet


def _sheet(relief: Relief) -> Any:
    """Faint lines along the mesh show the slopes, as shading does on screen."""
    style = {"rstride": 1, "cstride": 1, "edgecolor": "#00000024", "linewidth": 0.15, "antialiased": False}
    style |= {"cmap": list(blend(SEQUENTIAL, 128)), "clim": reliefs.limits(relief.z), "elevation": 28, "azimuth": -119}
    return _sheet_type()(reliefs.mesh(relief)).opts(backend="matplotlib", **style)


def _label_solid(relief: Relief, axes: Any, width: float) -> None:
    for surface in axes.collections:
        surface.set_rasterized(True)
    for name, axis in zip("xyz", (relief.x, relief.y, relief.z), strict=True):
        marked, side = reliefs.ticks(axis), getattr(axes, f"{name}axis")
        letters = max(map(len, marked.values()), default=0)
        side.set_ticks(list(marked), list(marked.values()), fontsize=7, ha="center" if name == "x" else "right")
        side.set_tick_params(pad=-2)
        side.set_label_text(fitted(axis.label, (0.4 if name == "z" else 0.45) * width), fontsize=8)
        side.labelpad = {"x": 0, "y": 2.2 * letters - 4, "z": 4.2 * letters - 8}[name]
        side.set_pane_color("white")
        axes.set(**{f"{name}lim": reliefs.limits(axis)})
    axes.zaxis.set_rotate_label(False)
    axes.zaxis.label.set_rotation(90)
    axes.set_box_aspect(np.array([1, 1, 0.7]))
    axes.set_title(fitted(relief.title, 0.8 * width, 1), fontsize=9, y=0.96)
