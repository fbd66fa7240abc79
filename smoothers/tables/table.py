"""A table that was read, and the record of how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.notes import Note
from smoothers.core.text import Summarised, count

_MOST_NOTES = 40


@dataclass(frozen=True)
class Assumption:
    """Something that the file left open.

    Attributes:
        option: The argument of `read_table` that settles it.
        value: What was used.
        choices: What could be used, by label.
    """

    option: str
    question: str
    value: Any
    choices: Mapping[str, Any]


@dataclass(frozen=True)
class Line:
    """A row of a text file or a sheet, before anything was made of it.

    Attributes:
        number: Counted from 1, as in the notes and in the arguments ``header`` and ``last_row``.
        text: Its first few hundred characters.
        role: "names", "data" or "left out".
    """

    number: int
    text: str
    role: str


@dataclass(frozen=True, eq=False, repr=False)
class Table(Summarised):
    """What `read_table` returns.

    Attributes:
        frame: Columns of numbers, dates, booleans or text, with distinct names. Times of day are in hours, and
            ``frame.attrs["times_of_day"]`` names their columns.
        notes: What was assumed, converted or left out. Each is a `Note`. It is serious where the table may be wrong,
            and its remedy, if it has one, holds arguments of `read_table`.
        format: Such as "comma-separated text (UTF-8)".
        assumptions: The doubtful choices, and how to change them.
        lines: The raw rows around the start and the end of the table; none for a format that names its own columns.
        types: What each column of the file was read as, in the words of the argument ``types``.
    """

    frame: pd.DataFrame
    notes: Sequence[Note]
    format: str
    assumptions: Sequence[Assumption] = ()
    lines: Sequence[Line] = ()
    types: Mapping[str, str] = field(default_factory=dict)

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        kinds = {"M": "dates", "b": "true or false", "O": "text"}
        columns = {name: kinds.get(dtype.kind, "numbers") for name, dtype in list(self.frame.dtypes.items())[:30]}
        size = f"{count(len(self.frame), 'row')} and {count(self.frame.shape[1], 'column')}"
        return f"Table of {size}, read as {self.format}", columns, self.notes


@dataclass(kw_only=True)
class Reading:
    """One call of `read_table`: its options, and what its steps have to report."""

    sheet: str | int | None = None
    header: int | None = None
    last_row: int | None = None
    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    types: Mapping[str, str] = field(default_factory=dict)
    missing_codes: bool | Sequence[float | str] = True
    drop_totals: bool = True
    date_parts: bool = False
    long: bool = False

    format: str = ""
    separator: str = ""  # The delimiter in use; empty for a workbook.
    text: bytes = b""  # The file as UTF-8, if it is text.
    declared_header: int | None = None  # The row of names, where the format marks it.
    lines: list[Line] = field(default_factory=list)
    times_of_day: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    assumptions: dict[str, Assumption] = field(default_factory=dict)

    def note(self, code: str, text: str, *, serious: bool = False, **remedy: Any) -> None:
        self.notes.append(Note(text, code, serious=serious, remedy=remedy or None))

    def assume(self, option: str, question: str, value: Any, choices: Mapping[str, Any]) -> None:
        self.assumptions.setdefault(option, Assumption(option, question, value, choices))

    def leave_out(
        self, code: str, rows: Sequence[int] | np.ndarray, what: str, *, serious: bool = False, **remedy: Any
    ) -> None:
        """Note that these rows, counted from 0, are not in the table. The note counts as a spreadsheet does."""
        if not len(rows):
            return
        numbers = ", ".join(str(row + 1) for row in rows[:5])
        if len(rows) > 5:
            unbroken = rows[-1] - rows[0] + 1 == len(rows)
            numbers = f"{rows[0] + 1} to {rows[-1] + 1}" if unbroken else f"{numbers} and {len(rows) - 5:,} more"
        self.note(code, f"Left out row{'s' * (len(rows) > 1)} {numbers}: {what}.", serious=serious, **remedy)

    def types_in(self, frame: pd.DataFrame) -> dict[str, str]:
        kinds = {"M": "date", "O": "text"}
        return {
            str(name): "time" if name in self.times_of_day else kinds.get(dtype.kind, "number")
            for name, dtype in frame.dtypes.items()
        }

    def table(self, frame: pd.DataFrame, types: Mapping[str, str]) -> Table:
        notes = sorted(dict.fromkeys(self.notes), key=lambda note: not note.serious)
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [Note(f"There are {len(notes) - _MOST_NOTES:,} more notes like these.", "more")]
        if times := [name for name in self.times_of_day if name in frame]:
            frame.attrs["times_of_day"] = times
        return Table(frame, notes, self.format, list(self.assumptions.values()), self.lines, types)
