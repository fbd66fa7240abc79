"""A table that a visitor is looking at: an example, a simulated sample, or their own file."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, TypeVar

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers.core.inputs import Column, as_column, distinct_values
from smoothers.core.lazy import cached_property
from smoothers.studies.catalogue import Model
from smoothers.text import count

Value = TypeVar("Value")
MOST_GROUPS = 8
_REMEMBERED = 40


@dataclass(eq=False)
class Dataset:
    """One visitor's table. Whatever is computed from it is remembered here, and is freed with it.

    Attributes:
        source: What a share link says of it, such as {"example": "motorcycle"}; empty for a visitor's own data.
        loader: Python that reads it into ``data``.
        hints: The settings that each page should start with, by page key.
    """

    title: str
    frame: pd.DataFrame
    credit: str = ""
    source: Mapping[str, Any] = field(default_factory=dict)
    loader: str = ""
    hints: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    table: sm.Table | None = None
    model: Model | None = None
    _memory: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict, repr=False)
    _lock: Lock = field(default_factory=Lock, repr=False)

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """``make()``, or its result from last time. Only the most recently used results are kept."""
        with self._lock:
            if key in self._memory:
                self._memory.move_to_end(key)
                return self._memory[key]
        value = make()
        with self._lock:
            self._memory[key] = value
            if len(self._memory) > (_REMEMBERED if len(self.frame) < 200_000 else _REMEMBERED // 2):
                self._memory.popitem(last=False)
        return value

    @property
    def identity(self) -> Hashable:
        """The same for samples that differ only in their seed, which may share a plot."""
        return self if self.model is None else (self.model, self.source["n"], self.source["noise"])

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    @cached_property
    def numeric(self) -> list[str]:
        """The columns of numbers, with the most promising first: counters and few-valued columns come last."""
        names = [name for name, dtype in self.frame.dtypes.items() if dtype.kind in "fiub"]
        return sorted(names, key=self._unpromising)

    @cached_property
    def varied(self) -> list[str]:
        """The columns of numbers that are neither counters nor few-valued."""
        return [name for name in self.numeric if not self._unpromising(name)]

    @cached_property
    def dates(self) -> list[str]:
        return [name for name, dtype in self.frame.dtypes.items() if dtype.kind == "M"]

    @cached_property
    def categories(self) -> list[str]:
        """The columns with few enough values to split by."""
        few = [name for name in self.names if self.frame[name].iloc[:2000].nunique() <= MOST_GROUPS]
        return [name for name in few if 2 <= self.frame[name].nunique() <= MOST_GROUPS]

    def _unpromising(self, name: str) -> int:
        head = self.frame[name].iloc[:: max(len(self.frame) // 2000, 1)].dropna().to_numpy(float)
        distinct = distinct_values(head, 8)
        if distinct < 8:
            return 2 if distinct > 2 else 3
        first = self.frame[name].iloc[:50].to_numpy(float, na_value=np.nan)
        return int(first[0] in (0, 1) and bool((np.diff(first) == 1).all()) and self.frame.shape[1] > 2)

    def series(self, name: str, logged: Sequence[str] = ()) -> pd.Series:
        """A column to pass to the library: its base-10 logarithm, if it is among ``logged``."""
        if name not in logged:
            return self.frame[name]
        column = as_column(self.frame[name], name)
        if column.is_date:
            raise sm.DataError(f"Column '{name}' holds dates, which have no log scale. Take it off the log scale.")
        if negative := int((column.values <= 0).sum()):
            raise sm.DataError(
                f"Column '{name}' has {count(negative, 'value')} at or below zero, which a log scale cannot show. "
                "Take it off the log scale."
            )
        return pd.Series(np.log10(column.values), index=self.frame.index, name=f"log10({name})")

    def table_of(self, names: Sequence[str], logged: Sequence[str] = ()) -> pd.DataFrame:
        """Several such columns."""
        return pd.concat([self.series(name, logged) for name in names], axis=1)

    def column(self, name: str, logged: Sequence[str] = ()) -> Column:
        """Such a column as floats, with dates in days."""
        return self.remember(("column", name, name in logged), lambda: as_column(self.series(name, logged), name))

    def groups(self, split: str) -> dict[Any, np.ndarray]:
        """The rows of each value of the column ``split``."""

        def find() -> dict[Any, np.ndarray]:
            codes, values = pd.factorize(self.frame[split], sort=True)
            return {value: np.flatnonzero(codes == code) for code, value in enumerate(values.tolist())}

        return self.remember(("groups", split), find)

    def split_notes(self, split: str) -> list[str]:
        """A note on the rows that belong to no group."""
        missing = self.remember(("missing", split), lambda: int(self.frame[split].isna().sum()))
        return [f"Left out {count(missing, 'row')} with no value of '{split}'."] if missing else []

    def usable_columns(self) -> str:
        """A sentence on which columns hold numbers, for a page that needs more of them."""
        usable, words = (
            [*self.dates, *self.numeric],
            [name for name in self.names if name not in self.dates + self.numeric],
        )
        has = f"only {_listed(usable)}" if usable else "none"
        return f"This table has {has}." + (f" There is text in {_listed(words)}." if words else "")

    def hint(self, page: str) -> dict[str, Any]:
        return dict(self.hints.get(page, {}))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:4]) + (", …" if len(names) > 4 else "")
