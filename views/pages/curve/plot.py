"""The Curve page's main plot."""

from smoothers import plots

from ...drawing.choices import line_colour
from .result import CurveResult


def figure(result: CurveResult) -> plots.Figure:
    display = result.display
    drawn = plots.curve(
        result.fits,
        band=None if display.band == "none" else display.band,
        prediction=display.prediction and result.fit.outcome != "binary",
        bandwidth=result.difference is None,
        compare=result.compared,
        difference=result.difference,
        truth=result.model.truth if result.model else None,
        probe=display.probe,
        read_new_rows=True,
        log=result.log,
        colour=line_colour(result),
    )
    return plots.prepare(drawn)
