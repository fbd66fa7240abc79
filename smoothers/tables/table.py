"""A table that was read, and the record of how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.text import Summarised, count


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


@dataclass(frozen=True, eq=False, repr=False)
class Table(Summarised):
    """What `read_table` returns.

    Attributes:
        frame: Columns of numbers, dates, booleans or text, with distinct names.
        notes: What was assumed, converted or left out, as plain sentences.
        format: Such as "comma-separated text (UTF-8)".
        assumptions: The doubtful choices, and how to change them.
    """

    frame: pd.DataFrame
    notes: Sequence[str]
    format: str
    assumptions: Sequence[Assumption] = ()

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
    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    missing_codes: bool = True
    drop_totals: bool = True

    format: str = ""
    separator: str = ""  # The delimiter in use; empty for a workbook.
    times_of_day: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumptions: dict[str, Assumption] = field(default_factory=dict)

    def assume(self, option: str, question: str, value: Any, choices: Mapping[str, Any], note: str = "") -> None:
        self.assumptions.setdefault(option, Assumption(option, question, value, choices))
        if note:
            self.notes.append(note)

    def leave_out(self, rows: Sequence[int] | np.ndarray, what: str) -> None:
        """Note that the rows with these numbers, as a spreadsheet would show them, are not in the table."""
        if len(rows):
            numbers = ", ".join(map(str, rows[:5])) + (f" and {len(rows) - 5:,} more" if len(rows) > 5 else "")
            self.notes.append(f"Left out row{'s' * (len(rows) > 1)} {numbers}: {what}.")

    def table(self, frame: pd.DataFrame) -> Table:
        notes = list(dict.fromkeys(self.notes))
        if len(notes) > 40:
            notes[40:] = [f"There are {len(notes) - 40:,} more notes like these."]
        if self.times_of_day:
            frame.attrs["times_of_day"] = self.times_of_day
        return Table(frame, notes, self.format, list(self.assumptions.values()))
