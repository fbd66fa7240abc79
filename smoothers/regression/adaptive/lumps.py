"""Whether the rows at one value of x move together, as those of one school or one car model do."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from smoothers.core.cloud import Cloud

# Up to the first count, the values of x are levels whose means are the finding. From the second, x is a scale.
_LEVELS, _SCALE = 12, 24
_RUN = 4  # A third difference is blind to slope and bend.
# The largest tenth of the differences may be real jumps. The rest of a χ²₁ has this mean.
_KEPT, _KEPT_MEAN = 0.9, 0.623
_CHANCE = 2.0  # Over √nodes: about the standard error of the ratio of the two variances.


def design_effect(nodes: Cloud) -> float:
    """1 + (m − 1)ρ, where nodes of m rows share a part ρ of their noise.

    That part shows as disagreement between neighbouring nodes, beyond what their rows' own scatter explains.
    """
    rows, count = nodes.rows, len(nodes)
    spare = rows.sum() - count
    if count <= _LEVELS or spare < 1:
        return 1.0
    within = float((nodes.scatter * rows / nodes.weight).sum() / spare)
    x, y, m = (sliding_window_view(values, _RUN) for values in (nodes.x[0], nodes.y, rows))
    x = (x - x[:, :1]) / np.maximum(x[:, -1:] - x[:, :1], 1e-300)
    contrast = 1 / np.prod(np.maximum(np.abs(x[:, :, None] - x[:, None, :]) + np.eye(_RUN), 1e-16), axis=2)
    contrast[:, 1::2] *= -1
    variance = (contrast**2 / m).sum(axis=1)
    squares = np.sort((contrast * y).sum(axis=1) ** 2 / variance)
    between = squares[: int(_KEPT * len(squares))].mean() / _KEPT_MEAN
    excess = max(between - within * (1 + _CHANCE / math.sqrt(count)), 0)
    shared = excess / np.mean((contrast**2).sum(axis=1) / variance)
    correlation = shared / (shared + within) if shared else 0.0
    return float(1 + min((count - _LEVELS) / (_SCALE - _LEVELS), 1) * (rows.mean() - 1) * correlation)
