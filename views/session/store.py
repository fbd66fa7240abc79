"""One visitor's state. Nothing about a visitor lives anywhere else."""

from collections.abc import Callable
from typing import Any

import param

from smoothers import RegressionFit

from ..data import sources
from ..data.datasets import Dataset
from ..widgets.scope import Scope


class Store(param.Parameterized):
    """What the data panel, the pages, links and lessons share."""

    dataset: Any = param.ClassSelector(class_=Dataset, doc="The table on show.")
    chosen = param.Boolean(doc="Whether the visitor chose it. Until they do, each page opens its own example.")
    page = param.String(doc="The key of the page on show.")
    message = param.String(doc="A problem that belongs to no page, such as a bad link or a refused file.")
    settled = param.Event(doc="Fires when the page on show has caught up with its controls.")

    # The shell sets these: `Shell.open`, and a column above every page, where a lesson's step appears.
    open: Callable[..., list[str]]
    banner: Any
    fit: RegressionFit | None = None  # The last one that a page showed, which the Lab can simulate from.

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._examples: dict[str, Dataset] = {}
        self.scope = Scope(self)

    def example(self, name: str) -> Dataset:
        """This visitor's copy of an example."""
        if name not in self._examples:
            self._examples[name] = sources.example(name)
        return self._examples[name]

    def model(self, **source: Any) -> Dataset:
        """This visitor's copy of the simulated sample that a page opens on."""
        if (key := repr(source)) not in self._examples:
            self._examples[key] = sources.simulated(**source)
        return self._examples[key]

    def choose(self, dataset: Dataset) -> None:
        """Show this table, on this page and on every other."""
        self.param.update(dataset=dataset, chosen=True, message="")

    def resample(self) -> None:
        """Draw the next sample from the simulated model on show."""
        source = self.dataset.source
        self.choose(sources.simulated(**(source | {"seed": (source["seed"] + 1) % 2**31})))

    def release(self) -> None:
        """Let go of the visitor's data."""
        self._examples.clear()
        self.scope.release()
        self.fit = None
        with param.discard_events(self):
            self.dataset = None
