"""What an analysis page computed, as its plots, its notes and the Share dialog read it."""

import shlex
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers import DataError, Note, Selector, Step
from smoothers.analysis import Analysis, Fitted
from smoothers.studies import predictor_names
from smoothers.text import listed, plain

from ..data.datasets import Dataset
from ..widgets import text


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Pages add what their plots need.

    Attributes:
        identity: While this and the rows stay the same, the plot is updated in place and keeps its zoom.
        sentence: The finding in words, in the data's units.
        remarks: The page's own notes. One replaces the fit's note of the same code.
        rough: It is a sketch, which the full result will replace.
    """

    dataset: Dataset
    fitted: Fitted
    identity: Hashable
    sentence: str
    remarks: Sequence[Note] = ()
    rough: bool = False

    @property
    def analysis(self) -> Any:
        return self.fitted.analysis

    @property
    def fits(self) -> Mapping[str, Any]:
        return self.fitted.fits

    @property
    def fit(self) -> Any:
        """The fit that the slider and the diagnostics describe: the first group's."""
        return self.fitted.fit

    @property
    def log(self) -> dict[str, str]:
        return self.fitted.log

    @property
    def model(self) -> Any:
        return known_model(self.dataset, self.fitted)

    @property
    def notes(self) -> list[Note]:
        replaced = {note.code for note in self.remarks}
        return [*self.remarks, *(note for note in self.fitted.notes if note.code not in replaced)]

    @property
    def local_scale(self) -> float | None:
        """The factor on the bandwidth, if a slider should scale it as a whole."""
        varies = any(fit.bandwidth.local is not None for fit in self.fits.values())
        return self.analysis.scale if varies or self.analysis.scale != 1 else None

    @property
    def has_rows(self) -> bool:
        return bool(self.analysis.family != "average")

    def steps(self) -> Sequence[Step]:
        """How the bandwidth was chosen."""
        whose = Step(f"Each group has its own bandwidth. These steps are for {self.fitted.label}.")
        return [*[whose] * bool(self.fitted.label), *self.fit.bandwidth.explanation]

    def frame(self) -> pd.DataFrame:
        """The estimate, for download."""
        return self.fitted.to_frame()

    def rows(self) -> pd.DataFrame:
        """The visitor's rows with the fit, for download. The last column says what made it."""
        rows = self.fitted.rows()
        made = "; ".join(
            group.says(self.fits[label].bandwidth.describe()) for label, group in self.fitted.groups.items()
        )
        rows.insert(rows.shape[1], "made_by", f"Smoothers {sm.__version__}, bandwidth {made}", allow_duplicates=True)
        return rows

    def code(self) -> str:
        """A program that makes `frame`, as ``estimate``."""
        return str(self.analysis.code(self.dataset.loader))

    def command(self) -> str:
        """The same as a command, if the table is a file that the command reads in the same way."""
        dataset = self.dataset
        if dataset.loader != f"data = sm.read_table({dataset.title!r}).frame":
            return ""
        path = f"./{dataset.title}" if dataset.title.startswith("-") else dataset.title
        return shlex.join(["smoothers", "fit", path, *self.analysis.arguments()])

    def bandwidths(self, names: Iterable[str]) -> dict[str, float]:
        """Where these selectors fall for the first group. One that is in use, by name or through auto, is as it ran."""
        chosen, fit, analysis = {}, self.fit, self.analysis
        if isinstance(analysis.bandwidth, Selector):
            chosen[self.fitted.refit(analysis.bandwidth).fit.bandwidth.method] = fit.bandwidth.h / analysis.scale
        for name in set(names) - set(chosen):
            other = replace(analysis, bandwidth=name, scale=1.0)
            with suppress(DataError):  # It has no answer for this data; choosing it shows why.
                chosen[name] = self.dataset.remember(
                    (other, self.fitted.label),
                    lambda other=other: other.refit(fit, self.fitted.table).bandwidth.h,  # type: ignore[misc]
                )
        return {name: chosen[name] for name in names if name in chosen}


def known_model(dataset: Dataset, fitted: Fitted) -> Any:
    """The model behind simulated data, if the analysis is of its own columns, in their order and on their scales."""
    model, analysis = dataset.model, fitted.analysis
    if isinstance(model, sm.DensityModel):
        own = not (analysis.filters or analysis.weights or analysis.frequencies) and analysis.columns == ("x",)
    else:
        own = hasattr(model, "truth") and not isinstance(model, sm.AverageModel)
        own = own and analysis.family == "regression" and analysis.columns == (*predictor_names(model.d), "y")  # type: ignore[union-attr]
    return model if own and not analysis.log else None


def compared(fitted: Fitted, names: Iterable[str]) -> tuple[dict[str, Mapping[str, Any]], list[Note]]:
    """The groups' fits by each of these selectors, and a note for each selector that has no answer."""
    fits, notes = {}, []
    for name in names:
        try:
            fits[name] = fitted.refit(name).fits
        except DataError as error:
            notes.append(Note(str(error), "not-compared"))
    return fits, notes


def bandwidth_words(fitted: Fitted) -> str:
    """The sentence that follows a finding: how much was smoothed, and who chose that."""
    analysis: Analysis = fitted.analysis
    bandwidth, fits = fitted.fit.bandwidth, fitted.fits.values()
    by_hand = not isinstance(analysis.bandwidth, Selector)
    how = text.chosen_by(analysis.family, getattr(analysis.bandwidth, "name", "manual"))
    how += f", times {plain(analysis.scale)}" * (analysis.scale != 1)
    if len(fits) > 1 and not by_hand:
        return f"Each group has its own bandwidth ({how})."
    h = np.atleast_1d(bandwidth.h)
    columns = fitted.fit.rows.columns[: len(h)]
    widths = [
        text.width(column, each, logged=column.name in fitted.log) for column, each in zip(columns, h, strict=True)
    ]
    if len(h) > 1:
        widths = [f"{width} in {fitted.log.get(c.name, c.name)}" for width, c in zip(widths, columns, strict=True)]
    verb = ("is" if len(h) == 1 else "are") if bandwidth.local is None else ("varies" if len(h) == 1 else "vary")
    around = " around" * (bandwidth.local is not None)
    return f"The bandwidth{'s' * (len(h) > 1)} {verb}{around} {listed(widths)} ({how})."
