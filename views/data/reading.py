"""How a file was read, and the controls that read it another way."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from smoothers.text import count

from ..widgets import text
from ..widgets.controls import Choice, stack
from .datasets import Dataset

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 40


def caption(dataset: Dataset) -> str:
    """HTML for the sidebar, if there is anything to check in a visitor's own file."""
    table = None if dataset.source else dataset.table
    if table is None or not (table.assumptions or table.notes):
        return ""
    what = count(len(table.assumptions), "assumption") if table.assumptions else count(len(table.notes), "note")
    return text.note_list([f"Read with {what}. Check with the table button."])


class ReadingView:
    """The content of the dialog "The table".

    Args:
        read_again: Reads the same bytes with these arguments of `smoothers.read_table`, and no others. It ends in a
            call of `show` or of `refuse`.
    """

    def __init__(self, read_again: Callable[[dict[str, Any]], None]) -> None:
        self._read_again = read_again
        self.view = stack()

    def show(self, dataset: Dataset, options: Mapping[str, Any]) -> None:
        """Show a dataset that was read with these options."""
        table, frame = dataset.table, dataset.frame
        size = f"{count(len(frame), 'row')} and {count(frame.shape[1], 'column')}"
        about = f"{dataset.title}: {size}. {f'Read as {table.format}. ' if table else ''}{dataset.credit}"
        parts: list[Any] = [text.pane(text.paragraph(about) + text.note_list(table.notes if table else ()))]
        if table is not None and not dataset.source:
            for assumption in table.assumptions:
                choice = Choice(assumption.question, assumption.choices)
                choice.set(assumption.value)
                choice.listeners.append(partial(self._chosen, options, assumption.option, choice))
                parts.append(choice.view)
        corner = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        cut = f"The first {count(len(corner), 'row')} of {count(corner.shape[1], 'column')}."
        parts.append(
            text.pane(text.table(corner, digits=7) + text.paragraph(cut * (corner.shape != frame.shape), "quiet"))
        )
        self.view.objects = parts

    def refuse(self, message: str) -> None:
        """Say why the file cannot be read that way. The last good reading stays."""
        self.view.objects = [text.pane(text.paragraph(message, "problem")), *self.view.objects]

    def _chosen(self, options: Mapping[str, Any], option: str, choice: Choice) -> None:
        self._read_again({**options, option: choice.value})
