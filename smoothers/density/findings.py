"""What each selector keeps in `Bandwidth.findings`. Bandwidths in these are in the sample's standard units."""

from collections.abc import Callable
from dataclasses import dataclass

from smoothers.core.search import Search


@dataclass(frozen=True, eq=False)
class Solved:
    """Of a selector that solves h = rule(h): the ``rule``, and the ``search`` for its root."""

    rule: Callable[[float], float]
    search: Search


@dataclass(frozen=True, eq=False)
class Minimised:
    """Of cross-validation: the ``search`` for its least score."""

    search: Search
