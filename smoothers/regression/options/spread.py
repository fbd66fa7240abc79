"""The size of the residuals from place to place, and medians of neighbours. Neither assumes normal noise."""

from dataclasses import replace

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit, local_fit
from smoothers.core.kernels import GAUSSIAN
from smoothers.regression.options.circle import Circle

NORMAL_MEAN_SIZE = 0.7979  # The mean of |z| for a standard normal z,
NORMAL_MEDIAN_SIZE = 0.6745  # and its median.
_WIDTHS = 0.5 ** np.arange(7)  # In ranks, from 0 to 1. The first is all but a constant.
_LEAST_ROWS = 20  # In reach of the narrowest window tried, which puts the error of a size near a sixth.
_REACH = 4.0  # Bandwidths: ample for a size.
_CELLS_PER_WIDTH = 1.5
_CLIPPED = 0.05  # Of the residuals at each end, so that neither a wild row nor a jump passes for correlation.
_SMALLEST = 1e-3  # Of the overall size. Where all residuals vanish, the next one is not infinitely surprising.


class Spread:
    """A kernel average of residuals' sizes over the ranks of x, with the window that best predicts each from the rest.

    Args:
        x: Positions (d, n), on ``circle`` if they have a period.
        worth: What a size is worth, as a share of an independent one.
    """

    def __init__(self, x: Array, sizes: Array, weight: Array, circle: Circle, worth: float = 1.0) -> None:
        d, n = x.shape
        self._circle, self._ranks = circle, [_midranks(values) for values in x]
        self._turn = Circle(tuple((axis, 0.0, 1.0) for axis, _, _ in circle.turns))
        self._least = max(_SMALLEST * float(np.average(sizes, weights=weight)), 1e-300)
        rows, scores, tried = Cloud.of(self._ranked(x.T).T, sizes, weight), [], []
        widths = [h for h in _WIDTHS.tolist() if h == 1 or worth * n * (2.5 * h) ** d >= _LEAST_ROWS]
        for h in widths:
            nodes = rows.binned(np.full(d, -1e-3), np.full(d, h / _CELLS_PER_WIDTH))
            fit = self._average(nodes, rows.points, h)
            own = np.minimum(fit.leverage * weight, 0.5)
            others = np.maximum((fit.estimate - own * sizes) / (1 - own), self._least)
            scores.append(weight @ (np.log(others) + sizes / others))  # Laplace's likelihood.
            tried.append((nodes, h, others))
        self._nodes, self._h, self.without_own = tried[int(np.argmin(scores))]
        self.rows = min(float(weight.sum() ** 2 / (weight @ weight)) * (3.5 * self._h) ** d, n)  # In a window.

    def __call__(self, points: Array) -> Array:
        """The mean size at points (k, d)."""
        return np.maximum(self._average(self._nodes, self._ranked(points), self._h).estimate, self._least)

    def _ranked(self, points: Array) -> Array:
        points, periods = self._circle.wrap(points), {axis: length for axis, _, length in self._circle.turns}
        ranked = np.empty(points.shape)
        for axis, (values, ranks) in enumerate(self._ranks):
            if length := periods.get(axis):
                values, ranks = (
                    np.r_[values[-1] - length, values, values[0] + length],
                    np.r_[ranks[-1] - 1, ranks, ranks[0] + 1],
                )
            ranked[:, axis] = np.interp(points[:, axis], values, ranks)
        return ranked

    def _average(self, nodes: Cloud, points: Array, h: float) -> LocalFit:
        if self._turn:
            x, whose = self._turn.repeated(nodes.x, np.full(len(nodes.x), _REACH * h + 0.5))
            nodes = replace(nodes.take(whose), x=x)
        return local_fit(nodes, points, h, GAUSSIAN, full_basis(len(nodes.x), 0), reach=_REACH)


def _midranks(values: Array) -> tuple[Array, Array]:
    distinct, ties = np.unique(values, return_counts=True)
    return distinct, (ties.cumsum() - ties / 2) / len(values)


def neighbours(x: Array, count: int) -> np.ndarray:
    """For each position in x (d, n), ``count`` others near it, as rows (n, count). On a line: next to it in order."""
    d, n = x.shape
    count = min(count, n - 1)
    if d == 1:
        order, place = x[0].argsort(kind="stable"), np.arange(n)[:, None]
        window = np.clip(place - count // 2, 0, n - count - 1) + np.arange(count)
        return order[window + (window >= place)][order.argsort()]
    from scipy.spatial import cKDTree

    nearest = cKDTree(x.T).query(x.T, count + 1)[1]
    return np.where(nearest[:, :-1] == np.arange(n)[:, None], nearest[:, -1:], nearest[:, :-1])


def median_of(values: Array, rows: np.ndarray) -> Array:
    """The median of ``values`` over each row of `neighbours`. Short rows sort faster than ``np.median`` selects."""
    ordered, count = np.sort(values[rows], axis=1), rows.shape[1]
    return (ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2


def clipped(residuals: Array) -> Array:
    """With their extremes drawn in, and then centred."""
    drawn_in = np.clip(residuals, *np.quantile(residuals, (_CLIPPED, 1 - _CLIPPED)))
    return drawn_in - drawn_in.mean()


def step_of(y: Array) -> float:
    """The usual step between the values of a y that is recorded coarsely; next to nothing for any other."""
    distinct, ties = np.unique(y, return_counts=True)
    repeated = distinct[ties > 1]
    if len(repeated) < 2:
        return 0.0
    return float(np.median(np.diff(distinct))) if len(distinct) < len(y) / 2 else 0.0
