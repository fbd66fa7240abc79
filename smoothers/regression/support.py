"""Where one predictor has data: ties, the gaps that a line can only bridge, and a grid that resolves the line."""

from collections.abc import Callable

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.lazy import cached_property
from smoothers.core.spacing import distance_to_rows
from smoothers.regression.sample import Sample

EVEN_POINTS = 401
# A gap is one that the eye sees, that stands out from the spacing of a regular design, and that either the kernel
# cannot reach across or fills much of the plot.
_VISIBLE = 0.02  # Of the range.
_USUAL_GAPS = 3.0
_OUT_OF_REACH = 4.0  # Bandwidths. The middle is then two from any row, where a Gaussian is down to an eighth.
_BARELY_IN_REACH = 2.5  # Bandwidths. A crowded level behind then outweighs a thin one ahead, and the line overshoots.
_WIDE = 0.2  # Of the range.
_STEPS_PER_BANDWIDTH = 4  # A grid this fine misses a peak's height by under 1 %.
_MOST_POINTS = 4001  # More than a screen has pixels.
_GAP_POINTS = 100  # Per range, inside gaps.
_TIED_REACH = 0.3  # Of the distance to the last value that a polynomial needs, which then has 0.4 % of the weight.
_AT_THE_ROW = 1e-9  # Of the range: a point this close to a row lies on it, but for the change of units.


def tied_floor(sample: Sample, points: Array, floor: Array, terms: int) -> Array:
    """Widening's ``floor`` (k,) for a Gaussian at points (k,), lowered where tied rows fix the curve by themselves."""
    nodes = sample.detail
    by_rows = distance_to_rows(nodes.x[0], nodes.rows, points, 2 * terms + 1) / 2
    by_values = _TIED_REACH * sample.spacing.distance(points[:, None], max(terms, 2))
    return np.minimum(np.maximum(by_rows, by_values), floor)


class Support:
    """Positions here are in the sample's standard units.

    Args:
        width: The bandwidth in use at points (k,), as the sd of a Gaussian that smooths as much.
        least: A bandwidth that ``width`` is never below.
    """

    def __init__(self, sample: Sample, width: Callable[[Array], Array], least: float = 0.0) -> None:
        self._sample, self._width, self._least = sample, width, least
        self.span = float(sample.span[0])
        self.lower = float(sample.lower[0])
        self.upper = self.lower + self.span

    @cached_property
    def gaps(self) -> Array:
        """The rows at the two ends of each gap, with shape (m, 2)."""
        return self._longer_than(_OUT_OF_REACH, _USUAL_GAPS)

    @cached_property
    def strides(self) -> Array:
        """The same for the gaps, and for the steps between levels of x that the kernel barely spans."""
        steps = self._longer_than(_BARELY_IN_REACH, 0, np.inf)
        return np.unique(np.vstack([self.gaps, steps]), axis=0) if len(steps) else self.gaps

    def _longer_than(self, bandwidths: float, usual_gaps: float, wide: float = _WIDE) -> Array:
        x = self._sample.detail.x[0]
        lengths = x[1:] - x[:-1]
        least = max(_VISIBLE * self.span, min(bandwidths * self._least, wide * self.span))
        if lengths.max() <= least:
            return np.empty((0, 2))
        usual = np.sort(lengths)[(len(lengths) - 1) // 2]
        first = np.flatnonzero(lengths > max(least, usual_gaps * usual))
        reach = bandwidths * np.minimum(self._width(x[first]), self._width(x[first + 1]))
        first = first[lengths[first] > np.minimum(reach, wide * self.span)]
        return self._between_rows(np.column_stack([x[first], x[first + 1]]))

    def _between_rows(self, gaps: Array) -> Array:
        """The nodes of a binned sample lie a little inside their rows, so gaps between them are a little too long."""
        x = self._sample.x[0]
        for gap in gaps:
            inside, middle = x[(x > gap[0]) & (x < gap[1])], gap.mean()
            gap[:] = inside[inside < middle].max(initial=gap[0]), inside[inside >= middle].min(initial=gap[1])
        return gaps

    def gap_of(self, x: Array, gaps: Array | None = None) -> np.ndarray:
        """The number of the gap that each point lies in, or −1; among `gaps`, unless others are given."""
        gaps = self.gaps if gaps is None else gaps
        if not len(gaps):
            return np.full(len(x), -1)
        slack = _AT_THE_ROW * self.span
        place = np.searchsorted((gaps + np.array([slack, -slack])).ravel(), x)
        return np.where(place % 2 == 1, place // 2, -1)

    def contains(self, x: Array) -> np.ndarray:
        """Whether each point lies within the data's range, and in no gap."""
        slack = _AT_THE_ROW * self.span
        return (x >= self.lower - slack) & (x <= self.upper + slack) & (self.gap_of(x) < 0)

    def grid(self) -> Array | None:
        """Points that resolve the line, most of them where the rows are; None if `EVEN_POINTS` even ones do."""
        if not len(self.gaps) and self._least * (EVEN_POINTS - 1) >= _STEPS_PER_BANDWIDTH * self.span:
            return None
        ends = np.r_[self.lower, self.gaps.ravel(), self.upper]
        lengths = np.maximum(np.diff(ends), 0)
        filled = max(lengths[::2].sum(), _AT_THE_ROW * self.span)
        counts = lengths * np.resize([(EVEN_POINTS - 1) / filled, _GAP_POINTS / self.span], len(lengths))
        pieces = [np.linspace(a, b, round(k) + 2 - (k >= 1)) for a, b, k in zip(ends, ends[1:], counts, strict=False)]
        x = np.unique(np.concatenate([piece for piece, length in zip(pieces, lengths, strict=True) if length]))
        refined = self._refined(x)
        return refined if len(self.gaps) or len(refined) > len(x) else None

    def _refined(self, x: Array) -> Array:
        """With the steps that are long for their bandwidth halved again and again, the worst first."""
        h = self._width(x)
        while (room := _MOST_POINTS - len(x)) > 0:
            middles = (x[1:] + x[:-1]) / 2
            excess = _STEPS_PER_BANDWIDTH * np.diff(x) / np.minimum(h[1:], h[:-1])
            excess[(self.gap_of(middles) >= 0) | (middles == x[1:]) | (middles == x[:-1])] = 0
            if (worst := excess.max()) <= 1:
                break
            split = np.flatnonzero(excess > max(worst / 2, 1))
            if len(split) > room:
                break
            x, h = np.insert(x, split + 1, middles[split]), np.insert(h, split + 1, self._width(middles[split]))
        return x
