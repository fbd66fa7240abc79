"""From the Surface page's fit to what it shows and says."""

from dataclasses import dataclass, replace

from smoothers import DataError
from smoothers.analysis import Fitted
from smoothers.findings import surface_headline
from smoothers.plots import Plane

from ...data.datasets import Dataset
from ...widgets.predictors import Slice
from ..results import Result, bandwidth_words

_SKETCH_SIZE = 30  # Points along each side: under a fifth of the full map's work.


@dataclass(frozen=True, kw_only=True)
class Display(Slice):
    """``show`` is "fit"; with a known model it may also be "truth" or "error"."""

    show: str


@dataclass(frozen=True, kw_only=True, eq=False)
class SurfaceResult(Result):
    display: Display
    plane: Plane
    finding: str


def compute(dataset: Dataset, fitted: Fitted, display: Display) -> SurfaceResult:
    plane = display.plane(fitted)
    if plane is None:
        raise DataError("A surface needs two to four predictors. Tick another, or use the Curve page for one.")
    finding = surface_headline(fitted.fit, log=fitted.log)
    return SurfaceResult(
        dataset=dataset,
        fitted=fitted,
        identity=(dataset, fitted.analysis.columns, plane.across, plane.up),
        sentence=f"{finding} {bandwidth_words(fitted)}",
        display=display,
        plane=plane,
        finding=finding,
    )


def sketch(last: SurfaceResult, fitted: Fitted) -> SurfaceResult:
    """A coarser map. The finding rests on the band, which is the slowest part, and so waits with it."""
    plane, sentence = replace(last.plane, size=_SKETCH_SIZE), f"{last.finding} {bandwidth_words(fitted)}"
    return replace(last, fitted=fitted, plane=plane, sentence=sentence, rough=True)
