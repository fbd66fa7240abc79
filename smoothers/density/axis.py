"""Where to draw a density: the stretch that holds the bulk, and abscissae that resolve it."""

import numpy as np

from smoothers.core.compiled import Array
from smoothers.density.estimate import Estimate
from smoothers.density.sample import NORMAL_IQR, Sample

_FENCE = 12  # In interquartile ranges beyond the quartiles.
_SEPARATE = 0.05  # A cluster beyond the fence is part of the bulk if it holds this share of the rows.


def extent(sample: Sample) -> tuple[float, float]:
    """The least and the greatest value, in standard units."""
    least, greatest = sample.standard(np.array(sample.extent)).tolist()
    return least, greatest


def bulk(sample: Sample) -> tuple[float, float]:
    """The `extent` without far outliers and the far part of a heavy tail."""
    body = sample.body
    low, lower, upper, high = body.quantiles([_SEPARATE, 0.25, 0.75, 1 - _SEPARATE])
    fence = _FENCE * max(sample.iqr, NORMAL_IQR)
    lower, upper = lower - fence, upper + fence
    if low < lower and np.ptp(body.quantiles([_SEPARATE / 5, _SEPARATE])) < fence:
        lower = low - fence
    if high > upper and np.ptp(body.quantiles([1 - _SEPARATE, 1 - _SEPARATE / 5])) < fence:
        upper = high + fence
    inside = (body.x >= lower) & (body.x <= upper)
    values = np.concatenate([body.first[inside][:1], body.last[inside][-1:], sample.spikes.x])
    return float(values.min()), float(values.max())


def padded(span: tuple[float, float], margin: float, support: tuple[float, float]) -> tuple[float, float]:
    """A span with a margin on each side, ending at a bound instead if one is near."""
    (start, stop), (lower, upper) = span, support
    near = margin + (stop - start) / 4
    return (lower if start - lower < near else start - margin), (upper if upper - stop < near else stop + margin)


def abscissae(fitted: Estimate, whole: tuple[float, float], window: tuple[float, float], h: float, size: int) -> Array:
    """``size`` points over the ``whole`` range: even if that resolves a Gaussian bandwidth ``h``, else adapted."""
    if whole[1] - whole[0] <= size * h / 2:
        return np.linspace(*whole, size)
    # Share the points between the window, the bends of the curve (its feet included) and the distance beyond.
    knots = [curve.bins.point(curve.knots[:: max(1, int(h / curve.bins.step / 4))]) for _, curve in fitted.parts]
    beyond = np.geomspace(h, whole[1] - whole[0], 200)
    z = np.unique(np.clip(np.concatenate([*knots, whole, window, window[0] - beyond, window[1] + beyond]), *whole))
    inside = np.clip(z, *window)
    height = np.abs(fitted.pdf(z))
    measures = [
        (0.3, np.diff(inside)),
        (0.45, np.sqrt(np.maximum(height[1:], height[:-1])) * np.minimum(np.diff(inside), h)),
        (0.15, np.abs(np.diff(height**0.25)) * (np.diff(inside) > 0)),
        (0.1, np.diff(np.arcsinh((z - inside) / (window[1] - window[0])))),
    ]
    progress = np.cumsum(sum(share * steps / steps.sum() for share, steps in measures if steps.any()))
    return np.interp(np.linspace(0, progress[-1], size), np.concatenate([[0], progress]), z)
