"""Leave-one-out cross-validation, for any number of predictors and any degree."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.results import Bandwidth, Step
from smoothers.core.search import Search, minimise
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import tex
from smoothers.regression.multivariate.crossvalidation import cross_validate
from smoothers.regression.problem import Problem

_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie and the widest bandwidth wins.


def leave_one_out(problem: Problem, cloud: Cloud) -> Callable[[Array | float], Array]:
    """A function from bandwidths, as `local_fit` takes them, to each node's sum of squared leave-one-out errors."""
    own = np.arange(len(cloud))
    floor = problem.floor(cloud.points, spare=1)

    def errors(h: Array | float) -> Array:
        widths = np.maximum(h, floor)
        return problem.fit(cloud, cloud.points, widths, leave_out=own, reach=QUICK_REACH).left_out_errors(cloud)

    return errors


def score(problem: Problem, cloud: Cloud) -> Callable[[Array | float], float]:
    """A function from bandwidths to the mean squared leave-one-out error on these nodes."""
    errors = leave_one_out(problem, cloud)
    return lambda h: float(errors(h).sum()) / problem.sample.size + _ROUNDING


def search_line(problem: Problem, points: int = 16) -> Search:
    """The criterion over every useful bandwidth of one predictor, and its minimum."""
    scores: dict[Cloud, Callable[[Array | float], float]] = {}

    def score_from(h: float, cells: float | None = None) -> Callable[[Array | float], float]:
        cloud = problem.cloud(h, cells=cells, pilot=True)
        if cloud not in scores:
            scores[cloud] = score(problem, cloud)
        return scores[cloud]

    # The refinement keeps to one grid: a change of grid is a small jump in a very flat criterion.
    return minimise(lambda h: score_from(h, 2)(h), *problem.limits, points=points, tolerance=2e-3, closer=score_from)


@register
@dataclass(frozen=True, kw_only=True)
class CrossValidation(Selector):
    """The bandwidth that best predicts each row from all the others.

    Args:
        scalar: With several predictors, use one bandwidth in units of each one's sd. Default False.
    """

    name = "cv"
    label = "Cross-validation"
    family = "regression"

    scalar: bool = option(
        False,
        "One bandwidth for all",
        "Use one h, in units of each predictor's sd.",
        symbol="h",
        dimensions=range(2, 5),
    )

    def select(self, problem: Problem) -> Bandwidth:
        sample = problem.sample
        if sample.d > 1:
            return cross_validate(problem, scalar=self.scalar)
        search = search_line(problem)
        h, notes = search.h * sample.scales[0].sd, search.notes("The cross-validation minimum")
        error, found = sample.in_units(float(np.interp(search.h, search.grid, search.values)), y=2), tex(h)
        step = Step(
            "Predict each row from all the others, and take the bandwidth with the smallest mean squared error.",
            rf"\mathrm{{CV}}(h)=\frac1n\sum_i\big(Y_i-\hat m_{{-i}}(X_i)\big)^2={tex(error)}\ \text{{ at }}\ h={found}",
        )
        return Bandwidth(h, self.name, {"cv": error}, [step], notes, findings=search)
