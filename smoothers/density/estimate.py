"""The three estimators, in standard units. Each is a broken line through fine bins, so its integral is exact."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import Kernel
from smoothers.core.lazy import cached_property
from smoothers.density.bins import NO_BOUNDS, Bins, bin_body, equivalent_taps, lay_bins
from smoothers.density.sample import Sample

ESTIMATORS = ("local-linear", "classical", "reflected")
_FINENESS = 24


@dataclass(frozen=True, eq=False)
class Curve:
    """``values`` at the lower end of the bins, at each bin's centre and at the upper end; zero beyond the ends."""

    bins: Bins
    values: Array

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
        positive = Curve(self.bins, np.maximum(self.values, 0))
        return Curve(self.bins, positive.values / positive.areas[-1])


@dataclass(frozen=True, eq=False)
class Estimate:
    """A mixture of the body's curve and a bump for each spike.

    Attributes:
        parts: Each curve with its share of the rows. The body comes first.
        negative: The area that the body's curve had below zero, before any clipping.
        spread: Whether rounded values were spread over their intervals.
    """

    parts: list[tuple[float, Curve]]
    negative: float
    spread: bool

    def pdf(self, z: Array) -> Array:
        """The density at each point."""
        return sum((share * curve.pdf(z) for share, curve in self.parts), np.zeros(len(z)))

    def cdf(self, z: Array) -> Array:
        """The integral up to each point."""
        return sum((share * curve.cdf(z) for share, curve in self.parts), np.zeros(len(z)))


def estimate(sample: Sample, h: float, kernel: Kernel, estimator: str, clip: bool) -> Estimate:
    """The density at the bandwidth ``h``."""
    bounded = estimator != "classical"
    spread = sample.rounding.step > h / kernel.width / 2
    bins = bin_body(sample, h, kernel, fineness=_FINENESS, bounded=bounded, spread=spread)
    body = _local_linear(bins, h, kernel) if estimator == "local-linear" else _reflected(bins, h, kernel)
    negative = -float(np.minimum(body.values, 0).sum()) * bins.step
    parts = [(sample.body.n / sample.n, body.clipped() if clip else body)]
    if len(sample.spikes):  # A local line through a spike at a bound would dig a hole beside it.
        bins = lay_bins(sample.spikes, sample.support if bounded else NO_BOUNDS, h, kernel, fineness=_FINENESS)
        parts.append((sample.spikes.n / sample.n, _reflected(bins, h, kernel).clipped()))
    return Estimate(parts, negative, spread)


def _local_linear(bins: Bins, h: float, kernel: Kernel) -> Curve:
    values = np.concatenate([[0.0], bins.fitted(h, kernel, 1), [0.0]])
    for end, place, bounded in zip((0, -1), (-0.5, len(bins) - 0.5), bins.bounded, strict=True):
        if bounded:
            values[end] = bins.fit_at(np.array([place]), h, kernel, 1).estimate[0]
    return Curve(bins, values)


def _reflected(bins: Bins, h: float, kernel: Kernel) -> Curve:
    """The classical estimate, with whatever passes a bound folded back, again and again between two bounds."""
    taps = equivalent_taps(kernel, round(min(h / bins.step, 100 * len(bins)), 10))
    size, half = len(bins), len(taps) // 2
    if any(bins.bounded):
        spilled = np.convolve(bins.heights, taps)
        folded = np.arange(-half, size + half) % (2 * size)
        values: Array = np.bincount(np.minimum(folded, 2 * size - 1 - folded), spilled, size).astype(float)
    else:
        values = bins.convolved(taps)
    return Curve(bins, np.concatenate([values[:1], values, values[-1:]]))


def corrected(sample: Sample, fitted: Estimate, z: Array, h: float, kernel: Kernel) -> tuple[Array, Array]:
    """The local quadratic estimate at the same bandwidth, which has less bias, and its standard error."""
    share, body = fitted.parts[0]
    bins, n = body.bins, sample.body.n
    places, inside = bins.place(z), body.covers(z)
    fit = bins.fit_at(places, h, kernel, 2, noise=1 / (n * bins.step))
    # Counts are multinomial: from the Poisson variance, take what their fixed total removes.
    centre = share * fit.estimate * inside
    variance = share**2 * fit.variance * inside
    for weight, bump in fitted.parts[1:]:
        height = bump.pdf(z)
        centre += weight * height
        variance += weight * height**2 / sample.n
    return centre, np.sqrt(np.maximum(variance - centre**2 / sample.n, 0))
