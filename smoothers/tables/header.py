"""Finding the row of column names, among titles, comments and units."""

import re
from dataclasses import dataclass

import numpy as np

from smoothers.core.errors import DataError
from smoothers.tables.cells import Grid, is_comment, kind
from smoothers.tables.numbers import EXACT
from smoothers.tables.table import Reading

_HEAD_ROWS = 300
_UNITS = re.compile(
    r"[\[(].*[\])]|in .*|units?|[%‰$€£°1-]|[kcmnµμMG]?(m|g|s|l|L|Pa|Hz|V|A|W|Wh|J|N|mol|bar|t)[23²³]?|°?[CFK]|\S+/\S+"
    r"|(?i:deg\w*( ?[cf])?|sec|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|yrs?|years?|pp[mbt]|mph|"
    r"usd|eur|gbp|dollars?|percent|pct|count|ft|lbs?|db|rpm|ratio|index|y{2,4}-m+-d+)"
)


@dataclass(frozen=True, eq=False)
class Heading:
    """The top of a table.

    Attributes:
        names: One for each of the grid's columns; empty where there is none.
        start: The first row that may hold data.
        typed: Which columns hold numbers or dates.
    """

    names: list[str]
    start: int
    typed: np.ndarray


def find_heading(grid: Grid, filled: np.ndarray, reading: Reading) -> Heading:
    """``filled`` lists the rows that are not blank."""
    numbers = filled[: max(_HEAD_ROWS * 20 // max(len(grid.columns), 20), 40)]
    head = _Head(grid.rows(numbers), numbers)
    if reading.header is None:
        at, doubtful = head.guess()
    elif reading.header and reading.header - 1 not in numbers:
        raise DataError(f"Row {reading.header} is blank or too far down to hold the column names. Choose another.")
    else:
        at, doubtful = numbers.tolist().index(reading.header - 1) if reading.header else None, True
    first = head.first_data_row() if at is None else at + 1
    if doubtful:
        choices = {"No row": 0} | {
            f"Row {numbers[k] + 1}: {head.preview(k)}": int(numbers[k]) + 1 for k in head.near(first)
        }
        reading.assume("header", "The column names are in", 0 if at is None else int(numbers[at]) + 1, choices)
    reading.leave_out(numbers[: first if at is None else at] + 1, "titles or comments above the table")
    if at is None:
        reading.notes += ["No row looks like column names, so the columns are numbered."] * (reading.header is None)
        return Heading([""] * len(grid.columns), int(numbers[first]), head.typed)
    while (
        first < min(len(numbers) - 1, at + 4) and head.is_label[first] and (first > at + 1 or head.may_be_units(first))
    ):
        reading.leave_out([numbers[first] + 1], f"units or labels ({head.preview(first)})")
        first += 1
    return Heading(head.names(at, reading), int(numbers[first - 1]) + 1, head.typed)


class _Head:
    """The first rows that are not blank."""

    def __init__(self, rows: list[tuple[str | None, ...]], numbers: np.ndarray) -> None:
        self._rows, self._numbers = rows, numbers
        kinds = np.array([[kind(cell) for cell in row] for row in rows])
        self._comment = np.array([is_comment(next(filter(None, row))) for row in rows])
        values, words, used = kinds == "value", kinds == "text", kinds != "blank"
        with_values = np.flatnonzero(values.any(axis=1) & ~self._comment)
        body = with_values[len(with_values) // 3 :] if len(with_values) else np.arange(len(rows))
        self.typed = values[body].sum(axis=0) > words[body].sum(axis=0)
        self._in_use = used[body].mean(axis=0) > 0.5
        self._values, self._words = values[:, self.typed].sum(axis=1), words[:, self.typed].sum(axis=1)
        self._used = used.sum(axis=1)
        usual = int(self._in_use.sum())
        self._wide = self._used > usual / 2
        if usual == 2:  # Row names leave the first of two names blank, or out.
            self._wide |= (
                np.array([not row[0] or None in row for row in rows])
                & (self._used == 1)
                & (numbers == numbers[0])
                & np.r_[self._values[1:] > self._words[1:], False]
            )
        self.is_label = (self._words > 0) & (self._values == 0)
        self.is_label |= [set(filter(None, row)) == {"-"} for row in rows]
        self._is_data = (self._values > self._words) & ~self._comment

    def guess(self) -> tuple[int | None, bool]:
        """The row of names, if any, and whether another reading is plausible."""
        if not self.typed.any():
            return int(np.argmax(self._wide & ~self._comment)), False
        first = self.first_data_row()
        if self._names_are_numbers(first):
            return first, True
        above = [k for k in range(first) if self._wide[k] and self._words[k]]
        above = [k for k in above if not self._comment[k]] or [k for k in above[-1:] if self._fits(k)]
        if not above:
            return None, True
        labels = [k for k in above if self.is_label[k] and self._used[k] >= self._in_use.sum()]
        # Rows of words and numbers right under a full row of words are data with stray text in it.
        at = labels[-1] if labels and self._runs_on(labels[-1], above[-1]) else above[-1]
        while at - 1 in above and self._numbers[at - 1] + 1 == self._numbers[at] and self._is_subheading(at):
            at -= 1
        return at, len(above) > 1

    def first_data_row(self) -> int:
        """The first row with values, unless a few lines such as "Samples, 100" come before the names."""
        data = np.flatnonzero(self._is_data & self._wide)
        if not len(data):
            return int(np.argmax(self._is_data)) if self._is_data.any() else min(1, len(self._rows) - 1)
        for k in np.flatnonzero(self.is_label & self._wide & ~self._comment)[:10].tolist():
            before, after = data[data < k], data[data > k]
            apart = k and self._numbers[k] > self._numbers[k - 1] + 1
            if (
                0 < len(before) < min(len(after), 30)
                and self._rows[k] not in self._rows[:k]
                and (apart or self._used[k] > self._used[before].max())
            ):
                return int(after[0])
        first = int(data[0])
        while (
            first
            and self._is_data[first - 1]
            and not self._words[first - 1]
            and self._in_use.sum() > 1
            and self._numbers[first - 1] + 1 == self._numbers[first]
        ):
            first -= 1
        if first == 1 and self._wide[0] and self._words[0]:
            return 1
        return 1 if first == 0 and self._words[0] else first

    def may_be_units(self, k: int) -> bool:
        return self._are_units(k) or (self._words[k] == self.typed.sum() > 1)

    def names(self, at: int, reading: Reading) -> list[str]:
        cells = list(self._rows[at])
        if self._comment[at] and cells[0]:
            bare = cells[0].lstrip("#/% ")
            if reading.separator == " " and not bare:
                cells = [*cells[1:], None]
            elif bare and not (len(cells) > 1 and (cells[0] or "").startswith("# of")):
                cells[0] = bare
        width = int(np.flatnonzero(self._in_use).max(initial=0)) + 1
        if reading.separator and width > 1 and cells[width - 1] is None and None not in cells[: width - 1]:
            first = [row[0] for row in self._rows[at + 1 :]]
            if len(set(first)) == len(first):  # R writes no name over its row names.
                cells = ["", *cells[:-1]]
        return [(cell or "").removeprefix(EXACT) for cell in cells]

    def near(self, first: int) -> range:
        return range(max(first - 12, 0), min(first + 2, len(self._rows)))

    def preview(self, k: int) -> str:
        text = ", ".join(cell.removeprefix(EXACT) for cell in self._rows[k] if cell)
        return text if len(text) <= 50 else text[:49] + "…"

    def _runs_on(self, label: int, last: int) -> bool:
        """Whether the rows after ``label``, up to ``last``, follow it directly and each have a value."""
        adjacent = self._numbers[last] - self._numbers[label] == last - label
        return bool(adjacent and self._values[label + 1 : last + 1].all())

    def _fits(self, k: int) -> bool:
        """Whether a comment has one word for each column."""
        return self._used[k] - (self._rows[k][0] in ("#", "//")) in (
            self._in_use.sum(),
            self._in_use.sum() - (self._rows[k][0] == "#"),
        )

    def _are_units(self, k: int) -> bool:
        cells = [cell for cell in self._rows[k] if cell]
        return sum(bool(_UNITS.fullmatch(cell)) for cell in cells) > len(cells) / 2

    def _is_subheading(self, k: int) -> bool:
        """Whether this row says more about the names in the row above."""
        cells = [cell for cell in self._rows[k - 1] if cell]
        complete = len(set(cells)) == len(cells) >= max(self._used[k], self._in_use.sum() - 1)
        repeats = len(set(filter(None, self._rows[k]))) < self._used[k]
        is_stray = len(cells) == 1 and bool(re.search(r"\b\d+$", self.preview(k))) and " " not in cells[0]
        return complete and (
            is_stray or self._are_units(k) or (repeats and len(cells) > 2) or self._used[k] < len(cells) - 1
        )

    def _names_are_numbers(self, k: int) -> bool:
        """Whether a first row holds years, or 0, 1, 2, …, and the rows under it do not."""

        def counts(row: tuple[str | None, ...]) -> bool:
            cells = [
                (cell or "").removeprefix(EXACT) for cell, typed in zip(row, self.typed, strict=True) if typed and cell
            ]
            if not cells or not all(re.fullmatch("[0-9]{1,4}", cell) for cell in cells):
                return False
            values = list(map(int, cells))
            years = all(1800 <= value <= 2100 for value in values) and len(set(values)) == len(values)
            return years or (len(values) > 1 and values == list(range(len(values))))

        if self._words[:k][self._wide[:k]].any():
            return False
        return counts(self._rows[k]) and not any(map(counts, self._rows[k + 1 : k + 20]))
