"""From the Density page's estimates to what it shows and says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smoothers import DensityFit, Note, as_column
from smoothers.analysis import Fitted
from smoothers.findings import density_headline

from ...data.datasets import Dataset
from ..readings import reading
from ..results import Result, bandwidth_words, compared

MARKED = ("cheng", "sj", "silverman", "lscv")
VARIANTS = {  # The paper's three treatments of the boundary, with their labels.
    "cheng(stage=2, tau=0)": "cheng: stage 2, τ = 0",
    "cheng(stage=2, delta=0)": "cheng: stage 2, τ = 1, δ = 0",
    "cheng(stage=2)": "cheng: stage 2, τ = 1, δ = 3",
}


@dataclass(frozen=True, kw_only=True)
class Display:
    classical: bool
    reflected: bool
    band: bool
    probe: bool
    compare: Sequence[str]
    read_at: float | str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class DensityResult(Result):
    display: Display
    compared: Mapping[str, Mapping[str, Any]]
    reading: Sequence[str]
    span: tuple[float, float]

    def marks(self) -> dict[str, float]:
        """Where the selectors of one bandwidth fall. It may be slow."""
        return self.bandwidths(MARKED)


def compute(dataset: Dataset, fitted: Fitted, display: Display) -> DensityResult:
    (rivals, remarks), analysis = compared(fitted, display.compare), fitted.analysis
    return DensityResult(
        dataset=dataset,
        fitted=fitted,
        identity=(dataset, analysis.basis),
        sentence=f"{density_headline(fitted.fits, log=fitted.log)} {bandwidth_words(fitted)}",
        remarks=[*remarks, *_log_offered(dataset, fitted)],
        display=display,
        compared={VARIANTS.get(name, name): fits for name, fits in rivals.items()},
        reading=reading(fitted, display.read_at),
        span=dataset.remember(("span", analysis.basis, fitted.fit.kernel), lambda: _span(fitted.fit)),
    )


def _log_offered(dataset: Dataset, fitted: Fitted) -> list[Note]:
    """A fit has no log scale to offer as its remedy, but an analysis has."""
    (x,) = fitted.analysis.columns
    wanting = [note for note in fitted.notes if note.code == "log-scale" and not fitted.log and dataset.can_log(x)]
    return [Note(note, note.code, serious=note.serious, remedy={"log": [x]}) for note in wanting]


def _span(fit: DensityFit) -> tuple[float, float]:
    """The bandwidths worth trying: from a spike at each row to one hump over the bulk of them."""
    ends = as_column(pd.Series(fit.window), "x").values
    width = min(float(np.ptp(ends)), fit.period or float(np.ptp(fit.rows.columns[0].values))) * fit.kernel.width
    return width / 500, width / 2
