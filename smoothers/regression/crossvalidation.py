"""Leave-one-out cross-validation, for any number of predictors and any degree."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.results import Bandwidth, Step
from smoothers.core.search import Search, minimise
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import tex
from smoothers.regression.problem import Problem

SEARCH_ROWS = 1000  # With several predictors, the search starts on this many rows.
POLISH_NODES = 6000  # It ends on all the rows, if they bin to this many nodes.
_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie and the widest bandwidth wins.


def leave_one_out(problem: Problem, cloud: Cloud) -> Callable[[Array | float], Array]:
    """A function from bandwidths, as `local_fit` takes them, to each node's sum of squared leave-one-out errors."""
    own = np.arange(len(cloud))
    floor = problem.floor(cloud.points, spare=1)

    def errors(h: Array | float) -> Array:
        widths = np.maximum(h, floor)
        fit = local_fit(cloud, cloud.points, widths, problem.kernel, problem.basis, leave_out=own, reach=QUICK_REACH)
        # A row that differs from its node's mean also moves the fit as it leaves, in proportion to its leverage.
        return cloud.weight * (cloud.y - fit.estimate) ** 2 + cloud.scatter * (1 + np.minimum(fit.leverage, 1)) ** 2

    return errors


def score(problem: Problem, cloud: Cloud) -> Callable[[Array | float], float]:
    """A function from bandwidths to the mean squared leave-one-out error on these nodes."""
    errors = leave_one_out(problem, cloud)
    return lambda h: float(errors(h).sum()) / problem.sample.n + _ROUNDING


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
        h: Array | float
        if sample.d == 1:
            search = search_line(problem)
            h, notes = search.h * sample.scales[0].sd, search.notes("The cross-validation minimum")
            best, diagnostics = float(np.interp(search.h, search.grid, search.values)), {"search": search}
        else:
            standard, best, notes = self._search_space(problem)
            h, diagnostics = standard * sample.sd, {}
        error = sample.in_units(best, y=2)
        found = ",\\ ".join(tex(value) for value in np.atleast_1d(h))
        step = Step(
            "Predict each row from all the others, and take the bandwidth with the smallest mean squared error.",
            rf"\mathrm{{CV}}(h)=\frac1n\sum_i\big(Y_i-\hat m_{{-i}}(X_i)\big)^2={tex(error)}\ \text{{ at }}\ h={found}",
        )
        return Bandwidth(h, self.name, {"cv": error}, [step], notes, diagnostics)

    def _search_space(self, problem: Problem) -> tuple[Array, float, list[str]]:
        sample, notes = problem.sample, []
        widest = sample.span * problem.kernel.width
        part = replace(problem, sample=sample.take(sample.spread(SEARCH_ROWS)))
        criterion = score(part, part.sample.exact)
        # Below the floor that widening sets for most rows, the criterion no longer responds to h.
        floor = float(np.quantile(part.floor(part.sample.exact.points), 0.25))
        narrowest = min(max(floor, 0.2 * part.sample.n ** (-1 / sample.d) * problem.kernel.width), widest.min() / 2)
        start = minimise(lambda h: criterion(np.minimum(h, widest)), narrowest, widest.max(), points=12, tolerance=0.02)
        h, best = self._descend(criterion, np.minimum(start.h, widest), narrowest, widest)
        if sample.n > SEARCH_ROWS:
            rate = (SEARCH_ROWS / sample.n) ** (1 / (sample.d + 2 * (problem.degree | 1) + 2))
            h, narrowest = np.where(h < 0.99 * widest, h * rate, h), narrowest * rate
            cloud = problem.cloud(h, cells=0.75)
            if len(cloud) <= POLISH_NODES:
                h, best = self._descend(score(problem, cloud), h, h / 2, widest, steps=5)
            else:
                notes.append(f"Cross-validation ran on {SEARCH_ROWS:,} spread rows, and was rescaled to all of them.")
        for name, value, limit in zip(sample.names, h, widest, strict=True):
            if value >= 0.99 * limit:
                notes.append(f"The fit is flat or linear along '{name}', so its bandwidth is capped at its range.")
            elif value <= 1.01 * narrowest:
                notes.append(f"The cross-validation minimum for '{name}' lies at the smallest bandwidth searched.")
        return h, best, notes

    def _descend(
        self, criterion: Callable[[Array], float], start: Array, lower: Array | float, upper: Array, steps: int = 30
    ) -> tuple[Array, float]:
        """The nearest minimum in log h, and its value."""
        size = 1 if self.scalar else len(start)
        ends = np.log([np.broadcast_to(lower, len(start)), upper]).T
        bounds = [(ends[:, 0].min(), ends[:, 1].max())] if self.scalar else ends

        def at(logs: Array) -> Array:
            return np.minimum(np.exp(logs), upper)

        first = np.log(start.max(keepdims=True) if size == 1 else start)
        options = {"maxiter": steps, "maxfun": 4 * steps * (size + 1), "eps": 1e-5, "ftol": 1e-6, "gtol": 1e-3}
        result = minimize(
            lambda logs: 30 * math.log(criterion(at(logs))), first, method="L-BFGS-B", bounds=bounds, options=options
        )
        return at(result.x), math.exp(result.fun / 30)
