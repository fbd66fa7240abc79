"""What a column is for: a measurement, a date, a label, or a mere identifier."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

Role = Literal["measure", "date", "levels", "binary", "category", "identifier", "constant", "text"]

_FEW_VALUES = 8  # Fewer distinct numbers than this are levels, such as cylinders or a rating.
_MOST_CATEGORIES = 40  # Text with more values than this names single things.
_NEARLY_UNIQUE = 0.98  # Of the rows.
_CODE_DIGITS, _CODE_ROWS = 7, 50  # So many whole numbers, all different and of this one length, are not measurements.
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_IDENTIFIERS = {"id", "pid", "uid", "uuid", "rowid", "rownames", "zip", "zipcode", "postcode", "fips", "code", "key"}
_COUNTERS = {"index", "no", "nr", "num", "number", "obs", "order", "row", "serial", "unnamed", "case", "subject"}
_OUTCOMES = {"y", "price", "target", "response", "outcome", "sales", "wage", "salary", "yield", "survived"}
_TIMES = {"t", "time", "year", "yr", "quarter", "month", "week", "day", "date", "hour", "period", "age"}


def words_in(name: str) -> list[str]:
    """Such as ['sale', 'price'] for 'SalePrice' or 'sale_price'."""
    return [word.lower() for word in _WORDS.findall(name)]


def role_of(values: pd.Series) -> Role:
    """A guess from a column's name and values. A few thousand rows are enough.

    >>> role_of(pd.Series([526301100 + 1237 * i for i in range(100)], name="parcel")), role_of(pd.Series([*"abab"]))
    ('identifier', 'binary')
    """
    known = values.replace([np.inf, -np.inf], np.nan).dropna() if values.dtype.kind == "f" else values.dropna()
    distinct = known.nunique()
    if distinct < 3:
        return "binary" if distinct == 2 else "constant"
    if values.dtype.kind == "M":
        return "date"
    if values.dtype.kind not in "fium":
        return "category" if distinct <= min(_MOST_CATEGORIES, len(known) / 2) else "text"
    if values.dtype.kind != "m" and _is_identifier(known.to_numpy(float), distinct, words_in(str(values.name))):
        return "identifier"
    return "levels" if distinct < _FEW_VALUES else "measure"


def outcome_among(names: Iterable[str]) -> str | None:
    """The column whose name says that it is the outcome, if any. A y comes last, since it may be a coordinate.

    >>> outcome_among(["x", "y", "SalePrice"])
    'SalePrice'
    """
    named = [name for name in names if _OUTCOMES & set(words_in(name)[-1:])]
    return min(named, key=lambda name: words_in(name)[-1] == "y", default=None)


def is_time(name: str) -> bool:
    """Whether a column's name says that it counts time, which belongs on the horizontal axis."""
    words = words_in(name)
    return len(words) == 1 and words[0] in _TIMES


def mentions_time(name: str) -> bool:
    return bool(_TIMES & set(words_in(name)))


def _is_identifier(values: np.ndarray, distinct: int, words: list[str]) -> bool:
    if (values != np.round(values)).any() or _TIMES & set(words[-1:]):
        return False
    if _IDENTIFIERS & set(words[-1:]) or words[:1] == ["id"]:
        return True
    if distinct < _NEARLY_UNIQUE * len(values):
        return False
    steps = np.diff(values)
    counts_rows = values[0] in (0, 1) and bool((steps == steps[0]).all()) and steps[0] > 0 and words != ["x"]
    digits = np.floor(np.log10(np.maximum(values[[values.argmin(), values.argmax()]], 1))) + 1
    is_code = len(values) >= _CODE_ROWS and digits[0] == digits[1] >= _CODE_DIGITS
    return bool(_COUNTERS & set(words[-1:])) or counts_rows or bool(is_code)
