"""Roots and minima on log h: scan a wide grid, then refine."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.notes import Note

_TIE = 1e-9  # Values of a criterion within this share of each other differ by rounding.


@dataclass(frozen=True, eq=False)
class Search:
    """Where a search ended, and every (h, value) that it tried, in order of h.

    ``edge`` is "lower" or "upper" if the result lies on that end of the scan, and otherwise empty.
    """

    h: float
    edge: str
    grid: Array
    values: Array

    def notes(self, what: str) -> list[Note]:
        """A sentence for a result on the edge; ``what`` is such as "The cross-validation minimum"."""
        if not self.edge:
            return []
        end = "smallest" if self.edge == "lower" else "largest"
        return [Note(f"{what} lies at the {end} bandwidth searched.", "search-edge")]


class _Trail:
    """A function of log h that remembers its values."""

    def __init__(self, function: Callable[[float], float]) -> None:
        self._function = function
        self._seen: dict[float, float] = {}

    def __call__(self, log_h: float) -> float:
        if log_h not in self._seen:
            self._seen[log_h] = float(self._function(math.exp(log_h)))
        return self._seen[log_h]

    def switch(self, function: Callable[[float], float], forget: float) -> None:
        self._function = function
        del self._seen[forget]

    def ended(self, log_h: float, edge: str = "") -> Search:
        tried = sorted(self._seen)
        return Search(math.exp(log_h), edge, np.exp(tried), np.array([self._seen[t] for t in tried]))


def largest_root(
    excess: Callable[[float], float], lower: float, upper: float, *, points: int = 20, tolerance: float = 1e-6
) -> Search:
    """The largest h at which ``excess`` crosses zero from above, such as ``log(rule(h) / h)``.

    The scan runs down from ``upper`` and stops at that root.
    """
    from scipy.optimize import brentq

    trail = _Trail(excess)
    grid = np.linspace(math.log(upper), math.log(lower), points).tolist()
    for right, left in pairwise(grid):
        if trail(right) <= 0 < trail(left):
            # scipy leaves its function in a reference cycle, so ours, which holds the rows, goes as an argument.
            return trail.ended(brentq(lambda t, f: f(t), left, right, args=(trail,), xtol=tolerance))
    return trail.ended(grid[0], "upper") if trail(grid[0]) > 0 else trail.ended(grid[-1], "lower")


def minimise(
    criterion: Callable[[float], float],
    lower: float,
    upper: float,
    *,
    points: int = 20,
    tolerance: float = 1e-3,
    closer: Callable[[float], Callable[[float], float]] | None = None,
) -> Search:
    """The h with the lowest ``criterion``. Of values equal to rounding, the largest h wins.

    ``closer``, given the least h that the refinement may try, returns a more exact criterion to refine with.
    """
    from scipy.optimize import minimize_scalar

    trail = _Trail(criterion)
    grid = np.linspace(math.log(lower), math.log(upper), points).tolist()
    values = np.fmin([trail(t) for t in grid], np.inf)  # NaN counts as infinite.
    best = int(np.flatnonzero(values <= values.min() + _TIE * abs(values.min()))[-1])
    if best in (0, points - 1):
        return trail.ended(grid[best], "upper" if best else "lower")
    bracket = (grid[best - 1], grid[best + 1])
    if closer is not None:
        trail.switch(closer(math.exp(bracket[0])), forget=grid[best])
    refined = minimize_scalar(trail, bounds=bracket, method="bounded", options={"xatol": tolerance})
    return trail.ended(float(refined.x) if refined.fun < trail(grid[best]) else grid[best])
