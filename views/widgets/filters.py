"""The control for filters: a list to pick a column from, and an editor for each column that was picked."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as pmui

from smoothers import DataError, as_column
from smoothers.analysis import Between, Filter, OneOf, filter_from

from ..data.datasets import Dataset
from . import text
from .columns import NOTHING, Position
from .controls import Choice, Choices, Control, as_typed, respond, row, stack

_MOST_TICKED = 15  # Numbers and dates with more values than this get a range, and not a list.


class _Ticks:
    def __init__(self, dataset: Dataset, name: str, given: OneOf | None) -> None:
        self._name, self._values = name, Choices(as_typed(f"Keep {name}"), dataset.levels(name), most=1000)
        self._values.set([] if given is None else list(given.values))
        self.parts: list[Control] = [self._values]
        self.view = self._values.view

    @property
    def value(self) -> Filter | None:
        return OneOf(self._name, self._values.value) if self._values.value else None


class _Range:
    def __init__(self, dataset: Dataset, name: str, given: Between | None) -> None:
        column, self._name = as_column(dataset.frame[name], name), name
        self.parts: list[Any] = [Position(label, margin=(5, 4)) for label in ("From", "To")]
        for part, end in zip(self.parts, (None, None) if given is None else (given.lower, given.upper), strict=True):
            part.column = column
            part.set(end)
        known = column.values[column.values == column.values]
        low, high = (column.show(float(f"{end:.10g}")) for end in (known.min(), known.max()))
        about = text.pane(text.paragraph(f"Keep {name}, which runs from {low} to {high}", "quiet"), margin=(0, 6, 2, 6))
        self.view = stack(about, row(*self.parts), margin=(0, 4))

    @property
    def value(self) -> Filter | None:
        lower, upper = (part.value for part in self.parts)
        return None if lower is None and upper is None else Between(self._name, lower, upper)


class Filters:
    """An editor with nothing ticked or typed keeps every row.

    Attributes:
        picker: The list of columns. ``view`` holds the editors.
    """

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._dataset: Dataset | None = None
        self._editors: dict[str, _Ticks | _Range] = {}
        self._rows: dict[str, Any] = {}
        self.picker = Choice("Filter by", help="Keep only some of the rows, on every page.")
        self.picker.listeners.append(self._picked)
        self.view = stack()

    @property
    def value(self) -> tuple[Filter, ...]:
        return tuple(each for editor in self._editors.values() if (each := editor.value) is not None)

    def adopt(self, dataset: Dataset | None) -> None:
        """Start with no filter on this table."""
        self._dataset, self._editors, self._rows = dataset, {}, {}
        self._arrange()

    def set(self, stored: Any) -> None:
        """Raises ValueError, with what would be allowed, for filters that do not suit the table."""
        self._editors, self._rows = {}, {}
        try:
            for each in map(filter_from, stored):
                self._add(each.column, each)
        except (DataError, TypeError, KeyError, ValueError) as error:
            raise ValueError("a list of this table's columns, each with its values or its limits") from error
        finally:
            self._arrange()

    def _picked(self) -> None:
        if self.picker.value is not None:
            self._add(self.picker.value, None)
            self._arrange()

    def _add(self, name: str, given: Any) -> None:
        assert self._dataset is not None
        if name not in self._dataset.columns.filterable:
            raise KeyError(name)
        profile = self._dataset.columns[name]
        ticked = isinstance(given, OneOf) if given else profile.kind == "text" or profile.distinct <= _MOST_TICKED
        editor = self._editors[name] = (_Ticks if ticked else _Range)(self._dataset, name, given)
        for part in editor.parts:
            part.listeners.append(self._changed)
        remove = pmui.IconButton(
            icon="close", description="Remove this filter", size="small", align="end", margin=(0, 4, 8, 0)
        )
        remove.on_click(lambda _: respond(partial(self._remove, name)))
        self._rows[name] = row(editor.view, remove)

    def _remove(self, name: str) -> None:
        if name in self._editors:
            del self._editors[name], self._rows[name]
            self._arrange()
            self._changed()

    def _arrange(self) -> None:
        names = [] if self._dataset is None else self._dataset.columns.filterable
        first = "More…\u2060" if self._editors else NOTHING
        self.picker.offer({first: None} | {name: name for name in names if name not in self._editors}, None)
        if self.view.objects != list(self._rows.values()):
            self.view.objects = list(self._rows.values())
