"""What a result has to tell its user."""

from collections.abc import Mapping
from typing import Any, Self


class Note(str):
    """A sentence about a result. It is a string, and also says what kind of remark it is.

    Attributes:
        code: A short, stable name for that kind, such as "serial" or "outliers".
        serious: Whether the result may mislead.
        remedy: None, or keywords that remove the cause: ``fit.refit("auto", **note.remedy)``.

    >>> note = Note("The noise is autocorrelated.", "serial", serious=True, remedy={"errors": "serial"})
    >>> "autocorrelated" in note, note.code, note.remedy
    (True, 'serial', {'errors': 'serial'})
    """

    code: str
    serious: bool
    remedy: dict[str, Any] | None

    def __new__(
        cls, text: str, code: str = "other", *, serious: bool = False, remedy: Mapping[str, Any] | None = None
    ) -> Self:
        note = super().__new__(cls, text)
        note.code, note.serious, note.remedy = code, serious, None if remedy is None else dict(remedy)
        return note

    def reworded(self, text: str) -> "Note":
        """The same kind of note in other words."""
        return Note(text, self.code, serious=self.serious, remedy=self.remedy)


def as_note(text: str) -> Note:
    """A plain string, such as a selector from outside the library may give, becomes a note with the code "other"."""
    return text if isinstance(text, Note) else Note(text)
