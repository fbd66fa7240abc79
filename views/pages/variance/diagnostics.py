"""The plots under the bandwidths."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from smoothers import DataError, plots, regression
from smoothers.text import percent

from ...drawing.canvas import captioned
from .result import VarianceResult

_COMPARED = {"cv": "One bandwidth (cv)", "local-mse": "Least local error", "vs": "Variance-stabilizing"}
_NO_CHANGE = 0.005  # A change in the prediction error that would round to 0 %.


def tabs(result: VarianceResult) -> dict[str, Callable[[Any], Any]]:
    maps = {} if result.view.plane is None else {"Bandwidths and fit": _bandwidths_and_fit}
    return {"Standard errors": _standard_errors, **maps, "Ingredients": _ingredients}


def _standard_errors(result: VarianceResult) -> Any:
    fits = {}
    for name, label in _COMPARED.items():
        with suppress(DataError):  # It has no answer for this data; choosing it shows why.
            fits[label] = result.fit if name == result.fit.bandwidth.method else result.fitted.refit(name).fit
    before, after = (regression.prediction_error(fit) + 1e-12 for fit in (result.fixed, result.fit))
    change = after / before - 1
    cost = (
        f"{percent(abs(change))} {'higher' if change > 0 else 'lower'} than"
        if abs(change) >= _NO_CHANGE
        else "the same as"
    )
    figure = plots.error_profiles(result.view, fits)
    price = f"With the bandwidth in use, the error in predicting a row from the others is {cost} with one."
    return captioned(figure, f"{figure.caption} {price}")


def _bandwidths_and_fit(result: VarianceResult) -> Any:
    return captioned(plots.bandwidths_and_fit(result.view))


def _ingredients(result: VarianceResult) -> Any:
    return captioned(plots.ingredients(result.view))
