"""Share links. Every released version of this format must keep opening: add a migration, never a change of meaning.

Version 1 is ``?v=1&page=KEY&example=NAME&settings=JSON``, with ``model``, ``n``, ``noise`` and ``seed`` in place of
``example`` for simulated data. A visitor's own data, its file name and its column names never appear.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

VERSION = 1
_SIMULATION: dict[str, tuple[type, float, float]] = {
    "n": (int, 10, 1_000_000),
    "noise": (float, 0, 1000),
    "seed": (int, 0, 2**31),
}


@dataclass(frozen=True)
class Link:
    """A page, its data source and its settings; and, of a link that was read, what was wrong with it."""

    page: str = "curve"
    source: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    problems: tuple[str, ...] = ()

    def query(self) -> str:
        settings = json.dumps(self.settings, separators=(",", ":"), ensure_ascii=False)
        return "?" + urlencode(
            {"v": VERSION, "page": self.page, **self.source, "settings": settings}, quote_via=quote, safe=":,"
        )


def read_link(query: str) -> Link:
    """As much of a link as makes sense."""
    given = dict(parse_qsl(query.removeprefix("?")))
    if given.get("v", str(VERSION)) != str(VERSION):
        return Link(problems=(f"It has format version {given['v'][:20]}, and this Smoothers reads version {VERSION}.",))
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
    return Link(given.get("page", "curve"), source, settings if isinstance(settings, dict) else {}, tuple(problems))
