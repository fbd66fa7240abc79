"""Bandwidths for the fits that come before a choice, and the criterion that serves where no selector does."""

import math

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import choose_bandwidth
from smoothers.core.text import tex
from smoothers.regression.adaptive import layout_of
from smoothers.regression.problem import Problem

_START = 5.0  # Times the spacing of a tenth of the rows, times n^(−1/5): a twenty-fourth of an even range at 500 rows.
_START_IN_SPACE = 1.5  # Sds, times n^(−1/(d + 4)).
_CAUTION = 1.4  # Times each degree of freedom (Kim and Gu 2004). Plain GCV undersmooths badly in one sample in ten.
_RUNG = 1.25  # The ratio between neighbouring bandwidths on a ladder.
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
    return on_a_circle(problem) if problem.circle and d == 1 else choose_bandwidth("auto", "regression", problem, d)


def generalised_error(problem: Problem, h: float, caution: float = 1.0) -> float:
    """Craven and Wahba's (1979) stand-in for the leave-one-out error. It needs only the rows' total worth."""
    cloud, size = problem.cloud(h, cells=3, pilot=True), problem.sample.size
    fit = problem.fit(cloud, cloud.points, problem.widened(cloud.points, h), reach=QUICK_REACH)
    left = 1 - caution * float(np.minimum(fit.leverage * cloud.square, cloud.rows.clip(1)).sum()) / size
    return (float(cloud.squared_error(fit.estimate).sum()) / size + _ROUNDING) / max(left, 1e-3) ** 2


def ladder(problem: Problem) -> Array:
    """Every useful bandwidth for one predictor, widest first."""
    narrowest, widest = problem.limits
    return np.geomspace(widest, narrowest, max(math.ceil(math.log(widest / narrowest, _RUNG)), 2))


def on_a_circle(problem: Problem) -> Bandwidth:
    """One bandwidth for a predictor with a period. It does not depend on where the period starts."""
    rungs = ladder(problem)
    scores = problem.sample.size * np.log([generalised_error(problem, h, _CAUTION) for h in rungs.tolist()])
    belief = np.exp((scores.min() - scores) / 2)
    h = math.exp(belief @ np.log(rungs) / belief.sum()) * problem.sample.scales[0].sd
    step = Step(
        "The two ends of the period meet, so there are no edges. Score each bandwidth by its squared residuals, with "
        "a price on each degree of freedom, and average the bandwidths by how well they score.",
        rf"\frac{{\mathrm{{RSS}}(h)}}{{(1-{_CAUTION}\,\mathrm{{df}}(h)/n)^2}}\quad\Rightarrow\quad h={tex(h)}",
    )
    return Bandwidth(h, "auto", explanation=[step], guarded=True)
