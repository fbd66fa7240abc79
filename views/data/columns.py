"""What each column of a table can be used for, so that no control offers one only to refuse it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smoothers import DataError, as_column
from smoothers.analysis import is_category

MOST_GROUPS = 8  # As many as there are colours that stay apart.
MOST_LEVELS = 500  # More values than this make no usable list, so they are not counted.
_MOST_TERM_LEVELS = (
    20  # An average takes this many linear terms, and a category makes one for each level but the first.
)
_FEW = 8  # A column of fewer values than this makes a poor first choice for smoothing.
_LEAST_CLUSTERS = 5  # Fewer say too little about how clusters differ.
_HEAD = 20_000  # Rows that are enough to show that a column has many values, and whether they repeat.


@dataclass(frozen=True)
class Profile:
    """One column in brief.

    Attributes:
        kind: "text", or the kind of its `Column`.
        distinct: How many values it takes. Beyond `MOST_LEVELS`, only those of the first rows are counted.
        repeats: Its values recur, as the labels of clusters do.
        is_counter: It numbers the rows.
    """

    kind: str
    distinct: int
    repeats: bool
    least: float = np.nan
    whole: bool = False
    is_counter: bool = False

    @classmethod
    def of(cls, values: pd.Series) -> "Profile":
        head = values.iloc[:_HEAD]
        distinct = head.nunique()
        repeats = distinct <= 0.75 * head.count()
        if distinct <= MOST_LEVELS and len(head) < len(values):
            distinct = values.nunique()
        try:
            column = None if is_category(values) else as_column(values, "x")
        except DataError:
            column = None
        if column is None:
            return cls("text", distinct, repeats)
        numbers = column.values[np.isfinite(column.values)]
        if not len(numbers):
            return cls(column.kind, 0, False)
        is_counter = numbers[0] in (0, 1) and bool((np.diff(numbers[:50]) == 1).all())
        whole = column.kind == "number" and all((part == np.rint(part)).all() for part in (numbers[:_HEAD], numbers))
        return cls(column.kind, distinct, repeats, float(numbers.min()), whole, is_counter)


class Columns:
    """A table's columns by what they can do, each list in the table's order. A constant column is in none.

    Attributes:
        smoothable: Numbers, dates, durations and times.
        predictors: Those of them that a curve can run along: all with more than two values.
        numbers: Those of them that can be a response: all but the dates.
        responses: The numbers, and columns of two words.
        groups: Those with few enough values to split by.
        categories: Columns of words that can be linear terms.
        varied: The smoothable ones that are neither counters nor few-valued.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        self.profiles = {name: Profile.of(frame[name]) for name in frame.columns}
        usable = {name: each for name, each in self.profiles.items() if each.distinct > 1}
        self.smoothable = [name for name, each in usable.items() if each.kind != "text"]
        self.predictors = [name for name in self.smoothable if usable[name].distinct > 2]
        self.numbers = [name for name in self.smoothable if usable[name].kind != "date"]
        words = {name: each for name, each in usable.items() if each.kind == "text"}
        self.responses = [n for n in usable if (n in words and words[n].distinct == 2) or n in self.numbers]
        self.groups = [name for name, each in usable.items() if each.distinct <= MOST_GROUPS and each.repeats]
        self.categories = [name for name, each in words.items() if each.distinct <= _MOST_TERM_LEVELS and each.repeats]
        self.weights = [name for name, each in usable.items() if each.kind == "number" and each.least >= 0]
        self.clusters = [
            name
            for name, each in usable.items()
            if each.distinct >= _LEAST_CLUSTERS and each.repeats and (each.whole or each.kind in ("text", "date"))
        ]
        self.filterable = [name for name in usable if name not in words or words[name].distinct <= MOST_LEVELS]
        counters = {name for name, each in usable.items() if each.is_counter and len(usable) > 2}
        self.varied = [name for name in self.smoothable if usable[name].distinct >= _FEW and name not in counters]

    def __getitem__(self, name: str) -> Profile:
        return self.profiles[name]

    def describe(self) -> str:
        """A sentence on which columns hold numbers, for a page that needs more of them."""
        has = f"only {_listed(self.smoothable)}" if self.smoothable else "none"
        words = [name for name, each in self.profiles.items() if each.kind == "text"]
        constant = [name for name, each in self.profiles.items() if each.kind != "text" and each.distinct < 2]
        text = f" There is text in {_listed(words)}." if words else ""
        two = [name for name in self.smoothable if name not in self.predictors]
        text += f" Two values, as in {_listed(two)}, are too few to smooth along." if two else ""
        return f"This table has {has}.{text}" + (f" Nothing varies in {_listed(constant)}." if constant else "")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:4]) + (", …" if len(names) > 4 else "")
