"""One smooth part of a density, in standard units: a broken line through fine bins, so its integral is exact."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import Kernel
from smoothers.core.lazy import cached_property
from smoothers.density.bins import Bins, equivalent_taps


class Shape(Protocol):
    """A density with an area of about 1, which is close to a straight line between its `corners`."""

    def pdf(self, z: Array) -> Array: ...

    def cdf(self, z: Array) -> Array: ...

    def corners(self, per_bandwidth: float = np.inf) -> Array: ...

    def moments(self, z: Array) -> tuple[Array, Array, Array]: ...


@dataclass(frozen=True, eq=False)
class Curve:
    """``values`` at the lower end of the bins, at each bin's centre and at the upper end; zero beyond the ends."""

    bins: Bins
    values: Array
    h: float
    kernel: Kernel

    @cached_property
    def knots(self) -> Array:
        """The place of each value."""
        knots = np.arange(-1.0, len(self.bins) + 1)
        knots[0], knots[-1] = -0.5, len(self.bins) - 0.5
        return knots

    @cached_property
    def areas(self) -> Array:
        """The integral up to each knot."""
        pieces = np.diff(self.knots) * (self.values[1:] + self.values[:-1]) * (self.bins.step / 2)
        return np.concatenate([[0.0], np.cumsum(pieces)])

    def corners(self, per_bandwidth: float = np.inf) -> Array:
        """The points at the knots; or at only so many of them to a Gaussian bandwidth."""
        stride = max(1, int(self.h / self.kernel.width / self.bins.step / per_bandwidth))
        return self.bins.point(self.knots[::stride])

    def covers(self, z: Array) -> np.ndarray:
        """Which points lie between the ends."""
        return (z >= self.bins.anchors[0]) & (z <= self.bins.anchors[-1])

    def pdf(self, z: Array) -> Array:
        """The height at each point."""
        return np.interp(self.bins.place(z), self.knots, self.values) * self.covers(z)

    def cdf(self, z: Array) -> Array:
        """The integral up to each point."""
        places = self.bins.place(z)
        before = np.searchsorted(self.knots, places, side="right") - 1
        mean = (self.values[before] + np.interp(places, self.knots, self.values)) / 2
        return self.areas[before] + mean * (places - self.knots[before]) * self.bins.step

    def clipped(self) -> "Curve":
        """Without its negative parts, and with an area of 1."""
        values = np.maximum(self.values, 0)
        # The trapezium rule, in which the outermost knots are half a bin from the next.
        area = float(values.sum() - 0.75 * (values[0] + values[-1]) - 0.25 * (values[1] + values[-2])) * self.bins.step
        return Curve(self.bins, values / area, self.h, self.kernel)

    def moments(self, z: Array) -> tuple[Array, Array, Array]:
        """The local quadratic estimate is a mean over rows of some K. These are the means that give its variance.

        They are those of K under the weights, and of K and K² under the squared weights.
        """
        bins, places, inside = self.bins, self.bins.place(z), self.covers(z)
        if bins.cyclic:
            taps = equivalent_taps(self.kernel, bins.width(self.h), 2)
            laps = np.arange(len(taps)) % len(bins)  # A wide kernel meets the same bin on every lap.
            squared = taps * np.bincount(laps, taps)[laps] / bins.step
            sums = bins.convolved(taps), bins.squared().convolved(taps), bins.squared().convolved(squared)
            centre, first, second = (np.interp(places, self.knots, _closed(each)) for each in sums)
            return centre, first, second
        fit = bins.fit_at(places, self.h, self.kernel, 2, noise=1 / bins.step)
        weighted = fit if bins.squares is None else bins.squared().fit_at(places, self.h, self.kernel, 2)
        return fit.estimate * inside, weighted.estimate * inside, fit.variance * inside


def local_linear(bins: Bins, h: float, kernel: Kernel) -> Curve:
    """A kernel-weighted line through the heights around each point."""
    if bins.cyclic:
        return reflected(bins, h, kernel)
    values = np.concatenate([[0.0], bins.fitted(h, kernel, 1), [0.0]])
    for end, place, bounded in zip((0, -1), (-0.5, len(bins) - 0.5), bins.bounded, strict=True):
        if bounded:
            values[end] = bins.fit_at(np.array([place]), h, kernel, 1).estimate[0]
    return Curve(bins, values, h, kernel)


def reflected(bins: Bins, h: float, kernel: Kernel) -> Curve:
    """The classical estimate, with whatever passes a bound folded back, again and again between two bounds."""
    taps = equivalent_taps(kernel, bins.width(h))
    size, half = len(bins), len(taps) // 2
    if any(bins.bounded):
        spilled = np.convolve(bins.heights, taps)
        folded = np.arange(-half, size + half) % (2 * size)
        values: Array = np.bincount(np.minimum(folded, 2 * size - 1 - folded), spilled, size).astype(float)
    else:
        values = bins.convolved(taps)
    return Curve(bins, _closed(values) if bins.cyclic else np.concatenate([values[:1], values, values[-1:]]), h, kernel)


def _closed(values: Array) -> Array:
    """Values at the centres of a ring of bins, with one at each end, where the last bin meets the first."""
    seam = [(values[0] + values[-1]) / 2]
    return np.concatenate([seam, values, seam])
