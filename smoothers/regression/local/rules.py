"""Nishida and Kanazawa's formulas, for estimated and for known ingredients alike.

Throughout, r = σ²/f has shape (k,), and the second derivatives a have shape (k, p).
"""

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import Kernel

FLAT = 1e-7  # A smaller second derivative is rounding.


def directions(a: Array, most: float = np.inf) -> Array:
    """√(G/|aᵢ|), whose product is 1. None is more than ``most`` times another."""
    sizes = np.maximum(np.abs(a), np.maximum(np.abs(a).max(axis=1, keepdims=True) / most**2, FLAT))
    return np.sqrt(np.exp(np.log(sizes).mean(axis=1, keepdims=True)) / sizes)


def steady_directions(a: Array, typical: Array, most: float) -> Array:
    """`directions` as a smooth function of a, which stays under the cap without meeting it.

    √(G/|aᵢ|) has a crease wherever an aᵢ changes sign, though a kernel there still spans curved ground. So each aᵢ²
    is added to its ``typical`` value (p,).
    """
    squares = a**2 + typical + FLAT**2
    return directions(np.sqrt(squares + squares.sum(axis=1, keepdims=True) / (most**4 - 1)))


def capped(s: Array, most: float) -> Array:
    """Bandwidths (k, p) with the same product, of which none is more than ``most`` times another."""
    s, mean = np.minimum(s, most * s.min(axis=1, keepdims=True)), np.log(s).mean(axis=1, keepdims=True)
    return s * np.exp(mean - np.log(s).mean(axis=1, keepdims=True))


def shape(r: Array, a: Array, *, constant_eta: bool = False) -> Array:
    """sᵢ, whose product is r, so that the variance is the same everywhere. Remark 9 gives a flat direction η = 0."""
    even = np.broadcast_to(r[:, None] ** (1 / a.shape[1]), a.shape)
    if constant_eta:
        return even
    curved = np.abs(a) > FLAT
    mixed = curved.any(axis=1, keepdims=True) & ~curved.all(axis=1, keepdims=True)
    return np.where(
        mixed, r[:, None] ** (curved / np.maximum(curved.sum(axis=1, keepdims=True), 1)), even * directions(a)
    )


def bias_integral(weights: Array, a: Array, s: Array) -> float:
    """T. The weights hold the density and the quadrature. Signed aᵢ could cancel, and send h₀ to infinity."""
    return float(weights @ (np.abs(a) * s**2).sum(axis=1) ** 2)


def global_factor(integral: float, p: int, n: float, kernel: Kernel) -> float:
    """h₀."""
    return float((p * _constant(p, n, kernel) / max(integral, 1e-200)) ** (1 / (p + 4)))


def local_mse(r: Array, a: Array, n: float, kernel: Kernel, *, diagonal: bool, most: float = np.inf) -> Array:
    """The bandwidths with the least asymptotic error at each point, with shape (k, p)."""
    p = a.shape[1]
    stretch = directions(a, most) if diagonal else np.ones_like(a)
    bias = p * np.abs(a * stretch**2).max(axis=1) if diagonal else np.abs(a.sum(axis=1))
    return stretch * (p * _constant(p, n, kernel) * r / np.maximum(bias, FLAT**4) ** 2)[:, None] ** (1 / (p + 4))


def pointwise_error(r: Array, a: Array, h: Array, n: float, kernel: Kernel) -> Array:
    """The asymptotic mean squared error at each point."""
    return kernel.moment(2) ** 2 * (
        (a * h**2).sum(axis=1) ** 2 / 4 + _constant(a.shape[1], n, kernel) * r / h.prod(axis=1)
    )


def _constant(p: int, n: float, kernel: Kernel) -> float:
    return kernel.roughness() ** p / (n * kernel.moment(2) ** 2)
