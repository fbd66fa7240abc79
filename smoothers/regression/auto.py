"""The default selector for regression."""

from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, register
from smoothers.core.text import plain, tex
from smoothers.regression.crossvalidation import CrossValidation, leave_one_out
from smoothers.regression.multivariate.auto import WHY_CV, automatic
from smoothers.regression.plugin import DirectPlugIn
from smoothers.regression.problem import Problem

_CLEARLY_BETTER = 0.9  # A leave-one-out error below this share of the plug-in's.
_MUCH_WIDER = 2.5  # Cross-validation seldom strays this far above the plug-in by chance.
_FEW_ROWS = 8  # Fewer distinct rows than this within two bandwidths, and the curve follows single points.
_AFFORDABLE = 0.01  # A few wild rows inflate a standard error, so smoothness may cost no more than this share.
_MOST_NODES = 3000


@register
@dataclass(frozen=True, kw_only=True)
class Automatic(Selector):
    """The plug-in bandwidth where its assumptions hold, and cross-validation where they visibly fail.

    The result's ``method`` names the selector that it settled on, and its first step says why.
    """

    name = "auto"
    label = "Automatic"
    family = "regression"

    def select(self, problem: Problem) -> Bandwidth:
        if problem.sample.d > 1:
            return automatic(problem)
        validated = CrossValidation().select(problem)
        try:
            plug_in = DirectPlugIn(share_ties=True).select(problem)
        except DataError:
            return validated.because(WHY_CV.format("there are too few rows or distinct values for a plug-in rule"))
        if not plug_in.findings.balanced:
            return validated.because(WHY_CV.format("the plug-in rule finds no noise or no curvature to balance"))

        unit, search = problem.sample.scales[0].sd, validated.findings
        plug_in_error = float(np.interp(np.log(plug_in.h / unit), np.log(search.grid), search.values))
        gain = search.values.min() / plug_in_error
        if validated.h < plug_in.h and gain < _CLEARLY_BETTER and _sparse_share(problem, search.h)[0] < 0.5:
            return validated.because(WHY_CV.format("the curve has finer detail than the plug-in rule's pilot can see"))
        sparse_rows, sparse_range = _sparse_share(problem, plug_in.h / unit)
        if sparse_range > sparse_rows + 0.15:
            wider = _widest_as_good(problem, validated)
            if wider.h > 1.5 * plug_in.h:
                return wider.because(WHY_CV.format("x is so uneven that the plug-in bandwidth would chase single rows"))
        if validated.h > _MUCH_WIDER * plug_in.h or (gain < _CLEARLY_BETTER and validated.h > plug_in.h):
            return validated.because(WHY_CV.format("a much smoother curve than the plug-in rule's predicts better"))
        step = Step(
            "The direct plug-in is used, since a check by cross-validation found no fault with it "
            f"(that would give h = {plain(validated.h)})."
        )
        return replace(plug_in, explanation=[step, *plug_in.explanation])


def _sparse_share(problem: Problem, h: float) -> tuple[float, float]:
    """The share of the rows, and of the range, that has few distinct rows within two bandwidths."""
    sample, reach = problem.sample, 2 * h / problem.kernel.width
    even = np.linspace(0, 1, 101)
    at_rows = sample.detail.points[np.searchsorted(np.cumsum(sample.detail.weight), even * (sample.size - 1))]
    neighbours = min(_FEW_ROWS, len(sample.detail) // 4 + 1)
    rows, span = (
        float(np.mean(sample.spacing.distance(points, neighbours, reach) > reach))
        for points in (at_rows, sample.lower + sample.span * even[:, None])
    )
    return rows, span


def _widest_as_good(problem: Problem, validated: Bandwidth) -> Bandwidth:
    """The one-standard-error rule: the widest bandwidth whose error cannot be told from the lowest."""
    best = validated.findings.h
    cloud = problem.cloud(best, cells=2, pilot=True)
    if len(cloud) > _MOST_NODES:
        return validated
    errors = leave_one_out(problem, cloud)
    lowest, widest = errors(best), problem.limits[1]
    for h in np.geomspace(widest, best, 12)[:-1].tolist() if best < 0.99 * widest else ():
        excess = errors(h) - lowest
        stderr = float(np.linalg.norm(excess - cloud.weight * (excess.sum() / problem.sample.n)))
        if excess.sum() <= min(stderr, _AFFORDABLE * lowest.sum()):
            h *= problem.sample.scales[0].sd
            step = Step(
                "Take the widest bandwidth whose error is within one standard error, and 1 %, of that.", f"h={tex(h)}"
            )
            return replace(validated, h=h, explanation=[*validated.explanation, step], notes=[])
    return validated
