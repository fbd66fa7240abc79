"""The three estimators, in standard units: a curve for the body of the sample, and a bump for each spike."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import Kernel
from smoothers.core.lazy import cached_property
from smoothers.density.bins import bin_body, bin_nodes
from smoothers.density.curves import Curve, Shape, local_linear, reflected
from smoothers.density.sample import Sample
from smoothers.density.stretch import Stretch, StretchedCurve, stretched

ESTIMATORS = ("local-linear", "classical", "reflected")
_FINENESS = 24  # Bins to a bandwidth, at which the broken line is within a thousandth of the smooth one.
_SPREAD_BELOW = 2  # In steps. A wider Gaussian bandwidth hides the rounding by itself.
_SPIKE_STEPS = 0.25  # The widest Gaussian bandwidth for a spike of counts, which keeps 95 % of its height.


@dataclass(frozen=True, eq=False)
class Part:
    """A ``shape``, with its ``share`` of the rows' weights and its share of their ``squares``."""

    shape: Shape
    share: float
    squares: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """A mixture of the body's curve and a bump for each spike.

    Attributes:
        size: The number of equally weighted rows that the sample is worth.
        negative: The area that the body's curve had below zero, before any clipping.
        spread: Whether rounded values were spread over their intervals.
    """

    body: Part
    bumps: list[Part]
    size: float
    negative: float
    spread: bool

    def pdf(self, z: Array) -> Array:
        """The density at each point."""
        return sum((bump.share * bump.shape.pdf(z) for bump in self.bumps), self.body.share * self.body.shape.pdf(z))

    def cdf(self, z: Array) -> Array:
        """The integral up to each point."""
        return sum((bump.share * bump.shape.cdf(z) for bump in self.bumps), self.body.share * self.body.shape.cdf(z))

    def corners(self, per_bandwidth: float = np.inf) -> Array:
        """Points, in no order, between which every part is close to a straight line."""
        return np.concatenate([part.shape.corners(per_bandwidth) for part in (self.body, *self.bumps)])

    def corrected(self, z: Array) -> tuple[Array, Array]:
        """The local quadratic estimate at the same bandwidth, which has less bias, and its standard error."""
        centre, first, second = self.body.shape.moments(z)
        centre, first, second = self.body.share * centre, self.body.squares * first, self.body.squares * second
        for bump in self.bumps:
            height = bump.shape.pdf(z)
            centre += bump.share * height
            first += bump.squares * height
            second += bump.squares * height**2
        # The variance of a weighted mean of K is Σ w² (K − centre)²/(Σ w)².
        return centre, np.sqrt(np.maximum(second - 2 * centre * first + centre**2, 0) / self.size)

    def quantiles(self, shares: Array) -> Array:
        """The inverse of `cdf`, for an estimate that is nowhere negative."""
        z, areas, heights = self._table
        right = np.clip(np.searchsorted(areas, shares), 1, len(z) - 1)
        left = right - 1
        needed = np.clip((shares - areas[left]) / np.maximum(areas[right] - areas[left], np.finfo(float).tiny), 0, 1)
        # The share of the way across a trapezium, with sides 1 − tilt and 1 + tilt, that holds this share of its area.
        tilt = (heights[right] - heights[left]) / np.maximum(heights[right] + heights[left], np.finfo(float).tiny)
        divisor = 1 - tilt + np.sqrt(np.maximum((1 - tilt) ** 2 + 4 * tilt * needed, 0))
        along = np.minimum(2 * needed / np.maximum(divisor, np.finfo(float).tiny), 1)
        return np.clip(z[left] + along * (z[right] - z[left]), z[left], z[right])

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """The corners from where the mass starts to where it ends, with the integral and the height at each."""
        z = np.unique(self.corners())
        areas = np.maximum.accumulate(self.cdf(z))
        kept = slice(max(int(areas.searchsorted(0, "right")) - 1, 0), int(areas.argmax()) + 1)
        return z[kept], areas[kept] / areas[-1], self.pdf(z[kept])


def estimate(
    sample: Sample,
    h: float,
    kernel: Kernel,
    estimator: str,
    clip: bool,
    stretch: Stretch | None = None,
    spike_limits: Array | float = np.inf,
) -> Estimate:
    """The density at the bandwidth ``h``; with a ``stretch``, that is its width at the anchor.

    No spike's Gaussian bandwidth passes its entry of ``spike_limits``.
    """
    body, spread = sample.body, _SPREAD_BELOW * sample.rounding.step > h / kernel.width
    shape: Shape
    if stretch is None:
        shape, negative = _body_curve(sample, h, kernel, estimator, clip)
    else:
        inner, h_in_t = stretched(sample, stretch), h * sample.unit / float(stretch.width(stretch.anchor))
        curve, negative = _body_curve(inner, h_in_t / inner.unit, kernel, estimator, clip)
        shape = StretchedCurve(curve, stretch, sample, inner)
    if not len(sample.spikes):
        return Estimate(Part(shape, 1.0, 1.0), [], body.size, negative, spread)

    widths = np.full(len(sample.spikes), h)
    if stretch is not None:
        widths = np.minimum(h_in_t * stretch.width(sample.original(sample.spikes.x)) / sample.unit, h)
    total, squares = body.total + sample.spikes.total, float(body.squares.sum() + sample.spikes.squares.sum())
    bumps = [
        Part(
            _bump(sample, i, width, kernel, estimator),
            sample.spikes.rows[i] / total,
            sample.spikes.squares[i] / squares,
        )
        for i, width in enumerate(np.minimum(widths, spike_limits * kernel.width).tolist())
    ]
    main = Part(shape, body.total / total, float(body.squares.sum()) / squares)
    return Estimate(main, bumps, total**2 / squares, negative, spread)


def _body_curve(sample: Sample, h: float, kernel: Kernel, estimator: str, clip: bool) -> tuple[Curve, float]:
    """And the area that it had below zero."""
    spread = _SPREAD_BELOW * sample.rounding.step > h / kernel.width
    bins = bin_body(sample, h, kernel, fineness=_FINENESS, bounded=estimator != "classical", spread=spread)
    curve = (local_linear if estimator == "local-linear" else reflected)(bins, h, kernel)
    return curve.clipped() if clip else curve, -float(np.minimum(curve.values, 0).sum()) * bins.step


def _bump(sample: Sample, spike: int, h: float, kernel: Kernel, estimator: str) -> Curve:
    """It is reflected, since a local line through a spike at a bound would dig a hole beside it."""
    step, nodes = sample.rounding.step, sample.spikes.take(np.array([spike]))
    if counted := _SPREAD_BELOW * step > h / kernel.width:  # Beside counts, its height should be its share too.
        h = min(h, _SPIKE_STEPS * step * kernel.width)
    bins = bin_nodes(sample, nodes, h, kernel, fineness=_FINENESS, bounded=estimator != "classical", spread=counted)
    return reflected(bins, h, kernel).clipped()
