"""The plots under the Lab's densities."""

from typing import Any

import numpy as np

import smoothers as sm
from smoothers import Array, Column
from smoothers.regression.local.diagnostics import unevenness
from smoothers.studies.catalogue import predictor_names
from smoothers.studies.fitted_model import FittedModel
from smoothers.text import plain

from ...drawing import maps, palette, plots
from .plot import colour_of

_PERCENTILES = {10: ("dotted", 2), 50: ("solid", 3), 90: ("dashed", 2)}


def _columns(study: sm.Study) -> list[Column]:
    """The predictors, holding the trial's points."""
    trial = study.plan.trial
    points = trial.points.reshape(len(trial.points), -1).T
    if isinstance(trial.model, FittedModel):
        return [
            Column(c.name, values, c.is_date) for c, values in zip(trial.model.fit._sample.columns, points, strict=True)
        ]
    return [Column(name, values) for name, values in zip(predictor_names(trial.d), points, strict=True)]


def fits(study: sm.Study) -> Any:
    trial, columns, figures = study.plan.trial, _columns(study), []
    x = np.linspace(columns[0].values.min(), columns[0].values.max(), 201)
    line = np.column_stack([x, *(np.full(len(x), np.quantile(c.values, 0.4)) for c in columns[1:])])
    density, shown = trial.family == "density", plots.on_axis(columns[0], x)
    response = trial.model.fit.response if isinstance(trial.model, FittedModel) else "Density" if density else "y"
    for label in study.plan.choices:
        plot, entries = plots.new_figure(columns[0], response, toolbar_location=None), []
        truth = plot.line(
            shown, trial.model.truth(x if density else line), color=palette.TRUTH, line_width=5, alpha=0.5
        )
        for percentile, (dash, width) in _PERCENTILES.items():
            if (fit := study.fit_at(label, percentile / 100)) is not None:
                values = fit.pdf(x) if density else fit.predict(line)
                drawn = plot.line(shown, values, color=colour_of(label), line_dash=dash, line_width=width)
                entries.append((f"{percentile}th", [drawn]))
        plots.add_legend(plot, [*entries, ("Truth", [truth])])
        figures.append(plots.captioned(plot, label))
    held = " Other predictors are held at their 40th percentiles." * (trial.d > 1)
    caption = f"The fits to the samples that gave the 10th, 50th and 90th percentiles of h.{held}"
    return plots.captioned(plots.side_by_side(*figures, least=300), caption)


def pointwise_variance(study: sm.Study) -> Any:
    """For a named model with two predictors, whose points form a square lattice."""
    columns = _columns(study)
    lower, upper = np.array([[c.values.min(), c.values.max()] for c in columns]).T
    plane = maps.Plane(columns, lower, upper, 0, 1, lower, round(len(columns[0].values) ** 0.5))
    order = np.lexsort([c.values for c in columns])
    variances: dict[str, Array] = {label: study.pointwise_variance(label)[1][order] for label in study.plan.choices}
    span, figures = maps.limits(list(variances.values()), trim=0.02), []
    for label, values in variances.items():
        heat = maps.HeatMap(plane, f"Variance with {label}", log=True, small=True, height=380)
        heat.show(plane.image(values), span)
        spread = f"95th over 5th percentile: {plain(unevenness(values))}" if np.isfinite(values).all() else ""
        figures.append(plots.captioned(heat.plot, spread))
    caption = "The variance of the fit from sample to sample, on one colour scale."
    return plots.captioned(plots.side_by_side(*figures, least=280), caption)
