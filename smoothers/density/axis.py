"""Where to draw a density: the stretch that holds the bulk, and abscissae that resolve it."""

from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.scales import NORMAL_IQR
from smoothers.density.estimate import Estimate
from smoothers.density.sample import Sample

_FENCE = 12  # In interquartile ranges beyond the quartiles. A wider plot leaves the middle half a sliver.
_SEPARATE = 0.05  # A cluster beyond the fence is part of the bulk if it holds this share of the rows.
_THIN = 0.01  # A tail with this share of the rows is cut short if it is longer than all the rest.
_NEAR = 0.25  # A plot reaches out to a bound that is within this share of its span.
_PER_BANDWIDTH = 4  # Points that trace a bend of the curve.
_PILE = 0.1  # With this share of the rows, a spike's bump would hide the rest or misplace their quantiles.
_NEEDLE = 1 / 200  # Of a plot's width: a bandwidth that still shows.
_SLIVER = 0.03  # Of a plot's width: some twenty pixels.
# How an uneven grid shares its points: over the window, under the curve, along its slopes, and beyond the window.
_EVEN, _UNDER, _SLOPES, _BEYOND = 0.3, 0.45, 0.15, 0.1


def extent(sample: Sample) -> tuple[float, float]:
    """The least and the greatest value, in standard units; with a period, the ends of the cycle."""
    if sample.cycle is not None:
        return sample.support
    least, greatest = sample.standard(np.array(sample.extent)).tolist()
    return least, greatest


def bulk(sample: Sample) -> tuple[float, float]:
    """The `extent` without far outliers and the far part of a heavy tail."""
    if sample.cycle is not None:
        return sample.support
    body = sample.body
    bottom, low, lower, upper, high, top = body.quantiles([_THIN, _SEPARATE, 0.25, 0.75, 1 - _SEPARATE, 1 - _THIN])
    fence = _FENCE * max(sample.iqr, NORMAL_IQR)
    lower, upper = lower - fence, upper + fence
    if low < lower and low - bottom < fence:
        lower = low - fence
    if high > upper and top - high < fence:
        upper = high + fence
    span, fenced = top - bottom, body.x[(body.x >= lower) & (body.x <= upper)]
    if span and len(fenced) and max(bottom - fenced[0], fenced[-1] - top) > span:
        lower, upper = max(lower, bottom - _NEAR * span), min(upper, top + _NEAR * span)
    inside = (body.x >= lower) & (body.x <= upper)
    values = np.concatenate([body.first[inside][:1], body.last[inside][-1:], sample.spikes.x])
    return float(values.min()), float(values.max())


def spike_limits(sample: Sample) -> Array:
    """The widest Gaussian bandwidth for each spike. A floor or a ceiling that holds many rows is drawn as a needle."""
    (start, stop), spikes, body = bulk(sample), sample.spikes, sample.body
    outermost = (spikes.x < body.x[0]) | (spikes.x > body.x[-1])
    heavy = spikes.rows >= _PILE * (body.total + spikes.total)
    return np.where(outermost & heavy & (sample.cycle is None), _NEEDLE * (stop - start), np.inf)


def is_squeezed(sample: Sample) -> bool:
    """Whether the values are positive, and half of them lie in a sliver at the start of the bulk."""
    start, stop = bulk(sample)
    return sample.cycle is None and sample.extent[0] > 0 and -start < _SLIVER * (stop - start)


def padded(span: tuple[float, float], margins: Any, support: tuple[float, float]) -> tuple[float, float]:
    """A span with a margin on each side (one for both, or a pair), ending at a bound instead if one is near."""
    (start, stop), (lower, upper), (below, above) = span, support, np.broadcast_to(margins, 2).tolist()
    near = _NEAR * (stop - start)
    return (
        lower if start - lower < below + near else start - below,
        upper if upper - stop < above + near else stop + above,
    )


def abscissae(fitted: Estimate, whole: tuple[float, float], window: tuple[float, float], h: float, size: int) -> Array:
    """``size`` points over the ``whole`` range: even if that resolves the narrowest Gaussian bandwidth ``h``."""
    if whole[1] - whole[0] <= size * h / 2:
        return np.linspace(*whole, size)
    beyond = np.geomspace(h, whole[1] - whole[0], 200)
    bends = fitted.corners(_PER_BANDWIDTH)
    z = np.unique(np.clip(np.concatenate([bends, whole, window, window[0] - beyond, window[1] + beyond]), *whole))
    inside = np.clip(z, *window)
    height = np.abs(fitted.pdf(z))
    measures = [
        (_EVEN, np.diff(inside)),
        (_UNDER, np.sqrt(np.minimum(height[1:], height[:-1])) * np.diff(inside)),
        (_SLOPES, np.abs(np.diff(height**0.25)) * (np.diff(inside) > 0)),
        (_BEYOND, np.diff(np.arcsinh((z - inside) / (window[1] - window[0])))),
    ]
    progress = np.cumsum(sum(share * steps / steps.sum() for share, steps in measures if steps.any()))
    return np.interp(np.linspace(0, progress[-1], size), np.concatenate([[0], progress]), z)
