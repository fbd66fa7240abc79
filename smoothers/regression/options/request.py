"""What the user asked for: the columns as they were given, and the options, checked against each other."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import HOURS_PER_DAY, Column, as_column, as_columns, as_labels, as_pandas
from smoothers.core.errors import DataError
from smoothers.core.points import as_period
from smoothers.core.rows import Rows
from smoothers.regression.options.links import LINKS
from smoothers.regression.sample import usable_rows

ERRORS, OUTCOMES = ("independent", "serial"), tuple(LINKS)
_NEGATION = re.compile(r"(no|n|false|f|nein|non)$|(no|not|non|never|did not|didn't)[ _-]|(un|non)\w{4}", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `fit_regression` that do not concern the estimator.

    Attributes:
        word: Of a y of two words, the one that ``response`` holds as 1.
        period: As it was given; `periods` reads it.
    """

    predictors: Sequence[Column]
    response: Column
    word: str | None = None
    weights: Column | None = None
    frequencies: Column | None = None
    clusters: Column | None = None
    errors: str = "independent"
    robust: bool = False
    outcome: str = "continuous"
    period: Any = None

    @classmethod
    def of(cls, x: Any, y: Any, **options: Any) -> "Request":
        return cls(as_columns(x, "x"), *_response(y)).changed(**options)

    def changed(self, **options: Any) -> "Request":
        """With the options that are not None replaced. False removes weights, frequencies, clusters or a period."""
        given = {name: value for name, value in options.items() if value is not None}
        if isinstance(label := given.get("clusters"), str):
            given["clusters"] = next((column for column in self.predictors if column.name == label), None)
            if given["clusters"] is None:
                raise DataError(
                    f"clusters needs a label for each row, and {label!r} names no predictor. Pass the column."
                )
        for name, read in (("weights", as_column), ("frequencies", as_column), ("clusters", as_labels)):
            if name in given:
                given[name] = None if given[name] is False else read(given[name], name)
        if self.word is not None and given.get("outcome", "continuous") == "continuous":
            given["outcome"] = "binary"
        changed = replace(self, **given)
        changed._check()
        return changed

    def same(self, other: "Request") -> bool:
        """Whether another request for these columns asks for the same."""
        return all(
            getattr(self, name) is getattr(other, name) for name in ("weights", "frequencies", "clusters")
        ) and all(getattr(self, name) == getattr(other, name) for name in ("errors", "robust", "outcome", "periods"))

    def _check(self) -> None:
        for name, choices in (("errors", ERRORS), ("outcome", OUTCOMES)):
            if not isinstance(value := getattr(self, name), str) or value not in choices:
                raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
        if not isinstance(self.robust, bool | np.bool_):
            raise DataError(f"robust must be True or False, not {self.robust!r}.")
        if self.word is not None and self.outcome != "binary":
            raise DataError(f"Column '{self.response.name}' holds two words, which are no counts. Fit it as binary.")
        if self.errors == "serial" and self.clusters is not None:
            raise DataError(
                "Serial noise and clusters cannot be combined: clusters already allow for any correlation within "
                "each, serial or not. Choose one."
            )
        if self.robust and self.outcome == "binary":
            raise DataError(
                "A binary outcome cannot be fitted robustly: a yes or a no is never an outlier. Choose one."
            )
        if self.robust and self.outcome == "count":
            raise DataError(
                "A count outcome cannot be fitted robustly: its large values are part of its mean. For the typical "
                "count, fit it robustly as a continuous outcome."
            )
        if self.outcome != "continuous" and self.response.kind != "number":
            raise DataError(f"Column '{self.response.name}' holds times, which cannot be a {self.outcome} outcome.")

    @property
    def periods(self) -> tuple[float | None, ...]:
        """Each predictor's period in its own units, or None. A time of day has one unless told otherwise."""
        d = len(self.predictors)
        if self.period is None:
            return tuple([_period(None, column) for column in self.predictors])
        several = isinstance(self.period, list | tuple) or np.ndim(self.period) > 0
        if (len(self.period) != d) if several else (d > 1 and self.period is not False):
            example = (24, *[None] * (d - 1)) if d > 1 else 24
            raise DataError(f"Give one period for each predictor, with None where there is none, such as {example}.")
        given = list(self.period) if several else [self.period] * d
        return tuple(_period(value, column) for value, column in zip(given, self.predictors, strict=True))

    def rows(self) -> tuple[Rows, str | None]:
        """The complete rows, with a binary y as 0 and 1; and the value that the 1 stands for."""
        rows = usable_rows(
            self.predictors,
            self.response,
            weights=self.weights,
            frequencies=self.frequencies,
            clusters=self.clusters,
        )
        y = rows.columns[-1]
        if self.outcome == "count":
            _check_counts(y)
        if self.outcome != "binary":
            return rows, None
        low, high = _two_values(y)
        counted = self.word or ("True" if y.dtype == np.bool_ else y.show(high))
        if (low, high) != (0, 1):
            rows = replace(rows, columns=[*rows.columns[:-1], replace(y, values=(y.values == high).astype(float))])
        return rows, counted


def _period(value: Any, column: Column) -> float | None:
    if value is None or value is False:
        return HOURS_PER_DAY if value is None and column.kind == "time" else None
    return as_period(value, column)


def _response(y: Any) -> tuple[Column, str | None]:
    """y as numbers. Two words become 0 and 1, and come with the word for 1."""
    try:
        column, nullable = as_column(y, "y"), isinstance(getattr(y, "dtype", None), pd.BooleanDtype)
        return replace(column, dtype=np.dtype(bool)) if nullable else column, None
    except DataError:
        table = as_pandas(y)
        if not isinstance(table, pd.Series | pd.DataFrame | pd.Index | np.ndarray | list | tuple):
            raise
        frame = pd.DataFrame(table)
        if frame.shape[1] != 1 or frame.dtypes.iloc[0].kind != "O":
            raise
        codes, words = pd.factorize(frame.iloc[:, 0])
        if len(words) != 2:
            raise
    counted = _counted(words)
    label = frame.columns[0]
    named = isinstance(label, str) and bool(label)
    index = frame.index if isinstance(y, pd.Series | pd.DataFrame) else None
    values = np.where(codes < 0, np.nan, codes == counted)
    return Column(label if named else "y", values, index=index, named=named), str(words[counted])


def _counted(words: pd.Index) -> int:
    """Which of two words is the yes: the later of ordered categories, or the one that is no negation, or the later."""
    if isinstance(words, pd.CategoricalIndex) and words.ordered:
        return int(words.codes.argmax())
    ranks = [(not _NEGATION.match(str(word).strip()), str(word).casefold()) for word in words]
    return ranks.index(max(ranks))


def _two_values(y: Column) -> tuple[float, float]:
    low, high = float(y.values.min()), float(y.values.max())
    if low == high:
        raise DataError(f"Column '{y.name}' is constant, and a binary outcome needs both of its values. Add rows.")
    if (between := (y.values != low) & (y.values != high)).any():
        raise DataError(
            f"A binary outcome has two values, but '{y.name}' has more, such as {y.show(low)}, "
            f"{y.show(float(y.values[between][0]))} and {y.show(high)}. Fit it as continuous, or recode it."
        )
    return low, high


def _check_counts(y: Column) -> None:
    if (wrong := (y.values < 0) | (y.values != np.rint(y.values))).any():
        raise DataError(
            f"Counts are whole numbers from 0 up, but '{y.name}' holds {y.show(float(y.values[wrong][0]))}. "
            "Fit it as continuous."
        )
    if not y.values.any():
        raise DataError(f"Column '{y.name}' is constant: every count is 0. Choose a column that varies.")
