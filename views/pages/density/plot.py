"""The Density page's main plot."""

from smoothers import plots

from ...drawing.choices import line_colour
from .result import DensityResult


def figure(result: DensityResult) -> plots.Figure:
    display = result.display
    drawn = plots.density(
        result.fits,
        band=display.band,
        estimators=("classical",) * display.classical + ("reflected",) * display.reflected,
        compare=result.compared,
        zones=True,
        truth=result.model.truth if result.model else None,
        probe=display.probe,
        log=result.log,
        colour=line_colour(result),
        label="Local linear",
    )
    return plots.prepare(drawn)
