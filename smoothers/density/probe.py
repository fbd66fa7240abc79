"""The equivalent kernel: the weight that each row has in the estimate at a point."""

import math
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import Kernel
from smoothers.core.points import as_points
from smoothers.density.fit import DensityFit
from smoothers.density.stretch import stretch_of

_DRAWN = 4  # In bandwidths: where a Gaussian is lost in the axis.
_NODES = 48  # Of Gauss's rule, which gives the kernel's partial moments to eight digits.
_MOST_IMAGES = 50  # Reflections or laps on each side. A kernel that needs more is level to the eye.


def equivalent_kernels(fit: DensityFit, points: Any, size: int = 61) -> tuple[Array, Array]:
    """How the kernel changes shape as a point nears a bound.

    Before clipping, the estimate at a point is the mean over the rows of one function, its equivalent kernel. Far from
    the bounds that is the kernel itself. Near one, the local line cuts it off and tilts it, so that it rises at the
    bound and dips below zero further in. The classical kernel is only cut off, which is why that estimate sags.

    Returns:
        ``x`` and ``weights``, each with shape (k, ``size``): row i traces the kernel of ``points[i]``. Both are plain
        numbers in the data's units (days, for dates). A point beyond a bound has no weights but the classical ones.

    Example:
        >>> import numpy as np, smoothers as sm
        >>> fit = sm.fit_density(np.random.default_rng(0).exponential(size=500), 0.2)
        >>> x, weights = equivalent_kernels(fit, [0, 2])
        >>> weights.max(axis=1).round(1), bool(weights[0].min() < 0)
        (array([11.,  2.]), True)
    """
    sample, stretch, h = fit.sample, stretch_of(fit.bandwidth), float(fit.bandwidth.h)
    at = as_points(points, [sample.column])
    ends = np.array([far if end is None else end for end, far in zip(sample.ends, (-np.inf, np.inf), strict=True)])
    if sample.cycle is not None:
        return _around(sample.cycle.fold_points(at), h, fit.kernel, ends, size)
    if stretch is None:
        return _on_a_line(at, h, fit.kernel, fit.estimator, ends, size)
    h /= float(stretch.width(stretch.anchor))
    t, weights = _on_a_line(stretch.forward(at), h, fit.kernel, fit.estimator, stretch.forward(ends), size)
    return np.clip(stretch.back(t), *ends), weights / stretch.width(at)


def _on_a_line(at: Array, h: float, kernel: Kernel, estimator: str, ends: Array, size: int) -> tuple[Array, Array]:
    """For points with shape (k, 1)."""
    reach = h * min(kernel.support, _DRAWN)
    start, stop = np.clip(at - reach, *ends), np.clip(at + reach, *ends)
    x = start + (stop - start) * np.linspace(0, 1, size)
    weights = kernel((x - at) / h) / h
    if estimator == "classical":
        return x, weights
    inside = np.clip(at, *ends)
    if estimator == "reflected":
        weights = np.sum([kernel((image - inside) / h) / h for image in _mirror_images(x, ends, reach)], axis=0)
    else:
        m0, m1, m2 = _partial_moments(kernel, (ends[0] - inside) / h, (ends[1] - inside) / h)
        weights *= (m2 - m1 * (x - at) / h) / (m0 * m2 - m1**2)
    return x, weights * (at == inside)


def _partial_moments(kernel: Kernel, lower: Array, upper: Array) -> list[Array]:
    """The integrals of K, uK and u²K between each pair of limits, with shape (k, 1)."""
    nodes, shares = np.polynomial.legendre.leggauss(_NODES)
    lower, upper = np.maximum(lower, -kernel.support), np.minimum(upper, kernel.support)
    u = lower + (upper - lower) * (nodes + 1) / 2
    return [(upper - lower) / 2 * (kernel(u) * u**power @ shares)[:, None] for power in range(3)]


def _mirror_images(x: Array, ends: Array, reach: float) -> list[Array]:
    """The positions themselves, and wherever the bounds mirror them to."""
    if not np.isfinite(ends).all():
        return [x, *(2 * end - x for end in ends[np.isfinite(ends)])]
    return [image + shift for image in (x, 2 * ends[0] - x) for shift in _laps(2 * (ends[1] - ends[0]), reach)]


def _around(at: Array, h: float, kernel: Kernel, ends: Array, size: int) -> tuple[Array, Array]:
    """With a period. The positions run on past the ends of the cycle, so that each kernel is drawn in one piece."""
    length, reach = ends[1] - ends[0], h * min(kernel.support, _DRAWN)
    offsets = min(reach, length / 2) * np.linspace(-1, 1, size)
    weights = sum(kernel((offsets + shift) / h) / h for shift in _laps(length, reach))
    return at + offsets, weights + 0 * at


def _laps(length: float, reach: float) -> Array:
    laps = min(math.ceil(reach / length) + 1, _MOST_IMAGES)
    return length * np.arange(-laps, laps + 1.0)
