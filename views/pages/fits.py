"""Regression fits for a page's settings, sharing one binned sample."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

import smoothers as sm
from smoothers import Selector, Step
from smoothers.studies.catalogue import predictor_names
from smoothers.studies.regression_models import RegressionModel

from ..data.datasets import Dataset
from ..sharing import snippet
from .base import Result
from .groups import Group


@dataclass(frozen=True, kw_only=True, eq=False)
class FitResult(Result):
    """The result of a page that shows one fit. ``choice`` is its selector, or its bandwidths."""

    fit: sm.RegressionFit
    choice: Any

    def steps(self) -> Sequence[Step]:
        return self.fit.bandwidth.explanation

    def frame(self) -> pd.DataFrame:
        return self.fit.to_frame()

    def code(self) -> str:
        return snippet.estimate(regression_call(self.settings, self.choice), "fit.to_frame()")


def predictors(settings: Mapping[str, Any]) -> list[str]:
    return [settings["x"]] if isinstance(settings["x"], str) else settings["x"]


def fit_key(settings: Mapping[str, Any], choice: Any, group: Group | None = None) -> tuple[Hashable, ...]:
    """What tells one fit from another: the rows and columns, then the estimator."""
    rows = (settings["split"], group.value) if group and group.label else None
    sample = (tuple(predictors(settings)), settings["y"], tuple(settings["log"]), rows)
    return sample, tuple(choice) if isinstance(choice, list) else choice, settings["kernel"], settings.get("degree", 1)


def regression_fit(
    dataset: Dataset, settings: Mapping[str, Any], choice: Any, group: Group | None = None
) -> sm.RegressionFit:
    """The fit for a selector, which is remembered, or for a bandwidth set by hand."""
    if settings["y"] in predictors(settings):
        raise sm.DataError(f"'{settings['y']}' is both a predictor and the response. Choose different columns.")
    key, rows = fit_key(settings, choice, group), group.rows if group else slice(None)

    def prepare() -> sm.RegressionFit:
        x, y = dataset.table_of(predictors(settings), settings["log"]), dataset.series(settings["y"], settings["log"])
        return sm.fit_regression(x.iloc[rows], y.iloc[rows], 1.0)

    def fit() -> sm.RegressionFit:
        return dataset.remember(key[0], prepare).refit(choice, kernel=key[2], degree=key[3])  # type: ignore[arg-type]

    return dataset.remember(key, fit) if isinstance(choice, Selector) else fit()


def known_model(dataset: Dataset, fit: sm.RegressionFit) -> RegressionModel | None:
    """The model behind simulated data, if the fit is of its own y on its own predictors, in order."""
    model = dataset.model
    if isinstance(model, RegressionModel) and [*fit.names, fit.response] == [*predictor_names(model.d), "y"]:
        return model
    return None


def regression_call(settings: Mapping[str, Any], choice: Any) -> str:
    """Code for `regression_fit`."""
    names, logged = predictors(settings), settings["log"]
    x = snippet.column(names[0], logged) if len(names) == 1 else snippet.columns(names, logged)
    options = snippet.keywords({"degree": 1, **settings}, kernel="gaussian", degree=1)
    y = snippet.column(settings["y"], logged)
    return f"sm.fit_regression({x}, {y}, bandwidth={snippet.bandwidth(choice)}{options})"
