"""Slow, obvious densities: one fine histogram, one least-squares fit per point, and sums over all pairs."""

from math import factorial

import numpy as np
from scipy.optimize import brentq

KERNELS = {
    "gaussian": lambda u: np.exp(-u * u / 2) / np.sqrt(2 * np.pi),
    "epanechnikov": lambda u: 3 / 4 * np.maximum(1 - u * u, 0),
    "biweight": lambda u: 15 / 16 * np.maximum(1 - u * u, 0) ** 2,
}


def histogram(x, bounds, pad, bins):
    lower = x.min() - pad if bounds[0] is None else bounds[0]
    upper = x.max() + pad if bounds[1] is None else bounds[1]
    heights, edges = np.histogram(x, bins, (lower, upper), density=True)
    return (edges[1:] + edges[:-1]) / 2, heights


def weights(centres, point, h, degree, derivative=0, kernel="gaussian"):
    u = (centres - point) / h
    design = np.vander(u, degree + 1, increasing=True)
    weighted = design.T * KERNELS[kernel](u)
    return np.linalg.solve(weighted @ design, weighted)[derivative] * factorial(derivative) / h**derivative


def local_polynomial(x, points, h, bounds, degree=1, derivative=0, kernel="gaussian"):
    centres, heights = histogram(x, bounds, 8 * h, 20_000)
    return np.array([weights(centres, point, h, degree, derivative, kernel) @ heights for point in points])


def classical(x, points, h, kernel="gaussian"):
    return KERNELS[kernel]((points[:, None] - x) / h).mean(axis=1) / h


def reflected(x, points, h, bounds, kernel="gaussian"):
    lower, upper = bounds
    if lower is not None and upper is not None:
        images = [image + 2 * k * (upper - lower) for k in range(-20, 21) for image in (x, 2 * lower - x)]
    else:
        images = [x] + [2 * bound - x for bound in bounds if bound is not None]
    return sum(classical(image, points, h, kernel) for image in images)


def theta(x, a, order, bounds, tau, delta, kernel="gaussian"):
    """The integral of the product of derivatives 2 and ``order``, by Gauss's rule between the zones' edges."""
    centres, heights = histogram(x, bounds, 8 * a, 3000)
    half = (centres[1] - centres[0]) / 2
    lower, upper = centres[0] - half, centres[-1] + half
    inner = (lower + tau * a * (bounds[0] is not None), upper - tau * a * (bounds[1] is not None))
    total = 0.0
    for start, stop, width, size in (lower, inner[0], delta * a, 8), (*inner, a, 80), (inner[1], upper, delta * a, 8):
        if width and stop > start:
            for node, weight in zip(*np.polynomial.legendre.leggauss(size), strict=True):
                point = start + (stop - start) * (node + 1) / 2
                one, two = (weights(centres, point, width, order + 1, r, kernel) @ heights for r in (2, order))
                total += one * two * weight * (stop - start) / 2
    return total


def cheng(x, bounds, near, *, stage=1, tau=1, delta=3, kernel="gaussian"):
    """The root within a quarter of ``near``, with constants from the published tables. Stage 2 is Gaussian only."""
    c1, c2 = {"gaussian": (0.5 / np.pi**0.5, 0.375 / np.pi**0.5), "biweight": (35, 8505 / 13)}[kernel]
    n, scale = len(x), x.std(ddof=1)
    d7 = 0.4 * scale**2
    if stage == 2:
        theta22 = theta(x, scale * (2 / (5 * n)) ** (1 / 7), 2, bounds, tau, delta)
        theta24 = theta(x, scale * (11 / (7 * n)) ** (1 / 9), 4, bounds, tau, delta)
        d7 = (-1 if theta24 < 0 else 2.5) * theta22 / theta24

    def excess(h):
        a = (c2 / c1 * d7 * h**5) ** (1 / 7)
        return (c1 / (n * theta(x, a, 2, bounds, tau, delta, kernel))) ** 0.2 - h

    return brentq(excess, near / 1.25, near * 1.25, rtol=1e-3)


def lscv(x, h, kernel="gaussian"):
    n = len(x)
    grid = np.linspace(x.min() - 6 * h, x.max() + 6 * h, 1500)
    left_out = (n * classical(x, x, h, kernel) - KERNELS[kernel](0.0) / h) / (n - 1)
    return np.trapezoid(classical(x, grid, h, kernel) ** 2, grid) - 2 * left_out.mean()
