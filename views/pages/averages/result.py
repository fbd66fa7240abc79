"""From the Averages page's fit to its estimates and curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers import Note, Step
from smoothers.analysis import ESTIMANDS, Fitted, RegressionAnalysis
from smoothers.averages import diagnostics
from smoothers.text import listed, plain

from ...data.datasets import Dataset
from ..results import Result, bandwidth_words

SLOPE, DERIVATIVE, DENSITY, COVARIANCE = ESTIMANDS
_QUICK_ROWS = 20_000  # With more, an estimate that is off the path waits until the controls are still.
Estimates = Mapping[str, diagnostics.Estimate | None]


@dataclass(frozen=True, kw_only=True)
class Display:
    term: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class AveragesResult(Result):
    """The curves, and least squares, are those of the first group.

    Attributes:
        estimates: By group. One is None while its pass over all the rows is still to come.
        term: The component on show.
        chosen: Each selector's bandwidth, in the first smoothed column.
        matched: The categories within which rows are compared, if no more is held fixed. There is then no bandwidth
            to choose, and the picture is ``within``: the response against the term in each category.
    """

    estimates: Estimates
    term: int
    matched: Sequence[str] = ()
    within: Fitted | None = None
    least_squares: diagnostics.Estimate | None = None
    curve: Any = None
    path: Any = None
    chosen: dict[str, float] = field(default_factory=dict)

    @property
    def pilot(self) -> float | None:
        return getattr(self.analysis.bandwidth, "pilot", None)

    def steps(self) -> Sequence[Step]:
        if not self.matched:
            return super().steps()
        return [Step(f"Only rows with the same {listed(self.matched)} are compared, so no bandwidth is needed.")]

    def table(self) -> pd.DataFrame:
        """The estimates with their intervals, beside least squares where that compares."""
        parts = []
        for label, fit in self.fits.items():
            columns: dict[str, object] = {"Group": label} if label else {}
            columns["Term"] = fit.names
            if own := self.estimates[label]:
                columns |= {"Estimate": own.value, "Standard error": own.stderr, "95 % interval": _intervals(fit, own)}
            if (other := self.least_squares) and not label:
                columns |= {"Least squares": other.value, "Its 95 % interval": _intervals(fit, other)}
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts)


def _intervals(fit: sm.Average, found: diagnostics.Estimate) -> list[str]:
    margins = fit.critical(0.95) * found.stderr
    return [_interval(value, margin) for value, margin in zip(found.value, margins, strict=True)]


def _interval(value: float, margin: float) -> str:
    """With as many digits as it takes to tell the ends apart."""
    digits = next((k for k in range(3, 9) if abs(value) <= margin * 10 ** (k - 2)), 9)
    return f"{plain(value - margin, digits)} to {plain(value + margin, digits)}"


def compute(dataset: Dataset, fitted: Fitted, display: Display) -> AveragesResult:
    analysis: Any = fitted.analysis
    fit, key, matched = fitted.fit, analysis.basis, analysis.matched(dataset.frame)
    term = _place(fitted, fit, display.term) or 0
    shared: dict[str, Any] = {"dataset": dataset, "fitted": fitted, "identity": (dataset, key, term), "term": term}
    if matched:
        estimates = {label: diagnostics.estimate(each, wait=True) for label, each in fitted.fits.items()}
        said = Note(f"Rows are compared only with others of the same {listed(matched)}.", "ties")
        return AveragesResult(
            **shared,
            sentence=_sentence(fitted, estimates, term, matched),
            remarks=[said],
            estimates=estimates,
            matched=matched,
            within=_within(dataset, analysis, fitted.log.get(fit.terms[term], fit.terms[term]), matched[0]),
        )
    choice, pilot = analysis.bandwidth, getattr(analysis.bandwidth, "pilot", None)
    bootstrap = choice if isinstance(choice, sm.MBootstrap) else sm.MBootstrap(pilot=pilot)
    plug_in = choice if isinstance(choice, sm.PowellStoker) else sm.PowellStoker(pilot=pilot)
    path = dataset.remember((key, "path", fit.order), lambda: diagnostics.Path(fit))
    estimates = {
        label: (path.at(each) if each is fit else None) or diagnostics.estimate(each, wait=each.n <= _QUICK_ROWS)
        for label, each in fitted.fits.items()
    }
    about = [f"The plots are for {fitted.label}."] * bool(fitted.label)
    about += [f"The curves use {path.rows:,} of the rows."] * (path.rows < len(fit.rows))
    chosen = {each.name: float(np.ravel(fit.refit(each).bandwidth.h)[0]) for each in (bootstrap, plug_in)}
    return AveragesResult(
        **shared,
        sentence=f"{_sentence(fitted, estimates, term, ())} {bandwidth_words(fitted)}",
        remarks=[Note(words, "curves") for words in about],
        estimates=estimates,
        least_squares=dataset.remember((key, "least squares"), lambda: diagnostics.least_squares(fit)),
        curve=diagnostics.error_curve(fit, bootstrap),
        path=path,
        chosen=chosen | ({} if choice.name in chosen else {choice.name: float(np.ravel(fit.bandwidth.h)[0])}),
    )


def _place(fitted: Fitted, fit: sm.Average, column: str | None) -> int | None:
    """The first of a fit's components that comes from this column."""
    return next((place for place, name in enumerate(fit.terms) if fitted.log.get(name, name) == column), None)


def _within(dataset: Dataset, analysis: Any, term: str, category: str) -> Fitted | None:
    if term not in dataset.columns.smoothable:
        return None
    split = category if category in dataset.columns.groups else analysis.split
    log = [name for name in analysis.log if name in (term, analysis.y)]
    settings = analysis.settings() | {"x": term, "log": log, "split": split, "selector": "auto", "clusters": None}
    try:
        return RegressionAnalysis.from_settings(settings).fit(dataset.frame, dataset.memory)
    except sm.DataError:
        return None  # The estimate stands without its picture.


def _sentence(fitted: Fitted, estimates: Estimates, term: int, matched: Sequence[str]) -> str:
    analysis: Any = fitted.analysis
    name, values = fitted.fit.names[term], []
    is_factor = analysis.estimand == SLOPE and analysis.y in analysis.log
    for label, fit in fitted.fits.items():
        if (found := estimates[label]) is None:
            return f"Going through all {sum(each.n for each in fitted.fits.values()):,} rows for the estimate…"
        if name in fit.names:
            at = list(fit.names).index(name)
            margin = fit.critical(0.95) * found.stderr[at]
            values.append(_amount(found.value[at], margin, is_factor) + f" for {label}" * bool(label))
    value = listed(values)
    if analysis.estimand == DENSITY:
        return f"The density of {name}, averaged over the rows, is {value}."
    y = f"log10({analysis.y})" if analysis.y in analysis.log else analysis.y
    if analysis.estimand == DERIVATIVE:
        how = "averaged with most weight where rows are dense" if analysis.rescaled else "times the density, averaged"
        return f"The slope of {y} in {name}, {how}, is {value}."
    if analysis.estimand == COVARIANCE:
        held = listed(matched or analysis.smooth)
        return f"With {held} held fixed, the covariance of {name} and {y}, weighted by the density, is {value}."
    column = fitted.fit.terms[term]
    held = listed([each for each in (*analysis.smooth, *analysis.linear) if each != fitted.log.get(column, column)])
    step = (
        name
        if column != name
        else f"ten times the {fitted.log[name]}"
        if name in fitted.log
        else f"one unit more of {name}"
    )
    change = f"a factor of {value} in {analysis.y}" if is_factor else f"a change of {value} in {y}"
    return f"With {held} held fixed, {step} goes with {change}."


def _amount(value: float, margin: float, is_factor: bool) -> str:
    """An estimate with its interval. A factor gets as many digits as it takes to tell the interval's ends apart."""
    if not is_factor:
        return f"{plain(value)} ± {plain(margin, 2)}"
    digits = int(np.clip(2 - np.log10(margin + 1e-12), 3, 9))
    middle, lower, upper = (plain(10 ** min(value + step, 300), digits) for step in (0, -margin, margin))
    return f"{middle} ({lower} to {upper})"
