"""Which columns a page opens with: the visitor's own picks, else an example's hints, else the strongest relation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .datasets import Dataset


@dataclass(frozen=True)
class Picks:
    """The columns that a visitor has chosen in one table.

    Attributes:
        latest: The one that they chose last, whose density they are most likely to want.
    """

    x: tuple[str, ...] = ()
    y: str | None = None
    log: frozenset[str] = frozenset()
    latest: str | None = None

    def after(self, x: Sequence[str], y: str | None, logged: Iterable[str]) -> "Picks":
        """With the columns of the page on show, and those of them that it has on a log scale."""
        used = [*x, *([] if y is None else [y])]
        log = self.log.difference(used).union(logged)
        if y is None and list(x) == [self.y]:  # A look at the response's density does not make it a predictor.
            return replace(self, log=log, latest=self.y)
        latest = next((name for name in used if name not in (*self.x, self.y)), self.latest)
        return Picks(tuple(x), y or (None if self.y in x else self.y), log, latest if latest in used else used[0])


def _listed(value: Any) -> list[str]:
    return [] if value is None else [value] if isinstance(value, str) else list(value)


def _first_choices(allowed: Sequence[str], *preferences: Iterable[str | None]) -> list[str]:
    """All that are allowed, with the preferred ones first."""
    known = set(allowed)
    return list(dict.fromkeys(name for names in (*preferences, allowed) for name in names if name in known))


def _free(dataset: "Dataset", names: Sequence[str]) -> list[str]:
    """With the columns that are busy as groups or weights, or that a filter narrows to one value, at the end."""
    scope = dataset.scope
    pinned = [each["column"] for each in scope.get("filters", ()) if len(each.get("values", ())) == 1]
    busy = {scope.get("split"), *pinned}
    return sorted(names, key=lambda name: name in busy)


def response(dataset: "Dataset", page: str, allowed: Sequence[str]) -> str:
    """The response to open a page with."""
    hinted = [dataset.hints.get(key, {}).get("y") for key in (page, "curve")]
    return _free(dataset, _first_choices(allowed, [dataset.picks.y, *hinted], _strongest(dataset)))[0]


def predictors(dataset: "Dataset", page: str, y: str | None, allowed: Sequence[str]) -> list[str]:
    """All of the allowed columns but ``y``, from the best predictor to open a page with to the worst."""
    hint = dataset.hints.get(page, {})
    hinted = [name for key in ("x", "linear", "smooth") for name in _listed(hint.get(key))]
    others = [name for name in allowed if name != y]
    return _free(dataset, _first_choices(others, dataset.picks.x, hinted, _explaining(dataset, y)))


def subject(dataset: "Dataset") -> str:
    """The column to open the Density page with."""
    hinted = dataset.hints.get("density", {}).get("x", "x" if dataset.model else None)
    return _free(
        dataset, _first_choices(dataset.columns.smoothable, [dataset.picks.latest, hinted], _strongest(dataset))
    )[0]


def _strongest(dataset: "Dataset") -> list[str]:
    """The columns that are most worth explaining, best first."""
    if dataset.survey is None:
        return dataset.columns.varied[1:]
    _, y = dataset.survey.first_curve() or ("", "")
    return [y, *dataset.survey.promising()]


def _explaining(dataset: "Dataset", y: str | None) -> list[str]:
    """The best predictors of y first. Those with few values make a poor picture, so they come after the others."""
    survey, varied = dataset.survey, dataset.columns.varied
    if survey is None:
        return varied
    first = survey.first_curve()
    ranked = [each.x for each in survey.strongest(y)] if y in survey.responses else []
    ranked.sort(key=lambda name: name not in varied)
    return [*([first[0]] if first and first[1] == y else []), *ranked, *survey.promising(), *varied]
