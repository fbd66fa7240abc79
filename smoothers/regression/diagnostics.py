"""What lies behind a fitted curve, in the data's units, ready to plot. One predictor only."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.regression.bands import allow_for_estimated_noise
from smoothers.regression.crossvalidation import score
from smoothers.regression.fit import RegressionFit
from smoothers.regression.plugin import PlugInFindings
from smoothers.regression.plugin.blocks import blocked_pilot

_SPARSE_ROWS = 5  # Below this effective number of rows, a significance map says nothing.


@dataclass(frozen=True, eq=False)
class PilotCurves:
    """The blocked pilot: one curve per block, the cuts between them, and Cp for 1, 2, … blocks."""

    xs: list[Array]
    ys: list[Array]
    cuts: Array
    cp: Array
    count: int


def pilot_curves(fit: RegressionFit) -> PilotCurves:
    """The pilot that the fit's selector used, or the default one if it used none."""
    sample = fit._sample
    found = fit.bandwidth.findings
    pilot = found.pilot if isinstance(found, PlugInFindings) else blocked_pilot(sample.detail, max(sample.size, 6))
    u = np.linspace(-1, 1, 60)
    xs = [sample.outward(start + (end - start) * (u + 1) / 2) for start, end in pilot.table[:, :2]]
    ys = [
        np.polynomial.polynomial.polyval(u, row[2:]) * sample.y_scale.sd + sample.y_scale.centre for row in pilot.table
    ]
    cuts = sample.outward((pilot.table[1:, 0] + pilot.table[:-1, 1]) / 2)
    return PilotCurves(xs, ys, cuts, pilot.cp, pilot.count)


def bandwidth_range(fit: RegressionFit) -> tuple[float, float]:
    """The narrowest and the widest bandwidth worth trying."""
    narrowest, widest = fit._problem.limits
    return narrowest * fit._sample.scales[0].sd, widest * fit._sample.scales[0].sd


def cross_validation_curve(fit: RegressionFit, count: int = 48) -> tuple[Array, Array]:
    """Bandwidths, and the mean squared leave-one-out error at each."""
    problem, sample = fit._problem, fit._sample
    grid = np.geomspace(*problem.limits, count)
    errors = [sample.in_units(score(problem, problem.cloud(h, pilot=True))(h), y=2) for h in grid.tolist()]
    return grid * sample.sd, np.array(errors)


def local_polynomials(fit: RegressionFit, points: Array) -> Array:
    """The polynomial fitted around each point, as coefficients of 1, t, t², t³ with t = (x − point)/h: shape (4, k)."""
    local, scale = fit._smooth(fit._inward(points)), fit._sample.y_scale
    coefficients = np.zeros((4, len(points)))
    for order in range(fit.degree + 1):
        coefficients[order] = local.derivative((order,)) * local.h[:, 0] ** order / (1, 1, 2, 6)[order] * scale.sd
    coefficients[0] += scale.centre
    return coefficients


def significance_map(fit: RegressionFit, points: Array, rows: int = 24, level: float = 0.95) -> tuple[Array, Array]:
    """SiZer (Chaudhuri and Marron 1999): bandwidths, and a (rows, k) array of what the smooth at each does.

    A cell is 1 where it surely rises, −1 where it surely falls, 0 where that is unsure, and NaN where rows are too
    few. The level holds along each row, over its number of independent windows, with the critical value of Hannig
    and Marron (2006).
    """
    problem, sample, where = replace(fit._problem, degree=1, widen=False), fit._sample, fit._inward(points)
    narrowest, widest = problem.limits
    step = float(sample.span[0]) / len(points)
    grid = np.geomspace(min(max(2 * narrowest, step * problem.kernel.width), widest / 8), widest / 2, rows)
    verdicts = np.empty((rows, len(points)))
    for row, h in enumerate(grid.tolist()):
        cloud = problem.cloud(h, pilot=True)
        noise = cloud.square * fit._noise(cloud.points)
        slope = problem.smooth(cloud, where, h, derivative=(1,), noise=noise, reach=QUICK_REACH)
        effective = slope.mass * h / problem.kernel.peak
        cluster = 2 * ndtr(np.sqrt(3 * np.log(len(points))) * step * problem.kernel.width / (2 * h)) - 1
        critical = float(ndtri(((1 + level) / 2) ** (1 / max(cluster * len(points), 1))))
        sure = np.abs(slope.estimate) > allow_for_estimated_noise(critical, fit._noise.freedom) * np.sqrt(
            slope.variance
        )
        verdicts[row] = np.where(effective < _SPARSE_ROWS, np.nan, np.sign(slope.estimate) * sure)
    return grid * sample.sd, verdicts


def bias_and_variance(
    fit: RegressionFit, truth: Callable[[Array], Array], noise: Callable[[Array], Array], count: int = 40
) -> tuple[Array, Array, Array]:
    """Bandwidths, and the exact squared bias and variance at each, given these x, averaged over their range.

    ``truth`` and ``noise`` map points (k, 1) to the true mean and the true noise variance.
    """
    sample = fit._sample
    points = sample.lower + sample.span * np.linspace(0, 1, 201)[:, None]
    target = truth(sample.outward(points))
    grid = np.geomspace(*fit._problem.limits, count)
    bias, variance = np.empty(count), np.empty(count)
    for index, h in enumerate(grid.tolist()):
        cloud = fit._problem.cloud(h)
        at_nodes = sample.outward(cloud.points)
        expected = fit._problem.smooth(
            replace(cloud, y=truth(at_nodes)), points, h, noise=cloud.square * noise(at_nodes)
        )
        bias[index], variance[index] = np.mean((expected.estimate - target) ** 2), expected.variance.mean()
    return grid * sample.sd, bias, variance
