"""Every figure, described once and drawn by HoloViews: on the pages, in notebooks, in reports and for print.

Each drawing function gives a `Figure`. `plot` turns that, or a result itself, into a HoloViews object, and `save`
writes it to a file. HoloViews is loaded only when something is rendered.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from smoothers.plots import marks, palette
from smoothers.plots.averages import average, bandwidth_against_m
from smoothers.plots.axes import Axis
from smoothers.plots.bandwidths import bandwidth
from smoothers.plots.curve_diagnostics import bias_and_variance, cross_validation, pilot, residuals, significance, slope
from smoothers.plots.curves import curve, difference
from smoothers.plots.densities import density
from smoothers.plots.density_diagnostics import bandwidth_equation, boundary, density_cross_validation, pilot_curvature
from smoothers.plots.figures import MAIN_HEIGHT, SMALL_HEIGHT, Chart, Figure, Relief
from smoothers.plots.files import FORMATS, bokeh_scripts, to_bytes
from smoothers.plots.planes import Plane
from smoothers.plots.reliefs import as_plotly
from smoothers.plots.results import figure, plot, save
from smoothers.plots.studies import (
    study_colours,
    study_fits,
    study_spreads,
    study_surfaces,
    study_variance,
    study_variance_boxes,
)
from smoothers.plots.surface_diagnostics import estimated_error, pilot_bias, pilot_blocks
from smoothers.plots.surfaces import surface
from smoothers.plots.thumbnails import thumbnail
from smoothers.plots.variance import (
    LocalView,
    bandwidths_and_fit,
    both_rules,
    error_profiles,
    ingredients,
    stable_variance,
)

if TYPE_CHECKING:
    from smoothers.plots.live import Live, prepare, warm_up
    from smoothers.plots.patterns import keep_on_disk

__all__ = [
    "FORMATS", "MAIN_HEIGHT", "SMALL_HEIGHT", "Axis", "Chart", "Figure", "Live", "LocalView", "Plane", "Relief",
    "as_plotly", "average", "bandwidth", "bandwidth_against_m", "bandwidth_equation", "bandwidths_and_fit",
    "bias_and_variance", "bokeh_scripts", "both_rules", "boundary", "cross_validation", "curve", "density",
    "density_cross_validation", "difference",
    "error_profiles", "estimated_error", "figure", "ingredients", "keep_on_disk", "marks", "palette",
    "pilot", "pilot_bias", "pilot_blocks", "pilot_curvature", "plot", "prepare", "residuals", "save", "significance",
    "slope", "stable_variance", "study_colours", "study_fits", "study_spreads", "study_surfaces",
    "study_variance", "study_variance_boxes", "surface", "thumbnail", "to_bytes", "warm_up",
]  # fmt: skip
_FOR_PAGES = {"Live": "live", "prepare": "live", "warm_up": "live", "keep_on_disk": "patterns"}


def __getattr__(name: str) -> Any:
    """What only a served page needs loads on first use, since it imports Bokeh."""
    if name in _FOR_PAGES:
        return getattr(import_module(f"smoothers.plots.{_FOR_PAGES[name]}"), name)
    raise AttributeError(f"module 'smoothers.plots' has no attribute {name!r}")
