"""The Lab: running a study, and showing it as it grows."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

import smoothers as sm

from ...drawing import palette
from ...session.runner import Runner, on_loop
from ...session.store import Store
from ...sharing.dialog import download
from ...sharing.report import csv_bytes
from ...widgets import text
from ...widgets.controls import button, flow, row, stack
from ...widgets.tabs import Tabs
from ..base import Page, Settings
from . import diagnostics, summary
from .plot import LabPlot, Spreads, colour_of, spreads
from .run import Run
from .setup import OWN, Setup, plan_for

_TABLE = "Table"
_ABOUT_TABLE = (
    "Each figure is ± its Monte Carlo error. A rank is 1, plus the number of selectors with a smaller error by a "
    "paired Wilcoxon test at 5 %."
)
_BETWEEN_DIAGNOSTICS = 2.5  # Seconds. They are rebuilt, not updated.


class LabPage(Page):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._document = pn.state.curdoc
        self._run: Run | None = None
        self._study: sm.Study | None = None
        self._plot: LabPlot | None = None
        self._diagnosed = 0.0
        self.setup = Setup(self.form, store)
        wide = {"sizing_mode": "stretch_width", "size": "medium"}
        self._start = button("Run", self.run, icon="play_arrow", variant="contained", color="primary", **wide)
        self._stop = button("Stop", self.stop, icon="stop", disabled=True, **wide)
        self.controls = stack(self.setup.view, row(self._start, self._stop), self.setup.options)
        self._progress = pmui.LinearProgress(
            value=0, variant="determinate", sizing_mode="stretch_width", margin=(4, 10)
        )
        self._sentence, self._key = text.pane(min_height=50, margin=(4, 10, 0, 10)), text.pane(min_height=20)
        self._notes, self._table = text.pane(), text.pane(css_classes=["results"])
        self._holder, self._diagnostic, self._tabs = stack(), stack(min_height=360), Tabs(self._draw_diagnostic)
        files = flow(
            download("Every replication as CSV", "smoothers-study.csv", lambda: self._csv(sm.Study.to_frame)),
            download("Summary as CSV", "smoothers-summary.csv", lambda: self._csv(sm.Study.summary)),
        )
        self._table_tab = stack(text.pane(text.paragraph(_ABOUT_TABLE, "quiet")), self._table, files)
        self._results = stack(self._notes, self._tabs.view, self._diagnostic, visible=False)
        self.main = stack(self._progress, self._sentence, self._key, self._holder, self._results)
        self._drawing, self._diagnosing = Runner(self._fail), Runner(self._fail)
        self._clear()

    def adjust(self, name: str) -> None:
        self.setup.adjust(name)

    def refresh(self) -> None:
        if self._study is None and self._run is None:
            self._clear()
        super().refresh()

    def show(self, settings: Settings | None = None) -> list[str]:
        problems = super().show(settings)
        self.setup.adjust("model")  # The visitor's own fit may have changed.
        if settings is not None or (self._study is None and self._run is None):
            self._clear()
        return problems

    def close(self) -> None:
        if self._run is not None:
            self._run.stop()
        self._run = self._study = None

    def run(self) -> None:
        """Start a study from the settings, in place of any other."""
        self._clear()
        self._sentence.object = text.paragraph("Finding the optimal bandwidth, and drawing samples…", "sentence")
        self._stop.disabled = False

        def back(action: Callable[..., None]) -> Callable[..., None]:
            return lambda *given: on_loop(self._document, lambda: action(*given) if self._run is run else None)

        run = self._run = Run(
            partial(plan_for, self.form.values(), self.store.fit), back(self._heard), back(self._fail)
        )
        run.start()

    def stop(self) -> None:
        if self._run is not None:
            self._run.stop()

    def _clear(self) -> None:
        self.close()
        self._drawing.cancel()
        self._diagnosing.cancel()
        self._plot, self._progress.value, self._results.visible, self._stop.disabled = None, 0, False, True
        model, fit = self.setup.model.value, self.store.fit
        source = f"your fit of {fit.response} on {', '.join(fit.names)}" if model == OWN and fit else "the model"
        invitation = (
            f"Press Run to draw many samples from {source}, and see how near each selector gets to the best bandwidth."
        )
        self._sentence.object, self._key.object = text.paragraph(invitation, "sentence"), ""
        if not self._holder.objects or self._holder.objects[0].name != "blank":
            self._hold(LabPlot([], 1, "Mean squared error", {}), "blank")

    def _hold(self, plot: LabPlot, name: str = "plot") -> None:
        self._holder.objects = [pn.pane.Bokeh(plot.layout, sizing_mode="stretch_width", margin=(0, 10), name=name)]

    def _heard(self, study: sm.Study, finished: bool) -> None:
        def describe() -> tuple[Spreads, str, str]:
            ranking = study.ranking()
            curves = spreads(study.to_frame(), list(study.plan.choices), study.plan.trial.d)
            table = text.table(summary.table(study, ranking), scroll=False)
            return curves, summary.sentence(study, ranking, finished=finished), table

        self._drawing.submit(describe, lambda described: self._draw(study, finished, *described))

    def _draw(self, study: sm.Study, finished: bool, curves: Spreads, sentence: str, table: str) -> None:
        self._study, trial = study, study.plan.trial
        if self._plot is None:
            marks = {words: float(h[0] / trial.optimum[0]) for words, h in trial.other_optima.items()}
            self._plot = LabPlot(list(study.plan.choices), trial.d, trial.error_words, marks)
            self._hold(self._plot)
            key = text.colour_key({label: colour_of(label) for label in study.plan.choices}, "━")
            key += text.colour_key({"the optimum": palette.TRUTH}, "╏")
            self._key.object = key + text.colour_key(dict.fromkeys(marks, palette.TRUTH), "┇")
            self._tabs.offer([_TABLE, *self._diagnostics(study)])
            self._results.visible, self._diagnosed = True, 0.0
        self._plot.update(curves)
        self._sentence.object, self._table.object = text.paragraph(sentence, "sentence"), table
        self._notes.object = text.note_list(study.notes)
        self._progress.value = round(100 * study.done / study.plan.replications)
        if finished:
            self._run, self._stop.disabled = None, True
        if finished or time.monotonic() - self._diagnosed > _BETWEEN_DIAGNOSTICS:
            self._draw_diagnostic()

    @staticmethod
    def _diagnostics(study: sm.Study) -> Mapping[str, Callable[[sm.Study], Any]]:
        trial = study.plan.trial
        tabs = {
            "Typical fits": (diagnostics.fits, trial.family != "average"),
            "Pointwise variance": (
                diagnostics.pointwise_variance,
                isinstance(trial.model, sm.RegressionModel) and trial.d == 2,
            ),
        }
        return {title: make for title, (make, applies) in tabs.items() if applies}

    def _draw_diagnostic(self) -> None:
        if self._study is None or self._tabs.open is None:
            return
        self._diagnosed, make = (
            time.monotonic(),
            self._diagnostics(self._study).get(self._tabs.open),
        )
        if make is not None:
            self._diagnosing.submit(
                partial(make, self._study), lambda made: setattr(self._diagnostic, "objects", [made])
            )
        else:
            self._diagnosing.cancel()
            if self._diagnostic.objects != [self._table_tab]:
                self._diagnostic.objects = [self._table_tab]

    def _csv(self, make: Callable[[sm.Study], pd.DataFrame]) -> bytes:
        return b"" if self._study is None else csv_bytes(make(self._study))

    def _fail(self, message: str) -> None:
        self.stop()
        self._run, self._stop.disabled = None, True
        self._sentence.object = text.paragraph(message, "problem")
