"""The one place where data is chosen: an example, a simulated model, a file, or pasted text."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as pmui

from smoothers import EXAMPLES
from smoothers.studies.catalogue import MODELS
from smoothers.studies.density_models import DensityModel
from smoothers.text import count

from ..session.runner import Runner
from ..session.store import Store
from ..widgets import text
from ..widgets.controls import LAYOUT, Choice, Number, button, row, stack
from . import sources
from .datasets import Dataset
from .upload import Upload

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 40
_MOST_PASTED = 5_000_000  # Characters. Much more would overrun a websocket message.
_OWN, _PASTE = ("own", ""), ("paste", "")


class DataPanel:
    """Loads in a worker thread. Whatever goes wrong, the data already on show stays."""

    def __init__(self, store: Store, show_dialog: Callable[[str, list[Any]], Any]) -> None:
        self._store, self._show_dialog = store, show_dialog
        self._own: Dataset | None = None
        self._content, self._read_options = b"", dict[str, Any]()
        self._dialog: Any = None
        self._runner = Runner(self._refuse, self._show_progress)
        self._source = Choice("Data", help="An example, a simulated model with a known truth, or your own table.")
        self._source.listeners.append(self._picked)
        self._numbers: dict[str, Number] = {}
        self._simulation = stack()
        self._caption = text.pane(margin=(0, 10, 2, 10))
        preview = pmui.IconButton(
            icon="table_chart", description="View the table, and how it was read", size="small", margin=(8, 4, 0, 0)
        )
        preview.on_click(lambda _: self._preview())
        self.view = stack(row(self._source, preview), self._simulation, self._caption, Upload(self.read, self._refuse))
        store.param.watch(lambda _: self._describe(), "dataset")

    def read(self, name: str, content: bytes, *, patience: float = 0, **options: Any) -> None:
        """Read a visitor's file. Its bytes are kept only while something about it is in doubt."""

        def keep(dataset: Dataset) -> None:
            in_doubt = dataset.table is not None and bool(dataset.table.assumptions)
            self._own, self._content, self._read_options = dataset, content if in_doubt else b"", options
            self._store.choose(dataset)
            if options:
                self._preview()
            elif self._dialog is not None:
                self._dialog.open = False

        self._runner.cancel()
        self._runner.submit(lambda: sources.uploaded(name, content, **options).prepare(), keep, patience=patience)

    def release(self) -> None:
        self._own, self._content = None, b""

    def _picked(self) -> None:
        kind, name = self._source.value
        self._runner.cancel()
        if kind == "example":
            self._store.choose(self._store.example(name))
        elif kind == "model":
            numbers = {key: control.value for key, control in self._numbers.items()}
            self._runner.submit(lambda: sources.simulated(name, **numbers).prepare(), self._store.choose, patience=0.05)
        elif kind == "own" and self._own is not None:
            self._store.choose(self._own)
        else:
            self._describe()
            self._ask_for_text()

    def _describe(self) -> None:
        dataset = self._store.dataset
        options = {f"Your data: {self._own.title}": _OWN} if self._own else {}
        options |= {"Paste a table…": _PASTE}
        options |= {entry["title"]: ("example", name) for name, entry in EXAMPLES.items()}
        options |= {f"Model {name}: {model.label}": ("model", name) for name, model in MODELS.items()}
        self._source.offer(options, next(iter(dataset.source.items()), _OWN))
        size = f"{count(len(dataset.frame), 'row')}, {count(dataset.frame.shape[1], 'column')}."
        doubts = dataset.table.assumptions if dataset.table and not dataset.source else ()
        notes = dataset.table.notes if dataset.table and not dataset.source else ()
        markup = "" if dataset.model else text.paragraph(f"{dataset.credit or size}", "quiet")
        if doubts or notes:
            what = count(len(doubts), "assumption") if doubts else count(len(notes), "note")
            markup += text.note_list([f"Read with {what}. Check with the table button."])
        self._caption.object = markup
        self._show_simulation(dataset)

    def _show_simulation(self, dataset: Dataset) -> None:
        self._simulation.visible = dataset.model is not None
        if dataset.model is None:
            return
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
                self._refuse("That is too much text to paste. Save it as a file, and drop that in.")
            else:
                self.read("pasted.txt", pasted.encode("utf-8", "replace"))

        self._dialog = self._show_dialog("Paste a table", [field, button("Use this table", use, variant="contained")])

    def _preview(self) -> None:
        dataset = self._store.dataset
        table, frame = dataset.table, dataset.frame
        size = f"{count(len(frame), 'row')} and {count(frame.shape[1], 'column')}"
        about = f"{dataset.title}: {size}. {f'Read as {table.format}. ' if table else ''}{dataset.credit}"
        parts: list[Any] = [text.pane(text.paragraph(about) + text.note_list(table.notes if table else ()))]
        if table is not None and not dataset.source:
            for assumption in table.assumptions:
                choice = Choice(assumption.question, assumption.choices)
                choice.set(assumption.value)
                choice.listeners.append(partial(self._read_again, dataset.title, assumption.option, choice))
                parts.append(choice.view)
        corner = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        cut = f"The first {count(len(corner), 'row')} of {count(corner.shape[1], 'column')}." * (
            corner.shape != frame.shape
        )
        parts.append(text.pane(text.table(corner, digits=7) + text.paragraph(cut, "quiet")))
        self._dialog = self._show_dialog("The table", parts)

    def _read_again(self, name: str, option: str, choice: Choice) -> None:
        self.read(name, self._content, **(self._read_options | {option: choice.value}))

    def _refuse(self, message: str) -> None:
        self._store.message = message
        if self._dialog is not None:
            self._dialog.open = False
        if self._store.dataset is not None:
            self._describe()

    def _show_progress(self, busy: bool) -> None:
        if busy:
            self._caption.object = text.paragraph("Reading…", "quiet")
