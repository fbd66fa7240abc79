"""What every page is, and how an analysis page gets from its controls to its plot."""

import dataclasses
import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import panel as pn

from smoothers import EXAMPLES, DataError, plots
from smoothers.analysis import Analysis, Fitted

from ..data.datasets import Dataset
from ..data.picks import Picks
from ..drawing.canvas import Canvas
from ..session.runner import Runner, on_loop
from ..session.store import Store
from ..widgets import scope, text
from ..widgets.controls import button, stack
from ..widgets.form import Form
from ..widgets.headline import Headline
from ..widgets.notes import Notes, Remedy
from ..widgets.tabs import Tabs
from .results import Result

Settings = Mapping[str, Any]
Made = tuple[Result, plots.Figure | None, list[str] | None]  # With its notes, which a sketch leaves as they are.
HOW = "How it was chosen"
_COLUMN_SETTINGS = {"x", "y", "log", "linear", "smooth", "term"}
_FIRST_RUN = "Working… The very first run also compiles the engine."
_PAUSE = 0.3  # Seconds of stillness before the diagnostics catch up.
_DRAG_PAUSE = 0.8  # The same after changes closer together than this. A hand hesitates, and they would jolt its drag.


class Page:
    """A page is built when it is first opened, and kept.

    Attributes:
        controls: What it puts in the sidebar.
        main: What it puts beside that.
    """

    example: ClassVar[str | None] = None  # What it opens on until the visitor chooses data. None hides the data panel.
    opening: ClassVar[Mapping[str, Any]] = {}  # A simulated sample to open on, in place of the example.
    controls: Any
    main: Any

    def __init__(self, store: Store) -> None:
        self.store = store
        self.form = Form(self._adjust, self.refresh)

    def _adjust(self, name: str) -> None:
        self.adjust(name)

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

    def settings(self) -> dict[str, Any]:
        """What a link needs to bring the page back."""
        return self.form.values()

    def open_tab(self, title: str) -> None:
        """Have this diagnostic on show when the page next settles."""

    def hide(self) -> None:
        """Go out of view."""

    def close(self) -> None:
        """The visitor has left: stop any work, and let go of their data."""


class AnalysisPage(Page):
    """One sentence, one large plot, and diagnostics below.

    A subclass adds its controls to ``form``, calls `lay_out`, and defines `adopt`, `compute`, `figure` and
    `diagnostics`. The controls' names are those of the analysis's settings, and of the fields of ``display``. All
    arithmetic happens in worker threads, on those two frozen values.

    Attributes:
        kind: The class of its analysis.
        display: A frozen dataclass of the settings that change the picture but not the fit.
        splits: Whether it can show several groups.
        sketches_above: With more rows than this, it follows the bandwidth with a `sketch` until the controls are still.
    """

    example: ClassVar[str]
    kind: ClassVar[type[Analysis]]
    display: ClassVar[Any]
    splits: ClassVar[bool] = True
    sketches_above: ClassVar[float] = math.inf

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.dataset: Dataset | None = None
        self.result: Any = None
        self.canvas = Canvas()
        self._document = pn.state.curdoc
        self._usable, self._changes = False, 0
        self._changed_at, self._pause = -math.inf, _PAUSE
        self._picks, self._scope = Picks(), dict[str, Any]()  # The table's, when this page last saw them.
        self._sentence = Headline(min_height=50, margin=(8, 10, 0, 10), sizing_mode="stretch_width")
        self._notes = Notes(self._apply_remedy)
        self._progress = text.pane(height=4, margin=(0, 10))
        self._body = stack()
        self._tabs = Tabs(self._draw_diagnostic)
        self._diagnostic = stack(min_height=plots.SMALL_HEIGHT + 60)
        self._steps = pn.pane.Bokeh(text.steps_pane(()), sizing_mode="stretch_width")
        self._runner = Runner(self._fail, self._show_progress)
        self._extras = Runner(lambda message: setattr(store, "message", message))
        self._diagnostics = Runner(partial(self._say_in_tab, "problem"), self._show_wait)
        self._tab_on_show: str | None = None

    def lay_out(self, controls: Sequence[Any], below: Sequence[Any] = ()) -> None:
        """Place the sidebar's controls, and those that go under the plot. Urgent notes follow the first of those."""
        self.controls = stack(*controls)
        under = [getattr(part, "view", part) for part in below]
        self._recovery = [self.canvas.view, *under]
        rest = [*under[:1], self._notes.urgent, *under[1:], self._notes.view, self._tabs.view, self._diagnostic]
        self._parts = [self.canvas.view, lower := stack()]
        if self.store.plot_only:
            self.store.param.watch(lambda _: setattr(lower, "objects", rest), "plot_only")
        else:
            lower.objects = rest
        self.main = stack(self._progress, self._sentence, self._body)

    def adopt(self, dataset: Dataset) -> None:
        """Offer a table's columns, and pick sensible ones. Raise DataError if this page cannot use it."""
        raise NotImplementedError

    def compute(self, dataset: Dataset, fitted: Fitted, display: Any) -> Result:
        """In a worker thread: everything that the sentence and the main plot need. Touch no control here."""
        raise NotImplementedError

    def sketch(self, last: Any, fitted: Fitted) -> Result:
        """In a worker thread: a ``rough`` result like the ``last``, for the same analysis at another bandwidth."""
        raise NotImplementedError

    def figure(self, result: Any) -> plots.Figure | None:
        """In a worker thread: the main plot."""
        raise NotImplementedError

    def diagnostics(self, result: Any) -> Mapping[str, Callable[[Any], Any]]:
        """Each tab's title, and the function that makes its content from the result, in a worker thread."""
        return {}

    def drawn(self, result: Any) -> None:
        """On the loop, with each redraw: move the controls that follow the result. Keep it light."""

    def drawn_nothing(self) -> None:
        """On the loop, when there is no result: take away whatever `drawn` wrote."""

    def extras(self, result: Any) -> Callable[[], None] | None:
        """In a worker thread, once the controls are still: slower work. It returns what to do with it on the loop."""
        return None

    def values(self) -> dict[str, Any]:
        """The values of the controls that apply, those of the scope included."""
        shared = {name: value for name, value in self.store.scope.values().items() if self.splits or name != "split"}
        return self.form.values() | shared

    def roles(self) -> tuple[Sequence[str], str | None]:
        """The predictors and the response, which follow the visitor to other pages."""
        values = self.form.values()
        return [values["x"]] if isinstance(values["x"], str) else values["x"], values.get("y")

    def analysis(self) -> Analysis:
        """The analysis that the controls ask for."""
        return self.kind.from_settings(self.values())

    def settings(self) -> dict[str, Any]:
        if not self._usable:
            return {}
        values = self.values()
        stated = {name: value for name, value in self.analysis().settings().items() if name in values}
        return stated | {field.name: values[field.name] for field in dataclasses.fields(self.display)}

    def show(self, settings: Settings | None = None) -> list[str]:
        dataset: Dataset = self.store.dataset
        shared = self.store.scope
        shared.attach(self._scope_changed, splits=self.splits)
        problems = []
        if settings is not None:
            dataset.picks, self._usable = Picks(), False
            problems += shared.apply(settings, afresh=True)
            self.form.reset()
        same = dataset.shares_columns(self.dataset) and dataset.picks == self._picks and self._usable
        if same and dataset is self.dataset and dataset.scope == self._scope and self.result is not None:
            self._make_room()
            self._settle(self._changes)
            return problems
        self._cancel()
        stale, self.dataset = self.result, dataset
        if not same:
            self._usable = False
            try:
                self.adopt(dataset)
            except DataError as error:
                self._refuse(str(error))
                return problems
        elif dataset.scope != self._scope:
            self.adjust("scope")
        self._usable, self.controls.visible, self._picks = True, True, dataset.picks
        problems += self.form.apply({k: v for k, v in (settings or {}).items() if k not in scope.SETTINGS})
        self.refresh(patience=0.15)
        if self.result is stale and not self._runner.idle and (stale is None or not dataset.model or not same):
            self._clear(text.paragraph("Working…" if stale else _FIRST_RUN, "sentence"))
        return problems

    def refresh(self, patience: float = 0) -> None:
        if not self._usable or self.dataset is None:
            return
        self._changes += 1
        before, self._changed_at = self._changed_at, time.monotonic()
        self._pause = _DRAG_PAUSE if self._changed_at - before < _DRAG_PAUSE else _PAUSE
        self._extras.cancel()
        self._diagnostics.cancel()
        self._make_room()
        values, self._scope = self.values(), dict(self.dataset.scope)
        display = self.display(**{field.name: values[field.name] for field in dataclasses.fields(self.display)})
        analysis, last = self.analysis(), self.result
        if self._worth_a_sketch(analysis, display):
            self._runner.submit(partial(self._sketched, last, analysis), self._draw)
        else:
            self._runner.submit(partial(self._work, self.dataset, analysis, display), self._draw, patience=patience)

    def hide(self) -> None:
        if not self._runner.idle:
            self._scope = {}  # So that the next `show` catches up.
        self._cancel()
        self.store.scope.detach()

    def close(self) -> None:
        self.dataset = self.result = None
        self.canvas.clear()

    def _adjust(self, name: str) -> None:
        """Before a table is adopted there is nothing to adjust to."""
        if self._usable and self.dataset is not None:
            if name == "log":
                self._note_picks()
            self.adjust(name)
            if name in _COLUMN_SETTINGS:
                self._note_picks()

    def _note_picks(self) -> None:
        (x, y), dataset = self.roles(), self.dataset
        if dataset is not None and x:
            self._picks = dataset.picks = dataset.picks.after(x, y, self.form.values()["log"])

    def _make_room(self) -> None:
        if self.store.scope.make_room(self.analysis().columns if self.splits else ()):
            self._adjust("scope")

    def _scope_changed(self) -> None:
        self._adjust("scope")
        self.refresh()

    def _apply_remedy(self, remedy: Remedy) -> None:
        before = self.analysis()
        after = dataclasses.replace(before, **remedy).settings()
        changes = {name: value for name, value in after.items() if value != before.settings().get(name, ...)}
        if shared := {name: changes.pop(name) for name in scope.SETTINGS if name in changes}:
            self.store.chosen = True
            self.store.scope.apply(shared)
            self._adjust("scope")
        self.store.message = " ".join(self.form.apply(changes))
        self.refresh()

    def _cancel(self) -> None:
        self._changes += 1
        for runner in (self._runner, self._extras, self._diagnostics):
            runner.cancel()

    def _work(self, dataset: Dataset, analysis: Analysis, display: Any) -> Made:
        result = self.compute(dataset, analysis.fit(dataset.frame, dataset.memory), display)
        figure = self.figure(result)
        return result, figure, [*result.notes, *(figure.notes if figure else ())]

    def _worth_a_sketch(self, analysis: Analysis, display: Any) -> bool:
        """Only the bandwidth has changed, for a visitor who will stay for the full result."""
        last = self.result
        if last is None or len(last.fit.rows) <= self.sketches_above or not self.store.in_browser:
            return False
        same = dataclasses.replace(analysis, bandwidth=last.analysis.bandwidth, scale=last.analysis.scale)
        return same == last.analysis != analysis and last.dataset is self.dataset and last.display == display

    def _sketched(self, last: Result, analysis: Analysis) -> Made:
        result = self.sketch(last, analysis.fit(last.dataset.frame, last.dataset.memory))
        figure = self.figure(result)
        return result, figure and dataclasses.replace(figure, finish=None), None

    def _draw(self, made: Made) -> None:
        self.result, figure, notes = made
        analysis = self.result.analysis
        if figure is None:
            self.canvas.clear()
        else:
            identity = (self.result.identity, analysis.log, analysis.filters, analysis.split)
            self.canvas.show(figure, identity, self._pause)
        if self._body.objects != self._parts:
            self._body.objects = self._parts
        self._sentence.object = text.paragraph(self.result.sentence, "sentence")
        if notes is not None:
            self._notes.show(notes)
        self.drawn(self.result)
        if self._runner.idle:
            on_loop(self._document, partial(self._settle, self._changes), self._pause)

    def _settle(self, changes: int) -> None:
        if changes != self._changes:
            return
        if not pn.state.loaded:  # The main plot gets to the screen first.
            pn.state.onload(partial(on_loop, self._document, partial(self._settle, changes)))
            return
        if (last := self.result) is not None and last.rough:
            self._pause = 0
            self._runner.submit(
                partial(self._work, last.dataset, last.analysis, last.display), self._draw, urgent=False
            )
            return
        if self.result is not None:
            self._tabs.offer([HOW, *self.diagnostics(self.result)])
            self._extras.submit(partial(self.extras, self.result), lambda action: action and action(), urgent=False)
            self._draw_diagnostic(urgent=False)
        self.store.param.trigger("settled")

    def open_tab(self, title: str) -> None:
        self._tabs.wanted = title

    def _draw_diagnostic(self, *, urgent: bool = True) -> None:
        if self.result is not None and self._tabs.open is not None and self._runner.idle:
            self._diagnostics.cancel()
            if make := self.diagnostics(self.result).get(self._tabs.open):
                self._diagnostics.submit(partial(make, self.result), self._show_diagnostic, urgent=urgent)
            else:
                self._steps.object.text = text.step_list(self.result.steps())
                self._show_diagnostic(self._steps)

    def _say_in_tab(self, kind: str, words: str) -> None:
        self._show_diagnostic(text.pane(text.paragraph(words, kind)))

    def _show_wait(self, busy: bool) -> None:
        """A slow diagnostic must not leave another's plot under its title."""
        if busy and self._tab_on_show != self._tabs.open:
            self._say_in_tab("quiet", "Working…")

    def _show_diagnostic(self, content: Any) -> None:
        self._tab_on_show = self._tabs.open
        if self._diagnostic.objects != [content]:  # New children make Bokeh walk the whole document.
            self._diagnostic.objects = [content]

    def _show_progress(self, busy: bool) -> None:
        self._progress.object = '<div class="progress" role="progressbar" aria-label="Working"></div>' * busy

    def _clear(self, markup: str) -> None:
        """Take away a result that no longer matches the table or the controls, and say why."""
        self.result, self._sentence.object = None, markup
        self.canvas.clear()
        self._body.objects = self._diagnostic.objects = []

    def _fail(self, message: str) -> None:
        """The controls all stay, so the visitor can recover."""
        self._clear(text.paragraph(message, "problem"))
        self._body.objects = self._recovery
        self.drawn_nothing()
        self.store.param.trigger("settled")

    def _refuse(self, message: str) -> None:
        self._fail(message)
        self.controls.visible = False
        title = EXAMPLES[self.example]["title"]
        self._body.objects = [
            button(f"Open an example: {title}", lambda: self.store.choose(self.store.example(self.example)))
        ]
