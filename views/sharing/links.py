"""Share links. Every released version of this format must keep opening: add a migration, never a change of meaning.

A link is ``?v=2&page=KEY&example=NAME&settings=JSON``, with ``model``, ``n``, ``noise`` and ``seed`` in place of
``example`` for simulated data. The settings are those of the page's analysis and of its display.

A visitor's own table is named only by ``table``, a digest of its columns' names and its length. Its columns, and the
values that a filter keeps, then appear as their positions, so no text of theirs is ever in a link.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from smoothers.analysis import MANUAL, AverageAnalysis, DensityAnalysis, RegressionAnalysis, column_settings

from ..data.datasets import Dataset

VERSION = 2
_SIMULATION: dict[str, tuple[type, float, float]] = {
    "n": (int, 10, 1_000_000),
    "noise": (float, 0, 1000),
    "seed": (int, 0, 2**31),
}
_KINDS = (RegressionAnalysis, DensityAnalysis, AverageAnalysis)
_COLUMNS = {"across", "up", "term", *(name for kind in _KINDS for name in column_settings(kind))}
# What makes sense on any table. A bandwidth set by hand does not.
_PORTABLE = {
    "selector",
    "kernel",
    "degree",
    "band",
    "prediction",
    "probe",
    "compare",
    "classical",
    "reflected",
    "guards",
}


@dataclass(frozen=True)
class Link:
    """A page, its data source and its settings; and, of a link that was read, what was wrong with it.

    Attributes:
        table: The digest of the visitor's own table, if the settings are for one.
    """

    page: str = "curve"
    source: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    problems: tuple[str, ...] = ()
    table: str = ""

    @classmethod
    def to(cls, page: str, settings: Mapping[str, Any], dataset: Dataset | None) -> "Link":
        """The link to a page with these settings, on this table if it uses one."""
        if dataset is None or dataset.source:
            return cls(page, dataset.source if dataset else {}, settings)
        return cls(page, {}, _recoded(settings, dataset, lambda among, text: among.index(text)), table=dataset.digest)

    def settings_for(self, dataset: Dataset | None) -> dict[str, Any]:
        """The settings with their columns by name. If they are for another table, only those that suit any."""
        if not self.table:
            return dict(self.settings)
        if dataset is not None and dataset.digest == self.table:
            return _recoded(self.settings, dataset, _at)
        return {name: value for name, value in self.settings.items() if name in _PORTABLE and value != MANUAL}

    def query(self) -> str:
        settings = json.dumps(self.settings, separators=(",", ":"), ensure_ascii=False)
        source = {"table": self.table} if self.table else self.source
        return "?" + urlencode(
            {"v": VERSION, "page": self.page, **source, "settings": settings}, quote_via=quote, safe=":,"
        )


def _at(among: list[str], position: Any) -> Any:
    """What is not a position is left for its control to refuse."""
    return among[position] if type(position) is int and 0 <= position < len(among) else position


def _recoded(settings: Mapping[str, Any], dataset: Dataset, swap: Callable[[list[str], Any], Any]) -> dict[str, Any]:
    """With ``swap(candidates, item)`` in place of each column, and of each value that a filter keeps."""
    names = dataset.names

    def each(among: list[str], value: Any) -> Any:
        if isinstance(value, list):
            return [swap(among, item) for item in value]
        return None if value is None else swap(among, value)

    def recoded_filter(stored: Any) -> Any:
        if not isinstance(stored, dict) or "column" not in stored:
            return stored
        name, recoded = _at(names, stored["column"]), stored | {"column": swap(names, stored["column"])}
        if "values" in stored and name in names:
            recoded["values"] = each(dataset.levels(name), stored["values"])
        return recoded

    recoded = {name: each(names, value) if name in _COLUMNS else value for name, value in settings.items()}
    if isinstance(filters := settings.get("filters"), list):
        recoded["filters"] = [recoded_filter(stored) for stored in filters]
    return recoded


def _from_version_1(page: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew one kind of noise and no differences, and it stored controls that were not in use."""
    if not settings or page not in ("curve", "density", "surface"):
        return settings
    selector = settings.get("selector")
    unused = set() if MANUAL in (selector, isinstance(selector, dict) and selector.get("name")) else {"h"}
    unused |= set() if settings.get("bounds") == "given" else {"lower", "upper"}
    plain = {} if page == "density" else {"errors": "independent", "outcome": "continuous", "robust": False}
    plain |= {"difference": "none"} if page == "curve" else {}
    return plain | {name: value for name, value in settings.items() if name not in unused}


def read_link(query: str) -> Link:
    """As much of a link as makes sense. One without a version is taken to have the present one."""
    given = dict(parse_qsl(query.removeprefix("?")))
    version, page = given.get("v", str(VERSION)), given.get("page", "curve")
    if version not in ("1", "2"):
        return Link(problems=(f"It has format version {version[:20]}, and this Smoothers reads up to {VERSION}.",))
    problems = []
    source: dict[str, Any] = {key: given[key] for key in ("example", "model") if key in given}
    if len(source) > 1:
        problems.append("It names both an example and a model.")
        del source["example"]
    for key, (kind, low, high) in _SIMULATION.items():
        if "model" in source and key in given:
            try:
                value = kind(given[key])
            except ValueError:
                value = math.nan
            if low <= value <= high:
                source[key] = value
            else:
                problems.append(f"'{key}' must be a number from {low:,} to {high:,}, not {given[key][:40]}.")
    try:
        settings = json.loads(given.get("settings", "{}"))
    except (ValueError, RecursionError):
        settings = None
    if not isinstance(settings, dict):
        problems.append("Its settings are cut short or garbled.")
        settings = {}
    settings = _from_version_1(page, settings) if version == "1" else settings
    return Link(page, source, settings, tuple(problems), "" if source else given.get("table", "")[:16])
