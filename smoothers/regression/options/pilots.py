"""Bandwidths for the fits that come before a choice, and the criterion that serves where no selector does."""

import math

import numpy as np

from smoothers.core.engine import QUICK_REACH
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import choose_bandwidth
from smoothers.regression.adaptive import layout_of
from smoothers.regression.options.trend import automatic
from smoothers.regression.problem import Problem

_START = 5.0  # Times the spacing of a tenth of the rows, times n^(−1/5): a twenty-fourth of an even range at 500 rows.
_START_IN_SPACE = 1.5  # Sds, times n^(−1/(d + 4)).
_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie.


def starting_bandwidth(problem: Problem) -> Bandwidth:
    """A Gaussian bandwidth from the design alone, for a fit that need only be roughly right."""
    sample = problem.sample
    if sample.d > 1:
        return Bandwidth(_START_IN_SPACE * sample.size ** (-1 / (sample.d + 4)) * sample.sd, "manual")
    layout = layout_of(sample)
    widths = layout.widths(math.log(_START * layout.typical * sample.size**-0.2), 0.5)
    median = layout.median(widths)
    local = layout.profile(widths)
    return Bandwidth(median * sample.scales[0].sd, "manual", local=local, narrowest=float(widths.min()) / median)


def reference_bandwidth(problem: Problem) -> Bandwidth:
    """What `auto` gives for independent noise."""
    d = problem.sample.d
    if problem.circle and d == 1:
        return automatic(problem, layout_of(problem.sample))
    return choose_bandwidth("auto", "regression", problem, d)


def generalised_error(problem: Problem, h: float) -> float:
    """Craven and Wahba's (1979) stand-in for the leave-one-out error. It needs only the rows' total worth."""
    cloud, size = problem.cloud(h, cells=3, pilot=True), problem.sample.size
    fit = problem.fit(cloud, cloud.points, problem.widened(cloud.points, h), reach=QUICK_REACH)
    left = 1 - float(np.minimum(fit.leverage * cloud.square, cloud.rows.clip(1)).sum()) / size
    return (float(cloud.squared_error(fit.estimate).sum()) / size + _ROUNDING) / max(left, 1e-3) ** 2
