"""The plots under the density."""

from collections.abc import Callable
from functools import partial
from typing import Any

from smoothers import density, plots

from ...drawing.canvas import captioned, under
from ...drawing.choices import line_colour, of_first_group
from ...widgets import text
from .result import DensityResult


def tabs(result: DensityResult) -> dict[str, Callable[[Any], Any]]:
    method = result.fit.bandwidth.method
    truth = result.model.truth if result.model else None
    rivals = {
        label: fits[result.fitted.label] for label, fits in result.compared.items() if result.fitted.label in fits
    }
    figures: dict[str, tuple[Callable[..., plots.Figure], bool]] = {
        "At the boundary": (
            partial(plots.boundary, compare=rivals, truth=truth, colour=line_colour(result)),
            result.fit.bounds != (None, None),
        ),
        "Pilot curvature": (plots.pilot_curvature, method == "cheng"),
        "The equation": (plots.bandwidth_equation, method in ("cheng", "sj")),
        "Cross-validation": (plots.density_cross_validation, method == "lscv"),
        "Bandwidth h(x)": (_local_bandwidth, result.fit.bandwidth.local is not None),
    }
    offered: dict[str, Callable[[Any], Any]] = {
        title: partial(_drawn, draw) for title, (draw, applies) in figures.items() if applies
    }
    return offered | {"Bandwidth table": _bandwidths}


def _drawn(draw: Callable[..., plots.Figure], result: DensityResult) -> Any:
    figure = draw(result.fit, log=result.log)
    return captioned(figure, of_first_group(result, figure.caption))


def _local_bandwidth(fit: density.DensityFit, log: Any) -> plots.Figure:
    return plots.bandwidth(fit.bandwidth, log=log)


def _bandwidths(result: DensityResult) -> Any:
    table = density.bandwidth_table(result.fit)
    shown = table.drop(columns="note").rename(columns=lambda name: name if name == "sj" else name.capitalize())
    notes = [f"{row.adjustment}: {row.note}" for row in table.itertuples() if row.note]
    caption = "Cheng's bandwidth for each stage and each treatment of the boundary, beside Sheather and Jones's."
    return under(of_first_group(result, caption), text.pane(text.table(shown) + "<br>" + text.note_list(notes)))
