"""The default selector: Cheng's stage 1, unless its assumptions visibly fail."""

from dataclasses import dataclass, replace

from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, register
from smoothers.density.cheng import Cheng
from smoothers.density.classical import SheatherJones, Silverman, cross_validation
from smoothers.density.problem import Problem

_FEW_ROWS = 20
_FEW_VALUES = 5
_ROWS_TO_COMPARE = 50
_MUCH_NARROWER = 0.7
_CLEARLY_BETTER = 0.02  # As a share of ∫f².


@register
@dataclass(frozen=True, kw_only=True)
class Auto(Selector):
    """Choose a selector to suit the data. The result's ``method`` names it, and its first step says why."""

    name = "auto"
    label = "Automatic"
    family = "density"
    dimensions = range(1, 2)

    def select(self, problem: Problem) -> Bandwidth:
        """Start from Cheng's stage 1, and move to a simpler or a more adaptive rule where it fails."""
        if problem.n < _FEW_ROWS or len(problem.sample.body) < _FEW_VALUES:
            why = "There are too few distinct values to estimate curvature, so Silverman's rule of thumb was used."
            return _because(Silverman().select(problem), why)
        cheng = Cheng().select(problem)
        if cheng.diagnostics["edge"] == "lower" and not problem.floor:
            why = "Cheng's equation has no solution for this data, so Silverman's rule of thumb was used."
            return _because(Silverman().select(problem), why)
        if problem.sample.bounds == (None, None) and problem.n >= _ROWS_TO_COMPARE and not problem.floor:
            sj = SheatherJones().select(problem)
            if not sj.diagnostics["edge"] and _predicts_better(problem, sj.h, cheng.h):
                why = (
                    "The data has peaks far narrower than its spread, which Cheng's normal reference blurs. "
                    "Sheather–Jones did better in cross-validation, so it was used."
                )
                return _because(sj, why)
        why = "Cheng's stage 1 was used: it holds with or without a bound, and nothing in this data speaks against it."
        return replace(cheng, explanation=[Step(why), *cheng.explanation])


def _predicts_better(problem: Problem, narrow: float, wide: float) -> bool:
    if narrow > _MUCH_NARROWER * wide:
        return False
    challenger, holder = (cross_validation(problem, h / problem.sample.unit) for h in (narrow, wide))
    return challenger < holder - _CLEARLY_BETTER * abs(holder)


def _because(bandwidth: Bandwidth, why: str) -> Bandwidth:
    return replace(bandwidth, explanation=[Step(why), *bandwidth.explanation], notes=[why, *bandwidth.notes])
