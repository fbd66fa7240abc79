"""A result's notes: first those that need attention, each with a button for its remedy, and then the rest."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Self

from smoothers import Note
from smoothers.analysis import by_seriousness

from . import text
from .controls import as_typed, button, row, stack

Remedy = Mapping[str, Any]
# A remedy's button is named after its first setting. One that no control can apply gets no button.
_ACTIONS: dict[str, Callable[[Any], str]] = {
    "errors": lambda _: "Allow for serial noise",
    "robust": lambda _: "Set the outliers aside",
    "outcome": lambda kind: "Fit as yes or no" if kind == "binary" else "Fit as counts",
    "period": lambda period: "Join the two ends" if period else "Drop the period",
    "bounds": lambda bounds: "Use this bound" if bounds else "Drop the bounds",
    "split": lambda name: f"Split by {name}",
    "clusters": lambda name: f"Cluster by {name}",
    "log": lambda _: "Use a log scale",
}
_LONGEST_LABEL = 32


class Alternatives(Note):
    """A note with more than one remedy."""

    remedies: Sequence[Remedy]

    def __new__(cls, words: str, code: str, remedies: Sequence[Remedy], *, serious: bool) -> Self:
        note = super().__new__(cls, words, code, serious=serious, remedy=remedies[0] if remedies else None)
        note.remedies = remedies
        return note


def _remedies(note: Note) -> list[Remedy]:
    given = note.remedies if isinstance(note, Alternatives) else [note.remedy] if note.remedy else []
    return [remedy for remedy in given if remedy.keys() <= _ACTIONS.keys()]


def _label(remedy: Remedy) -> str:
    name, value = next(iter(remedy.items()))
    label = _ACTIONS[name](value)
    return as_typed(label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…")


class Notes:
    """``apply`` hears of a click on a remedy.

    Attributes:
        urgent: The view of the notes that are serious or have a remedy. ``view`` shows the others.
    """

    def __init__(self, apply: Callable[[Remedy], None]) -> None:
        self._apply = apply
        self.urgent, self.view = stack(), text.pane()
        self._panes: list[Any] = []
        self._offered: list[list[Remedy]] = []

    def show(self, notes: Iterable[str]) -> None:
        ordered = by_seriousness(notes)
        urgent = [note for note in ordered if note.serious or _remedies(note)]
        if (offered := [_remedies(note) for note in urgent]) != self._offered:  # New children are slow to send.
            self._offered, self._panes = offered, [text.pane(align="center", margin=(2, 10)) for _ in urgent]
            self.urgent.objects = [
                row(pane, *map(self._button, remedies)) for pane, remedies in zip(self._panes, offered, strict=True)
            ]
        for pane, note in zip(self._panes, urgent, strict=True):
            pane.object = text.note_list([note])
        self.view.object = text.note_list(note for note in ordered if note not in urgent)

    def _button(self, remedy: Remedy) -> Any:
        return button(_label(remedy), partial(self._apply, remedy), align="center", margin=(2, 10, 2, 0))
