"""A short cycle in a series, such as the months of a year. It is neither trend nor fading noise."""

import math

import numpy as np

from smoothers.core.compiled import Array
from smoothers.regression.options.spread import clipped

_LENGTHS = range(3, 25)  # Steps: up to the hours of a day. A longer cycle has rows enough to be drawn as the trend.
_LEAST_CYCLES = 10  # Each becomes one time of the series, and fewer cannot tell a trend from noise.
_STRONG, _STANDARD_ERRORS = 0.3, 4.0  # The correlation one cycle apart that counts, if it is also beyond chance.
_NEAR_BEST = 0.8  # A multiple of a cycle correlates about as well as the cycle, so the shortest this close wins.


def cycle_length(y: Array) -> int | None:
    """The number of steps after which the changes in y repeat, if they clearly do."""
    lengths = [length for length in _LENGTHS if length * _LEAST_CYCLES <= len(y)]
    changes = clipped(np.diff(y))
    if not lengths or changes.std() <= 1e-9 * y.std():
        return None
    alike = np.array([changes[lag:] @ changes[: len(changes) - lag] for lag in range(lengths[-1] + 2)])
    alike /= alike[0]
    # Over a whole cycle the correlations average zero. Those of a smooth trend's changes stay high.
    peaks = [k for k in lengths if alike[k] >= max(alike[k - 1], alike[k + 1]) and alike[1:k].min() < 0]
    best = max((alike[k] for k in peaks), default=0.0)
    if best < max(_STRONG, _STANDARD_ERRORS / math.sqrt(len(y))):
        return None
    return next(k for k in peaks if alike[k] >= _NEAR_BEST * best)


def usual_cycle(y: Array, length: int) -> Array:
    """At each step, the mean departure of its place in the cycle from a moving average one cycle long."""
    average = np.convolve(y, np.convolve(np.full(length, 1 / length), [0.5, 0.5] if length % 2 == 0 else [1]), "valid")
    places, inner = np.arange(len(y)) % length, slice(length // 2, length // 2 + len(average))
    means = np.bincount(places[inner], y[inner] - average) / np.bincount(places[inner])
    return (means - means.mean())[places]
