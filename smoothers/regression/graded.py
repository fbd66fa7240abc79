"""Binning for large surfaces, in cells whose sides follow the bandwidths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth
from smoothers.regression.problem import Problem

_LARGE = 50_000  # On fewer rows the sample's own grids are quick enough, and a slider can reuse them.
# A cell's side in Gaussian bandwidths, with two predictors and with more. The fit then stays within about 0.1 % of y's
# range of the exact one.
_SIDE = (0.5, 1.0)
_PROBES = 2000  # The quantiles, and the even points, at which an axis's bandwidth is read.
_OVERHANG = 1.0613717  # In cells. It is odd, so that rounded values do not sit on their edges.


def suits(problem: Problem, bandwidth: Bandwidth) -> bool:
    """Whether a fit should use `graded`. The surfaces of `auto` and `adaptive` do, where it saves time."""
    sample = problem.sample
    saves = sample.d > 2 or (sample.d == 2 and bandwidth.local is not None)
    return saves and bandwidth.guarded and sample.n > _LARGE and not problem.circle


def graded(problem: Problem, widths: Callable[[Array], Array]) -> Cloud:
    """The nodes to smooth at these ``widths`` (k, d), each of which changes along its own axis alone. Standard units.

    The sample's own grids are even, so a skewed predictor would get cells fit for its crowd all along its tail.
    """
    sample = problem.sample
    side = _SIDE[sample.d > 2] / (problem.kernel.width * (2 if problem.kernel.power else 1))
    even = np.linspace(sample.lower, sample.lower + sample.span, _PROBES)
    probes = np.sort(np.vstack([even, sample.x.T[sample.spread(_PROBES)]]), axis=0)
    sides = side * np.broadcast_to(widths(probes), probes.shape)
    edges = [_edges(*axis) for axis in zip(probes.T, sides.T, strict=True)]

    # `auto` checks its bandwidths on the nodes that the fit then uses.
    key, kept = np.concatenate(edges).round(9).tobytes(), sample.memo.get("graded")
    if kept is None or kept[0] != key:
        kept = sample.memo["graded"] = key, _binned(sample.nodes(), edges)
    return kept[1]


def _binned(nodes: Cloud, edges: list[Array]) -> Cloud:
    """Counted in cells, x is linear within each, so the nodes carry back with their moments."""
    counted = np.array([_in_cells(values, each) for values, each in zip(nodes.x, edges, strict=True)])
    cloud = replace(nodes, x=counted).binned(np.zeros(len(edges)), np.ones(len(edges)))
    x = [np.interp(values, np.arange(len(each)), each) for values, each in zip(cloud.x, edges, strict=True)]
    return replace(cloud, x=np.array(x))


def _edges(x: Array, sides: Array) -> Array:
    """Cells with these sides at these sorted places, and one to spare at each end."""
    sides = np.minimum(sides, x[-1] - x[0])
    x, sides = np.r_[x[0] - _OVERHANG * sides[0], x, x[-1] + 2 * sides[-1]], np.r_[sides[0], sides, sides[-1]]
    passed = np.r_[0, np.cumsum(np.diff(x) * 2 / (sides[1:] + sides[:-1]))]
    return np.interp(np.linspace(0, passed[-1], min(int(passed[-1]), len(x)) + 2), passed, x)


def _in_cells(x: Array, edges: Array) -> Array:
    sides = np.diff(edges)
    if np.allclose(sides, sides[0], rtol=1e-9, atol=0):
        return (x - edges[0]) / sides[0]
    return np.interp(x, edges, np.arange(len(edges)))
