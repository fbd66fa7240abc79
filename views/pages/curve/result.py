"""From the Curve page's settings to its fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers import Array, Column, Selector, Step
from smoothers.regression import diagnostics
from smoothers.studies.regression_models import RegressionModel
from smoothers.text import count, plain

from ...data.datasets import Dataset
from ...drawing import plots
from ...sharing import snippet
from ...widgets import text
from ...widgets.selector import build_selector, named
from ..base import Result, Settings
from ..fits import known_model, regression_call, regression_fit
from ..groups import Group, for_each_group

DEGREES = {"0: constant": 0, "1: linear": 1, "2: quadratic": 2, "3: cubic": 3}


@dataclass(frozen=True, eq=False)
class Curve:
    """One group's fit on its grid."""

    group: Group
    fit: sm.RegressionFit
    grid: Array
    fitted: Array
    band: sm.Band | None
    overlays: dict[str, Array]


@dataclass(frozen=True, kw_only=True, eq=False)
class CurveResult(Result):
    x: Column
    y: Column
    curves: Sequence[Curve]
    choice: Selector | float
    model: RegressionModel | None  # The truth, where these columns have one.
    span: tuple[float, float]
    probe: dict[str, Array]

    @property
    def fit(self) -> sm.RegressionFit:
        """The fit that the slider and the diagnostics describe: the first group's."""
        return self.curves[0].fit

    def steps(self) -> Sequence[Step]:
        return [*self.curves[0].group.steps(), *self.fit.bandwidth.explanation]

    def frame(self) -> pd.DataFrame:
        return snippet.stacked(
            {curve.group.value: curve.fit.to_frame() for curve in self.curves}, self.settings["split"]
        )

    def code(self) -> str:
        call, values = regression_call(self.settings, self.choice), [curve.group.value for curve in self.curves]
        return snippet.estimate(call, "fit.to_frame()", self.settings["split"], values)


def compute(dataset: Dataset, settings: Settings) -> CurveResult:
    choice = build_selector("regression", settings["selector"]) or settings["h"]
    x, y = (dataset.column(settings[axis], settings["log"]) for axis in "xy")
    split, remarks = settings["split"], []

    def smooth(group: Group) -> Curve:
        fit = regression_fit(dataset, settings, choice, group)
        grid, overlays = fit.grid(), {}
        for name in settings["compare"]:
            try:
                overlays[name] = regression_fit(dataset, settings, named("regression", name), group).predict(grid)
            except sm.DataError as error:
                remarks.append(group.says(error))
        band = None if settings["band"] == "none" else fit.band(grid, simultaneous=settings["band"] == "simultaneous")
        remarks.extend(map(group.says, fit.notes))
        return Curve(group, fit, grid, fit.predict(grid), band, overlays)

    curves, notes = for_each_group(dataset, split, settings["selector"]["name"], smooth)
    return CurveResult(
        dataset=dataset,
        settings=settings,
        identity=(dataset.identity, x.name, y.name, split, len(curves)),
        sentence=_sentence(x, y, curves, settings["selector"]["name"]),
        notes=notes + remarks + plots.subsample_note(len(x.values)),
        x=x,
        y=y,
        curves=curves,
        choice=choice,
        model=known_model(dataset, curves[0].fit),
        span=diagnostics.bandwidth_range(curves[0].fit),
        probe=_probe(curves[0]) if settings["probe"] else {},
    )


def selector_bandwidths(result: CurveResult, names: Sequence[str]) -> dict[str, float]:
    """Where each of these selectors falls for the first group. The one in use keeps its options."""
    chosen = {}
    for name in names:
        choice = result.choice if getattr(result.choice, "name", "") == name else named("regression", name)
        try:
            chosen[name] = regression_fit(result.dataset, result.settings, choice, result.curves[0].group).bandwidth.h
        except sm.DataError:
            continue  # It has no answer for this data; choosing it shows why.
    return chosen


def _probe(curve: Curve) -> dict[str, Array]:
    fit, grid = curve.fit, curve.grid
    coefficients = {f"c{order}": values for order, values in enumerate(diagnostics.local_polynomials(fit, grid))}
    power = np.full(len(grid), float(fit._problem.kernel.power))
    return {"x": grid, "h": fit.bandwidth.at(grid)[:, 0], "power": power, **coefficients}


def _sentence(x: Column, y: Column, curves: Sequence[Curve], selector: str) -> str:
    def width(curve: Curve) -> str:
        return text.amount(curve.fit.bandwidth.h, is_date=x.is_date)

    first = curves[0]
    how = text.chosen_by("regression", selector, first.fit.bandwidth.method)
    if first.group.label:
        each = "; ".join(f"{width(curve)} for {curve.group.label}" for curve in curves)
        return f"{y.name} is smoothed over {x.name} in {count(len(curves), 'group')}, with bandwidths of {each}."
    low, high = (
        f"({plain(first.fitted[at])}) at {text.position(x, first.grid[at], first.grid[-1] - first.grid[0])}"
        for at in (first.fitted.argmin(), first.fitted.argmax())
    )
    smoothed = f"Smoothed over {x.name} with a bandwidth of {width(first)} ({how})"
    return f"{smoothed}, {y.name} is lowest {low} and highest {high}."
