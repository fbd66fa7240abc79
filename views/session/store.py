"""One visitor's state. Nothing about a visitor lives anywhere else."""

from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
import param

from smoothers import RegressionFit

from ..data import own, sources
from ..data.datasets import Dataset
from ..widgets.scope import Scope
from .runner import Runner

_example = cache(lambda name: sources.example(name).prepare())  # Read once, for all visitors.
_QUICK = 0.05  # Seconds for which the loop waits for a sample, so that a small one needs no second message.


class Store(param.Parameterized):
    """What the data panel, the pages, links and lessons share."""

    dataset: Any = param.ClassSelector(class_=Dataset, doc="The table on show.")
    chosen = param.Boolean(doc="Whether the visitor chose it. Until they do, each page opens its own example.")
    page = param.String(doc="The key of the page on show.")
    message = param.String(doc="A problem that belongs to no page, such as a bad link or a refused file.")
    plot_only = param.Boolean(doc="While the browser draws its first plot, which the controls would hold up.")
    settled = param.Event(doc="Fires when the page on show has caught up with its controls.")

    # The shell sets these: `Shell.open`, the page on show, and a column above every page for a lesson's step.
    open: Callable[..., list[str]]
    shown: Any = None
    banner: Any
    fit: RegressionFit | None = None  # The last one that a page showed, which the Lab can simulate from.

    def __init__(self, **params: Any) -> None:
        self.in_browser = getattr(pn.state.curdoc, "session_context", None) is not None
        super().__init__(plot_only=self.in_browser, **params)
        self._examples: dict[str, Dataset] = {}
        self.scope = Scope(self)
        self._simulator = Runner(lambda message: setattr(self, "message", message))

    def example(self, name: str) -> Dataset:
        """This visitor's copy of an example."""
        if name not in self._examples:
            self._examples[name] = own.afresh(_example(name))
        return self._examples[name]

    def model(self, **source: Any) -> Dataset:
        """This visitor's copy of the simulated sample that a page opens on."""
        if (key := repr(source)) not in self._examples:
            self._examples[key] = sources.simulated(**source)
        return self._examples[key]

    def choose(self, dataset: Dataset) -> None:
        """Show this table, on this page and on every other."""
        self._simulator.cancel()
        self._show(dataset)

    def simulate(self, **source: Any) -> None:
        """Draw a sample off the event loop, and choose it."""
        self._simulator.submit(lambda: own.simulated(**source), self._show, patience=_QUICK)

    def resample(self) -> None:
        """Draw the next sample from the simulated model on show."""
        source = self.dataset.source
        self.simulate(**(source | {"seed": (source["seed"] + 1) % 2**31}))

    def _show(self, dataset: Dataset) -> None:
        self.param.update(dataset=dataset, chosen=True, message="")

    def release(self) -> None:
        """Let go of the visitor's data."""
        self._examples.clear()
        self.scope.release()
        self._simulator.cancel()
        self.fit = self.shown = None
        with param.discard_events(self):
            self.dataset = None
