"""From the Surface page's settings to its surface and slices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import smoothers as sm
from smoothers import Array
from smoothers.regression.multivariate import supported
from smoothers.studies.regression_models import RegressionModel
from smoothers.text import plain

from ...data.datasets import Dataset
from ...drawing import plots
from ...drawing.maps import Plane
from ...widgets import text
from ...widgets.predictors import plane_settings
from ...widgets.selector import build_selector
from ..base import Settings
from ..fits import FitResult, fit_key, known_model, regression_fit


@dataclass(frozen=True, eq=False)
class Slice:
    """The fit along one predictor, through the chosen point. It is blank where there is no data."""

    x: Array
    fitted: Array
    lower: Array
    upper: Array
    truth: Array | None


@dataclass(frozen=True, kw_only=True, eq=False)
class SurfaceResult(FitResult):
    plane: Plane
    images: dict[str, Array]  # "fit"; with a known model, also "truth" and "error".
    slices: Sequence[Slice]
    footprint: Array


def compute(dataset: Dataset, settings: Settings) -> SurfaceResult:
    if len(settings["x"]) < 2:
        raise sm.DataError("A surface needs two to four predictors. Tick another, or use the Curve page for one.")
    choice = build_selector("regression", settings["selector"]) or settings["h"]
    key = fit_key(settings, choice)
    fit = dataset.remember(key, lambda: regression_fit(dataset, settings, choice))
    plane = Plane.of(fit, *plane_settings(settings), size=70 if fit.n <= 5000 else 50)
    model = known_model(dataset, fit)

    def pictures() -> dict[str, Array]:
        shown, fitted = supported(fit, plane.points), fit.predict(plane.points)
        values = {"fit": fitted}
        if model is not None:
            values |= {"truth": model.truth(plane.points), "error": fitted - model.truth(plane.points)}
        return {name: plane.image(each, shown) for name, each in values.items()}

    images = dataset.remember((key, plane.key), pictures)
    blank = (
        [] if np.isfinite(images["fit"]).any() else ["No data lies near this slice. Move the sliders under the plot."]
    )
    return SurfaceResult(
        dataset=dataset,
        settings=settings,
        identity=(dataset, key[0], plane.across, plane.up),
        sentence=_sentence(fit, plane, images["fit"], settings["selector"]["name"]),
        notes=[*blank, *fit.notes, *plots.subsample_note(fit.n, 1500)],
        fit=fit,
        choice=choice,
        plane=plane,
        images=images,
        slices=_slices(fit, plane, model),
        footprint=fit.bandwidth.at(plane.at[None]),
    )


def _slices(fit: sm.RegressionFit, plane: Plane, model: RegressionModel | None) -> list[Slice]:
    points = np.concatenate([plane.line(plane.across), plane.line(plane.up)])
    band, shown = fit.band(points), supported(fit, points)
    curves = [
        np.where(shown, values, np.nan).reshape(2, -1) for values in (fit.predict(points), band.lower, band.upper)
    ]
    truth = [None, None] if model is None else model.truth(points).reshape(2, -1)
    return [
        Slice(plane.axis(index, len(points) // 2), curves[0][k], curves[1][k], curves[2][k], truth[k])
        for k, index in enumerate((plane.across, plane.up))
    ]


def _sentence(fit: sm.RegressionFit, plane: Plane, image: Array, selector: str) -> str:
    how = text.chosen_by("regression", selector, fit.bandwidth.method)
    widths = text.bandwidths(plane.columns, fit.bandwidth.h)
    if not np.isfinite(image).any():
        return f"{fit.response} is smoothed with bandwidths of {widths} ({how})."
    where = " in this slice" if len(plane.columns) > 2 else ""
    return (
        f"With bandwidths of {widths} ({how}), {fit.response} runs from {plain(np.nanmin(image))} to "
        f"{plain(np.nanmax(image))}{where}."
    )
