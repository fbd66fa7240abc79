"""Empty Bokeh plots, as HoloViews renders them, for pages to copy and fill.

HoloViews takes most of a second to load and about 50 ms to render each layer, which no visit or slider can afford. So
it renders each arrangement of marks once, with no data and no words, and the result is kept.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import bokeh
import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.property.vectorization import Field
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import Plot

from smoothers.plots import elements, screen
from smoothers.plots.axes import Axis
from smoothers.plots.figures import Chart
from smoothers.plots.marks import Mark

_TOOLS = ["pan", "box_zoom", "wheel_zoom", "reset"]
_SQUARE = np.array([[1.0, 1.0], [4, 1], [4, 4], [1, 4]])
_STAND_INS = {  # HoloViews allows for holes only if it sees one, and for colours only if it sees two.
    "shapes": [[_SQUARE, _SQUARE[::-1] / 3 + 1], [_SQUARE]],
    "colour": ["#000000", "#ffffff"],
    "text": ["", ""],
    "image": np.eye(2),
}
_FILES = 4096  # At the most, of about 10 kB each. Two outlines that share a file take turns in it.
_folder: Path | None = None


class Outline:
    """A chart less its data, its words and its colours. Charts with equal outlines have the same Bokeh models."""

    def __init__(self, chart: Chart, width: int, *, tools: bool = False) -> None:
        styles = tuple(
            (m.kind, tuple(m.data), m.size, m.alpha, m.dash, m.marker, m.shades, m.outlined) for m in chart.marks
        )
        self.narrow, self.tools = width < screen.NARROW, _TOOLS if tools else _TOOLS[:1]
        self.key: Any = (chart.x.kind, chart.y.kind, chart.height, chart.grid, chart.strip, styles, self.narrow, tools)

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outline) and self.key == other.key

    def chart(self) -> Chart:
        x, y, height, grid, strip, styles, *_ = self.key
        marks = [
            Mark(kind, {key: _STAND_INS.get(key, np.array([1.0, 2.0])) for key in fields}, "#000000", *style)
            for kind, fields, *style in styles
        ]
        return Chart(Axis("", (1, 2), x), Axis("", (1, 2), y), marks, "", height, grid=grid, strip=strip)


class Pattern:
    """A rendered plot, from which to make others like it."""

    def __init__(self, plot: Any) -> None:
        self._plot = plot
        self._properties = {
            model.id: model.properties_with_values(include_defaults=False) for model in plot.references()
        }

    def copy(self) -> Any:
        """The plot, and all that it refers to, under new ids."""
        return self._copied(self._plot, {})

    def _copied(self, value: Any, copies: dict[str, Any]) -> Any:
        if isinstance(value, Model):
            if value.id not in copies:
                kind = Plot if isinstance(value, Plot) else type(value)
                copies[value.id] = kind(**self._copied(self._properties[value.id], copies))
            return copies[value.id]
        if isinstance(value, Field):
            return replace(value, transform=self._copied(value.transform, copies))
        if isinstance(value, dict):
            return {key: self._copied(item, copies) for key, item in value.items()}
        return [self._copied(item, copies) for item in value] if isinstance(value, list) else value


def keep_on_disk() -> None:
    """Keep patterns for later processes, beside the compiled loops.

    It is for a server. In a user's own process, their HoloViews defaults would find their way into the files.
    """
    global _folder
    _folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("__pycache__")) / "plots"


@lru_cache(maxsize=128)
def pattern_for(outline: Outline) -> Pattern:
    """The disk is only a cache: a file that is missing, damaged or out of date is rendered again."""
    if _folder is None:
        return Pattern(_rendered(outline))
    key = repr(outline.key)
    file, stamp = _folder / f"{int(_digest(key), 16) % _FILES}.json", _digest(key + _renderer())
    with suppress(Exception):
        written, models = json.loads(file.read_text(encoding="utf-8"))
        if written == stamp:
            return Pattern(Deserializer().deserialize(models))
    pattern = Pattern(_rendered(outline))
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(serialize_json([stamp, Serializer(deferred=False).encode(pattern.copy())]), encoding="utf-8")
    return pattern


@cache
def _renderer() -> str:
    """Stands for all the code that has a say in a pattern."""
    sources = [file.read_text(encoding="utf-8") for file in sorted(Path(__file__).parent.glob("*.py"))]
    return _digest("".join([bokeh.__version__, version("holoviews"), screen.script("ticks.js"), *sources]))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _rendered(outline: Outline) -> Any:
    chart = outline.chart()
    options = {"height": chart.height, "responsive": True, "show_legend": False, "default_tools": outline.tools}
    with elements.LOCK:
        layers = elements.overlay(chart, chart.marks, "bokeh", Axis.place, active_tools=["pan"], **options)
        plot = elements.holoviews("bokeh").renderer("bokeh").get_plot(layers, Document()).state  # Never a visitor's.
    plot.update(output_backend="canvas", title=None, min_border_top=6, sizing_mode="stretch_width")
    plot.update(background_fill_color=None, border_fill_color=None, outline_line_color="#80808040")  # In any theme.
    plot.update(styles={"font-size": "14px"})
    plot.toolbar.logo = None
    screen.finish(plot, chart, narrow=outline.narrow)
    for renderer in plot.renderers:  # Nothing here is selected or muted, and each model costs a visit a millisecond.
        renderer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None)
    return plot
