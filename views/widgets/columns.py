"""The column controls that several pages have."""

from collections.abc import Iterable

from ..data.datasets import Dataset
from .controls import Choice, Choices


class LogScale(Choices):
    """Which of the columns in use to take the logarithm of."""

    def __init__(self) -> None:
        super().__init__("Log scale", help="Smooth the base-10 logarithm of these columns. It suits heavy skew.")

    def offer_columns(self, dataset: Dataset, names: Iterable[str | None]) -> None:
        self.offer([name for name in dict.fromkeys(names) if name in dataset.numeric])


class Split(Choice):
    """A category column to split the rows by, or None."""

    def __init__(self) -> None:
        super().__init__("Split by", {"Nothing": None}, "Make one estimate for each value of a category column.")

    def offer_columns(self, dataset: Dataset) -> None:
        self.offer({"Nothing\u2060": None} | {name: name for name in dataset.categories}, None)
        self.widget.disabled = not dataset.categories
