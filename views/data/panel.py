"""The one place where data is chosen: an example, a simulated model, a file, or pasted text."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel_material_ui as pmui

from smoothers import EXAMPLES, DensityModel
from smoothers.studies import MODELS
from smoothers.text import count

from ..serving import memory
from ..serving.lockers import Locker
from ..session.runner import Runner
from ..session.store import Store
from ..widgets import text
from ..widgets.controls import LAYOUT, Choice, Number, button, row, stack
from . import reading, sources
from .datasets import Dataset
from .own import Original, Own
from .upload import DropBox

_MOST_PASTED = 5_000_000  # Characters. Much more would overrun a websocket message.
_MOST_KEPT = 5  # Uploads in the list,
_FAIR_SHARE = 0.25  # for as long as they take no more than this much of the memory for all visitors' data.
_NOTHING, _PASTE = ("nothing", ""), ("paste", "")


class DataPanel:
    """Loads in a worker thread. Whatever goes wrong, the data already on show stays.

    Args:
        brought: Shows a table that the visitor has just brought; or, given True, the one on show read another way.
        served: The table that the server was started on.
    """

    def __init__(
        self, store: Store, show_dialog: Callable[..., Any], brought: Callable[..., None], served: Own | None
    ) -> None:
        self._store, self._show_dialog, self._brought = store, show_dialog, brought
        self.locker, self._served = Locker(), [served] if served else []
        self._dialog: Any = None
        self._reading: reading.ReadingView | None = None
        self._runner = Runner(self.refuse)
        self._rereader = Runner(lambda message: self._reading.refuse(message) if self._reading else None)
        self._source = Choice("Data", help="An example, a simulated model with a known truth, or your own table.")
        self._source.listeners.append(self._picked)
        self._numbers: dict[str, Number] = {}
        self._simulation = stack()
        self._caption = text.pane(margin=(0, 10, 2, 10))
        preview = pmui.IconButton(
            icon="table_chart", description="View the table, and how it was read", size="small", margin=(8, 4, 0, 0)
        )
        preview.on_click(lambda _: self._preview())
        self.view = stack(row(self._source, preview), self._simulation, self._caption, DropBox())
        store.param.watch(lambda _: self.describe(), "dataset")

    @property
    def tables(self) -> list[Own]:
        """The visitor's own tables, the latest first. One that they have read another way hides the served one."""
        tickets = {own.original.ticket for own in self.locker.tables}
        return [*self.locker.tables, *(own for own in self._served if own.original.ticket not in tickets)]

    @property
    def shown(self) -> Own | None:
        return next((own for own in self.tables if own.dataset is self._store.dataset), None)

    def read(self, original: Original) -> None:
        """Read a visitor's file, and show it."""

        def keep(own: Own) -> None:
            self.keep(own)
            self._close_dialog()
            self._brought(own.dataset)

        self._cancel()
        self._caption.object = text.paragraph(f"Reading {original.name}…", "quiet")
        self._runner.submit(lambda: Own.read(original), keep)

    def keep(self, own: Own) -> None:
        """Put a table at the head of the list, in place of any of the same name."""
        kept, room = [own], _FAIR_SHARE * memory.budget.limit - own.size
        for older in self.locker.tables:
            if older.original.name != own.original.name and len(kept) < _MOST_KEPT and older.size <= room:
                kept.append(older)
                room -= older.size
        self.locker.tables = kept

    def refuse(self, message: str) -> None:
        self._store.message = message
        self._close_dialog()
        self.describe()

    def release(self) -> None:
        self._cancel()
        self.locker.leave()
        self._served, self._reading = [], None

    def describe(self) -> None:
        """Bring the list and the caption into line with the table on show."""
        dataset, shown = self._store.dataset, self.shown
        options: dict[str, Any] = {"No table": _NOTHING} if dataset is None or not (shown or dataset.source) else {}
        for own in self.tables:
            label = f"Your data: {own.dataset.title}"
            options[f"{label} (as served)" if label in options else label] = ("own", own.original.ticket)
        options |= {"Paste a table…": _PASTE}
        options |= {entry["title"]: ("example", name) for name, entry in EXAMPLES.items()}
        options |= {f"Model {name}: {model.label}": ("model", name) for name, model in MODELS.items()}
        source = {"own": shown.original.ticket} if shown else dataset.source if dataset else {}
        self._source.offer(options, next(iter(source.items()), _NOTHING))
        self._simulation.visible = dataset is not None and dataset.model is not None
        if self._simulation.visible:
            self._show_simulation(dataset)
        if dataset is None or dataset.model:
            self._caption.object = ""
        else:
            size = f"{count(len(dataset.frame), 'row')}, {count(dataset.frame.shape[1], 'column')}."
            self._caption.object = text.paragraph(dataset.credit or size, "quiet") + reading.caption(dataset)

    def _cancel(self) -> None:
        self._runner.cancel()
        self._rereader.cancel()

    def _picked(self) -> None:
        kind, name = self._source.value
        self._cancel()
        if kind == "example":
            self._store.choose(self._store.example(name))
        elif kind == "model":
            self._store.simulate(model=name, **{key: control.value for key, control in self._numbers.items()})
        elif kind == "own":
            self._store.choose(next(own.dataset for own in self.tables if own.original.ticket == name))
        elif kind == "paste":
            self.describe()
            self._ask_for_text()

    def _show_simulation(self, dataset: Dataset) -> None:
        if not self._numbers:
            narrow: dict[str, Any] = {
                "margin": (6, 4),
                "sx": {"& input": {"paddingRight": "4px", "paddingLeft": "10px"}},
            }
            self._numbers = {
                "n": Number("Rows n", 500, limits=(10, sources.MOST_SIMULATED_ROWS), whole=True, **narrow),
                "noise": Number("Noise ×", 1.0, limits=(0, 1000), **narrow),
                "seed": Number("Seed", 0, limits=(0, 2**31), whole=True, **narrow),
            }
            for control in self._numbers.values():
                control.listeners.append(self._picked)
            self._simulation.param.update(objects=[row(*self._numbers.values())], margin=(0, 4))
        for key, control in self._numbers.items():
            control.set(dataset.source[key])
        self._numbers["noise"].show(not isinstance(dataset.model, DensityModel))

    def _ask_for_text(self) -> None:
        field = pmui.TextAreaInput(
            label="Rows copied from a spreadsheet or a file", rows=12, max_length=_MOST_PASTED, **LAYOUT
        )

        def use() -> None:
            pasted = field.value_input or field.value
            if len(pasted) >= _MOST_PASTED:
                self.refuse("That is too much text to paste. Save it as a file, and drop that in.")
            else:
                self.read(Original("pasted.txt", pasted.encode("utf-8", "replace")))

        self._dialog = self._show_dialog("Paste a table", [field, button("Use this table", use, variant="contained")])

    def _preview(self) -> None:
        if self._store.dataset is not None:
            self._reading = reading.ReadingView(self._read_again)
            self._reading.show(self._store.dataset, self.shown.original.options if self.shown else {})
            self._dialog = self._show_dialog("The table", [self._reading.view], "lg")

    def _read_again(self, options: dict[str, Any]) -> None:
        def keep(own: Own) -> None:
            self.keep(own)
            self._brought(own.dataset, True)
            if self._reading is not None:
                self._reading.show(own.dataset, options)

        if (shown := self.shown) is not None:
            self._rereader.submit(lambda: Own.read(replace(shown.original, options=options)), keep)

    def _close_dialog(self) -> None:
        if self._dialog is not None:
            self._dialog.open = False
