"""The default selector for regression."""

from dataclasses import dataclass

from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, register
from smoothers.regression.crossvalidation import CrossValidation
from smoothers.regression.plugin import DirectPlugIn
from smoothers.regression.problem import Problem


@register
@dataclass(frozen=True, kw_only=True)
class Automatic(Selector):
    """The plug-in bandwidth where its assumptions hold, and cross-validation where they visibly fail."""

    name = "auto"
    label = "Automatic"
    family = "regression"

    def select(self, problem: Problem) -> Bandwidth:
        return (DirectPlugIn() if problem.sample.d == 1 else CrossValidation()).select(problem)
