"""Making one estimate for each value of a category column."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from smoothers import DataError, Step

from ..data.datasets import Dataset
from ..drawing import palette

Made = TypeVar("Made")


@dataclass(frozen=True, eq=False)
class Group:
    """Some rows of a table. Without a split there is one group, whose value is None and whose label is empty."""

    value: Any
    label: str
    colour: str
    rows: Any

    def says(self, note: object) -> str:
        return f"{self.label}: {note}" if self.label else str(note)

    def steps(self) -> list[Step]:
        """What "How it was chosen" starts with, when it describes one group of several."""
        return [Step(f"Each group has its own bandwidth. These steps are for {self.label}.")] if self.label else []


def for_each_group(
    dataset: Dataset, split: str | None, selector: str, make: Callable[[Group], Made]
) -> tuple[list[Made], list[str]]:
    """What ``make`` gives for each group, and notes on the rows and groups that had to be left out."""
    if split is None:
        return [make(Group(None, "", palette.selector_colour(selector), slice(None)))], []
    made, notes = [], dataset.split_notes(split)
    for colour, (value, rows) in zip(palette.GROUPS, dataset.groups(split).items(), strict=False):
        group = Group(value, f"{split} = {f'{value:g}' if isinstance(value, float) else value}", colour, rows)
        try:
            made.append(make(group))
        except DataError as error:
            notes.append(group.says(f"no estimate. {error}"))
    if not made:
        raise DataError(f"No group of '{split}' can be smoothed. {notes[-1]}")
    return made, notes
