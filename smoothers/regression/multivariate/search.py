"""A search over several bandwidths at once."""

import math
from collections.abc import Callable

import numpy as np

from smoothers.core.compiled import Array

_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie and the widest bandwidth wins.
_TIE = 1e-7  # Errors this close, as a share, count as equal.
_IMPLAUSIBLE = 4.0  # A place with e⁻⁴ of the best one's likelihood adds little to an average.
_AVERAGED_POINTS = 200  # Of the interpolated likelihood, which is then summed to well under 1 % of h.


class PatternSearch:
    """Minimises an error over a box. It compares values and takes no differences, so rounding cannot steer it.

    Attributes:
        best: The best place so far, such as log h.
        error: The error there.
    """

    def __init__(self, criterion: Callable[[Array], float], lower: Array, upper: Array, directions: Array) -> None:
        """It moves along the rows of ``directions``."""
        self._criterion, self._lower, self._upper, self._directions = criterion, lower, upper, directions
        self._seen: dict[tuple[float, ...], float] = {}
        self.best, self.error = upper, math.inf

    def visit(self, place: Array) -> bool:
        """Move there if it is better."""
        place = np.clip(place, self._lower, self._upper)
        better = self._error(place) < self.error * (1 - _TIE)
        if better:
            self.best, self.error = place, self._error(place)
        return better

    def descend(self, step: float, *, halvings: int) -> None:
        """Walk downhill along each direction in ever shorter steps, and end on a parabola's vertex."""
        self.walk(step)
        # A flat direction often hides behind a shallow local minimum.
        for direction in self._directions:
            self.visit(np.where(direction, self._upper, self.best))
        self.walk(step)
        for _ in range(halvings):
            step /= 2
            self.walk(step)
        self.visit(self.best + sum(self._vertex(step * direction) for direction in self._directions))

    def walk(self, step: float) -> None:
        """Take steps of this length for as long as any leads downhill."""
        moved = True
        while moved:
            moved = False
            for direction in self._directions:
                for move in (step * direction, -step * direction):
                    if self.visit(self.best + move):
                        moved = True
                        while self.visit(self.best + move):
                            pass
                        break

    def averaged(self, rows: float, step: float) -> Array:
        """The mean place along each direction, weighted by the likelihood of a mean squared error over so many rows.

        Where the error is nearly flat its minimum is an accident of the noise, and this mean is much steadier.
        """
        mean = self.best.copy()
        for direction in self._directions:
            losses = {0.0: 0.0}
            for end in (self._lower, self._upper):
                room, offset = float(direction @ (end - self.best)), 0.0
                while offset != room and losses[offset] < _IMPLAUSIBLE:
                    offset = math.copysign(min(max(2 * abs(offset), step), abs(room)), room)
                    losses[offset] = rows / 2 * math.log(self._error(self.best + offset * direction) / self.error)
            offsets, values = np.array(sorted(losses.items())).T
            fine = np.linspace(offsets[0], offsets[-1], _AVERAGED_POINTS)
            loss = np.interp(fine, offsets, values)
            mean += direction * np.average(fine, weights=np.exp(loss.min() - loss))
        return mean

    def _vertex(self, move: Array) -> Array:
        left, right = self.best - move, self.best + move
        if (left < self._lower).any() or (right > self._upper).any():
            return 0 * move
        below, above = self._error(left), self._error(right)
        bend = below + above - 2 * self.error
        return move * ((below - above) / (2 * bend) if bend > 10 * _TIE * self.error else 0)

    def _error(self, place: Array) -> float:
        key = tuple(place.round(9).tolist())
        if key not in self._seen:
            self._seen[key] = self._criterion(place) + _ROUNDING
        return self._seen[key]
