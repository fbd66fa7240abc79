"""The pictures of a study, one to a tab."""

from collections.abc import Callable
from dataclasses import dataclass

import smoothers as sm
from smoothers import plots


@dataclass(frozen=True)
class Picture:
    """``pause`` is the seconds between redraws while a study runs: longer where a redraw fits or maps afresh."""

    title: str
    draw: Callable[[sm.Study], plots.Figure]
    applies: Callable[[sm.Study], bool]
    pause: float = 2.5


def _has_curves(study: sm.Study) -> bool:
    return study.plan.trial.family != "average"


def _has_maps(study: sm.Study) -> bool:
    return isinstance(study.plan.trial.model, sm.RegressionModel) and study.plan.trial.d == 2


def _has_pilots(study: sm.Study) -> bool:
    return any(isinstance(choice, sm.MultivariatePlugIn) for choice in study.plan.choices.values())


# By a preset's ``view``.
PICTURES = {
    "spreads": Picture("Bandwidths and errors", plots.study_spreads, lambda study: True, pause=0),
    "fits": Picture("Typical fits", plots.study_fits, _has_curves),
    "surfaces": Picture("Fitted surfaces", plots.study_surfaces, _has_maps, pause=float("inf")),
    "variance": Picture("Pointwise variance", plots.study_variance, _has_maps),
    "boxes": Picture("Variance along x1", plots.study_variance_boxes, _has_maps),
    "pilot-bias": Picture("Pilot bias", lambda study: plots.pilot_bias(study.plan.trial.d), _has_pilots, float("inf")),
}


def pictures_of(study: sm.Study) -> dict[str, Picture]:
    """Those that apply, by title."""
    return {picture.title: picture for picture in PICTURES.values() if picture.applies(study)}
