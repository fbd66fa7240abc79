"""How a file was read: its raw lines beside the result, and the controls that read it another way."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import panel as pn

import smoothers as sm
from smoothers.tables import Line
from smoothers.text import count

from ..widgets import text
from ..widgets.controls import Choice, Control, Number, Typed, button, flow, stack
from .datasets import Dataset

_PREVIEW_ROWS, _PREVIEW_LAST, _PREVIEW_COLUMNS = 45, 5, 40
_TYPES = {"Numbers": "number", "Dates": "date", "Times of day": "time", "Text": "text"}
_OFFERS = ("date_parts", "long")
# The options that refer to rows or to names, and so lose their meaning when another changes.
_OUTDATED_BY = {
    "sheet": ("header", "last_row", "types", *_OFFERS),
    "header": ("types", *_OFFERS),
    "delimiter": ("types", *_OFFERS),
    "encoding": ("types",),
    "long": ("date_parts",),
}
_FIELD: dict[str, Any] = {"sizing_mode": None, "width": 170, "align": "end"}
_WIDE_FIELD: dict[str, Any] = _FIELD | {"width": 220}
_HALF: dict[str, Any] = {"sizing_mode": None, "styles": {"flex": "1 1 340px", "min-width": "0"}}
_STYLE = """
.scroll { max-height: max(100vh - 440px, 220px); }
thead th { position: sticky; top: 0; backdrop-filter: blur(12px); background: rgb(128 128 128 / 18%); }
th, td { padding: 2px 10px; }
.lines { width: 100%; font: 12.5px/1.45 ui-monospace, Menlo, Consolas, monospace; tab-size: 8; }
.lines td { padding: 0 8px; border: 0; text-align: left; }
.lines td:first-child { width: 1%; text-align: right; opacity: 0.7; }
.lines td:nth-child(2) { width: 1%; font: 11.5px Roboto, system-ui, sans-serif; }
.lines .names { font-weight: 700; background: rgb(0 114 178 / 22%); }
.lines .left { background: rgb(128 128 128 / 14%); }
.lines .left td:last-child { opacity: 0.7; }
"""


def caption(dataset: Dataset) -> str:
    """HTML for the sidebar, if there is anything to check in a visitor's own file."""
    table = None if dataset.source else dataset.table
    if table is None or not (table.assumptions or table.notes):
        return ""
    doubts = [each for each in table.assumptions if each.option not in _OFFERS]
    what = count(len(doubts), "assumption") if doubts else count(len(table.notes), "note")
    serious = [note for note in table.notes if note.serious]
    offers = [note for note in table.notes if any((note.remedy or {}).get(offer) for offer in _OFFERS)]
    return text.note_list([*(serious or offers)[:1], f"Read with {what}. Check with the table button."])


class _Codes(Typed):
    """Words and numbers, with commas or semicolons between them. None leaves the reader to find them."""

    def _to_widget(self, value: Any) -> Any:
        return ", ".join(code if isinstance(code, str) else f"{code:.12g}" for code in value or ())

    def _from_widget(self, typed: Any) -> Any:
        codes = [code.strip() for code in re.split(r"[,;]|(?<=\d) +(?=[-−]?\d)", typed) if code.strip()]
        return codes[:50] or None


class ReadingView:
    """The content of the dialog "The table".

    Args:
        read_again: Reads the same bytes with these arguments of `smoothers.read_table`, and no others. It ends in a
            call of `show` or of `refuse`.
    """

    def __init__(self, read_again: Callable[[dict[str, Any]], None]) -> None:
        self._read_again = read_again
        self._options: dict[str, Any] = {}
        self._table: sm.Table | None = None
        self._fields: dict[str, Control] = {
            "header": Number(
                "Row of names", None, "0 if there is none.", limits=(0, 1e7), whole=True, blank="automatic", **_FIELD
            ),
            "last_row": Number("Last row", None, limits=(1, 1e7), whole=True, blank="automatic", **_FIELD),
            "missing_codes": _Codes(
                "Missing codes", None, "Such as -9, 99, refused.", placeholder="automatic", **_FIELD
            ),
        }
        for option, field in self._fields.items():
            field.listeners.append(partial(self._set, option, field))
        self._column, self._type = Choice("Column", **_FIELD), Choice("Read as", _TYPES, **_FIELD)
        self._column.listeners.append(self._show_type)
        self._type.listeners.append(self._set_type)
        self._reset = button("Undo my changes", lambda: read_again({}), align="end")
        self._doubts = flow()
        fields = (control.view for control in (*self._fields.values(), self._column, self._type))
        self._controls = stack(self._doubts, flow(*fields, self._reset))
        self._about, self._problem = text.pane(), text.pane(visible=False)
        self._notes = text.pane(styles={"max-height": "120px", "overflow-y": "auto"})
        self._lines, self._result = _half(), _half()
        self.view = stack(self._about, self._controls, self._problem, flow(self._lines, self._result), self._notes)

    def show(self, dataset: Dataset, options: Mapping[str, Any]) -> None:
        """Show a dataset that was read with these options."""
        table, frame = dataset.table, dataset.frame
        self._options, self._table = dict(options), None if dataset.source else table
        size = f"{count(len(frame), 'row')} and {count(frame.shape[1], 'column')}"
        about = f"{dataset.title}: {size}. {f'Read as {table.format}. ' if table else ''}{dataset.credit}"
        lines = self._table.lines if self._table else ()
        with pn.io.hold():
            self._about.object = text.paragraph(about)
            self._notes.object = text.note_list(self._table.notes if self._table else ())
            self._problem.visible = False
            self._lines.param.update(object=text.paragraph("The file", "heading") + _raw(lines), visible=bool(lines))
            self._result.object = text.paragraph("The result" * bool(lines), "heading") + _corner(frame)
            self._show_options()

    def refuse(self, message: str) -> None:
        """Say why the file cannot be read that way. The last good reading stays."""
        with pn.io.hold():
            self._problem.param.update(object=text.paragraph(message, "problem"), visible=True)
            self._show_options()

    def _show_options(self) -> None:
        self._controls.visible = self._table is not None
        if self._table is None:
            return
        for option, field in self._fields.items():
            value = self._options.get(option)
            field.set(None if isinstance(value, bool) else value)
        self._fields["header"].show(bool(self._table.lines))
        self._reset.visible = bool(self._options)
        self._column.offer(list(self._table.types))
        self._show_type()
        choices = []
        for assumption in self._table.assumptions:
            if assumption.option != "header":
                choice = Choice(assumption.question, assumption.choices, **_WIDE_FIELD)
                choice.set(assumption.value)
                choice.listeners.append(partial(self._set, assumption.option, choice))
                choices.append(choice.view)
        self._doubts.objects = choices

    def _show_type(self) -> None:
        if self._table is not None:
            self._type.set(self._table.types[self._column.value])

    def _set_type(self) -> None:
        types = {**self._options.get("types", {}), self._column.value: self._type.value}
        self._read_again(self._options | {"types": types})

    def _set(self, option: str, control: Control) -> None:
        dropped = (option, *_OUTDATED_BY.get(option, ()))
        options = {key: value for key, value in self._options.items() if key not in dropped}
        self._read_again(options if control.value is None else options | {option: control.value})


def _half() -> pn.pane.HTML:
    pane = text.pane(**_HALF)
    pane.stylesheets = [*pane.stylesheets, _STYLE]
    return pane


def _raw(lines: Sequence[Line]) -> str:
    """Numbered lines, with what became of each. A long preamble is cut, so that the names are in sight."""
    start = next((k for k, line in enumerate(lines) if line.role != "left out"), 0)
    rows, previous = [], 0
    for line in (*lines[:3], *lines[start - 4 :]) if start > 8 else lines:
        if line.number > previous + 1:
            rows.append("<tr><td>⋮</td><td></td><td></td></tr>")
        role = "" if line.role == "data" or not line.text.strip() else line.role
        cells = "".join(f"<td>{text.escape(cell)}</td>" for cell in (line.number, role, line.text))
        rows.append(f'<tr class="{role.partition(" ")[0]}">{cells}</tr>')
        previous = line.number
    return f'<div class="scroll" tabindex="0"><table class="lines" aria-label="The file">{"".join(rows)}</table></div>'


def _corner(frame: Any) -> str:
    """The first rows and the last, so that a wrong end shows."""
    is_long = len(frame) > _PREVIEW_ROWS + _PREVIEW_LAST
    rows = [*range(_PREVIEW_ROWS), *range(-_PREVIEW_LAST, 0)] if is_long else slice(None)
    cuts = [f"the first {_PREVIEW_ROWS} and the last {_PREVIEW_LAST} rows"] * is_long
    cuts += [f"the first {_PREVIEW_COLUMNS} columns"] * (frame.shape[1] > _PREVIEW_COLUMNS)
    cut = f"Showing {' of '.join(cuts)}." * bool(cuts)
    return text.table(frame.iloc[rows, :_PREVIEW_COLUMNS], digits=7) + text.paragraph(cut, "quiet")
