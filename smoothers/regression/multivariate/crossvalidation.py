"""The search behind `cv` with several predictors."""

import math
from dataclasses import replace

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import tex
from smoothers.regression.multivariate.findings import tex_array
from smoothers.regression.multivariate.subsets import HeldOut, bounds, edge_notes
from smoothers.regression.problem import Problem

SEARCH_ROWS = 1000  # The search starts on no more rows than this.
MOST_NODES = 4000  # It ends on as many rows as bin to this many nodes, over d − 1.
_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie and the widest bandwidth wins.
_TIE = 1e-7  # Errors this close, as a share, count as equal.


def cross_validate(problem: Problem, *, scalar: bool = False) -> Bandwidth:
    """The bandwidths with the least leave-one-out error.

    A large sample is searched in two stages, on well-spread subsets. Between them, and from the last to the whole
    sample, the bandwidths shrink at their asymptotic rate.
    """
    sample, notes = problem.sample, []
    part = _part(problem, SEARCH_ROWS)
    search = _Search(part, part.sample.exact, bounds(problem), scalar)
    search.scan()
    search.descend(math.log(2), halvings=3 if part is problem else 1)
    if part is not problem:
        part, cloud, start = most_affordable(problem, search.h, SEARCH_ROWS)
        search = _Search(part, cloud, bounds(problem), scalar)
        search.visit(np.log(start))
        search.descend(math.log(2) / 2, halvings=1)
    h, error = _rescaled(problem, search.h, part.sample.n, sample.n), sample.in_units(search.error, y=2)
    explanation = [
        Step(
            "Predict each row from all the others, and take the bandwidths with the smallest mean squared error.",
            rf"\mathrm{{CV}}(h)=\frac1n\sum_i\big(Y_i-\hat m_{{-i}}(X_i)\big)^2={tex(error)}\ \text{{ at }}\ "
            f"h={tex_array(search.h * sample.sd)}",
        )
    ]
    if part is not problem:
        notes.append(f"Cross-validation ran on {part.sample.n:,} well-spread rows, and was rescaled to all of them.")
        factor = rf"\left({part.sample.n}/{sample.n}\right)^{{1/{rate(problem)}}}"
        explanation.append(Step(notes[0], rf"h\,{factor}={tex_array(h * sample.sd)}"))
    notes += edge_notes(problem, h)
    return Bandwidth(h * sample.sd, "cv", {"cv": error, "rows": part.sample.n}, explanation, notes)


def _part(problem: Problem, rows: int) -> Problem:
    sample = problem.sample
    return problem if rows >= sample.n else replace(problem, sample=sample.take(sample.spread(rows)))


def rate(problem: Problem) -> int:
    """The best bandwidth falls as n to the power of −1 over this."""
    return problem.sample.d + 2 * (problem.degree | 1) + 2


def _rescaled(problem: Problem, h: Array, rows: int, to_rows: int) -> Array:
    narrowest, widest = bounds(problem)
    return np.where(h < widest, np.maximum(h * (rows / to_rows) ** (1 / rate(problem)), narrowest), h)


def most_affordable(problem: Problem, h: Array, made_for: int) -> tuple[Problem, Cloud, Array]:
    """The largest subset with few enough nodes, those nodes, and ``h`` rescaled to it from ``made_for`` rows."""
    sample, most = problem.sample, MOST_NODES // max(problem.sample.d - 1, 1)
    rows = sample.n
    while rows > most:
        part, start = _part(problem, rows), _rescaled(problem, h, made_for, rows)
        cells = start / problem.kernel.width
        # The grid overhangs by an odd amount, so that rounded values do not sit on the edges of its cells.
        cloud = Cloud.of(part.sample.x, part.sample.y).binned(sample.lower - 0.0613717 * cells, 0.9913 * cells)
        if len(cloud) <= most:
            return part, cloud, start
        rows //= 4
    part = _part(problem, most)
    return part, part.sample.exact, _rescaled(problem, h, made_for, part.sample.n)


class _Search:
    """A pattern search on log h. It compares values and takes no differences, so rounding cannot steer it."""

    def __init__(self, problem: Problem, cloud: Cloud, limits: tuple[Array, Array], scalar: bool) -> None:
        self._held, self._scalar = HeldOut(problem, cloud), scalar
        self._narrowest, self._widest = limits[0], np.full_like(limits[1], limits[1].max()) if scalar else limits[1]
        self._lower, self._upper = np.log(self._narrowest), np.log(self._widest)
        self._directions = np.ones((1, problem.sample.d)) if scalar else np.eye(problem.sample.d)
        self._seen: dict[tuple[float, ...], float] = {}
        self._best, self.error = self._upper, math.inf

    @property
    def h(self) -> Array:
        """The best bandwidths so far. One on a bound equals it exactly."""
        inner = np.where(self._best <= self._lower, self._narrowest, np.exp(self._best))
        return np.where(self._best >= self._upper, self._widest, inner)

    def visit(self, logs: Array) -> bool:
        """Move there if it is better."""
        logs = np.clip(logs, self._lower, self._upper)
        better = self._error(logs) < self.error * (1 - _TIE)
        if better:
            self._best, self.error = logs, self._error(logs)
        return better

    def scan(self) -> None:
        """Try one bandwidth for all axes over the whole range, widest first."""
        for value in np.linspace(self._upper.max(), self._lower.min(), 12 if self._scalar else 9):
            self.visit(np.full_like(self._upper, value))

    def descend(self, step: float, *, halvings: int) -> None:
        """Walk downhill along each axis in ever shorter steps, and end on a parabola's vertex."""
        self._walk(step)
        # A flat direction often hides behind a shallow local minimum.
        for direction in self._directions:
            self.visit(np.where(direction, self._upper, self._best))
        self._walk(step)
        for _ in range(halvings):
            step /= 2
            self._walk(step)
        self.visit(self._best + sum(self._vertex(step * direction) for direction in self._directions))

    def _walk(self, step: float) -> None:
        moved = True
        while moved:
            moved = False
            for direction in self._directions:
                for move in (step * direction, -step * direction):
                    if self.visit(self._best + move):
                        moved = True
                        while self.visit(self._best + move):
                            pass
                        break

    def _vertex(self, move: Array) -> Array:
        left, right = self._best - move, self._best + move
        if (left < self._lower).any() or (right > self._upper).any():
            return 0 * move
        below, above = self._error(left), self._error(right)
        bend = below + above - 2 * self.error
        return move * ((below - above) / (2 * bend) if bend > 10 * _TIE * self.error else 0)

    def _error(self, logs: Array) -> float:
        key = tuple(logs.round(9).tolist())
        if key not in self._seen:
            self._seen[key] = float(self._held.errors(np.exp(logs)).sum()) / self._held.rows + _ROUNDING
        return self._seen[key]
