"""Slow, obvious versions of what the engine does. They share no code with it."""

from itertools import product
from math import factorial, pi, prod, sqrt

import numpy as np

KERNELS = {
    "gaussian": lambda u: np.exp(-(u**2) / 2) / sqrt(2 * pi),
    "epanechnikov": lambda u: 0.75 * np.maximum(1 - u**2, 0),
    "biweight": lambda u: 15 / 16 * np.maximum(1 - u**2, 0) ** 2,
}


def as_matrix(x):
    x = np.asarray(x, dtype=float)
    return x.reshape(len(x), -1)


def full_terms(d, degree):
    return [term for term in product(range(degree + 1), repeat=d) if sum(term) <= degree]


def smoother_matrix(x, points, h, kernel="gaussian", degree=1, derivative=None, terms=None):
    """Row k holds each observation's weight in the estimate at point k. h broadcasts to (k, d)."""
    x, points = as_matrix(x), as_matrix(points)
    terms = list(terms or full_terms(x.shape[1], degree))
    derivative = derivative or (0,) * x.shape[1]
    rows = []
    for point, width in zip(points, np.broadcast_to(h, points.shape), strict=True):
        u = (x - point) / width
        root = np.sqrt(KERNELS[kernel](u).prod(axis=1))
        design = np.column_stack([(u ** np.array(term)).prod(axis=1) for term in terms])
        weights = np.linalg.pinv(design * root[:, None], rcond=1e-13)[terms.index(derivative)] * root
        rows.append(weights * prod(map(factorial, derivative)) / prod(width ** np.array(derivative)))
    return np.array(rows)


def local_polynomial(x, y, points, h, **options):
    return smoother_matrix(x, points, h, **options) @ np.asarray(y, dtype=float)


def cross_validation(x, y, h, **options):
    """The mean squared error of predicting each row from a fit to all the others."""
    x, y = as_matrix(x), np.asarray(y)
    fits = [local_polynomial(np.delete(x, i, 0), np.delete(y, i), x[i : i + 1], h, **options)[0] for i in range(len(y))]
    return np.mean((y - fits) ** 2)


def kth_distance(x, points, k):
    distinct = np.unique(as_matrix(x), axis=0)
    return np.array([np.sort(np.linalg.norm(distinct - point, axis=1))[k - 1] for point in as_matrix(points)])


def blocked_quartic(x, y, blocks):
    """RSS, θ22 and θ24."""
    rss = theta22 = theta24 = 0
    for rows in np.split(np.argsort(x, kind="stable"), np.arange(1, blocks) * (len(x) // blocks)):
        quartic = np.polynomial.Polynomial.fit(x[rows], y[rows], 4)
        second, fourth = quartic.deriv(2)(x[rows]), quartic.deriv(4)(x[rows])
        rss += np.sum((y[rows] - quartic(x[rows])) ** 2)
        theta22, theta24 = theta22 + second @ second / len(x), theta24 + second @ fourth / len(x)
    return rss, theta22, theta24


def plug_in(x, y):
    """Ruppert, Sheather and Wand for the Gaussian kernel: rot, dpi, and the right side of ste's equation in h."""
    n, span = len(x), np.ptp(x)
    most = max(min(n // 20, 5), 1)
    fits = [blocked_quartic(x, y, blocks) for blocks in range(1, most + 1)]
    blocks = 1 + np.argmin([fit[0] / (fits[-1][0] / (n - 5 * most)) - (n - 10 * (i + 1)) for i, fit in enumerate(fits)])
    rss, pilot22, pilot24 = fits[blocks - 1]
    pilot_variance = rss / (n - 5 * blocks)
    c1, c2 = 1 / (2 * sqrt(pi)), 3 / (8 * sqrt(pi)) * (2.5 if pilot24 > 0 else 1)

    def optimal(variance, theta):
        return (c1 * variance * span / (theta * n)) ** (1 / 5)

    def curvature(g, trim):
        second = local_polynomial(x, y, x, g, degree=3, derivative=(2,))
        return np.mean(second**2 * (np.minimum(x - x.min(), x.max() - x) >= trim * span))

    theta = curvature((c2 * pilot_variance * span / (abs(pilot24) * n)) ** (1 / 7), 0.05)
    s = smoother_matrix(x, x, (1.62613 * pilot_variance**2 * span / (theta * n) ** 2) ** (1 / 9))
    variance = np.sum((y - s @ y) ** 2) / (n - 2 * np.trace(s) + np.sum(s * s))

    def equation(h):
        return optimal(variance, curvature((c2 / c1 * pilot22 / abs(pilot24) * h**5) ** (1 / 7), 0))

    return optimal(pilot_variance, pilot22), optimal(variance, theta), equation
