"""Filter, weight and group: chosen once, for every page."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from smoothers.analysis import Filter

from ..data.datasets import Dataset
from . import text
from .columns import OptionalColumn
from .controls import Switch, row, stack
from .filters import Filters
from .form import refusal

if TYPE_CHECKING:
    from ..session.store import Store

SETTINGS = ("filters", "weights", "frequencies", "split")


class Scope:
    """A visitor's one set of these controls. Each table keeps its own values, in `Dataset.scope`."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self._dataset: Dataset | None = None
        self._listener: Callable[[], None] | None = None
        self._filters = Filters(self._moved)
        self._split = OptionalColumn("Split by", "Make one estimate for each value of a column that has few.")
        self._weight = OptionalColumn("Weight by", "Give each row a say in proportion to this column.")
        help = "On, a weight of 3 is three equal rows, which narrows the bands. Off, only the weights' ratios matter."
        self._repeats = Switch("The weights count repeated rows", help=help)
        for control in (self._split, self._weight, self._repeats):
            control.listeners.append(self._moved)
        self._count, self._more = text.pane(margin=(0, 10, 4, 10), visible=False), stack()
        pickers = [self._filters.picker, self._weight, self._split]
        for picker in pickers:
            picker.widget.param.update(margin=(7, 2), css_classes=["narrow"])
        self.view = stack(stack(row(*pickers), margin=(0, 6)), self._filters.view, self._more, self._count)

    @property
    def filters(self) -> tuple[Filter, ...]:
        return self._filters.value

    def attach(self, listener: Callable[[], None], *, splits: bool = True) -> None:
        """Serve the page that is coming into view, on the store's table. ``listener`` hears of each change."""
        self._listener, self._split.widget.disabled = listener, not splits
        dataset, previous = self._store.dataset, self._dataset
        if dataset is not previous:
            if dataset.shares_columns(previous) and previous is not None:
                dataset.scope, dataset.picks = previous.scope, previous.picks
            self._dataset = dataset
            self._filters.adopt(dataset)
            self._weight.offer_columns(dataset.columns.weights)
            self.apply(dataset.scope, afresh=True)

    def detach(self) -> None:
        self._listener = None

    def release(self) -> None:
        """Let go of the visitor's data."""
        self._dataset = self._listener = None
        self._filters.adopt(None)

    def values(self) -> dict[str, Any]:
        """The settings, as an analysis names them."""
        weight, repeats = self._weight.value, self._repeats.value
        return {
            "filters": [each.settings() for each in self.filters],
            "weights": None if repeats else weight,
            "frequencies": weight if repeats else None,
            "split": self._split.value,
        }

    def apply(self, settings: Mapping[str, Any], *, afresh: bool = False) -> list[str]:
        """Set those of the `SETTINGS` that are given; ``afresh``, clear the others. Returns what could not be set."""
        given = {name: settings.get(name) for name in SETTINGS if afresh or name in settings}
        problems = []
        self.make_room(())
        if given.get("weights") and given.get("frequencies"):
            problems.append("A page takes weights or frequencies, and not both.")
        if given.keys() & {"weights", "frequencies"}:
            self._repeats.set(bool(given.get("frequencies")))
            given.pop("weights" if self._repeats.value else "frequencies", None)
        for name, value in given.items():
            try:
                if name == "filters":
                    self._filters.set(value or [])
                else:
                    (self._split if name == "split" else self._weight).set(value)
            except ValueError as allowed:
                problems.append(refusal(name, value, allowed))
        self._arrange()
        return problems

    def make_room(self, columns: tuple[str, ...]) -> bool:
        """A column that the page smooths is not on offer as the group. Returns whether it was the group until now."""
        assert self._dataset is not None
        taken, free = self._split.value in columns, [n for n in self._dataset.columns.groups if n not in columns]
        if [None, *free] != list(self._split.options.values()):
            self._split.offer_columns(free, keep=True)
            self._dataset.scope = self.values()
        return taken

    def _moved(self) -> None:
        self._arrange()
        self._store.chosen = True  # Otherwise the next page would open its own example, and lose all this.
        if self._listener is not None:
            self._listener()

    def _arrange(self) -> None:
        dataset, weight = self._dataset, self._weight.value
        assert dataset is not None
        whole = weight is not None and dataset.columns[weight].whole
        if not whole:
            self._repeats.set(False)
        if whole != bool(self._more.objects):
            self._more.objects = [self._repeats.view] if whole else []
        kept = dataset.kept(self.filters)
        said = "" if kept is None else f"{len(kept):,} of {len(dataset.frame):,} rows kept."
        self._count.param.update(object=text.paragraph(said, "quiet"), visible=bool(said))
        dataset.scope = self.values()
