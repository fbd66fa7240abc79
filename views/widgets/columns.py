"""The controls for columns, and for places along them, that several pages have."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from smoothers import Column, DataError
from smoothers.analysis import Between, position_on

from ..data.datasets import Dataset
from .controls import Choice, Choices, Typed

NOTHING = "Nothing\u2060"  # The word joiner tells it from a column of that name.


class OneColumn(Choice):
    """A column, which may also be given as a list of one, as an analysis stores its predictors.

    Attributes:
        previous: Its value before the last change.
    """

    previous: str | None = None

    def _checked(self, value: Any) -> Any:
        checked = super()._checked(value[0] if isinstance(value, list) and len(value) == 1 else value)
        self.previous = self.value
        return checked

    def make_way(self, taken: Sequence[str], *preferred: str | None) -> None:
        """If another role has taken this column, move to the first free one of those preferred, or of all."""
        allowed = list(self.options.values())
        free = [name for name in (*preferred, *allowed) if name in allowed and name not in taken]
        if self.value in taken and free:
            self.set(free[0])


class OptionalColumn(Choice):
    """A column, or None. Lessons write None as "", since TOML has no other way."""

    def __init__(self, label: str, help: str) -> None:
        super().__init__(label, {NOTHING: None}, help)

    def offer_columns(self, names: Iterable[str], *, keep: bool = False) -> None:
        self.offer({NOTHING: None} | {name: name for name in names}, self.value if keep else None)

    def _checked(self, value: Any) -> Any:
        return super()._checked(value or None)


class LogScale(Choices):
    """Which of the columns in use are on a log scale."""

    def __init__(self) -> None:
        help = "Smooth the logarithm of these columns, which suits heavy skew. Only columns above zero are listed."
        super().__init__("Log scale", help=help)

    def offer_columns(self, dataset: Dataset, names: Iterable[str | None]) -> None:
        """Those that the visitor had on a log scale before, on any page, start on one."""
        allowed = [name for name in dict.fromkeys(names) if name is not None and dataset.can_log(name)]
        self.offer(allowed, [name for name in allowed if name in dataset.picks.log])


class Position(Typed):
    """A typed place along ``column``: a number, a date or a time. Its value is None while it is empty."""

    column: Column | None = None

    def __init__(self, label: str, help: str = "", **params: Any) -> None:
        super().__init__(label, None, help, **params)

    def _checked(self, value: Any) -> Any:
        kind = "number" if self.column is None else self.column.kind
        try:
            plain = Between("", value).lower
            if plain is not None and self.column is not None:
                position_on(self.column, plain)
        except DataError as error:
            raise ValueError(_EXAMPLES[kind]) from error
        return plain


class Bound(Position):
    """A density's bound. It is typed in the data's units, but while ``logged`` its value is the logarithm."""

    logged = False

    def __init__(self, label: str) -> None:
        super().__init__(label, placeholder="none")

    def _to_widget(self, value: Any) -> Any:
        return super()._to_widget(10 ** min(value, 300) if self.logged and isinstance(value, float) else value)

    def _from_widget(self, typed: Any) -> Any:
        value = super()._from_widget(typed)
        if not self.logged or not isinstance(value, float):
            return value
        return None if value <= 0 else math.log10(value)  # A log scale never reaches zero.


_EXAMPLES = {
    "number": "a number",
    "date": "a date such as 2024-03-31",
    "time": "a time such as 14:30",
    "duration": "a duration such as 90 min",
}
