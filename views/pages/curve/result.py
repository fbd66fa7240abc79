"""From the Curve page's settings to its fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers.core.compiled import Array
from smoothers.core.inputs import Column
from smoothers.core.results import Step
from smoothers.core.selectors import Selector
from smoothers.core.text import count, plain
from smoothers.regression import diagnostics
from smoothers.studies.regression_models import RegressionModel
from views import palette, plots, text
from views.datasets import Dataset, group_label
from views.pages.base import Result, Settings
from views.sharing import snippet
from views.widgets.selector import build_selector

DEGREES = {"0: constant": 0, "1: linear": 1, "2: quadratic": 2, "3: cubic": 3}


@dataclass(frozen=True, eq=False)
class Curve:
    """One group's fit on its grid. Without a split there is one group, None."""

    group: Any
    label: str
    colour: str
    rows: Any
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
        lead = [Step(f"Each group has its own bandwidth. These steps are for {self.curves[0].label}.")]
        return [*lead[: len(self.curves) > 1], *self.fit.bandwidth.explanation]

    def frame(self) -> pd.DataFrame:
        return snippet.stacked({curve.group: curve.fit.to_frame() for curve in self.curves}, self.settings["split"])

    def code(self) -> str:
        settings = dict(self.settings)
        x, y = (snippet.column(settings[axis], settings["log"]) for axis in "xy")
        options = snippet.keywords(settings, kernel="gaussian", degree=1)
        call = f"sm.fit_regression({x}, {y}, bandwidth={snippet.bandwidth(self.choice)}{options})"
        return snippet.estimate(call, "fit.to_frame()", settings["split"], [curve.group for curve in self.curves])


def fit_for(dataset: Dataset, settings: Settings, group: Any, choice: Selector | float) -> sm.RegressionFit:
    """A fit to one group. The binned sample is shared by all of them, and a selector's fit is remembered."""
    columns = ("curve", settings["x"], settings["y"], tuple(settings["log"]), settings["split"], group)

    def prepare() -> sm.RegressionFit:
        rows = dataset.groups(settings["split"])[group]
        x, y = (dataset.series(settings[axis], settings["log"]).iloc[rows] for axis in "xy")
        return sm.fit_regression(x, y, 1.0)

    def fit() -> sm.RegressionFit:
        return dataset.remember(columns, prepare).refit(choice, kernel=settings["kernel"], degree=settings["degree"])

    if isinstance(choice, Selector):
        return dataset.remember((*columns, choice, settings["kernel"], settings["degree"]), fit)
    return fit()


def compute(dataset: Dataset, settings: Settings) -> CurveResult:
    if settings["x"] == settings["y"]:
        raise sm.DataError(f"'{settings['x']}' is both x and y. Choose two different columns.")
    choice = build_selector("regression", settings["selector"]) or settings["h"]
    x, y, split = (
        dataset.column(settings["x"], settings["log"]),
        dataset.column(settings["y"], settings["log"]),
        settings["split"],
    )
    curves, notes = [], dataset.split_notes(split)
    for index, (group, rows) in enumerate(dataset.groups(split).items()):
        label = group_label(split, group)
        prefix = f"{label}: " if split else ""
        try:
            fit = fit_for(dataset, settings, group, choice)
        except sm.DataError as error:
            if split is None:
                raise
            notes.append(f"{prefix}no fit. {error}")
            continue
        grid, overlays = fit.grid(), {}
        for name in settings["compare"]:
            try:
                overlays[name] = fit_for(dataset, settings, group, _named(name)).predict(grid)
            except sm.DataError as error:
                notes.append(f"{prefix}{error}")
        band = None if settings["band"] == "none" else fit.band(grid, simultaneous=settings["band"] == "simultaneous")
        colour = palette.GROUPS[index] if split else palette.selector_colour(settings["selector"]["name"])
        curves.append(Curve(group, label, colour, rows, fit, grid, fit.predict(grid), band, overlays))
        notes += [prefix + note for note in fit.notes]
    if not curves:
        raise sm.DataError(f"No group of '{split}' can be smoothed. {notes[-1]}")
    model = dataset.model if isinstance(dataset.model, RegressionModel) and (x.name, y.name) == ("x", "y") else None
    return CurveResult(
        dataset=dataset,
        settings=settings,
        identity=(
            model or dataset,
            dataset.source.get("n"),
            dataset.source.get("noise"),
            x.name,
            y.name,
            split,
            len(curves),
        ),
        sentence=_sentence(x, y, curves, settings["selector"]["name"]),
        notes=notes + plots.subsample_note(len(x.values)),
        x=x,
        y=y,
        curves=curves,
        choice=choice,
        model=model,
        span=diagnostics.bandwidth_range(curves[0].fit),
        probe=_probe(curves[0]) if settings["probe"] else {},
    )


def selector_bandwidths(result: CurveResult, names: Sequence[str]) -> dict[str, float]:
    """Where each of these selectors falls for the first group. The one in use keeps its options."""
    chosen = {}
    for name in names:
        choice = result.choice if getattr(result.choice, "name", "") == name else _named(name)
        try:
            chosen[name] = fit_for(result.dataset, result.settings, result.curves[0].group, choice).bandwidth.h
        except sm.DataError:
            continue  # It has no answer for this data; choosing it shows why.
    return chosen


def _named(name: str) -> Selector:
    selector = build_selector("regression", {"name": name})
    assert selector is not None
    return selector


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
    if first.label:
        each = "; ".join(f"{width(curve)} for {curve.label}" for curve in curves)
        return f"{y.name} is smoothed over {x.name} in {count(len(curves), 'group')}, with bandwidths of {each}."
    low, high = (
        f"({plain(first.fitted[at])}) at {text.position(x, first.grid[at], first.grid[-1] - first.grid[0])}"
        for at in (first.fitted.argmin(), first.fitted.argmax())
    )
    return f"Smoothed over {x.name} with a bandwidth of {width(first)} ({how}), {y.name} is lowest {low} and highest {high}."
