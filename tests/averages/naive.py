"""Pair kernels as full n×n×components arrays, straight from their definitions."""

import numpy as np


def _parts(x, h, order):
    """The one-dimensional kernel and its slope at each pair's difference on each axis."""
    u = (x[:, None] - x[None]) / h
    normal = np.exp(-u * u / 2) / np.sqrt(2 * np.pi)
    return (normal, -u * normal) if order == 2 else ((3 - u * u) * normal / 2, (u**3 - 5 * u) * normal / 2)


def density(x, h, order):
    return _parts(x, h, order)[0].prod(axis=2, keepdims=True) / np.prod(h)


def derivative(x, y, h, order):
    kernel, slope = _parts(x, h, order)
    gradient = np.stack([slope[..., j] * np.delete(kernel, j, 2).prod(axis=2) / h[j] for j in range(len(h))], axis=2)
    return -gradient * (y[:, None] - y[None])[..., None] / np.prod(h)


def covariance(x, a, b, h, order):
    """Of the columns of a with the one column b."""
    return density(x, h, order) * (a[:, None] - a[None]) * (b[:, None] - b[None])[..., None] / 2


def mean(g):
    return g[np.triu_indices(len(g), 1)].mean(axis=0)


def stderr(g):
    n = len(g)
    rows = (g.sum(axis=1) - np.einsum("iik->ik", g)) / (n - 1)
    return np.sqrt(4 * rows.var(axis=0) / (n - 1) - g[np.triu_indices(n, 1)].var(axis=0) / (n * (n - 1) / 2))


def _pair_weights(weights):
    return np.outer(weights, weights) - np.diag(weights**2)


def weighted_mean(g, weights):
    pairs = _pair_weights(weights)
    return np.einsum("ij,ijk->k", pairs, g) / pairs.sum()


def weighted_stderr(g, weights):
    """Each row's share of the error, squared and added up, less the pairs' own variance, which that counts twice."""
    pairs, mean, size = _pair_weights(weights), weighted_mean(g, weights), weights.sum() ** 2 / (weights @ weights)
    shares = 2 * np.einsum("ij,ijk->ik", pairs, g - mean) / pairs.sum()
    own = 2 * np.einsum("ij,ijk->k", pairs**2, g**2 - mean**2) / pairs.sum() ** 2
    return np.sqrt((shares**2).sum(axis=0) * size / (size - 1) - own)
