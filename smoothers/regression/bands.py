"""Critical values for confidence bands."""

import numpy as np
from scipy.special import ndtr, stdtrit

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit

MOST_POINTS = 2500  # More points than this add nothing to the maximum.
_DRAWS = 2000
_NODES_AT_ONCE = 512


def allow_for_estimated_noise(critical: float, freedom: float) -> float:
    """The quantile of Student's t with the same tail as this normal one."""
    return -float(stdtrit(max(freedom, 2.0), ndtr(-critical)))


def simultaneous_critical_value(fit: LocalFit, cloud: Cloud, noise: Array, level: float) -> float:
    """The ``level`` quantile of the largest studentised error over the fit's points, by seeded simulation.

    ``noise`` is each node's summed variance.
    """
    generator = np.random.default_rng(0)
    process, variance = np.zeros((len(fit.points), _DRAWS), np.float32), np.zeros(len(fit.points))
    spread = np.sqrt(noise / max(noise.max(), 1e-300))
    for start in range(0, len(cloud), _NODES_AT_ONCE):
        part = slice(start, start + _NODES_AT_ONCE)
        weights = fit.row_weights(cloud.x[:, part]) * spread[part]
        variance += (weights * weights).sum(axis=1)
        weights[np.abs(weights) < 1e-20] = 0  # Subnormal numbers would slow the product many times over.
        process += weights.astype(np.float32) @ generator.standard_normal((weights.shape[1], _DRAWS), np.float32)
    largest = (np.abs(process) / np.sqrt(np.maximum(variance, 1e-300))[:, None]).max(axis=0)
    return float(np.quantile(largest, level))
