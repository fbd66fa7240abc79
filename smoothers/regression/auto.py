"""The default selector for regression."""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, register
from smoothers.core.text import percent, plain
from smoothers.regression.adaptive import AdaptiveFindings, Search, explained
from smoothers.regression.multivariate.auto import automatic
from smoothers.regression.plugin import DirectPlugIn, PlugInFindings
from smoothers.regression.problem import Problem

# Each pair is a ramp: below the first the plug-in stands, and above the second it has no say. A switch would jump.
# The adaptive bandwidth was fitted to the score, so it leads by up to 3 even where one bandwidth is right.
_LEAD = (3.0, 7.0)
# The plug-in's own noise adds a pair or two of wiggles. More are false bumps.
_FEWER_WIGGLES = (4.0, 8.0)
# The log of the widest spacing over the narrowest. An even design has about 3 to 1, from its two ends.
_UNEVEN = (math.log(4), math.log(6))


@register
@dataclass(frozen=True, kw_only=True)
class Automatic(Selector):
    """The direct plug-in where one bandwidth serves, and the adaptive bandwidth where it does not.

    The result's ``method`` names the selector that it settled on, and its first step says why. The fit runs straight
    across gaps in the data, and stays within the range of y.
    """

    name = "auto"
    label = "Automatic"
    family = "regression"

    def select(self, problem: Problem) -> Bandwidth:
        if problem.sample.d > 1:
            return automatic(problem)
        search = Search(problem)
        found = search.run()
        uneven = _ramp(float(np.ptp(found.layout.shape)), _UNEVEN)
        if uneven == 1:
            return _adaptive(problem, found, "the rows are spread too unevenly for one bandwidth")
        try:
            plug_in = DirectPlugIn(share_ties=True).select(problem)
        except DataError:
            return _adaptive(problem, found, "there are too few rows or distinct values for a plug-in rule")
        if not isinstance(plug_in.findings, PlugInFindings) or not plug_in.findings.balanced:
            return _adaptive(problem, found, "the plug-in rule finds no noise or no curvature to balance")

        fixed = np.full(len(found.widths), plug_in.findings.h / problem.kernel.width)
        lead, fewer_wiggles = search.lead(found.widths, fixed)
        share = max(uneven, _ramp(lead, _LEAD), _ramp(fewer_wiggles, _FEWER_WIGGLES))
        if share == 0:
            why = Step("The direct plug-in is used, since a bandwidth that changes along x does no better here.")
            return replace(plug_in, explanation=[why, *plug_in.explanation], guarded=True)
        if share == 1:
            return _adaptive(problem, found, "it scores clearly better than the plug-in rule's single bandwidth")
        step = Step(
            f"It is only a little better than the plug-in rule's single bandwidth, {plain(plug_in.h)}, so go "
            f"{percent(share)} of the way from that to this."
        )
        blended = explained(problem, found, fixed ** (1 - share) * found.widths**share, step)
        return _because(blended, "it does better here than one bandwidth")


def _ramp(value: float, ends: tuple[float, float]) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)


def _adaptive(problem: Problem, found: AdaptiveFindings, reason: str) -> Bandwidth:
    return _because(explained(problem, found, found.widths), reason)


def _because(bandwidth: Bandwidth, reason: str) -> Bandwidth:
    why = Step(f"A bandwidth that changes along x is used, because {reason}.")
    return replace(bandwidth, explanation=[why, *bandwidth.explanation])
