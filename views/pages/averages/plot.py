"""The Averages page's plots: the bootstrap's error and the estimate, against one bandwidth axis; and h against m."""

from collections.abc import Callable
from typing import Any

from smoothers import plots

from ...drawing.canvas import captioned
from .result import AveragesResult


def figure(result: AveragesResult) -> plots.Figure:
    drawn = plots.average(
        result.fit,
        term=result.term,
        path=result.path,
        error=result.curve,
        chosen=result.chosen,
        least_squares=result.least_squares or False,
        log=result.log,
    )
    return plots.prepare(drawn)


def tabs(result: AveragesResult) -> dict[str, Callable[[Any], Any]]:
    return {"Bandwidth against m": _bandwidth_against_m}


def _bandwidth_against_m(result: AveragesResult) -> Any:
    return captioned(
        plots.bandwidth_against_m(result.fit, result.curve.m, result.chosen, pilot=result.pilot, log=result.log)
    )
