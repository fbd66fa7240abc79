"""From the Stable variance page's settings to its bandwidths and fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import smoothers as sm
from smoothers import Array, Column, Selector
from smoothers.regression.local.diagnostics import Makings, makings
from smoothers.regression.multivariate import supported
from smoothers.studies.regression_models import RegressionModel

from ...data.datasets import Dataset
from ...drawing.maps import Plane
from ...widgets import text
from ...widgets.predictors import plane_settings
from ...widgets.selector import build_selector
from ..base import Settings
from ..fits import FitResult, fit_key, known_model, regression_fit


@dataclass(frozen=True, eq=False)
class Layer:
    """Bandwidths (k, d) and the function (k,) at the result's points: as estimated, or in theory."""

    h: Array
    values: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class VarianceResult(FitResult):
    plane: Plane | None  # None with one predictor, where the plots are curves.
    points: Array
    shown: np.ndarray
    makings: Makings
    estimated: Layer
    theory: Layer | None

    @property
    def columns(self) -> Sequence[Column]:
        return self.fit._sample.columns

    @property
    def axes(self) -> list[int]:
        """The predictors that are plotted."""
        return [0] if self.plane is None else [self.plane.across, self.plane.up]


def compute(dataset: Dataset, settings: Settings) -> VarianceResult:
    if not settings["x"]:
        raise sm.DataError("Tick at least one predictor.")
    choice = build_selector("regression", settings["selector"])
    assert choice is not None
    fit = regression_fit(dataset, settings, choice)
    plane = Plane.of(fit, *plane_settings(settings), size=60) if len(fit.names) > 1 else None
    points = fit.grid()[:, None] if plane is None else plane.points
    found = makings(fit, points)
    shown = np.ones(len(points), bool) if plane is None else found.has_data & supported(fit, points)
    estimated = Layer(fit.bandwidth.at(points), fit.predict(points))
    model = known_model(dataset, fit) if dataset.source.get("noise") else None
    axes = [0] if plane is None else [plane.across, plane.up]
    return VarianceResult(
        dataset=dataset,
        settings=settings,
        identity=(dataset, fit_key(settings, choice)[0], *axes),
        sentence=_sentence(fit, axes, estimated.h[shown]),
        notes=fit.notes,
        fit=fit,
        choice=choice,
        plane=plane,
        points=points,
        shown=shown,
        makings=found,
        estimated=estimated,
        theory=None if model is None else _theory(model, dataset.source["noise"], fit, choice, points),
    )


def _theory(model: RegressionModel, noise: float, fit: sm.RegressionFit, choice: Selector, points: Array) -> Layer:
    theory = sm.LocalTheory(model, fit.n, noise, fit._problem.kernel)
    return Layer(np.minimum(theory.aimed_at(choice).at(points), 1e3), model.truth(points))


def _sentence(fit: sm.RegressionFit, axes: Sequence[int], h: Array) -> str:
    if not len(h):
        return "No data lies near this slice. Move the sliders under the plot."
    spans = []
    for axis in axes:
        column = fit._sample.columns[axis]
        low, high = (text.amount(end(h[:, axis]), is_date=column.is_date) for end in (np.min, np.max))
        spans.append(f"from {low} to {high} in {column.name}")
    aim = (
        f"To even out the noise in the fit of {fit.response}"
        if fit.bandwidth.method == "vs"
        else f"For the least error in {fit.response} at each point"
    )
    return f"{aim}, the bandwidth runs {', and '.join(spans)}."
