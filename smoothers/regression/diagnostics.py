"""What lies behind a fitted curve, in the data's units, ready to plot. One predictor only."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth, normal_critical_value
from smoothers.regression.bands import allow_for_estimated_noise
from smoothers.regression.fit import RegressionFit
from smoothers.regression.options.choice import validation_error
from smoothers.regression.plugin import PlugInFindings
from smoothers.regression.plugin.blocks import blocked_pilot
from smoothers.regression.smoother import Smoother
from smoothers.regression.uncertainty import Independent

_SPARSE_ROWS = 5  # Below this effective number of rows, a significance map says nothing.
_BINS = (4, 20)  # The fewest and the most, for binned proportions.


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
    sample, link = fit._prepared.working, fit._smoother.link
    found = fit.bandwidth.findings
    pilot = found.pilot if isinstance(found, PlugInFindings) else blocked_pilot(sample.detail, max(sample.size, 6))
    u = np.linspace(-1, 1, 60)
    xs = [sample.outward(start + (end - start) * (u + 1) / 2) for start, end in pilot.table[:, :2]]
    ys = [link.mean(np.polynomial.polynomial.polyval(u, row[2:])) for row in pilot.table]
    cuts = sample.outward((pilot.table[1:, 0] + pilot.table[:-1, 1]) / 2)
    return PilotCurves(xs, ys, cuts, pilot.cp, pilot.count)


def bandwidth_range(fit: RegressionFit) -> tuple[float, float]:
    """The narrowest and the widest bandwidth worth trying."""
    narrowest, widest = fit._problem.limits
    return narrowest * fit._sample.scales[0].sd, widest * fit._sample.scales[0].sd


def cross_validation_curve(fit: RegressionFit, count: int = 48) -> tuple[Array, Array]:
    """Bandwidths, and at each the error that `cv` minimises: by default, the mean squared leave-one-out error."""
    error, working = validation_error(fit._prepared, fit._problem), fit._prepared.working
    grid = np.geomspace(*fit._problem.limits, count)
    return grid * working.sd, np.array([working.in_units(error(h), y=2) for h in grid.tolist()])


def local_polynomials(fit: RegressionFit, points: Array) -> Array:
    """The polynomial fitted around each point, as coefficients of 1, t, t², t³ with t = (x − point)/h: shape (4, k).

    A yes/no or a count is fitted on another scale, and gets the Taylor polynomial of that fit on y's.
    """
    local, link = fit._smoother.at(fit._axes.inward(points)), fit._smoother.link
    coefficients = np.zeros((4, len(points)))
    for order in range(fit.degree + 1):
        coefficients[order] = (
            link.derivative(local.derivative, (order,)) * local.h[:, 0] ** order / math.factorial(order)
        )
    return coefficients


def significance_map(fit: RegressionFit, points: Array, rows: int = 24, level: float = 0.95) -> tuple[Array, Array]:
    """SiZer (Chaudhuri and Marron 1999): bandwidths, and a (rows, k) array of what the smooth at each does.

    A cell is 1 where it surely rises, −1 where it surely falls, 0 where that is unsure, and NaN where rows are too
    few. The level holds along each row, over its number of independent windows, with the critical value of Hannig
    and Marron (2006).
    """
    from scipy.special import ndtr, ndtri

    problem, sample, where = replace(fit._problem, degree=1, widen=False), fit._sample, fit._axes.inward(points)
    narrowest, widest = problem.limits
    step = float(sample.span[0]) / len(points)
    grid = np.geomspace(min(max(2 * narrowest, step * problem.kernel.width), widest / 8), widest / 2, rows)
    verdicts = np.empty((rows, len(points)))
    for row, h in enumerate(grid.tolist()):
        smoother = Smoother(problem, Bandwidth(h * sample.sd[0], "manual"), fit._smoother.link, quick=True)
        slope = fit._uncertainty.estimate(smoother, where, 1, (1,))
        effective = slope.fit.mass * h / problem.kernel.peak
        windows = 2 * ndtr(np.sqrt(3 * np.log(len(points))) * step * problem.kernel.width / (2 * h)) - 1
        critical = float(ndtri(((1 + level) / 2) ** (1 / max(windows * len(points), 1))))
        sure = np.abs(slope.fit.estimate) > allow_for_estimated_noise(critical, slope.freedom) * np.sqrt(slope.variance)
        verdicts[row] = np.where(effective < _SPARSE_ROWS, np.nan, np.sign(slope.fit.estimate) * sure)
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


@dataclass(frozen=True, eq=False)
class Proportions:
    """Bins of about as many rows each: their mean x, their share of ones, their rows, and Wilson's interval."""

    x: Array
    share: Array
    rows: Array
    lower: Array
    upper: Array


def binned_proportions(fit: RegressionFit, level: float = 0.95) -> Proportions:
    """The shares that a binary fit smooths, to draw in place of rows that all lie at 0 or 1.

    Equal x stay in one bin. The intervals take the rows as independent.
    """
    sample, critical = fit._sample, normal_critical_value(level)
    if fit.outcome != "binary" or sample.d > 1:
        raise DataError("Binned proportions need a binary outcome and one predictor.")
    nodes, count = sample.detail, int(np.clip(math.sqrt(fit.n) / 2, *_BINS))
    ranks = (nodes.weight.cumsum() - nodes.weight / 2) / nodes.weight.sum()
    bins = (
        np.arange(len(nodes)) if len(nodes) <= count else np.unique((ranks * count).astype(int), return_inverse=True)[1]
    )
    weight = np.bincount(bins, nodes.weight)
    x, y = (np.bincount(bins, nodes.weight * values) / weight for values in (nodes.x[0], nodes.y))
    share, rows = (
        np.clip(sample.y_scale.centre + sample.y_scale.sd * y, 0, 1),
        weight**2 / np.bincount(bins, nodes.square),
    )
    added = critical**2 / rows
    middle, half = (share + added / 2) / (1 + added), np.sqrt(added * (share * (1 - share) + added / 4)) / (1 + added)
    lower, upper = np.clip(middle - half, 0, share), np.clip(middle + half, share, 1)
    return Proportions(sample.outward(x), share, rows, lower, upper)


def leverage(fit: RegressionFit, points: Array) -> Array:
    """The part that a row of weight 1 at each point would have in the fitted value there."""
    smoother = fit._smoother
    local = smoother.at(fit._axes.inward(points))
    return local.leverage * (1.0 if fit.outcome == "continuous" else smoother.link.slope(local.estimate))


def noise_at(fit: RegressionFit, points: Array) -> Array:
    """The variance of one row's y at each point, from a smooth of the squared residuals."""
    noise = fit._uncertainty if isinstance(fit._uncertainty, Independent) else Independent(fit._smoother)
    variance = noise.field(fit._axes.inward(points))
    return fit._sample.y_scale.in_units(variance, 2) if fit.outcome == "continuous" else variance
