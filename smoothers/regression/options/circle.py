"""Predictors with a period: their values fold onto a circle, and the rows repeat beyond its two ends."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array, Indices

_DIGITS = 9  # Of a period. Folded values are rounded to these, so that the same hour on two days is one value.
_SEAM = 0.15  # Of a period, on each side of the seam: where a local bandwidth's two ends are blended.


@dataclass(frozen=True)
class Circle:
    """For each predictor that has a period: its axis, where its one period starts, and that period's length."""

    turns: tuple[tuple[int, float, float], ...] = ()

    @classmethod
    def of(cls, columns: Sequence[Column], periods: Sequence[float | None]) -> "Circle":
        given = [(axis, period) for axis, period in enumerate(periods) if period]
        return cls(tuple((axis, _start(columns[axis].values, period), period) for axis, period in given))

    def __bool__(self) -> bool:
        return bool(self.turns)

    def in_units(self, centre: Array, sd: Array) -> "Circle":
        """The same circle in standard units."""
        return Circle(tuple((a, (start - centre[a]) / sd[a], length / sd[a]) for a, start, length in self.turns))

    def folded(self, columns: Sequence[Column]) -> list[Column]:
        """The columns with their values inside the one period."""
        columns = list(columns)
        for axis, start, length in self.turns:
            values = columns[axis].values
            if values.min() < start or values.max() >= start + length:
                phase = _phase(values - start, length).round(_DIGITS - math.ceil(math.log10(length)))
                phase[phase > length * (1 - 10.0**-_DIGITS)] = 0
                columns[axis] = replace(columns[axis], values=np.add(phase, start, out=phase))
        return columns

    def wrap(self, points: Array) -> Array:
        """Points (k, d) inside the one period."""
        points = points.copy() if self else points
        for axis, start, length in self.turns:
            points[:, axis] = start + _phase(points[:, axis] - start, length)
        return points

    def repeated(self, x: Array, margin: Array) -> tuple[Array, Indices]:
        """Positions (d, m) with their repeats up to ``margin`` (d,) past the ends, sorted; and whose each one is."""
        whose = np.arange(x.shape[1])
        for axis, start, length in self.turns:
            turns = math.ceil(margin[axis] / length)
            shifted = x[axis] + length * np.arange(-turns, turns + 1)[:, None]
            near = np.abs(shifted - (start + length / 2)) <= length * (0.5 + 1e-9) + margin[axis]
            kept = np.nonzero(near)[1]
            x, whose = x[:, kept], whose[kept]
            x[axis] = shifted[near]
        order = x[0].argsort(kind="stable")
        return x.take(order, axis=1), whose[order]


def _phase(offsets: Array, length: float) -> Array:
    """In place, and several times as fast as the remainder."""
    whole = offsets / length
    np.floor(whole, out=whole)
    whole *= length
    offsets -= whole
    return offsets


def _start(values: Array, period: float) -> float:
    """A whole number of periods, unless the data lie within one period that starts elsewhere, as ±180° do."""
    low, high = float(values.min()), float(values.max())
    starts = (period * math.floor(low / period), -period / 2, low)
    return next((start for start in starts if start <= low and high <= start + period), starts[0])


@dataclass(frozen=True, eq=False)
class Seamless:
    """A `Bandwidth.local` that was chosen along a line, with its two ends brought together. In the data's units."""

    local: Callable[[Array], Array]
    circle: Circle

    def __call__(self, points: Array) -> Array:
        points = self.circle.wrap(points)
        h = self.local(points)
        for axis, start, length in self.circle.turns:
            phase, across = (points[:, axis] - start) / length, points.copy()
            across[:, axis] = np.where(phase < 0.5, start + length, start)
            share = np.maximum(1 - np.minimum(phase, 1 - phase) / _SEAM, 0)[:, None] ** 2 / 2
            h = h ** (1 - share) * self.local(across) ** share
        return h
