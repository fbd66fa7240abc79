"""From any result to its figure, to HoloViews, or to a file."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from smoothers.analysis import Difference, Fitted
from smoothers.averages import Average
from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth
from smoothers.density import DensityFit
from smoothers.plots import averages, bandwidths, curves, densities, studies, surfaces
from smoothers.plots.axes import Axis
from smoothers.plots.composing import composable
from smoothers.plots.figures import Figure
from smoothers.plots.files import to_bytes
from smoothers.plots.scatter import widest
from smoothers.regression import RegressionFit
from smoothers.studies import Study

_DRAWERS: dict[type, Callable[..., Figure]] = {
    DensityFit: densities.density,
    Average: averages.average,
    Bandwidth: bandwidths.bandwidth,
    Difference: curves.difference,
    Study: studies.study_spreads,
}


def figure(result: Any, **options: Any) -> Figure:
    """The `Figure` of a result, or of a mapping from groups' labels to results.

    The ``options`` are those of `curve`, `surface`, `density`, `average` or `bandwidth`, whichever suits the result.
    """
    if isinstance(result, Figure) and not options:
        return result
    if isinstance(result, Fitted):
        return figure(result.fits if len(result.fits) > 1 else result.fit, **{"log": result.log} | options)
    first = next(iter(result.values()), None) if isinstance(result, Mapping) else result
    if isinstance(first, RegressionFit) and len(first.names) == 1:
        return curves.curve(result, **options)
    if isinstance(result, Mapping) and result and not isinstance(first, DensityFit):
        if isinstance(first, RegressionFit) and "limits" not in options:  # One colour must mean one value.
            heights = [surfaces.surface(fit, **options).reliefs[0].heights for fit in result.values()]
            options["limits"] = Axis.around("", *heights, margin=0).limits
        return _side_by_side({str(label): figure(each, **options) for label, each in result.items()})
    if isinstance(first, RegressionFit):
        return surfaces.surface(result, **options)
    for kind, draw in _DRAWERS.items():
        if isinstance(first, kind):
            return draw(result, **options)
    raise DataError(f"A {type(first).__name__} has no figure. Plot a fit, an average, a bandwidth or a study.")


def _side_by_side(figures: Mapping[str, Figure]) -> Figure:
    """Groups that cannot share a chart get one each, under their labels and on the same axes."""
    charts = {label: each.charts[0] for label, each in figures.items()}
    x, y = _joined([chart.x for chart in charts.values()]), _joined([chart.y for chart in charts.values()])
    titles = {label: f"{label}. {chart.title}" if chart.title else label for label, chart in charts.items()}
    common = [note for note in next(iter(figures.values())).notes if all(note in f.notes for f in figures.values())]
    own = [n.reworded(f"{label}: {n}") for label, each in figures.items() for n in each.notes if n not in common]
    # Contour labels were spaced for a map of full size, and would now collide.
    bare = {label: [mark for mark in chart.marks if mark.kind != "words"] for label, chart in charts.items()}
    return Figure(
        [
            [replace(chart, x=x, y=y, marks=bare[label], title=titles[label], width=400)]
            for label, chart in charts.items()
        ],
        common + own,
        [replace(each.reliefs[0], x=x, y=y, title=titles[label]) for label, each in figures.items() if each.reliefs],
        bandwidths=[chosen for each in figures.values() for chosen in each.bandwidths],
    )


def _joined(axes: Sequence[Axis]) -> Axis:
    return replace(axes[0], limits=widest([axis.limits for axis in axes]))


def plot(result: Any, *, backend: str | None = None, **options: Any) -> Any:
    """A result, or a `Figure`, as a HoloViews object. It composes with ``*`` and ``+``, and shows in a notebook.

    Args:
        backend: "bokeh", "matplotlib", or "plotly" for a surface that turns. It becomes HoloViews' current one. By
            default it is Bokeh, unless you have turned HoloViews to Matplotlib.
        options: As for `figure`.

    >>> import smoothers as sm
    >>> crash = sm.load_example("motorcycle")
    >>> fit = sm.fit_regression(crash.time_ms, crash.acceleration_g, "dpi")
    >>> both = fit.plot() * fit.refit("rot").plot(rows=False, band=None, label="Rule of thumb")
    >>> [layer.label for layer in both.Curve]
    ['Fit (dpi)', 'Rule of thumb']
    """
    return composable(figure(result, **_named(result) | options), backend)


def _named(result: Any) -> dict[str, str]:
    """A line's label names the selector that was asked for, so that an overlay's legend tells two fits apart."""
    fit = result.fit if isinstance(result, Fitted) and len(result.fits) == 1 else result
    if not isinstance(fit, DensityFit) and not (isinstance(fit, RegressionFit) and len(fit.names) == 1):
        return {}
    name, noun = fit.bandwidth.asked or fit.bandwidth.method, "Estimate" if isinstance(fit, DensityFit) else "Fit"
    return {} if name in ("auto", "manual") else {"label": f"{noun} ({name})"}


def save(
    result: Any,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    **options: Any,
) -> None:
    """Write a result's figure, or a `Figure`, to a file: SVG, PDF, PNG at 300 dpi, or HTML that opens offline.

    The file's suffix gives the format. No browser is needed, and all labels are written as they are, as text.

    Args:
        title: A title over the figure. ``xlabel`` and ``ylabel`` replace the axes' own labels.
        options: As for `figure`.

    Raises:
        DataError: The suffix is not one of `FORMATS`, or the file cannot be written.
    """
    file = Path(path)
    content = to_bytes(figure(result, **options).relabelled(title, xlabel, ylabel), file.suffix[1:].lower())
    try:
        file.write_bytes(content)
    except OSError as error:
        raise DataError(f"'{file}' could not be written: {error.strerror}.") from error
