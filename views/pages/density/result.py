"""From the Density page's settings to its estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers import Array, Selector, Step, density
from smoothers.core.inputs import Column, as_column
from smoothers.studies.density_models import DensityModel
from smoothers.text import count, plain

from ...data.datasets import Dataset
from ...sharing import snippet
from ...widgets import text
from ...widgets.selector import build_selector, named
from ..base import Result, Settings
from ..groups import Group, for_each_group

RIVALS = ("classical", "reflected")


def floats(values: Any) -> Array:
    """The library's numbers or dates as floats, with dates in days."""
    return as_column(np.asarray(values), "x").values


@dataclass(frozen=True, eq=False)
class Bars:
    """What is drawn of the data itself, which no bandwidth changes."""

    edges: Array
    heights: Array
    outside: int
    rug: Array


@dataclass(frozen=True, eq=False)
class Estimate:
    group: Group
    fit: sm.DensityFit
    grid: Array
    pdf: Array
    band: sm.Band | None
    rivals: dict[str, tuple[Array, Array]]
    bars: Bars


@dataclass(frozen=True, kw_only=True, eq=False)
class DensityResult(Result):
    x: Column
    estimates: Sequence[Estimate]
    choice: Selector | float
    model: DensityModel | None
    zones: Array

    @property
    def fit(self) -> sm.DensityFit:
        """The fit that the slider and the diagnostics describe: the first group's."""
        return self.estimates[0].fit

    @property
    def span(self) -> tuple[float, float]:
        """The bandwidths worth trying."""
        width = float(np.ptp(self.estimates[0].bars.edges)) * self.fit.kernel.width
        return width / 500, width / 2

    def steps(self) -> Sequence[Step]:
        return [*self.estimates[0].group.steps(), *self.fit.bandwidth.explanation]

    def frame(self) -> pd.DataFrame:
        return snippet.stacked(
            {each.group.value: each.fit.to_frame() for each in self.estimates}, self.settings["split"]
        )

    def code(self) -> str:
        settings = self.settings
        options = snippet.keywords({**settings, "bounds": _bounds(settings)}, bounds="auto", kernel="gaussian")
        x = snippet.column(settings["x"], settings["log"])
        call = f"sm.fit_density({x}, bandwidth={snippet.bandwidth(self.choice)}{options})"
        return snippet.estimate(
            call, "fit.to_frame()", settings["split"], [each.group.value for each in self.estimates]
        )


def _bounds(settings: Settings) -> Any:
    return {"auto": "auto", "none": None, "given": (settings["lower"], settings["upper"])}[settings["bounds"]]


def _prepared(dataset: Dataset, settings: Settings, group: Group) -> tuple[sm.DensityFit, Bars]:
    """A first fit, whose binned sample every later one shares, and the histogram."""

    def prepare() -> tuple[sm.DensityFit, Bars]:
        fit = sm.fit_density(
            dataset.series(settings["x"], settings["log"]).iloc[group.rows], "silverman", _bounds(settings)
        )
        bars = density.histogram(fit)
        return fit, Bars(floats(bars.edges), bars.heights, bars.outside, floats(density.rug(fit)))

    key = ("density", settings["x"], tuple(settings["log"]), settings["split"], group.value, _bounds(settings))
    return dataset.remember(key, prepare)


def compute(dataset: Dataset, settings: Settings) -> DensityResult:
    choice = build_selector("density", settings["selector"]) or settings["h"]
    x, remarks = dataset.column(settings["x"], settings["log"]), list[str]()

    def estimate(group: Group) -> Estimate:
        first, bars = _prepared(dataset, settings, group)
        fit = first.refit(choice, kernel=settings["kernel"])
        grid, rivals = floats(fit.grid()), {}
        for name in RIVALS:
            if settings[name] and fit.bounds != (None, None):
                rival = fit.refit(estimator=name)
                rivals[name] = (points := floats(rival.grid())), rival.pdf(points)
        remarks.extend(map(group.says, fit.notes))
        if bars.outside:
            remarks.append(
                group.says(f"The plot opens on the bulk of the data. Zoom out for {count(bars.outside, 'far value')}.")
            )
        return Estimate(group, fit, grid, fit.pdf(grid), fit.band(grid) if settings["band"] else None, rivals, bars)

    estimates, notes = for_each_group(dataset, settings["split"], settings["selector"]["name"], estimate)
    zones = [] if settings["split"] else density.boundary_zones(estimates[0].fit)
    return DensityResult(
        dataset=dataset,
        settings=settings,
        identity=(dataset, x.name, settings["split"], len(estimates), _bounds(settings)),
        sentence=_sentence(x, estimates, settings["selector"]["name"]),
        notes=notes + remarks,
        x=x,
        estimates=estimates,
        choice=choice,
        model=dataset.model if isinstance(dataset.model, DensityModel) and x.name == "x" else None,
        zones=floats(np.ravel(zones)).reshape(-1, 2),
    )


def selector_bandwidths(result: DensityResult, names: Sequence[str]) -> dict[str, float]:
    """Where each of these selectors falls for the first group. The one in use keeps its options."""
    chosen, fit = {}, result.fit
    for name in names:
        if getattr(result.choice, "name", "") == name:
            chosen[name] = fit.bandwidth.h
            continue
        try:
            key = (fit.sample, name, fit.kernel)
            chosen[name] = result.dataset.remember(key, lambda name=name: fit.refit(named("density", name)).bandwidth.h)  # type: ignore[misc]
        except sm.DataError:
            continue  # It has no answer for this data; choosing it shows why.
    return chosen


def _sentence(x: Column, estimates: Sequence[Estimate], selector: str) -> str:
    first = estimates[0]
    widths = [text.amount(each.fit.bandwidth.h, is_date=x.is_date) for each in estimates]
    if first.group.label:
        listed = "; ".join(f"{width} for {each.group.label}" for width, each in zip(widths, estimates, strict=True))
        return f"The density of {x.name} in {count(len(estimates), 'group')}, with bandwidths of {listed}."
    top, span = int(first.pdf.argmax()), float(np.ptp(first.bars.edges))
    how = text.chosen_by("density", selector, first.fit.bandwidth.method)
    sentence = (
        f"With a bandwidth of {widths[0]} ({how}), the density of {x.name} is highest ({plain(first.pdf[top])}) "
        f"at {text.position(x, first.grid[top], span)}"
    )
    bounds = [bound for bound in first.fit.sample.bounds if bound is not None]
    if "classical" in first.rivals:
        bound = max(bounds, key=lambda at: first.fit.pdf([at])[0])
        if (ours := first.fit.pdf([bound])[0]) > 0.1 * first.pdf[top]:
            share = np.interp(bound, *first.rivals["classical"]) / ours
            where = text.position(x, bound, span)
            return f"{sentence}; at the bound {where}, the classical estimate is {100 * share:.0f} % of ours."
    return f"{sentence}."
