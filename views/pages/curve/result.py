"""From the Curve page's fits to what it shows and says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from smoothers import DataError, Note, explain_residuals
from smoothers.analysis import Difference, Fitted
from smoothers.findings import curve_headline
from smoothers.regression import diagnostics

from ...data.datasets import Dataset
from ...widgets.notes import Alternatives
from ..readings import reading
from ..results import Result, bandwidth_words, compared

MARKED = ("rot", "dpi", "ste", "cv")


@dataclass(frozen=True, kw_only=True)
class Display:
    """``difference`` is "none", or the places of two groups among the values of the column that is split by."""

    band: str
    prediction: bool
    probe: bool
    compare: Sequence[str]
    difference: Any
    read_at: float | str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class CurveResult(Result):
    display: Display
    compared: Mapping[str, Mapping[str, Any]]
    pair: Sequence[str]
    difference: Difference | None
    reading: Sequence[str]
    span: tuple[float, float]

    def marks(self) -> dict[str, float]:
        """Where the selectors of one bandwidth fall. It may be slow."""
        return self.bandwidths(MARKED)

    def code(self) -> str:
        more = "" if self.difference is None else f"difference = fitted.difference{tuple(self.pair)!r}.to_frame()\n"
        return super().code() + more


def compute(dataset: Dataset, fitted: Fitted, display: Display, *, rough: bool = False) -> CurveResult:
    rivals, remarks = compared(fitted, display.compare)
    pair = _pair(dataset, fitted, display.difference)
    try:
        difference = _difference(fitted, pair)
    except DataError as error:
        difference = None
        remarks.append(Note(str(error), "no-difference"))
    fit = fitted.fit
    finding = curve_headline(fitted.fits, log=fitted.log, difference=difference, between=pair)
    return CurveResult(
        dataset=dataset,
        fitted=fitted,
        identity=(dataset.identity, fitted.analysis.columns, fit.outcome, fit.period),
        sentence=f"{finding} {bandwidth_words(fitted)}",
        remarks=[] if rough else [*remarks, *_explained(dataset, fitted), *_paired(fitted, difference)],
        rough=rough,
        display=display,
        compared=rivals,
        pair=pair,
        difference=difference,
        reading=reading(fitted, display.read_at),
        span=diagnostics.bandwidth_range(fit),
    )


def sketch(last: CurveResult, fitted: Fitted) -> CurveResult:
    """All but the notes, which take a third of a step."""
    return compute(last.dataset, fitted, last.display, rough=True)


def _pair(dataset: Dataset, fitted: Fitted, places: Any) -> list[str]:
    """The labels of the two groups to compare, or none."""
    split = fitted.analysis.split
    if places == "none" or split is None or len(fitted.fits) < 2:
        return []
    return [f"{split} = {dataset.levels(split)[place]}" for place in places]


def _difference(fitted: Fitted, pair: Sequence[str]) -> Difference | None:
    if absent := [label for label in pair if label not in fitted.fits]:
        raise DataError(f"There is no curve for {absent[0]}, and so no difference.")
    return fitted.difference(*pair) if pair else None


def _paired(fitted: Fitted, difference: Difference | None) -> list[Note]:
    """The difference's band takes the groups as independent, which clusters and series may not be."""
    analysis: Any = fitted.analysis
    if difference is None or (analysis.clusters is None and analysis.errors == "independent"):
        return []
    shared = "a cluster has rows in both" if analysis.clusters else "both series rise and fall together"
    return [Note(f"The difference's band takes the two groups as independent. If {shared}, it is too wide.", "paired")]


def _explained(dataset: Dataset, fitted: Fitted) -> list[Note]:
    """In place of a note that neighbouring rows are alike, one that names the column behind that."""
    analysis: Any = fitted.analysis
    fit = next((fit for fit in fitted.fits.values() if any(note.code == "grouped" for note in fit.notes)), None)
    if fit is None:
        return []
    used = (*analysis.columns, analysis.split, analysis.clusters, analysis.weights, analysis.frequencies)
    others = [name for name in dataset.names if name not in used]
    found = dataset.remember(("explained", analysis.basis), lambda: explain_residuals(fit, dataset.frame[others]))
    if found is None:
        return []
    allowed = {
        "split": found.can_split and found.column in dataset.columns.groups,
        "clusters": found.can_cluster and found.column in dataset.columns.clusters,
    }
    remedies = [{name: found.column} for name, does in allowed.items() if does]
    return [Alternatives(found.sentence, "grouped", remedies, serious=bool(remedies))]
