"""A stretched axis, t = asinh((x − centre)/scale): even near the centre, and logarithmic far from it.

One bandwidth in t is a bandwidth in x that grows with the distance from the centre, as a long tail needs.
"""

from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth
from smoothers.density.curves import Curve
from smoothers.density.nodes import NO_NODES, Values
from smoothers.density.sample import Sample, summarised
from smoothers.density.ties import Rounding, spread_out

_PART = 1 / 256  # In t. A rounded value is spread in parts this narrow, far below any bandwidth that is chosen.
_MOST_PARTS = 512  # For one value.


@dataclass(frozen=True)
class Stretch:
    """The axis t = asinh((x − centre)/scale). A bandwidth on it is quoted by its width at ``anchor``.

    All three are in the data's units.
    """

    centre: float
    scale: float
    anchor: float

    def forward(self, x: Array) -> Array:
        """From x to t."""
        with np.errstate(over="ignore"):
            return np.arcsinh((x - self.centre) / self.scale)

    def back(self, t: Array) -> Array:
        """From t to x."""
        with np.errstate(over="ignore"):
            return self.centre + self.scale * np.sinh(t)

    def width(self, x: Array | float) -> Array:
        """dx/dt: the width in x of one unit of t."""
        return np.hypot(x - self.centre, self.scale)


@dataclass(frozen=True)
class Widths:
    """The bandwidth at each x, of a bandwidth ``h`` on a stretched axis."""

    stretch: Stretch
    h: float

    def __call__(self, points: Array) -> Array:
        return self.h * self.stretch.width(points)


def stretch_of(bandwidth: Bandwidth) -> Stretch | None:
    """The axis on which an adaptive bandwidth is constant."""
    return bandwidth.findings if isinstance(bandwidth.findings, Stretch) else None


def stretched(sample: Sample, stretch: Stretch) -> Sample:
    """The sample's body with t for its values. Rounded values are spread over their intervals first."""
    if stretch not in sample.derived:
        x, weight, single = _body_rows(sample, stretch)
        values = Values.of(stretch.forward(x), weight, single)
        nodes, _, spread = summarised(values, sample.column.name, with_spikes=False)
        body = nodes.scaled(spread.median, spread.scale)
        lower, upper = (
            None if bound is None else outermost(float(stretch.forward(np.array(bound))), extreme)
            for bound, extreme, outermost in zip(sample.bounds, values.extent, (min, max), strict=True)
        )
        gap = sample.rounding.gap * sample.unit / float(stretch.width(sample.origin)) / spread.scale
        sample.derived[stretch] = Sample(sample.rows, values, spread, body, NO_NODES, Rounding(gap), (lower, upper))
    return sample.derived[stretch]


def _body_rows(sample: Sample, stretch: Stretch) -> tuple[Array, Array | None, Array | None]:
    """The values of the body in the data's units, with their ``weight`` and ``single``."""
    values, body, step = sample.values, sample.body, sample.rounding.step
    if step:
        cells = step * sample.unit / stretch.width(sample.original(body.x))
        parts = np.clip(np.ceil(cells / _PART), 1, _MOST_PARTS).astype(np.int64)
        nodes = spread_out(body, step, parts, sample.support, cyclic=False)
        return sample.original(nodes.x), nodes.rows, None if nodes.weighting is None else nodes.squares / nodes.rows
    if not len(sample.spikes):
        return values.x, values.weight, values.single
    keep = ~np.isin(sample.standard(values.x), sample.spikes.x)
    weight, single = (None if each is None else each[keep] for each in (values.weight, values.single))
    return values.x[keep], weight, single


@dataclass(frozen=True, eq=False)
class StretchedCurve:
    """A ``curve`` fitted to the ``inner``, stretched sample, as a density in the standard units of the ``outer``."""

    curve: Curve
    stretch: Stretch
    outer: Sample
    inner: Sample

    def inwards(self, z: Array) -> tuple[Array, Array]:
        """Points on the curve's own axis, and the slope of that map."""
        with np.errstate(over="ignore"):
            x = self.outer.original(z)
        t = self.inner.standard(self.stretch.forward(x))
        lower, upper = self.outer.support
        t = np.where((z >= lower) & (z <= upper), np.clip(t, *self.inner.support), t)  # Against rounding error.
        return t, self.outer.unit / self.stretch.width(x) / self.inner.unit

    def outwards(self, t: Array) -> Array:
        """The inverse of `inwards`."""
        z = self.outer.standard(self.stretch.back(self.inner.original(t)))
        lower, upper = self.inner.support
        return np.where((t >= lower) & (t <= upper), np.clip(z, *self.outer.support), z)

    def corners(self, per_bandwidth: float = np.inf) -> Array:
        return self.outwards(self.curve.corners(per_bandwidth))

    def pdf(self, z: Array) -> Array:
        t, slope = self.inwards(z)
        return self.curve.pdf(t) * slope

    def cdf(self, z: Array) -> Array:
        return self.curve.cdf(self.inwards(z)[0])

    def moments(self, z: Array) -> tuple[Array, Array, Array]:
        t, slope = self.inwards(z)
        centre, first, second = self.curve.moments(t)
        return centre * slope, first * slope, second * slope**2
