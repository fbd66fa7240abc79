"""What every page is, and how an analysis page gets from its controls to its plot."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Protocol

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from smoothers import EXAMPLES, DataError, Step

from ..data.datasets import Dataset
from ..drawing import plots
from ..session.runner import Runner, on_loop
from ..session.store import Store
from ..widgets import text
from ..widgets.controls import button, stack
from ..widgets.form import Form
from ..widgets.tabs import Tabs

Settings = Mapping[str, Any]
HOW = "How it was chosen"
_PAUSE = 0.3  # Seconds of stillness before the diagnostics catch up.


class Page:
    """A page is built when it is first opened, and kept.

    Attributes:
        controls: What it puts in the sidebar.
        main: What it puts beside that.
    """

    example: ClassVar[str | None] = None  # What it opens on until the visitor chooses data. None hides the data panel.
    controls: Any
    main: Any

    def __init__(self, store: Store) -> None:
        self.store = store
        self.form = Form(self.adjust, self.refresh)

    def adjust(self, name: str) -> None:
        """Bring dependent controls into line after the setting ``name`` has changed."""

    def refresh(self) -> None:
        """Respond to the visitor's change of a setting."""
        self.store.param.trigger("settled")

    def show(self, settings: Settings | None = None) -> list[str]:
        """Come into view, or catch up with new data. Given ``settings``, start afresh from them; list any problems."""
        if settings is None:
            return []
        self.form.reset()
        return self.form.apply(settings)

    def open_tab(self, title: str) -> None:
        """Have this diagnostic on show when the page next settles."""

    def hide(self) -> None:
        """Go out of view."""

    def close(self) -> None:
        """The visitor has left: stop any work, and let go of their data."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What an analysis page computed. Pages add what their plots need.

    Attributes:
        identity: While this stays the same the plot is updated in place, and keeps its zoom.
        sentence: The result in words, in the data's units.
    """

    dataset: Dataset
    settings: Settings
    identity: Hashable
    sentence: str
    notes: Sequence[str]

    def steps(self) -> Sequence[Step]:
        """How the bandwidth was chosen."""
        raise NotImplementedError

    def frame(self) -> pd.DataFrame:
        """The estimate, for download."""
        raise NotImplementedError

    def code(self) -> str:
        """Python that makes `frame` from the table ``data``, as ``estimate``. See `views.sharing.snippet`."""
        raise NotImplementedError


class Plot(Protocol):
    """A page's main plot: Bokeh models alone, so that a report can hold a second copy."""

    layout: Any

    def update(self, result: Any) -> None:
        """Draw a result with the same identity as the first, by changing data sources."""


class AnalysisPage(Page):
    """One sentence, one large plot, and diagnostics below.

    A subclass adds its controls to ``form``, calls `lay_out`, and defines `adopt`, `compute`, `make_plot` and
    `diagnostics`. All arithmetic happens in worker threads, on a copy of the settings.
    """

    example: ClassVar[str]

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.dataset: Dataset | None = None
        self.result: Any = None
        self.plot: Plot | None = None
        self._document = pn.state.curdoc
        self._usable, self._changes = False, 0
        self._sentence = text.pane(min_height=50, margin=(8, 10, 0, 10))
        self._notes = text.pane()
        self._progress = pn.Column(height=4, sizing_mode="stretch_width", margin=(0, 10))
        self._plot_holder = stack(min_height=plots.MAIN_HEIGHT)
        self._body = stack()
        self._tabs = Tabs(self._draw_diagnostic)
        self._diagnostic = stack(min_height=plots.SMALL_HEIGHT + 60)
        self._steps = pn.pane.Bokeh(text.steps_pane(()), sizing_mode="stretch_width")
        self._runner = Runner(self._fail, self._show_progress)
        self._extras = Runner(lambda message: setattr(store, "message", message))
        self._diagnostics = Runner(lambda message: self._show_diagnostic(text.pane(text.paragraph(message, "problem"))))

    def lay_out(self, controls: Sequence[Any], below: Sequence[Any] = ()) -> None:
        """Place the sidebar's controls, and those that go right under the plot."""
        self.controls = stack(*controls)
        self._parts = [self._plot_holder, *(getattr(part, "view", part) for part in below), self._notes]
        self._parts += [self._tabs.view, self._diagnostic]
        self.main = stack(self._progress, self._sentence, self._body)

    def adopt(self, dataset: Dataset) -> None:
        """Offer a new table's columns, and pick sensible ones. Raise DataError if this page cannot use it."""
        raise NotImplementedError

    def compute(self, dataset: Dataset, settings: Settings) -> Result:
        """In a worker thread: everything that the sentence and the main plot need. Touch no control here."""
        raise NotImplementedError

    def make_plot(self, result: Any) -> Plot:
        """A new main plot that shows ``result``."""
        raise NotImplementedError

    def diagnostics(self, result: Any) -> Mapping[str, Callable[[Any], Any]]:
        """Each tab's title, and the function that makes its content from the result, in a worker thread."""
        return {}

    def drawn(self, result: Any) -> None:
        """On the loop, with each redraw: move the controls that follow the result. Keep it light."""

    def extras(self, result: Any) -> Callable[[], None] | None:
        """In a worker thread, once the controls are still: slower work. It returns what to do with it on the loop."""
        return None

    def show(self, settings: Settings | None = None) -> list[str]:
        dataset, problems = self.store.dataset, list[str]()
        if dataset is self.dataset and settings is None and (self.result is not None or not self._usable):
            self._settle(self._changes)
            return problems
        self._cancel()
        if settings is not None:
            self.form.reset()
        if settings is not None or not self._usable or not _same_columns(dataset, self.dataset):
            self.dataset, self.result, self._usable = dataset, None, False
            try:
                self.adopt(dataset)
            except DataError as error:
                self._refuse(str(error))
                return problems
        self.dataset, self._usable, self.controls.visible = dataset, True, True
        problems = self.form.apply(settings or {})
        if self.plot is None:
            self._sentence.object = text.paragraph("Working… The very first run also compiles the engine.", "sentence")
        self.refresh(patience=0.15)
        return problems

    def refresh(self, patience: float = 0) -> None:
        if self._usable and self.dataset is not None:
            self._changes += 1
            self._extras.cancel()
            self._diagnostics.cancel()
            self._runner.submit(partial(self.compute, self.dataset, self.form.values()), self._draw, patience=patience)

    def hide(self) -> None:
        if not self._runner.idle:
            self.result = None
        self._cancel()

    def close(self) -> None:
        self.dataset = self.result = self.plot = None

    def _cancel(self) -> None:
        self._changes += 1
        for runner in (self._runner, self._extras, self._diagnostics):
            runner.cancel()

    def _draw(self, result: Result) -> None:
        previous, self.result = self.result, result
        if self.plot is not None and previous is not None and previous.identity == result.identity:
            self.plot.update(result)
        else:
            self.plot = self.make_plot(result)
            self._plot_holder.objects = [pn.pane.Bokeh(self.plot.layout, sizing_mode="stretch_width", margin=(0, 10))]
        if self._body.objects != self._parts:
            self._body.objects = self._parts
        self._sentence.object = text.paragraph(result.sentence, "sentence")
        self._notes.object = text.note_list(result.notes)
        self.drawn(result)
        if self._runner.idle:
            on_loop(self._document, partial(self._settle, self._changes), _PAUSE)

    def _settle(self, changes: int) -> None:
        if changes != self._changes:
            return
        if not pn.state.loaded:  # The main plot gets to the screen first.
            pn.state.onload(partial(on_loop, self._document, partial(self._settle, changes)))
            return
        if self.result is not None:
            self._tabs.offer([HOW, *self.diagnostics(self.result)])
            self._extras.submit(partial(self.extras, self.result), lambda action: action and action())
            self._draw_diagnostic()
        self.store.param.trigger("settled")

    def open_tab(self, title: str) -> None:
        self._tabs.wanted = title

    def _draw_diagnostic(self) -> None:
        if self.result is not None and self._tabs.open is not None and self._runner.idle:
            self._diagnostics.cancel()
            if make := self.diagnostics(self.result).get(self._tabs.open):
                self._diagnostics.submit(partial(make, self.result), self._show_diagnostic)
            else:
                self._steps.object.text = text.step_list(self.result.steps())
                self._show_diagnostic(self._steps)

    def _show_diagnostic(self, content: Any) -> None:
        if self._diagnostic.objects != [content]:  # New children make Bokeh walk the whole document.
            self._diagnostic.objects = [content]

    def _show_progress(self, busy: bool) -> None:
        if busy != bool(self._progress.objects):
            bar = [pmui.LinearProgress(variant="indeterminate", sizing_mode="stretch_width", margin=0)] if busy else []
            self._progress.objects = bar

    def _fail(self, message: str) -> None:
        """The old plot goes, since it no longer matches the controls. They all stay, so the visitor can recover."""
        self.result = self.plot = None
        self._sentence.object = text.paragraph(message, "problem")
        self._plot_holder.objects, self._notes.object = [], ""
        self._body.objects = self._parts[:-3]
        self.store.param.trigger("settled")

    def _refuse(self, message: str) -> None:
        self._fail(message)
        self.controls.visible = False
        title = EXAMPLES[self.example]["title"]
        self._body.objects = [
            button(f"Open an example: {title}", lambda: self.store.choose(self.store.example(self.example)))
        ]


def _same_columns(new: Dataset, old: Dataset | None) -> bool:
    """Whether two tables are samples from one model, so that the settings carry over."""
    return old is not None and (new is old or (new.model is not None and new.model is old.model))
