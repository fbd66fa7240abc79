"""Fixed, well-spread subsets, which keep the cost of a mean over rows from growing with their square."""

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.core.engine import EXACT_REACH, QUICK_REACH, local_fit
from smoothers.core.spacing import projection
from smoothers.regression.problem import Problem

_PILOT_NODES = 48_000  # Over d.


def evenly(total: int, count: int) -> Indices:
    """Up to ``count`` of the numbers below ``total``, evenly spaced."""
    count = min(count, total)
    return (2 * np.arange(count) + 1) * total // (2 * count)


def space_filling(x: Array) -> Indices:
    """The order of the columns of ``x`` (d, n) along a Z curve through their ranks: any stride samples all regions."""
    d, n = x.shape
    key, bits = np.zeros(n, np.int64), min(max(n.bit_length(), 1), 60 // d)
    for axis, values in enumerate(x):
        level = (np.searchsorted(np.sort(values), values) << bits) // n
        for bit in range(bits):
            key |= (level >> bit & 1) << (bit * d + axis)
    return np.argsort(key, kind="stable")


def pilot_cloud(problem: Problem, g: float) -> Cloud:
    """The nodes for local cubics at pilot bandwidths of ``g`` or more.

    A pilot can be wider than the surface's features, so its cells are at most a fraction of a standard deviation. Where
    such cells hold too few rows to save anything, a subset of the rows stands in: the pilots are so wide that their
    variance is a small part of their error.
    """
    sample = problem.sample
    rows = max(_PILOT_NODES // sample.d, sample.n >> (sample.d + 1))
    for cells in (3, 1.5):
        cloud = problem.cloud(min(g, 0.5 * problem.kernel.width), cells=cells)
        if len(cloud) <= rows:
            return cloud
    return sample.take(sample.spread(rows)).exact


class HeldOut:
    """Leave-one-out errors at some of a cloud's nodes, each predicted from the whole cloud.

    Attributes:
        nodes: Those nodes: all of them, or as many as ``pairs`` kernel values pay for, but at least ``least``.
        rows: The number of rows that they stand for.
    """

    def __init__(
        self, problem: Problem, cloud: Cloud, *, pairs: float = np.inf, least: int = 400, narrowest: float = 0.0
    ) -> None:
        """``narrowest`` is the least bandwidth that will be tried. Knowing it spares work on a large sample."""
        self._problem, self._cloud, self._own = problem, cloud, np.arange(len(cloud))
        if len(cloud) ** 2 > pairs:
            # y breaks ties between nodes at one position, scrambled so that the subset does not follow its size.
            order = np.argsort(projection(cloud.x) + 1e-8 * np.sin(997 * cloud.y))
            self._own = order[evenly(len(cloud), max(int(pairs / len(cloud)), least))]
        self.nodes = cloud.take(self._own)
        self.rows = float(self.nodes.weight.sum())
        self._floor = problem.floor(self.nodes.points, spare=1, h=narrowest)

    def errors(self, h: Array) -> Array:
        """Each node's sum of squared errors at these bandwidths."""
        problem, nodes, widths = self._problem, self.nodes, np.maximum(h, self._floor)
        reach = QUICK_REACH if problem.widen else EXACT_REACH  # Unwidened, a lone row's slope rests on distant rows.
        fit = local_fit(
            self._cloud, nodes.points, widths, problem.kernel, problem.basis, leave_out=self._own, reach=reach
        )
        return fit.left_out_errors(nodes)


def bounds(problem: Problem) -> tuple[Array, Array]:
    """The narrowest and widest bandwidths worth having: a fraction of the rows' spacing, and the range."""
    sample, width = problem.sample, problem.kernel.width
    return np.full(sample.d, 0.1 * sample.n ** (-1 / max(sample.d, 2)) * width), sample.span * width


def edge_notes(problem: Problem, h: Array) -> list[str]:
    """A sentence for each bandwidth that ended on one of its `bounds`."""
    notes = []
    for name, value, narrowest, widest in zip(problem.sample.names, h, *bounds(problem), strict=True):
        if value >= widest:
            notes.append(f"The fit is flat or linear along '{name}', so its bandwidth is capped at the data's range.")
        elif value <= narrowest:
            notes.append(f"The bandwidth for '{name}' is the smallest allowed, well below the spacing of the data.")
    return notes
