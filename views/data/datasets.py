"""A table that a visitor is looking at: an example, a simulated sample, or their own file."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers import findings
from smoothers.analysis import Filter, Memory, filter_from, kept_rows, levels
from smoothers.studies import Model

from .columns import Columns
from .picks import Picks

Value = TypeVar("Value")
_REMEMBERED = 40  # Results for one table; half as many for a large one.
_LARGE = 200_000


@dataclass(eq=False)
class Dataset:
    """One visitor's table. Whatever is computed from it is remembered here, and is freed with it.

    Attributes:
        source: What a share link says of it, such as {"example": "motorcycle"}; empty for a visitor's own data.
        loader: Python that reads it into ``data``.
        hints: The columns that each page should start with, by page key.
        picks: The columns that the visitor has chosen, which follow them from page to page.
        scope: Their filters, weights and groups, as settings.
        survey: Which of its columns go together. Only a visitor's own table has one, from `prepare`.
    """

    title: str
    frame: pd.DataFrame
    credit: str = ""
    source: Mapping[str, Any] = field(default_factory=dict)
    loader: str = ""
    hints: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    table: sm.Table | None = None
    model: Model | None = None
    picks: Picks = field(default_factory=Picks)
    scope: Mapping[str, Any] = field(default_factory=dict)
    survey: findings.Survey | None = None

    def __post_init__(self) -> None:
        self.memory = Memory(_REMEMBERED if len(self.frame) < _LARGE else _REMEMBERED // 2)
        self._columns: Columns | None = None

    def prepare(self) -> Self:
        """Sort out and rank the columns, which for a large table is too slow for the event loop."""
        if self.columns.smoothable and not self.source:
            self.survey = findings.survey(self.frame)
        return self

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """``make()``, or its result from last time. Only the most recently used results are kept."""
        return self.memory.remember(key, make)

    @property
    def columns(self) -> Columns:
        if self._columns is None:
            self._columns = Columns(self.frame)
        return self._columns

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def identity(self) -> Hashable:
        """The same for samples that differ only in their seed, which may share a plot."""
        return self if self.model is None else (self.model, self.source["n"], self.source["noise"])

    @property
    def digest(self) -> str:
        """Tells a link whether a table has the same columns and length as the one that it was made for."""
        return hashlib.sha256(repr((self.names, len(self.frame))).encode()).hexdigest()[:8]

    @property
    def options(self) -> Mapping[str, Any]:
        """What an example or a model knows of its own noise: keywords of a regression on its hinted columns."""
        if "example" in self.source:
            return sm.EXAMPLES[self.source["example"]].get("options", {})
        return getattr(self.model, "options", {})

    @property
    def filters(self) -> list[Filter]:
        return [filter_from(each) for each in self.scope.get("filters", ())]

    def shares_columns(self, other: "Dataset | None") -> bool:
        """Whether two tables are the same, or samples from one model, so that the settings carry over."""
        return other is self or (other is not None and self.model is not None and self.model is other.model)

    def levels(self, name: str) -> list[str]:
        """A column's distinct values, in order."""
        return self.remember(("levels", name), lambda: levels(self.frame[name]))

    def kept(self, filters: Sequence[Filter]) -> np.ndarray | None:
        """The positions of the rows that pass the filters, or None if there are no filters."""
        return self.remember(("kept", *filters), lambda: kept_rows(self.frame, filters)) if filters else None

    def can_log(self, name: str) -> bool:
        """Whether a column's values are all above zero, in the rows that pass the filters."""
        profile = self.columns[name]
        if profile.kind != "number" or profile.distinct <= 2:
            return False
        if profile.least > 0 or (kept := self.kept(self.filters)) is None:
            return profile.least > 0
        return not (sm.as_column(self.frame[name], name).values[kept] <= 0).any()
