"""Curves behind an average's bandwidth. Bandwidths are in the units of the first smoothed variable."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.averages.bootstrap import RATIO_SCAN, SCAN, BootstrapError, Resampled
from smoothers.averages.estimands import Estimate
from smoothers.averages.fit import Average
from smoothers.averages.problem import lattice
from smoothers.averages.selectors import MBootstrap
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError

__all__ = [
    "ErrorCurve", "Estimate", "Path", "bandwidth_by_m", "error_curve", "estimate", "least_squares", "make_every_sum",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    """The error in resamples of m rows, in standard units, against their bandwidth as carried over to all the rows.

    Attributes:
        chosen: The bandwidth that the bootstrap takes, where the error is ``least``.
    """

    h: Array
    squared_bias: Array
    variance: Array
    chosen: float
    least: float
    m: int


def error_curve(average: Average, selector: MBootstrap) -> ErrorCurve:
    """The criterion that this selector minimises on an average's rows."""
    chosen = average.refit(selector).bandwidth
    assert isinstance(chosen.findings, Resampled)
    criterion = chosen.findings.criterion
    parts = np.array([criterion.parts(h) for h in criterion.grid.tolist()])
    h, h_m = (float(np.ravel(value)[0]) for value in (chosen.h, chosen.steps["h_m"]))
    grid = criterion.grid * average._problem.sample.scale[0] * h / h_m
    least = max(float(np.interp(h, grid, parts.sum(axis=1))), 1e-300)
    return ErrorCurve(grid, parts[:, 0], parts[:, 1], h, least, criterion.m)


def bandwidth_by_m(average: Average, pilot: float | None = None) -> tuple[np.ndarray, Array]:
    """Resample sizes from 2 to the rows that bandwidths are chosen on, and the bandwidth that each gives."""
    sizes = np.unique(np.geomspace(2, int(average._problem.part.sample.size), 60).round().astype(int))
    return sizes, np.array(
        [np.ravel(average.refit(MBootstrap(m=m, pilot=pilot)).bandwidth.h)[0] for m in sizes.tolist()]
    )


def make_every_sum(average: Average, pilot: float | None = None) -> None:
    """Make the pair sums that any m could need, so that changing it later is instant."""
    problem = average._problem
    profile, rate = problem.profile(problem.pilot(pilot)), problem.part.rate
    widest = SCAN[1] if profile.denominator is None else RATIO_SCAN[1]
    truth = BootstrapError.of(problem, 2, pilot).pilot
    for h in [truth, *lattice(SCAN[0] * problem.part.sample.size**-rate, widest * 2**-rate).tolist()]:
        profile(h)
        if profile.denominator is not None:
            profile.denominator(h)


class Path:
    """The estimate and its standard error over the bandwidths that the bootstrap can choose, and a little more.

    It has the kernel of the average that it is made from.

    Attributes:
        h: Shape (k,).
        value: Shape (k, components), as is ``stderr``.
        rows: The number of rows behind it, which is fewer than all where the bandwidth is chosen on a subsample.
    """

    def __init__(self, average: Average) -> None:
        from scipy.interpolate import CubicSpline

        problem = average._problem.of_order(average.order)
        self.rows, self._scale, self._order = problem.part.sample.n, problem.sample.scale, average.order
        lower, upper = (k * problem.part.sample.size**-problem.part.rate for k in SCAN)
        lower = max(lower / 1.5, problem.limits[0] * 0.99)
        if average.bandwidth.asked == "auto" and self.rows == average.n:  # It may go below both.
            lower = min(lower, float(average._h[0]) * 0.99)
        found: dict[float, Estimate] = {}
        for h in np.geomspace(lower, max(4 * upper, 8 * lower), 28).tolist():
            try:
                found[h] = problem.part.estimate(h)
            except DataError:
                found.clear()
        if len(found) < 4:
            raise DataError("Too few rows are close to each other to follow the estimate over bandwidths.")
        self.h = np.array(list(found)) * self._scale[0]
        self.value, self.stderr = (
            np.array([e.value for e in found.values()]),
            np.array([e.stderr for e in found.values()]),
        )
        self._spline = CubicSpline(np.log(self.h), np.stack([self.value, self.stderr], axis=1))

    def at(self, average: Average) -> Estimate | None:
        """An average's estimate as read off the path, which needs no pair sum; None if it is not on the path."""
        h = average._h * self._scale[0]
        if average.order != self._order:
            return None
        if self.rows < average.n or np.ptp(h) > 1e-9 * h[0] or not self.h[0] <= h[0] <= self.h[-1]:
            return None
        return Estimate(*self._spline(math.log(h[0])))


def estimate(average: Average, *, wait: bool) -> Estimate | None:
    """The estimate; without ``wait``, only if it has been computed already."""
    return average._found if wait or "_found" in vars(average) else None


def least_squares(average: Average) -> Estimate | None:
    """The slopes of a linear regression on the same columns, where they compare with the estimate."""
    return average._estimand.least_squares()
