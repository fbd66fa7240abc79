"""The Lab: running a study, and showing it as it grows."""

import time
from collections.abc import Callable
from functools import partial

import pandas as pd
import panel as pn
import panel_material_ui as pmui

import smoothers as sm
from smoothers import plots

from ...drawing.canvas import Canvas
from ...session.runner import Runner, on_loop
from ...session.store import Store
from ...sharing.dialog import download
from ...sharing.report import csv_bytes
from ...widgets import text
from ...widgets.controls import button, flow, row, stack
from ...widgets.tabs import Tabs
from ..base import Page, Settings
from .pictures import PICTURES, pictures_of
from .run import Run
from .settings import OWN, LabSettings, from_version_1
from .setup import Setup
from .summary import Report, report

_STILLNESS = 0.6  # Seconds after a change before its study starts, so that a dragged slider starts only one.
_STARTING = "Finding the optimal bandwidth, and drawing samples…"


class LabPage(Page):
    """What is on show always belongs to the settings: any change starts a new study."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._document = pn.state.curdoc
        self._run: Run | None = None
        self._study: sm.Study | None = None
        self._fit: sm.RegressionFit | None = None  # The visitor's own, as it was when the study started.
        self._changes, self._drawn_at = 0, -float("inf")
        self.setup, self.canvas, self._tabs = Setup(self.form, store, self.refresh), Canvas(), Tabs(self._draw_picture)
        wide = {"sizing_mode": "stretch_width"}
        self._start = button("Run", self.run, icon="play_arrow", variant="contained", color="primary", **wide)
        self._stop = button("Stop", self.stop, icon="stop", disabled=True, **wide)
        self.controls = stack(row(self._start, self._stop), self.setup.view)
        self._progress = pmui.LinearProgress(value=0, variant="determinate", margin=(2, 10), **wide)
        self._sentence = text.pane(min_height=50, margin=(4, 10, 0, 10))
        self._about, self._caption = text.pane(margin=(0, 10)), text.pane()
        self._notes, self._tables = text.pane(), text.pane(css_classes=["results"])
        ending = f"{sm.__version__}.csv"
        files = flow(
            download("Every replication as CSV", f"smoothers-study-{ending}", partial(self._csv, sm.Study.to_frame)),
            download("Summary as CSV", f"smoothers-summary-{ending}", partial(self._csv, sm.Study.summary)),
        )
        self._results = stack(self._tabs.view, self.canvas.view, self._caption, self._notes, self._tables, files)
        self.main = stack(self.setup.heading, self._about, self._progress, self._sentence, self._results)
        self._reporting, self._drawing = Runner(self._fail), Runner(self._fail_to_draw)

    def adjust(self, name: str) -> None:
        self.setup.adjust(name)
        if name == "preset" and self.setup.preset is not None:
            self.open_tab(PICTURES[self.setup.preset.view].title)

    def open_tab(self, title: str) -> None:
        self._tabs.wanted = title

    def refresh(self) -> None:
        self._run_after(_STILLNESS)
        super().refresh()

    def show(self, settings: Settings | None = None) -> list[str]:
        problems = super().show(None if settings is None else from_version_1(settings))
        refitted = self.setup.subject.name == OWN and self.store.fit is not self._fit
        if refitted:
            self.setup.adjust("model")
        if settings is not None or refitted or not self._changes:
            self._run_after(0)
        return problems

    def close(self) -> None:
        self.stop()
        self._changes += 1
        self._run = self._study = self._fit = None

    def run(self) -> None:
        """Start a study from the settings, in place of any other."""
        self._clear()
        self._fit, self._stop.disabled = self.store.fit, False

        def back(action: Callable[..., None]) -> Callable[..., None]:
            return lambda *given: on_loop(self._document, lambda: action(*given) if self._run is run else None)

        plan = partial(LabSettings.read(self.form.values()).plan, self._fit)
        run = self._run = Run(plan, back(self._heard), back(self._fail))
        run.start()

    def stop(self) -> None:
        if self._run is not None:
            self._run.stop()

    def _run_after(self, delay: float) -> None:
        """Unless something changes meanwhile. Nothing runs until a browser has the page."""
        self._clear()
        changes = self._changes
        start = partial(on_loop, self._document, lambda: self.run() if changes == self._changes else None, delay)
        if self._document is not None and self._document.session_context is not None:
            pn.state.onload(start)

    def _clear(self) -> None:
        """The last results stay, faded, so that the page keeps its place."""
        self.close()
        self._reporting.cancel()
        self._drawing.cancel()
        self._progress.value, self._stop.disabled, self._drawn_at = 0, True, -float("inf")
        self._results.styles = {"opacity": "0.35"}
        self._sentence.object = text.paragraph(_STARTING, "sentence")
        self._about.object = text.paragraph(self.setup.preset.about if self.setup.preset else "", "quiet")

    def _heard(self, study: sm.Study, finished: bool) -> None:
        self._reporting.submit(
            partial(report, study, finished=finished), partial(self._report, study, finished), urgent=finished
        )

    def _report(self, study: sm.Study, finished: bool, said: Report) -> None:
        first, self._study = self._study is None, study
        self._sentence.object, self._notes.object, self._tables.object = said.sentence, said.notes, said.tables
        self._progress.value = round(100 * study.done / study.plan.replications)
        pictures = pictures_of(study)
        if first:
            self._tabs.offer(list(pictures))
        if finished:
            self._run, self._stop.disabled = None, True
        if first or finished or time.monotonic() - self._drawn_at > pictures[self._tabs.open or ""].pause:
            self._draw_picture()

    def _draw_picture(self) -> None:
        study, title = self._study, self._tabs.open
        if study is not None and title is not None:
            self._drawn_at, draw = time.monotonic(), pictures_of(study)[title].draw
            self._drawing.submit(
                lambda: plots.prepare(draw(study)),
                partial(self._show_figure, (study.plan, title)),
                urgent=study.done == study.plan.replications,
            )

    def _show_figure(self, identity: object, figure: plots.Figure) -> None:
        self.canvas.show(figure, identity)
        self._caption.object = text.paragraph(figure.caption, "quiet")
        self._results.param.update(styles={"opacity": "1"}, visible=True)

    def _csv(self, make: Callable[[sm.Study], pd.DataFrame]) -> bytes:
        return b"" if self._study is None else csv_bytes(make(self._study))

    def _fail_to_draw(self, message: str) -> None:
        self.canvas.clear()
        self._caption.object = text.paragraph(message, "problem")
        self._results.param.update(styles={"opacity": "1"}, visible=True)

    def _fail(self, message: str) -> None:
        self.stop()
        self._run, self._stop.disabled, self._results.visible = None, True, False
        self._sentence.object = text.paragraph(message, "problem")
