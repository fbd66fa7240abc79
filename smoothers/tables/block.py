"""Finding the block of data among a file's first rows, before anything is known of its names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smoothers.tables.cells import Row, is_comment, is_rule, kind, length, plain
from smoothers.tables.dates import looks_like_period

_SETTING = re.compile(r"[^\d\s].*[:=]|=")  # "Degrees of freedom:", or the sign in "b1 = 300".
_NO_NAME = re.compile(r"[<>~]?\d|(?:M|T|(?i:trace|bdl|<?lo[dq]))$")
_LONGEST_PREAMBLE = 30  # Rows with values that may come directly above the names.


@dataclass(frozen=True, eq=False)
class Shape:
    """What a row of the table looks like.

    Attributes:
        typed: Which columns hold numbers or dates.
        in_use: Which columns are mostly filled.
        length: How many cells a row has, blank ones included.
    """

    typed: np.ndarray
    in_use: np.ndarray
    length: int

    @property
    def width(self) -> int:
        return int(self.in_use.sum())

    def tally(self, row: Row) -> tuple[int, int]:
        """How many values, and how many words, the row has in the columns of numbers or dates."""
        kinds = [kind(cell) for cell, typed in zip(row, self.typed, strict=False) if typed]
        return kinds.count("value"), kinds.count("text")


def _comments(rows: Sequence[Row]) -> np.ndarray:
    """A "#" in a cell of its own is a name. "%" with no space after it marks a comment only on several first lines."""
    comments = np.array([is_comment(next(filter(None, row), None)) for row in rows])
    comments &= [
        not (row[0] == "#" and len(row) > 2 and all(kind(cell) == "text" for cell in row[1:3])) for row in rows
    ]
    marked = next((k for k, row in enumerate(rows) if not (row[0] or "").startswith("%")), 0)
    comments[: marked if marked > 1 else 0] = True
    return comments


class Block:
    """The first rows that are not blank, and where among them the data starts.

    The longest run of rows with values gives the `shape`. The data starts at the first row of that shape, unless a
    row of labels further down shows that what came before was a preamble.

    Args:
        numbers: Each row's place in the file, from 0.
        goes_on: Whether the file has more rows than these.
        named: Whether the row of names is known to be just above these rows.
    """

    def __init__(self, rows: Sequence[Row], numbers: np.ndarray, *, goes_on: bool = False, named: bool = False) -> None:
        self.rows, self.numbers = rows, numbers
        self.lengths = np.array([length(row) for row in rows])
        self.comment = _comments(rows)
        self.rule = np.array([is_rule(row) for row in rows])
        kinds = np.full((len(rows), self.lengths.max()), "blank", "U7")
        for k, row in enumerate(rows):
            kinds[k, : self.lengths[k]] = [kind(cell) for cell in row[: self.lengths[k]]]
        self._is_value, self._is_word, self.filled = kinds == "value", kinds == "text", kinds != "blank"
        self._setting = np.array([any(_SETTING.fullmatch(cell or "") for cell in row[:5]) for row in rows])
        self.run = self._main_run(goes_on, named)
        self.shape = self._shape()
        self.values = self._is_value[:, self.shape.typed].sum(axis=1)
        self.words = self._is_word[:, self.shape.typed].sum(axis=1)
        self.used = self.filled.sum(axis=1)
        self.wide = self.used > self.shape.width / 2
        self.is_label = (self.words > 0) & (self.values == 0)
        self.is_data = (self.values > self.words) & ~self.comment
        if not self._setting[self.run].any():
            self.is_data &= ~self._setting | (self.lengths == self.shape.length) & (self.words == 0)
        self.first = self._first()

    def follows(self, k: int) -> bool:
        """Whether row ``k`` is directly under the one before."""
        return 0 < k < len(self.rows) and self.numbers[k] == self.numbers[k - 1] + 1

    def cells(self, k: int) -> list[str]:
        """The row's cells that are not blank."""
        return [plain(cell) for cell in self.rows[k] if cell]

    def preview(self, k: int) -> str:
        text = ", ".join(self.cells(k))
        return text if len(text) <= 50 else text[:49] + "…"

    def is_stray(self, k: int) -> bool:
        """Whether a row with words in place of values is data all the same.

        It is, if those words start with a digit or mark a trace, or if one of its cells comes again in its column.
        """
        row = self.rows[k]
        words = [
            cell or "" for cell, typed in zip(row, self.shape.typed, strict=False) if typed and kind(cell) == "text"
        ]
        if self.used[k] > len(words) and all(_NO_NAME.match(word) for word in words):
            return True
        below = [other for other in self.rows[k + 1 : k + 100] if other != row]
        return any(kind(cell) == "text" and any(other[j] == cell for other in below) for j, cell in enumerate(row))

    def counts_off(self, k: int) -> bool:
        """Whether the row holds years, dates, or evenly rising numbers, and the rows under it do not."""
        return self._is_series(k) and not any(map(self._is_series, range(k + 1, min(k + 20, len(self.rows)))))

    def _is_series(self, k: int) -> bool:
        typed = [plain(cell) for cell, typed in zip(self.rows[k], self.shape.typed, strict=False) if typed and cell]
        cells = [cell for cell in typed if kind(cell) == "value" or looks_like_period(cell)]
        if not cells or len(set(cells)) < len(cells) or 2 * len(cells) <= len(typed):
            return False
        if all(map(looks_like_period, cells)):
            return len(cells) > 1 or cells[0].isdigit()
        if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,4}", cell) for cell in cells):
            return False
        steps = set(np.diff([int(cell) for cell in cells]).tolist())
        labelled = len(cells) > 3 and kind(self.rows[k][0]) != "value"
        return len(steps) == 1 and (labelled or (cells[0], steps) == ("0", {1}))

    def _main_run(self, goes_on: bool, named: bool) -> np.ndarray:
        """The run with the most values, or an earlier table of the same length that has half as many."""
        worth = self._is_value.sum(axis=1) * np.where(self._setting, 0.1, 1) * ~self.comment
        valued = np.flatnonzero(worth)
        if not len(valued):
            return np.arange(len(self.rows))
        breaks = (np.diff(self.numbers[valued]) > 1) | (np.diff(self.lengths[valued]) != 0)
        if breaks.mean() > 0.5 if len(breaks) > 20 else False:  # Double spacing, or ragged rows.
            breaks = np.diff(valued) > 1
        runs = np.split(valued, np.flatnonzero(breaks) + 1)
        scores = [worth[run].sum() * (4 if goes_on and run[-1] == len(self.rows) - 1 else 1) for run in runs]
        best = runs[int(np.argmax(scores))]
        for run, score in zip(runs, scores, strict=True):
            if named and len(run) > 2 and run[0] < 5:
                return run
            alike = (self._is_value[run[-1]] == self._is_value[best[-1]]).all()
            if score >= max(scores) / 2 and alike and len(run) > 2:
                return run
        return best

    def _shape(self) -> Shape:
        """From the main run, and the later rows that have values in the same places."""
        usual = Counter(self.lengths[self.run].tolist()).most_common(1)[0][0]
        later = np.arange(self.run[-1] + 1, len(self.rows))
        # A blank line followed by labels may start another table.
        ends = [k for k in later if not self.follows(k) and not self._is_value[k].any()]
        later = later[later < ends[0]] if ends else later
        later = later[self._is_value[later].any(axis=1) & ~self.comment[later] & (self.lengths[later] == usual)]
        body = np.r_[self.run, later]
        body = body[max(len(body) // 3, len(body) > 1) :]  # The first may be names that are numbers.
        typed = self._is_value[body].sum(axis=0) > self._is_word[body].sum(axis=0)
        return Shape(typed, self.filled[body].mean(axis=0) > 0.5, usual)

    def _first(self) -> int:
        data = np.flatnonzero(self.is_data & self.wide)
        if not len(data):
            return int(np.argmax(self.is_data)) if self.is_data.any() else min(1, len(self.rows) - 1)
        for k in range(self.run[0], data[0], -1):
            if data[-1] >= k and self._ends_preamble(k, data[data < k]):
                return int(data[data >= k][0])
        first = int(data[0])
        if not (self.is_label & self.wide)[:first].any():  # With no names, a line of other numbers is a title.
            first = int(next((k for k in data[:3] if self.lengths[k] == self.shape.length), first))
            return 1 if first == 0 and self.words[0] and len(self.rows) > 1 else first
        while self.follows(first) and self.is_data[first - 1] and not self.words[first - 1]:
            first -= 1
        return first

    def _ends_preamble(self, k: int, before: np.ndarray) -> bool:
        """Whether row ``k`` names the columns, though the rows ``before`` it also have values."""
        if not self.wide[k] or not (self.is_label[k] or (k == self.run[0] and self.counts_off(k))):
            return False
        if self.rows[k] in self.rows[:k] or (
            self.comment[k] and self.is_label[: before[0]].any() and self._alike(before)
        ):
            return False
        if not self._alike(before):
            return True
        if self.lengths[k] > self.shape.length:  # A row of data with a delimiter in its text.
            return False
        top = k
        while self.follows(top) and top - 1 not in before:
            top -= 1
        apart = not self.follows(top) or (top < k and not self.wide[top])
        names_all = self.words[k] + self.values[k] >= (self.shape.typed & self.shape.in_use).sum()
        wider = self.used[k] > self.used[before].max() and len(before) < _LONGEST_PREAMBLE
        return bool(names_all and len(set(self.cells(k))) > self.used[k] / 2 and (apart or wider))

    def _alike(self, rows: np.ndarray) -> bool:
        """Whether many of these rows could be rows of the table."""
        return bool(((self.lengths[rows] == self.shape.length) & (self.words[rows] == 0)).mean() >= 1 / 3)
