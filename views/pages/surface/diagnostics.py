"""The plots under the surface."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from smoothers import DataError, plots, regression

from ...drawing.canvas import captioned, under
from ...widgets import text
from ...widgets.controls import flow, stack
from .result import SurfaceResult

_MARKED = ("multi-rot", "multi-pi", "cv")


def tabs(result: SurfaceResult) -> dict[str, Callable[[Any], Any]]:
    return {"Blocks and Cp": _blocks, "Curvature": _curvature, "Estimated error": _error, "Pilot bias": _pilot_bias}


def _estimates(result: SurfaceResult) -> tuple[regression.Estimates, str]:
    """What a plug-in rule found, and a sentence if that is not the selector in use."""
    found = result.dataset.remember(("estimates", result.analysis), lambda: regression.estimates(result.fit))
    return found, "" if found.method == result.fit.bandwidth.method else f" From {found.method}, for comparison."


def _blocks(result: SurfaceResult) -> Any:
    found, source = _estimates(result)
    figure = plots.pilot_blocks(found, result.plane, log=result.log)
    return captioned(figure, figure.caption + source)


def _curvature(result: SurfaceResult) -> Any:
    (found, source), names = _estimates(result), result.fit.names

    def matrix(caption: str, values: np.ndarray) -> Any:
        frame = pd.DataFrame(values, columns=names)
        frame.insert(0, "", names, allow_duplicates=True)
        return stack(under(caption, text.pane(text.table(frame))), styles={"flex": "1 1 340px", "min-width": "0"})

    standard = "The same in standard deviations. A larger diagonal entry asks for a narrower bandwidth."
    return flow(
        matrix(f"C: the mean product of the second derivatives along two predictors.{source}", found.curvature),
        matrix(standard, found.standard_curvature),
    )


def _error(result: SurfaceResult) -> Any:
    (found, source), chosen, in_use = _estimates(result), {}, result.fit.bandwidth
    for name in _MARKED:
        with suppress(DataError):  # It has no answer for this data; choosing it shows why.
            chosen[name] = in_use.h if name == in_use.method else result.fitted.refit(name).fit.bandwidth.h
    figure = plots.estimated_error(found, result.plane, in_use.h, chosen, log=result.log)
    return captioned(figure, figure.caption + source)


def _pilot_bias(result: SurfaceResult) -> Any:
    return captioned(plots.pilot_bias(len(result.fit.names)))
