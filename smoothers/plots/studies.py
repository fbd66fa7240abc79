"""A study's results: how its bandwidths and errors are spread, its typical fits, and the variance of its fits."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.text import plain
from smoothers.density import fit_density
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, padded
from smoothers.plots.contours import colour_scale, contours, room_in
from smoothers.plots.figures import Chart, Figure, Relief, even_width
from smoothers.regression import unevenness
from smoothers.studies import Study

_FEWEST = 8  # Replications before a density is drawn.
_TYPICAL = {  # By the share of the samples that gave a narrower bandwidth: a label, a dash and a width.
    0.5: ("At the median h", "solid", 3),
    0.1: ("Narrow: 10th percentile", "dotted", 2),
    0.9: ("Wide: 90th percentile", "dashed", 2),
}
_MOST_BOXES = 21
_LATTICE = 51  # Odd, so that the middle, where a fit may have a spike, is on it.


def study_colours(study: Study) -> dict[str, str]:
    """A colour for each of a study's labels. Variants of one selector get different ones."""
    names = [getattr(choice, "name", choice) for choice in study.plan.choices.values()]
    colours = palette.distinct(name if isinstance(name, str) else "manual" for name in names)
    return dict(zip(study.plan.choices, colours, strict=True))


def _spread(logs: Array) -> tuple[Array, Array]:
    """The density of some logarithms; nothing while they are too few, or all the same."""
    if len(logs) < _FEWEST or np.ptp(logs) < 1e-9:
        return np.empty(0), np.empty(0)
    try:
        fit = fit_density(logs, "sj", bounds=None)
    except DataError:
        return np.empty(0), np.empty(0)
    lower, upper = np.quantile(logs, (0.003, 0.997))
    x = np.linspace(lower - 3 * fit.bandwidth.h, upper + 3 * fit.bandwidth.h, 160)
    return x, fit.pdf(x)


def study_spreads(study: Study) -> Figure:
    """For each selector, the density over the samples of its bandwidth against the optimum, and of its error."""
    trial, colours, charts = study.plan.trial, study_colours(study), list[Chart]()
    frame = study.to_frame() if study.done else None
    titles = {f"ratio{axis + 1}": f"h over the optimal h, for x{axis + 1}" for axis in range(trial.d)}
    titles = ({"ratio": "h over the optimal h"} if trial.d == 1 else titles) | {"error": trial.error_words}
    for name, title in titles.items():
        layers = [] if name == "error" else [marks.upright(0, palette.TRUTH, label="The optimum")]
        if not charts:
            for words, h in trial.other_optima.items():
                label = words[0].upper() + words[1:]
                layers.append(marks.upright(np.log10(h[0] / trial.optimum[0]), palette.TRUTH, "dotted", label=label))
        for index, (label, colour) in enumerate(colours.items()):
            values = np.empty(0) if frame is None else frame[name][frame.selector == label].to_numpy()
            x, y = _spread(np.log10(values[values > 0]))
            layers.append(marks.band(x, 0, y, colour, 0.1))
            layers.append(marks.line(x, y, colour, size=3, label=label, name=f"lab-{name}-{index}"))
        places = np.concatenate([mark.data["x"] for mark in layers] or [[]])
        limits = padded(places.min(), places.max()) if len(places) and np.ptp(places) else (-0.5, 0.5)
        top = max([mark.data["y"].max(initial=0) for mark in layers if mark.kind == "line"], default=0) or 1.0
        x_axis, y_axis = Axis(title, limits, "log", logged=True), Axis("Density, per power of ten", (0, 1.15 * top))
        width = 420 if trial.d == 1 and not charts else 400 if len(titles) == 4 else 280
        charts.append(Chart(x_axis, y_axis, layers, height=390 if trial.d < 3 else 240, width=width))
    return Figure.of(*charts)


def _columns(study: Study) -> list[Column]:
    """The predictors, holding the points at which the study takes its errors."""
    trial = study.plan.trial
    points = trial.points.reshape(len(trial.points), -1).T
    if own := getattr(trial.model, "fit", None):
        return [replace(c, values=values, index=None) for c, values in zip(own.rows.columns, points, strict=False)]
    return [Column("x" + str(axis + 1) * (trial.d > 1), values) for axis, values in enumerate(points)]


def study_fits(study: Study) -> Figure:
    """For each selector, the fits to the samples that gave the 10th, 50th and 90th percentiles of its bandwidth."""
    trial, columns, drawn = study.plan.trial, _columns(study), {}
    x = np.linspace(columns[0].values.min(), columns[0].values.max(), 201)
    line = np.column_stack([x, *(np.full(len(x), np.quantile(c.values, 0.4)) for c in columns[1:])])
    is_density, own = trial.family == "density", getattr(trial.model, "fit", None)
    truth = marks.line(x, trial.model.truth(x if is_density else line), palette.TRUTH, size=5, alpha=0.5, label="Truth")
    for label, colour in study_colours(study).items():
        drawn[label] = [truth]
        for share, (words, dash, size) in _TYPICAL.items():
            if (fit := study.fit_at(label, share)) is not None:
                values = fit.pdf(x) if is_density else fit.predict(line)
                drawn[label].append(marks.line(x, values, colour, dash=dash, size=size, label=words))
    across = Axis.of(columns[0], padded(x[0], x[-1], 0.02))
    response = own.response if own else "Density" if is_density else "y"
    up = Axis.around(response, *(mark.data["y"] for layers in drawn.values() for mark in layers))
    caption = "The fits to the samples that gave the 10th, 50th and 90th percentiles of h."
    caption += " Other predictors are held at their 40th percentiles." * (trial.d > 1)
    width = even_width(len(drawn))
    return Figure.of(*(Chart(across, up, each, label, width=width) for label, each in drawn.items()), caption=caption)


def _variances(study: Study) -> tuple[Array, Array, dict[str, Array]]:
    """The axes of a study's square lattice, and each selector's variances as rows and columns."""
    columns = _columns(study)
    x, y = np.unique(columns[0].values), np.unique(columns[-1].values)
    if len(columns) != 2 or len(x) * len(y) != len(columns[0].values):
        raise DataError("The variance is mapped only for a named model with two predictors.")
    order = np.lexsort([column.values for column in columns])
    return x, y, {label: study.pointwise_variance(label)[1][order].reshape(len(y), -1) for label in study.plan.choices}


def study_variance(study: Study) -> Figure:
    """For each selector, a map of the variance of the fit from sample to sample. The model has two predictors."""
    x, y, variances = _variances(study)
    scale, charts = colour_scale("Variance", list(variances.values()), log=True, trim=0.02), []
    across, up, width = Axis("x1", (x[0], x[-1])), Axis("x2", (y[0], y[-1])), even_width(len(variances))
    for label, values in variances.items():
        spread = f": varies {plain(unevenness(values), 2)}-fold" if np.isfinite(values).all() else ""
        layers = contours(x, y, values, scale, room=room_in(width, 350))
        charts.append(Chart(across, up, layers, label + spread, 350, width, scale, grid=False))
    caption = "The variance of the fit from sample to sample. Each title gives its 95th over its 5th percentile."
    return Figure.of(*charts, caption=caption)


def study_variance_boxes(study: Study) -> Figure:
    """Nishida and Kanazawa's Figures 3 and 4: at each x1, a box plot of the fit's variance over x2."""
    x, _, variances = _variances(study)
    step = -(-len(x) // _MOST_BOXES)
    some = np.arange((len(x) - 1) % step // 2, len(x), step)
    x, half, charts = x[some], 0.3 * np.ptp(x) / len(some), []
    across, up = Axis.around("x1", x), Axis.around("Variance of the fit", *variances.values(), log=True)
    for (label, values), colour in zip(variances.items(), study_colours(study).values(), strict=True):
        least, lower, median, upper, most = np.quantile(values[:, some], (0, 0.25, 0.5, 0.75, 1), axis=0)
        layers = [
            marks.segments(np.r_[x, x], np.r_[least, upper], np.r_[x, x], np.r_[lower, most], colour, size=1),
            marks.boxes(x - half, lower, x + half, upper, colour, 0.3, size=1),
            marks.segments(x - half, median, x + half, median, colour, size=2.5),
        ]
        charts.append(Chart(across, up, layers, label, width=even_width(len(variances))))
    caption = "At each x1, the range, quartiles and median over x2 of the fit's variance. Level boxes mean it is even."
    return Figure.of(*charts, caption=caption)


def study_surfaces(study: Study) -> Figure:
    """The true surface of a named model with two predictors, and each selector's fit to one sample, on one scale."""
    model, sample = study.plan.trial.model, study.plan.sample(0)
    if model.d != 2 or not hasattr(model, "design"):
        raise DataError("Surfaces are drawn only for a named model with two predictors.")
    x = np.linspace(model.design.lower, model.design.upper, _LATTICE)
    points = np.column_stack([each.ravel() for each in np.meshgrid(x, x)])
    surfaces = [("The truth", model.truth(points))]
    for label in study.plan.choices:
        with suppress(DataError):  # The study's notes say why it failed.
            surfaces.append((label, study.plan.fit(sample, label).predict(points)))
    heights = [values.reshape(_LATTICE, -1) for _, values in surfaces]
    scale, up = colour_scale("y", heights), Axis.around("y", *heights)
    axes, titles = (Axis("x1", (x[0], x[-1])), Axis("x2", (x[0], x[-1]))), [title for title, _ in surfaces]
    width = even_width(len(titles))
    return Figure(
        [
            [Chart(*axes, contours(x, x, z, scale, room=room_in(width, 310)), title, 310, width, scale, grid=False)]
            for title, z in zip(titles, heights, strict=True)
        ],
        reliefs=[Relief(*axes, up, x, x, z, title) for title, z in zip(titles, heights, strict=True)],
        caption="The true surface, and each selector's fit to the first sample.",
    )
