"""The asymptotic error of a local linear fit, and the bandwidths that minimise it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from smoothers.core.compiled import Array, compiled
from smoothers.core.errors import DataError
from smoothers.core.kernels import Kernel, get_kernel

LEAST_EIGENVALUE = 0.1  # Of C's correlations: at most nine tenths of the axes' biases are trusted to cancel.
_CANCELLED = 1e-12  # A total curvature below this share of its diagonal is rounding.
_NO_BIAS = 1e-4  # At a false optimum, the axes' biases cancel to within this share of their sum.
_SWEEPS, _HALVINGS, _SETTLED = 5000, 60, 1e-12  # Enough to reach rounding, even along a narrow valley.
_FAR = 1e4  # A known model's optimum is sought within this factor of each axis's own scale.


def amise(h: Array, noise: float, curvature: Array, n: float, kernel: Kernel) -> Array:
    """μ₂² vᵀCv/4 + R^d B/(n ∏h) with v = h², for bandwidths of shape (…, d). B is ``noise`` and C ``curvature``."""
    v = h * h
    bias = kernel.moment(2) ** 2 * np.einsum("...i,ij,...j->...", v, curvature, v) / 4
    return bias + kernel.roughness() ** len(curvature) * noise / (n * h.prod(axis=-1))


def scalar_optimum(noise: float, curvature: Array, n: float, kernel: Kernel) -> float:
    """The best single bandwidth; infinite if there is no curvature."""
    d, total = len(curvature), float(curvature.sum())
    if total <= _CANCELLED * np.trace(curvature):
        return math.inf
    return float((d * kernel.roughness() ** d * noise / (n * kernel.moment(2) ** 2 * total)) ** (1 / (d + 4)))


def diagonal_optimum(noise: float, curvature: Array, n: float, kernel: Kernel, lower: Array, upper: Array) -> Array:
    """The best bandwidth per axis between the bounds. One that ends on a bound equals it exactly."""
    variance = kernel.roughness() ** len(curvature) * noise / (n * kernel.moment(2) ** 2)
    return _descend(np.ascontiguousarray(curvature), variance, lower, upper)


def repaired(curvature: Array) -> Array:
    """A positive definite matrix with the same diagonal, so that no mix of bandwidths seems free of bias."""
    size = np.sqrt(np.diag(curvature))
    outer = np.outer(size, size)
    correlation = np.clip(np.divide(curvature, outer, out=np.eye(len(size)), where=outer > 0), -1, 1)
    values, vectors = np.linalg.eigh(correlation)
    floored = (vectors * np.maximum(values, LEAST_EIGENVALUE)) @ vectors.T
    root = np.sqrt(np.diag(floored))
    return floored / np.outer(root, root) * outer


def optimal_bandwidth(
    curvatures: ArrayLike,
    *,
    noise: float,
    n: int,
    weights: ArrayLike | None = None,
    scalar: bool = False,
    kernel: str | Kernel = "gaussian",
) -> Array:
    """The asymptotically optimal bandwidths of a local linear fit to a known model, with shape (d,).

    Args:
        curvatures: ∂²m/∂xⱼ² at k points, with shape (k, d).
        noise: B, the integral of the noise variance over the design's support.
        n: The sample size.
        weights: Each point's share of the design (quadrature weight × density), with shape (k,). By default, equal.
        scalar: Use the same bandwidth on every axis, in the units given. Default False.

    Raises:
        DataError: The model has no leading bias in some direction, so that wider is always better.

    >>> optimal_bandwidth([[2.0, 8.0]], noise=0.25, n=500).round(4)
    array([0.1467, 0.0733])
    """
    matrix, resolved = curvature_functional(curvatures, weights), get_kernel(kernel)
    if not (0 < noise < math.inf and n >= 1):
        raise DataError(f"The optimal bandwidth needs positive noise and rows, not noise={noise!r} and n={n!r}.")
    d, size = len(matrix), np.diag(matrix)
    if scalar:
        h = np.full(d, scalar_optimum(noise, matrix, n, resolved))
        if np.isfinite(h[0]):
            return h
    elif size.min() > 0:
        shape = size**-0.25
        guess = shape * scalar_optimum(noise / shape.prod(), np.eye(d), n, resolved)
        h = diagonal_optimum(noise, matrix, n, resolved, guess / _FAR, guess * _FAR)
        biased = np.linalg.norm(matrix @ h**2 / np.sqrt(size)) > _NO_BIAS * (np.sqrt(size) @ h**2)
        if biased and (h < guess * _FAR).all():
            return h
    raise DataError("This model has no optimal bandwidth: its curvature is zero, or cancels, in some direction.")


def curvature_functional(curvatures: ArrayLike, weights: ArrayLike | None = None) -> Array:
    """C, the (d, d) weighted mean of products of second derivatives (k, d)."""
    values = np.asarray(curvatures, dtype=float)
    shares = np.ones(values.shape[:1]) if weights is None else np.asarray(weights, dtype=float)
    if values.ndim != 2 or not values.size or shares.shape != values.shape[:1] or not np.isfinite(values).all():
        raise DataError("The curvatures must be finite numbers with shape (k, d), and the weights have shape (k,).")
    return (values.T * shares) @ values / (len(values) if weights is None else 1)


def pilot_bias_ratio(factor: ArrayLike, d: int) -> Array:
    """r(ρ), Yang and Tschernig's Figure 1: how the bias of Ĉ grows when its pilot is ``factor`` times the best.

    A narrower pilot is ruinous, and a wider one costs little and steadies Ĉ. Hence `multi-pi`'s ``pilot_factor`` of 2.

    Args:
        factor: ρ, one or more positive numbers.
        d: The number of predictors.

    >>> pilot_bias_ratio([0.5, 1, 2], d=4).round(2)
    array([51.4,  1. ,  3.2])
    """
    rho, c = np.asarray(factor, dtype=float), (d + 4) / 2
    if not (rho > 0).all():
        raise DataError("The pilot's factor must be positive.")
    return (c * rho**2 + rho ** -(d + 4.0)) / (c + 1)


@compiled
def _descend(curvature: Array, variance: float, lower: Array, upper: Array) -> Array:
    """Minimise vᵀCv/4 + variance/∏h, one axis at a time. It is convex in v, so this finds the only minimum."""
    h = np.sqrt(lower * upper)
    for _ in range(_SWEEPS):
        moved = 0.0
        for j in range(len(h)):
            cross, rest = 0.0, variance
            for k in range(len(h)):
                if k != j:
                    cross += curvature[j, k] * h[k] ** 2
                    rest /= h[k]
            low, high = lower[j], upper[j]
            for _ in range(_HALVINGS):
                middle = math.sqrt(low * high)
                if middle**3 * (curvature[j, j] * middle**2 + cross) > rest:
                    high = middle
                else:
                    low = middle
            at_upper, at_lower = high > upper[j] * (1 - _SETTLED), low < lower[j] * (1 + _SETTLED)
            best = upper[j] if at_upper else lower[j] if at_lower else high
            moved, h[j] = max(moved, abs(best / h[j] - 1)), best
        if moved < _SETTLED:
            break
    return h
