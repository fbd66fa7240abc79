"""From the Stable variance page's fit to what it shows and says."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import smoothers as sm
from smoothers import plots, regression
from smoothers.analysis import Fitted
from smoothers.text import plain

from ...data.datasets import Dataset
from ...widgets.predictors import Slice
from ..results import Result, known_model

BOTH_RULES = "both-rules"
_RULES_SENTENCE = (
    "The same rows, fitted at each rule's theoretical bandwidths. The rule for the least local error divides by the "
    "curvature, so its bandwidth and its fit have a spike wherever the surface is flat."
)
_SAME = 0.1  # Two spreads of the error within this share of each other count as alike.


@dataclass(frozen=True, kw_only=True)
class Display(Slice):
    """``show`` is "across" or "up", for the bandwidth along that axis of the map, or `BOTH_RULES`."""

    guards: bool
    show: str


@dataclass(frozen=True, kw_only=True, eq=False)
class VarianceResult(Result):
    """A fit with a local bandwidth.

    Attributes:
        fixed: The fit with one bandwidth, chosen by cross-validation.
        rules: Where they are on show, the fits at both rules' theoretical bandwidths, by label.
    """

    display: Display
    view: plots.LocalView
    fixed: sm.RegressionFit
    rules: dict[str, sm.RegressionFit]


def compute(dataset: Dataset, fitted: Fitted, display: Display) -> VarianceResult:
    fit, fixed, model = fitted.fit, fitted.refit("cv").fit, known_model(dataset, fitted)
    plane, theory, rules = display.plane(fitted, 60), None, {}
    if isinstance(model, sm.RegressionModel) and dataset.source["noise"]:
        theory = sm.LocalTheory(model, fit.n, dataset.source["noise"], sm.KERNELS[fit.kernel])
        if display.show == BOTH_RULES and plane is not None:
            bandwidths = {
                "Stable variance": theory.stabilizing(constant_eta=True),
                "Least local error": theory.local_mse(),
            }
            rules = {label: fit.refit(bandwidth) for label, bandwidth in bandwidths.items()}
    aim: Any = fitted.analysis.bandwidth
    fresh = plots.LocalView(
        fit, plane, theory.aimed_at(aim) if theory else None, model.truth if model else None, fitted.log
    )
    view = dataset.remember((fit, plane and plane.key, plane and tuple(plane.at)), lambda: fresh)  # With its maps.
    return VarianceResult(
        dataset=dataset,
        fitted=fitted,
        identity=(dataset, tuple(fit.names), fit.response, *view.axes, bool(rules)),
        sentence=_RULES_SENTENCE if rules else _sentence(dataset, fit, fixed),
        display=display,
        view=view,
        fixed=fixed,
        rules=rules,
    )


def _sentence(dataset: Dataset, fit: sm.RegressionFit, fixed: sm.RegressionFit) -> str:
    before, after = (
        dataset.remember((each, "unevenness"), lambda each=each: regression.unevenness_at_data(each) ** 0.5)  # type: ignore[misc]
        for each in (fixed, fit)
    )
    aim = (
        "widens where rows are few or noisy" if fit.bandwidth.method == "vs" else "seeks the least error at each point"
    )
    return f"A bandwidth that {aim} {evenness(before, after, fit.response)}"


def evenness(before: float, after: float, response: str) -> str:
    """The end of a sentence on two spreads of the standard error: with one bandwidth, and with the local one."""
    one, local = plain(before, 2), plain(after, 2)
    error = f"the standard error of the fitted {response}"
    if one == local or abs(np.log(after / before)) < _SAME:
        return f"leaves {error} about as even as one bandwidth does: it varies {local}-fold over the data."
    verdict = "more even" if after < before else "less even"
    return f"makes {error} {verdict}: it varies {local}-fold over the data, against {one}-fold with one bandwidth."
