"""Where a page shows a figure."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from smoothers import plots

from ..session.runner import Runner, on_loop
from ..widgets import text
from ..widgets.controls import respond, stack
from .turning import Turning

Tapped = Callable[[float, float], None]
_FLAT, _SOLID = "Map", "3-D"
_MOST_GHOSTS = 20
_LEAST_SOLID, _SOLID_ROW = 455, 280  # Pixels of height: of up to three surfaces, and of each pair among more.


class Canvas:
    """A page's main plot. A figure that has a three-dimensional view gets a switch for it.

    Attributes:
        view: What to place on the page, once.
        on_tap: Hears of a click on the first chart, in the fit's own numbers. Set it before the first `show`.
    """

    def __init__(self) -> None:
        self.on_tap: Tapped | None = None
        self.view = stack(min_height=plots.MAIN_HEIGHT, styles={"position": "relative"})
        self._figure: plots.Figure | None = None
        self._live: plots.Live | None = None
        self._identity: Hashable = None
        self._solid = False
        self._flat: Any = None
        self._switch: Any = None
        self._turning: Any = None
        self._runner: Any = None
        self._document, self._finishing = pn.state.curdoc, Runner(lambda _: None)  # It fails to blank fields.
        self._served = self._has_visitor()
        self._earlier: list[tuple[Any, Any]] = []

    @property
    def whole(self) -> plots.Figure:
        """The figure on show, with all its views."""
        assert self._figure is not None
        return self._figure

    @property
    def figure(self) -> plots.Figure | None:
        """What is on show, in the view that the visitor has chosen."""
        figure = self._figure
        return figure.in_3d() if figure is not None and self._solid and figure.reliefs else figure

    def show(self, figure: plots.Figure, identity: Hashable = None, still: float = 0) -> None:
        """On the loop. While the identity stays the same the zoom is kept, and where possible only data is sent.

        A figure's slower parts follow once it has been on show for ``still`` seconds.
        """
        same = self._live is not None and identity == self._identity
        self._figure = figure = self._with_ghosts(figure, self._figure if same else None)
        self._identity, old = identity, self._live
        if old is not None and same and old.suits(figure):
            old.update(figure)
        else:
            self._live = plots.Live(figure, self.on_tap)
            if old is not None and same:
                self._live.zoom_like(old)
            self._flat = _pane(self._live)
        self._arrange()
        if figure.finish is not None:
            on_loop(self._document, partial(self._finish, figure), still)

    def _finish(self, figure: plots.Figure) -> None:
        def deliver(finished: plots.Figure) -> None:
            if figure is self._figure and self._live is not None:
                self._figure = finished
                self._live.update(finished)

        if figure is self._figure and figure.finish is not None:
            self._finishing.submit(partial(figure.finish, figure), deliver, urgent=False)

    def turn(self, solid: bool) -> None:
        """Choose the three-dimensional view, or the flat one."""
        if solid != self._solid:
            self._solid = solid
            self._arrange()

    def clear(self) -> None:
        self._figure = self._live = self._flat = self._identity = None
        self._earlier = []
        if self._has_visitor() or not self._served:  # A closed session's models are gone, and changing them raises.
            self._arrange()

    def _has_visitor(self) -> bool:
        return getattr(self._document, "session_context", None) is not None

    def _arrange(self) -> None:
        figure, parts = self._figure, [] if self._flat is None else [self._flat]
        solid = figure is not None and bool(figure.reliefs) and self._solid
        if figure is not None and figure.reliefs:
            self._switch = self._switch or self._make_switch()
            self._switch.value = _SOLID if solid else _FLAT
            parts.append(self._switch)
        if solid:
            self._draw_solid()
        if self._turning is not None:  # It stays on the page, hidden, and so keeps its angle.
            self._turning.visible = solid
            parts.insert(0, self._turning)
        if self._flat is not None:
            self._flat.visible = not solid
        if self.view.objects != parts:
            self.view.objects = parts

    def _make_switch(self) -> Any:
        corner = {"position": "absolute", "top": "-6px", "right": "0", "z-index": "1"}
        small = {"& .MuiToggleButton-root": {"padding": "0 10px", "textTransform": "none"}}
        switch = pmui.RadioButtonGroup(options=[_FLAT, _SOLID], size="small", sx=small, styles=corner, margin=(0, 10))
        switch.param.watch(lambda event: respond(partial(self.turn, event.new == _SOLID)), "value")
        return switch

    def _draw_solid(self) -> None:
        assert self._figure is not None
        if self._turning is None:
            self._turning = Turning(sizing_mode="stretch_width", margin=(16, 10, 0, 10))
            self._runner = Runner(lambda _: self.turn(False))
        reliefs = self._figure.reliefs
        self._turning.height = _LEAST_SOLID if len(reliefs) <= 3 else _SOLID_ROW * -(-len(reliefs) // 2)
        self._runner.submit(lambda: [*map(plots.as_plotly, reliefs)], partial(setattr, self._turning, "surfaces"))

    def _with_ghosts(self, figure: plots.Figure, last: plots.Figure | None) -> plots.Figure:
        """New samples of one model leave ghosts of the earlier fits, until the fit changes in some other way."""
        ghosts = figure.mark("curve-ghosts")
        if ghosts is None or last is None:
            self._earlier = []
            return figure
        if _differs(last, figure, "curve-image") or _differs(last, figure, "curve-points"):
            line: Any = last.mark("curve-fit-0")
            self._earlier = [*self._earlier, (line.data["x"], line.data["y"])][-_MOST_GHOSTS:]
        elif _differs(last, figure, "curve-fit-0"):
            self._earlier = []
        return figure.with_mark(replace(ghosts, data=plots.marks.lines(self._earlier, ghosts.colour).data))


def _differs(one: plots.Figure, other: plots.Figure, name: str) -> bool:
    first, second = one.mark(name), other.mark(name)
    if first is None or second is None:
        return False
    field = "image" if first.kind == "image" else "y"
    return not np.array_equal(first.data[field], second.data[field], equal_nan=True)


def _pane(live: plots.Live) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(live.layout, sizing_mode="stretch_width", margin=(0, 10))


def captioned(figure: plots.Figure, caption: str | None = None, on_tap: Tapped | None = None) -> pn.Column:
    """A diagnostic, under a line that says how to read it: by default, the figure's own. A worker may call this."""
    return under(figure.caption if caption is None else caption, _pane(plots.Live(figure, on_tap)))


def under(caption: str, content: Any) -> pn.Column:
    """A table or a plot under its caption."""
    return stack(text.pane(text.paragraph(caption, "quiet")), content)
