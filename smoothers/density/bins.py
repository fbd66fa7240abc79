"""Equal bins over the support, and local polynomial fits to their heights.

Bins are laid afresh for each bandwidth, so they are always fine enough for it. Long runs of empty bins are cut short,
which changes no fit and makes a far outlier cheap. Away from the bounds a fit is a plain convolution; near them it is
left to the engine. With a period the bins close into a ring, and every fit is a convolution.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled
from smoothers.core.engine import QUICK_REACH, LocalFit, local_fit
from smoothers.core.errors import DataError
from smoothers.core.kernels import Kernel
from smoothers.density.nodes import Nodes
from smoothers.density.sample import Sample
from smoothers.density.ties import spread_out

NO_BOUNDS = (-math.inf, math.inf)
_LEAST_BINS = 64  # Between two bounds, so that a wide bandwidth still sees the shape of the data.
_USUAL_BINS = 1 << 19  # Beyond this many, bins are made coarser, down to `_COARSEST` to a bandwidth.
_COARSEST = 4
_MOST_BINS = 1 << 25  # A quarter of a gigabyte.
_BINS_PER_ROW = 64  # No lone value needs as many coarse bins.
_SHORT = 4096  # Up to this many bins are handed to the engine whole.
_LARGEST_OPERATOR = 1 << 17  # The most entries in a cached matrix of boundary weights: a megabyte.
_FLAT = (
    100  # A bandwidth of this many ranges weights all bins equally to four digits; a wider one only costs precision.
)
_DIGITS = 10  # Widths are rounded to these, so that equal ones share their cached weights.
NODES_PER_BANDWIDTH = 4  # Nodes this narrow change a fit by under a thousandth.


def reach(kernel: Kernel) -> float:
    """How many bandwidths away a row still counts."""
    return 1.0 if kernel.power else QUICK_REACH


@dataclass(eq=False, slots=True)  # Not frozen, which makes it slow to build, and each selector builds dozens.
class Bins:
    """Heights, count/(n × step), of bins that start at the bounds. Bin i has its centre at the place i.

    Attributes:
        bounded: Whether the first and the last bin end at a bound. Other ends are padded with empty bins.
        anchors: Points in standard units, between which places are linear; ``places`` holds theirs.
        cyclic: Whether the last bin is followed by the first.
        squares: Under sampling weights, the heights that the squared weights give. A bin's variance goes with them.
    """

    heights: Array
    step: float
    bounded: tuple[bool, bool]
    anchors: Array
    places: Array
    cyclic: bool = False
    squares: Array | None = None

    def __len__(self) -> int:
        return len(self.heights)

    def place(self, z: Array) -> Array:
        """Where points lie among the bins. Points beyond an end are put at that end."""
        return np.interp(z, self.anchors, self.places)

    def point(self, places: Array) -> Array:
        """The inverse of `place`."""
        return np.interp(places, self.places, self.anchors)

    def width(self, h: float) -> float:
        """A bandwidth as a number of bins."""
        return round(min(h / self.step, _FLAT * len(self)), _DIGITS)

    def squared(self) -> "Bins":
        """The same bins with `squares` as their heights."""
        return self if self.squares is None else replace(self, heights=self.squares)

    def near_bounds(self, distance: float) -> np.ndarray:
        """The bins that start less than ``distance`` from a bound, in order."""
        total = len(self.heights)
        size = min(math.ceil(distance / self.step - 1e-9), total)
        below, above = np.arange(size * self.bounded[0]), total - size * self.bounded[1]
        return np.concatenate([below, np.arange(max(above, len(below)), total)]) if above < total else below

    def convolved(self, taps: Array) -> Array:
        """The heights under an odd number of symmetric ``taps``, as if every bin beyond the ends were empty."""
        if self.cyclic:
            size, half = len(self), len(taps) // 2
            return np.bincount(np.arange(-half, size + half) % size, np.convolve(self.heights, taps)).astype(float)
        return _convolve(self.heights, taps)

    def fit_at(
        self, places: np.ndarray, h: float, kernel: Kernel, degree: int, derivative: int = 0, *, noise: float = 0
    ) -> LocalFit:
        """The engine's fit at ``places``, with derivatives per bin. A bin's variance is ``noise`` times `squares`."""
        width = self.width(h)
        start, stop = 0, len(self)
        if stop > _SHORT and len(places):
            start = max(int(places.min() - reach(kernel) * width) - 1, start)
            stop = min(int(places.max() + reach(kernel) * width) + 2, stop)
        cloud = Cloud.of(np.arange(start, stop, dtype=float), self.heights[start:stop])
        variances = noise * self.squared().heights[start:stop] if noise else None
        basis, target = full_basis(1, degree), (derivative,)
        return local_fit(
            cloud, places[:, None], width, kernel, basis, derivative=target, noise=variances, reach=QUICK_REACH
        )

    def fitted_near(self, near: np.ndarray, h: float, kernel: Kernel, degree: int, derivative: int) -> Array:
        """An even derivative, per bin, of the fit at the bins that `near_bounds` gave."""
        width, rows = self.width(h), len(near)
        columns = rows + int(reach(kernel) * width)
        if all(self.bounded) or columns > len(self.heights) or rows * columns > _LARGEST_OPERATOR:
            return self.fit_at(near, h, kernel, degree, derivative).estimate
        # With one bound the bandwidth is always the same number of bins, so the same weights serve every h.
        weights = _boundary_weights(kernel, width, degree, derivative, rows, columns)
        return weights @ self.heights[:columns] if self.bounded[0] else (weights @ self.heights[::-1][:columns])[::-1]

    def fitted(self, h: float, kernel: Kernel, degree: int, derivative: int = 0) -> Array:
        """An even derivative, per bin, of the local polynomial fit at every bin, with all bins weighted equally."""
        near = self.near_bounds(reach(kernel) * h)
        if len(near) == len(self.heights):
            return self.fitted_near(near, h, kernel, degree, derivative)
        values = self.convolved(equivalent_taps(kernel, self.width(h), degree, derivative))
        if len(near):
            values[near] = self.fitted_near(near, h, kernel, degree, derivative)
        return values


@lru_cache(maxsize=32)
def _boundary_weights(kernel: Kernel, width: float, degree: int, derivative: int, rows: int, columns: int) -> Array:
    """The weight of each of the first ``columns`` bins from a bound in the fit at each of the first ``rows``."""
    cloud = Cloud.of(np.arange(columns, dtype=float), np.zeros(columns))
    basis, points = full_basis(1, degree), cloud.points[:rows]
    fit = local_fit(cloud, points, width, kernel, basis, derivative=(derivative,), reach=QUICK_REACH)
    return fit.row_weights(cloud.x) * (np.abs(cloud.x - points) <= reach(kernel) * width)


@lru_cache(maxsize=64)
def equivalent_taps(kernel: Kernel, width: float, degree: int = 0, derivative: int = 0) -> Array:
    """The weights of an even derivative from a fit with a bandwidth of ``width`` bins, away from any bound."""
    half = int(reach(kernel) * width)
    u = np.arange(-half, half + 1) / width
    powers = np.vander(u * u, degree // 2 + 1, increasing=True)  # By symmetry the odd powers drop out.
    weighted = powers.T * kernel(u)
    return (
        np.linalg.solve(weighted @ powers, weighted)[derivative // 2] * math.factorial(derivative) / width**derivative
    )


def bin_body(
    sample: Sample,
    h: float,
    kernel: Kernel,
    *,
    fineness: int,
    bounded: bool = True,
    spread: bool = True,
    keep: float = 0,
) -> Bins:
    """Bins for the sample's body; see `lay_bins`. With ``spread``, a rounded value fills the interval it stands for."""
    nodes = sample.resolved(h / kernel.width / NODES_PER_BANDWIDTH)
    return bin_nodes(sample, nodes, h, kernel, fineness=fineness, bounded=bounded, spread=spread, keep=keep)


def bin_nodes(
    sample: Sample,
    nodes: Nodes,
    h: float,
    kernel: Kernel,
    *,
    fineness: int,
    bounded: bool,
    spread: bool,
    keep: float = 0,
) -> Bins:
    """`bin_body` for any of the sample's nodes. A period holds whether or not the bins are ``bounded``."""
    cyclic = sample.cycle is not None
    support = sample.support if bounded or cyclic else NO_BOUNDS
    if spread and (step := sample.rounding.step):
        parts = math.ceil(min(step / h * kernel.width * fineness, _USUAL_BINS / len(nodes)) - 1e-6)
        nodes = spread_out(nodes, step, np.full(len(nodes), max(parts, 2)), support, cyclic=cyclic)
    return lay_bins(nodes, support, h, kernel, fineness=fineness, keep=keep, cyclic=cyclic)


def lay_bins(
    nodes: Nodes,
    support: tuple[float, float],
    h: float,
    kernel: Kernel,
    *,
    fineness: int,
    keep: float = 0,
    cyclic: bool = False,
) -> Bins:
    """Bin nodes linearly, for fits at the bandwidth ``h``.

    Args:
        fineness: The number of bins to a Gaussian bandwidth.
        keep: No bin within this distance of a bound is cut out, for fits there with a wider bandwidth.
    """
    lower, upper = support
    bounded = (math.isfinite(lower), math.isfinite(upper))
    step = h / math.ceil(fineness * kernel.width)
    for last_try in (False, True):
        if all(bounded):
            step = (upper - lower) / max(math.ceil(min((upper - lower) / step, 1e300) - 1e-6), _LEAST_BINS)
        margin = math.ceil(min(reach(kernel) * h, upper - lower) / step - 1e-6) + 2
        kept = math.ceil(min(keep, upper - lower) / step - 1e-6) if any(bounded) else 0
        places, anchors, marks = _lay_out(nodes.x, lower, upper, step, margin, kept)
        size = round(marks[-1] + 0.5)
        if size <= _USUAL_BINS or last_try:
            break
        step *= min(2 ** math.ceil(math.log2(size / _USUAL_BINS)), fineness / _COARSEST)
    if size > _USUAL_BINS and size > min(_MOST_BINS, 8 * _USUAL_BINS + _BINS_PER_ROW * nodes.counts.sum()):
        raise DataError("The bandwidth is far smaller than the gaps between the values. Choose a larger one.")
    deposit = _deposit_on_a_ring if cyclic else _deposit
    squares = None if nodes.weighting is None else deposit(places, nodes.squares, size, step)
    heights = deposit(places, nodes.rows, size, step)
    return Bins(heights, step, (False, False) if cyclic else bounded, anchors, marks, cyclic, squares)


def _deposit_on_a_ring(places: Array, rows: Array, size: int, step: float) -> Array:
    heights = _deposit(places + 1, rows, size + 2, step)
    heights[[-2, 1]] += heights[[0, -1]]
    return heights[1:-1]


@compiled
def _lay_out(x: Array, lower: float, upper: float, step: float, margin: int, kept: int) -> tuple[Array, Array, Array]:
    """Each node's place, then the anchors and their places. ``margin`` empty bins stay on each side of a cut."""
    places, anchors = np.empty(len(x)), np.empty((2, 2 * len(x) + 4))
    start, stop = lower > -np.inf, upper < np.inf
    pad = float(margin + kept)
    if stop and not start:  # The bins must end at the bound.
        pad += 1 - ((upper - x[0]) / step) % 1
    previous = lower if start else x[0]
    place = -0.5 if start else pad - 0.5
    anchors[0, 0], anchors[1, 0], used = lower if start else x[0] - pad * step, -0.5, 1
    for i in range(len(x) + stop):
        here = x[i] if i < len(x) else upper
        gap = (here - previous) / step
        if gap > 2 * margin + 2:
            left = margin + (kept if previous - lower < kept * step else 0)
            right = margin + (kept if upper - here < kept * step else 0)
            if gap > left + right + 2:
                gap = left + right + 1 + gap % 1
                anchors[0, used], anchors[1, used] = previous + left * step, place + left
                anchors[0, used + 1], anchors[1, used + 1] = here - right * step, place + gap - right
                used += 2
        place, previous = place + gap, here
        if i < len(x):
            places[i] = place
    end = np.floor(place + 1) - 0.5 if stop else np.floor(place + 0.25) + margin + kept + 1.5
    anchors[0, used], anchors[1, used] = upper if stop else previous + (end - place) * step, end
    return places, anchors[0, : used + 1].copy(), anchors[1, : used + 1].copy()


@compiled
def _deposit(places: Array, rows: Array, size: int, step: float) -> Array:
    """Share each node between the two nearest bin centres, to a total area of 1."""
    heights = np.zeros(size)
    for i in range(len(places)):
        place = min(max(places[i], 0.0), size - 1.0)
        left = min(int(place), size - 2)
        heights[left] += rows[i] * (left + 1 - place)
        heights[left + 1] += rows[i] * (place - left)
    heights *= 1 / (rows.sum() * step)
    return heights


@compiled
def _convolve(heights: Array, taps: Array) -> Array:
    half = len(taps) // 2
    out = np.zeros(len(heights) + 2 * half)
    for i in range(len(heights)):
        height = heights[i]
        if height:
            window = out[i : i + len(taps)]
            for k in range(len(taps)):
                window[k] += height * taps[k]
    return out[half : half + len(heights)]
