"""The plots under the curve."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from smoothers import RegressionModel, plots

from ...drawing.canvas import captioned
from ...drawing.choices import line_colour, of_first_group
from .result import CurveResult


def tabs(result: CurveResult, set_bandwidth: Callable[[float], None]) -> dict[str, Callable[[Any], Any]]:
    offered: dict[str, Callable[[Any], Any]] = {
        "Significance map": partial(_significance, set_bandwidth=set_bandwidth),
        "Pilot and Cp": _pilot,
        "Cross-validation": _cross_validation,
        "Slope": _slope,
        "Residuals": _residuals,
    }
    return offered | ({"Bias and variance": _bias_and_variance} if isinstance(result.model, RegressionModel) else {})


def _first(result: CurveResult, figure: plots.Figure) -> Any:
    return captioned(figure, of_first_group(result, figure.caption))


def _significance(result: CurveResult, set_bandwidth: Callable[[float], None]) -> Any:
    figure = plots.significance(result.fit, log=result.log)
    narrowest, widest = figure.charts[0].y.limits

    def tapped(_: float, log_h: float) -> None:
        set_bandwidth(float(f"{10 ** np.clip(log_h, narrowest, widest):.3g}"))

    return captioned(figure, of_first_group(result, f"{figure.caption} Click a row to use its h."), tapped)


def _pilot(result: CurveResult) -> Any:
    return _first(result, plots.pilot(result.fit, log=result.log))


def _cross_validation(result: CurveResult) -> Any:
    return _first(result, plots.cross_validation(result.fit, result.marks(), log=result.log))


def _slope(result: CurveResult) -> Any:
    return captioned(plots.slope(result.fits, log=result.log, colour=line_colour(result)))


def _residuals(result: CurveResult) -> Any:
    return _first(result, plots.residuals(result.fit, log=result.log))


def _bias_and_variance(result: CurveResult) -> Any:
    model, factor = result.model, result.dataset.source["noise"] ** 2
    assert isinstance(model, RegressionModel)
    return captioned(plots.bias_and_variance(result.fit, model.truth, lambda x: factor * model.noise(x)))
