"""The plots under the bandwidths."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import smoothers as sm
from smoothers import Array
from smoothers.regression.local import diagnostics
from smoothers.text import percent, plain

from ...drawing import maps, palette, plots
from ...widgets import text
from ...widgets.controls import stack
from ...widgets.selector import named
from ..fits import regression_fit
from .result import VarianceResult

_COMPARED = {"cv": "Global (cv)", "local-mse": "Least local error", "vs": "Variance-stabilizing"}


def standard_errors(result: VarianceResult) -> Any:
    fits = {}
    for name in _COMPARED:
        choice = result.choice if result.choice.name == name else named("regression", name)
        fits[name] = regression_fit(result.dataset, result.settings, choice)
    errors = {name: diagnostics.standard_errors(fit, result.points) for name, fit in fits.items()}
    if result.plane is None:
        curves = {_COMPARED[name]: (values, palette.selector_colour(name)) for name, values in errors.items()}
        picture = _curves(result, "Standard error of the fit", curves, log=True)
    else:
        span = maps.limits([values[result.shown] for values in errors.values()], trim=0.02)
        picture = plots.side_by_side(
            *(
                _map(result, f"Standard error: {_COMPARED[name]}", values, span, log=True)
                for name, values in errors.items()
            ),
            least=220,
        )
    return stack(text.pane(text.paragraph(_comparison(fits["cv"], result.fit))), picture)


def _comparison(fixed: sm.RegressionFit, local: sm.RegressionFit) -> str:
    before, after = (diagnostics.unevenness_at_data(fit) for fit in (fixed, local))
    errors = [diagnostics.prediction_error(fit) + 1e-12 for fit in (fixed, local)]
    change = errors[1] / errors[0] - 1
    cost = (
        "stays the same" if abs(change) < 0.005 else f"{'rises' if change > 0 else 'falls'} by {percent(abs(change))}"
    )
    verdict = "more even" if after < before else "less even"
    return (
        f"Over the data, the fit's variance differs by a factor of {plain(before, 2)} with one global bandwidth, and "
        f"of {plain(after, 2)} with this one (95th over 5th percentile): it is {verdict}. The error in predicting a "
        f"row from the others {cost}."
    )


def ingredients(result: VarianceResult) -> Any:
    found, names = result.makings, [column.name for column in result.columns]
    parts = [("Density f of the predictors", found.density, False), ("Noise variance σ²", found.noise, False)]
    parts += [(f"Curvature along {names[axis]}", found.curvatures[:, axis], True) for axis in result.axes]
    if result.plane is not None and np.isfinite(found.eta).any():
        parts += [(f"Exponent η for {names[axis]}", found.eta[:, axis], False) for axis in result.axes]
    pictures = []
    for label, values, signed in parts:
        if result.plane is None:
            pictures.append(_curves(result, label, {"": (values, palette.BLUE)}))
        else:
            # η has a pole where r = 1, which must not set the colours.
            span = maps.limits([values[result.shown]], centred=signed, trim=0.08 if "η" in label[:10] else 0.005)
            pictures.append(_map(result, label, values, span, colours=maps.DIVERGING if signed else maps.SEQUENTIAL))
    caption = "The bandwidth widens where r = σ²/f is large, and most along the direction that bends least."
    if len(parts) > 4:
        caption += " Each bandwidth is h₀ times r to the power η, in standard units; the η's add up to 1."
    return plots.captioned(plots.side_by_side(*pictures, least=290), caption)


def _map(
    result: VarianceResult,
    label: str,
    values: Array,
    span: tuple[float, float],
    *,
    log: bool = False,
    colours: Any = maps.SEQUENTIAL,
) -> Any:
    assert result.plane is not None
    heat = maps.HeatMap(result.plane, label, log=log, small=True, height=360)
    heat.show(result.plane.image(values, result.shown), span, palette=colours)
    return heat.plot


def _curves(result: VarianceResult, label: str, lines: Mapping[str, tuple[Array, str]], *, log: bool = False) -> Any:
    column = result.columns[0]
    plot = plots.new_figure(column, label, y_axis_type="log" if log else "linear")
    x = plots.on_axis(column, result.points[:, 0])
    drawn = [(name, [plot.line(x, values, color=colour, line_width=2.5)]) for name, (values, colour) in lines.items()]
    if len(drawn) > 1:
        plots.add_legend(plot, drawn)
    return plot
