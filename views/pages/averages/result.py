"""From the Averages page's settings to its estimates and curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers import Column, Selector
from smoothers.averages import diagnostics
from smoothers.averages.estimands import Estimate
from smoothers.core.results import Step, normal_critical_value
from smoothers.text import plain

from ...data.datasets import Dataset
from ...sharing import snippet
from ...widgets import text
from ...widgets.selector import build_selector
from ..base import Result, Settings

SLOPE, DERIVATIVE, DENSITY = "partially-linear", "average-derivative", "average-density"
Z = normal_critical_value(0.95)
_QUICK_ROWS = 20_000  # With more, an estimate that is off the path waits until the controls are still.


@dataclass(frozen=True, kw_only=True, eq=False)
class AveragesResult(Result):
    average: sm.Average
    choice: Selector
    estimate: Estimate | None  # None while the pass over all the rows is still to come.
    least_squares: Estimate | None
    curve: diagnostics.ErrorCurve
    path: diagnostics.Path
    chosen: dict[str, float]  # Each selector's bandwidth, in the first smoothed column.
    columns: Sequence[Column]
    term: int

    def steps(self) -> Sequence[Step]:
        return self.average.bandwidth.explanation

    def frame(self) -> pd.DataFrame:
        return self.average.to_frame()

    def code(self) -> str:
        settings, bandwidth = self.settings, snippet.bandwidth(self.choice)
        y = snippet.column(settings["y"], settings["log"])
        linear, smooth = (snippet.columns(settings[part], settings["log"]) for part in ("linear", "smooth"))
        calls = {
            SLOPE: f"partially_linear({y}, linear={linear}, smooth={smooth}",
            DERIVATIVE: f"average_derivative({smooth}, {y}{snippet.keywords(dict(settings), rescaled=False)}",
            DENSITY: f"average_density({smooth}",
        }
        return snippet.estimate(f"sm.{calls[settings['estimand']]}, bandwidth={bandwidth})", "fit.to_frame()")

    def table(self) -> pd.DataFrame:
        """The estimates with their intervals, beside least squares where that compares."""

        def interval(found: Estimate) -> list[str]:
            return [f"{plain(v - Z * e)} to {plain(v + Z * e)}" for v, e in zip(found.value, found.stderr, strict=True)]

        columns: dict[str, object] = {"Term": self.average.names}
        if own := self.estimate:
            columns |= {"Estimate": own.value, "Standard error": own.stderr, "95 % interval": interval(own)}
        if other := self.least_squares:
            columns |= {"Least squares": other.value, "Its 95 % interval": interval(other)}
        return pd.DataFrame(columns)


def compute(dataset: Dataset, settings: Settings) -> AveragesResult:
    choice = build_selector("average", settings["selector"])
    assert choice is not None
    key = _key(settings)
    base = dataset.remember(key, lambda: _prepare(dataset, settings))
    average, pilot = dataset.remember((key, choice), lambda: base.refit(choice)), getattr(choice, "pilot", None)
    bootstrap = choice if isinstance(choice, sm.MBootstrap) else sm.MBootstrap(pilot=pilot)
    plug_in = choice if isinstance(choice, sm.PowellStoker) else sm.PowellStoker(pilot=pilot)
    path = dataset.remember((key, "path"), lambda: diagnostics.Path(base))
    estimate = path.at(average) or diagnostics.estimate(average, wait=average.n <= _QUICK_ROWS)
    columns = [dataset.column(name, settings["log"]) for name in settings["smooth"]]
    terms = settings["linear" if settings["estimand"] == SLOPE else "smooth"]
    term = terms.index(settings["term"]) if settings["term"] in terms[: len(average.names)] else 0
    return AveragesResult(
        dataset=dataset,
        settings=settings,
        identity=(dataset, key, term),
        sentence=_sentence(dataset, settings, average, columns, estimate, term),
        notes=[*average.notes, *[f"The curves use {path.rows:,} of the rows."] * (path.rows < average.n)],
        average=average,
        choice=choice,
        estimate=estimate,
        least_squares=dataset.remember((key, "least squares"), lambda: diagnostics.least_squares(base)),
        curve=diagnostics.error_curve(base, bootstrap),
        path=path,
        chosen={each.name: float(np.ravel(base.refit(each).bandwidth.h)[0]) for each in (bootstrap, plug_in)},
        columns=columns,
        term=term,
    )


def _key(settings: Settings) -> tuple[object, ...]:
    own = {SLOPE: (settings["y"], *settings["linear"]), DERIVATIVE: (settings["y"], settings["rescaled"]), DENSITY: ()}
    return settings["estimand"], tuple(settings["smooth"]), own[settings["estimand"]], tuple(settings["log"])


def _prepare(dataset: Dataset, settings: Settings) -> sm.Average:
    estimand, logged = settings["estimand"], settings["log"]
    if not settings["smooth"] or (estimand == SLOPE and not settings["linear"]):
        raise sm.DataError(f"Tick at least one {'linear term' if settings['smooth'] else 'smoothed column'}.")
    used = [*settings["smooth"], *[settings["y"]] * (estimand != DENSITY), *settings["linear"] * (estimand == SLOPE)]
    if twice := [name for name in used if used.count(name) > 1]:
        raise sm.DataError(f"'{twice[0]}' has two roles here. Choose different columns.")
    smooth = dataset.table_of(settings["smooth"], logged)
    if estimand == DENSITY:
        return sm.average_density(smooth)
    y = dataset.series(settings["y"], logged)
    if estimand == DERIVATIVE:
        return sm.average_derivative(smooth, y, rescaled=settings["rescaled"])
    return sm.partially_linear(y, dataset.table_of(settings["linear"], logged), smooth)


def _sentence(
    dataset: Dataset,
    settings: Settings,
    average: sm.Average,
    columns: Sequence[Column],
    estimate: Estimate | None,
    term: int,
) -> str:
    widths = text.bandwidths(columns, np.atleast_1d(average.bandwidth.h))
    method = text.chosen_by("average", settings["selector"]["name"], average.bandwidth.method)
    how = f"The bandwidth is {widths} ({method})."
    if estimate is None:
        return f"{how} Going through all {average.n:,} rows for the estimate…"
    value, name = f"{plain(estimate.value[term])} ± {plain(Z * estimate.stderr[term], 2)}", average.names[term]
    if settings["estimand"] == DENSITY:
        return f"The density of {name}, averaged over the rows, is {value}. {how}"
    y = dataset.column(settings["y"], settings["log"]).name
    if settings["estimand"] == SLOPE:
        held = ", ".join([*(column.name for column in columns), *(other for other in average.names if other != name)])
        return f"With {held} held fixed, one unit more of {name} goes with a change of {value} in {y}. {how}"
    weighted = (
        "averaged with most weight where rows are dense" if settings["rescaled"] else "times the density, averaged"
    )
    return f"The slope of {y} in {name}, {weighted}, is {value}. {how}"
