"""Yang and Tschernig's rules written the slow, obvious way, for untied data."""

from itertools import product
from math import perm, pi, prod, sqrt

import numpy as np
from scipy.optimize import minimize

R = 1 / (2 * sqrt(pi))


def monomials(d, degree):
    return [e for e in product(range(degree + 1), repeat=d) if sum(e) <= degree]


def design(x, terms, derivative=None):
    derivative = derivative or (0,) * x.shape[1]
    powers = [np.maximum(np.subtract(e, derivative), 0) for e in terms]
    factors = [prod(map(perm, e, derivative)) for e in terms]
    return np.column_stack([np.prod(x**p, axis=1) for p in powers]) * factors


def weights(x, point, h, terms, derivative=None):
    """Each row's weight in a Gaussian local polynomial estimate."""
    root = np.exp(-(((x - point) / h) ** 2).sum(axis=1) / 4)
    hat = np.linalg.pinv(design(x - point, terms) * root[:, None]) * root
    return design(np.zeros((1, x.shape[1])), terms, derivative)[0] @ hat


def leave_one_out(x, y, h):
    terms = monomials(x.shape[1], 1)
    return y - [weights(np.delete(x, i, 0), x[i], h, terms) @ np.delete(y, i) for i in range(len(y))]


def blocked(x, y, terms, counts):
    """RSS, and a function that gives any derivative at the rows."""
    pieces = [np.arange(len(y))]
    for axis, count in enumerate(counts):
        ordered = [rows[np.argsort(x[rows, axis])] for rows in pieces]
        pieces = [
            rows[(2 * np.arange(len(rows)) + 1) * count // (2 * len(rows)) == b]
            for rows in ordered
            for b in range(count)
        ]
    fits = [np.linalg.lstsq(design(x[rows], terms), y[rows])[0] for rows in pieces]

    def derivative(orders):
        values = np.empty(len(y))
        for rows, coefficients in zip(pieces, fits, strict=True):
            values[rows] = design(x[rows], terms, tuple(orders)) @ coefficients
        return values

    return np.sum((y - derivative([0] * x.shape[1])) ** 2), derivative


def cp(x, y, terms):
    (n, d), k = x.shape, len(terms)
    most = max(n // (4 * k), 1)
    rss = {c: blocked(x, y, terms, c)[0] for c in product(range(1, most + 1), repeat=d) if prod(c) <= most}
    return {c: value * (n - k * most) / min(rss.values()) - (n - 2 * k * prod(c)) for c, value in rss.items()}


def best_blocked(x, y, terms):
    scores = cp(x, y, terms)
    counts = min(scores, key=scores.get)
    rss, derivative = blocked(x, y, terms, counts)
    return rss / (len(y) - len(terms) * prod(counts)), derivative


def optimum(noise, curvature, n, scalar):
    d = len(curvature)
    single = np.full(d, (d * R**d * noise / (n * curvature.sum())) ** (1 / (d + 4)))

    def error(logs):
        return np.log(np.exp(2 * logs) @ curvature @ np.exp(2 * logs) / 4 + R**d * noise / (n * np.exp(logs.sum())))

    return single if scalar else np.exp(minimize(error, np.log(single), jac="3-point", tol=1e-10).x)


def bandwidths(x, y, scalar, rho=2.0):
    """The rule of thumb and the plug-in."""
    (n, d), sd = x.shape, x.std(axis=0)
    z, unit = (x - x.mean(axis=0)) / sd, np.eye(d, dtype=int)
    q = (1 - 0.9 ** (1 / d)) / 2
    w = ((z >= np.quantile(z, q, axis=0)) & (z <= np.quantile(z, 1 - q, axis=0))).all(axis=1)
    variance, derivative = best_blocked(z, y, monomials(d, 4))
    second = np.array([derivative(2 * e) for e in unit])
    rough = np.ptp(z, axis=0).prod() * variance, (second * w) @ second.T / n

    width = (4 / ((d + 2) * n)) ** (1 / (d + 4))
    density = np.exp(-((z[:, None] - z) ** 2).sum(axis=2) / (2 * width**2)).mean(axis=1) / (sqrt(2 * pi) * width) ** d
    noise = np.mean(leave_one_out(z, y, optimum(*rough, n, False)) ** 2 / density)

    def divisors(tops):
        return [e for e in monomials(d, 4) if any((e <= top).all() for top in tops)]

    bias = np.empty((d, d))
    for a in range(d):
        if d == 4:
            derivative = best_blocked(z, y, divisors(2 * unit[a] + 2 * unit))[1]
        b = sum(derivative(top) for top in 2 * unit[a] + 2 * unit) / 2
        bias[a] = [np.mean(w * b * derivative(2 * e)) for e in unit]
    s, v = bias + bias.T, R**d * (1 + 2 * unit) / 4
    if scalar:
        s, v = np.full((d, d), s.sum()), np.full((d, d), v.sum())
    g = rho * (np.where(s > 0, (d + 4) / 2, 1) * noise * v / (n * abs(s))) ** (1 / (d + 6))

    def cubic(a, g):
        terms = divisors([*(2 * unit[a] + unit), *(unit[a] + 2 * unit)])
        assert len(terms) == 5 * d - 1
        return np.array([weights(z, point, g, terms, tuple(2 * unit[a])) @ y for point in z[w]])

    estimates = np.array([[cubic(a, g[a, b]) for b in range(d)] for a in range(d)])
    curvature = np.einsum("abi,bai->ab", estimates, estimates) / n
    if not scalar:
        size = np.sqrt(np.outer(np.diag(curvature), np.diag(curvature)))
        values, vectors = np.linalg.eigh(np.clip(curvature / size, -1, 1))
        floored = vectors @ np.diag(np.maximum(values, 0.1)) @ vectors.T
        curvature = floored / np.sqrt(np.outer(np.diag(floored), np.diag(floored))) * size
    return optimum(*rough, n, scalar) * sd, optimum(noise, curvature, n, scalar) * sd
