"""One replication of a study, for each family of estimates."""

from dataclasses import dataclass
from typing import Any

from smoothers.core.selectors import Family
from smoothers.regression import RegressionFit
from smoothers.studies.average_models import AverageModel
from smoothers.studies.catalogue import get_model
from smoothers.studies.density_models import DensityModel
from smoothers.studies.fitted_model import FittedModel
from smoothers.studies.situations import Situation
from smoothers.studies.trials.average import AverageTrial
from smoothers.studies.trials.base import CONSTANT_ETA, OPTIMAL, REFERENCES, SCALAR, Outcome, Trial
from smoothers.studies.trials.density import DensityTrial
from smoothers.studies.trials.regression import FittedTrial, RegressionTrial
from smoothers.studies.trials.situation import SituationTrial

__all__ = ["OPTIMAL", "REFERENCES", "Outcome", "Scope", "Trial", "scope", "trial_for"]

_TRIALS = {DensityModel: DensityTrial, AverageModel: AverageTrial, Situation: SituationTrial}


@dataclass(frozen=True)
class Scope:
    """What a study of some model can compare.

    Attributes:
        family: The family of its selectors, for `registered`.
        d: The number of smoothed columns.
        references: The names in `REFERENCES` that apply.
        has_noise_level: Whether a multiplier of the noise changes anything.
    """

    family: Family
    d: int
    references: tuple[str, ...]
    has_noise_level: bool


def scope(model: Any) -> Scope:
    """The `Scope` of a name, a model or a regression fit. It draws no sample, so it is instant.

    >>> scope("exponential")
    Scope(family='density', d=1, references=('optimal',), has_noise_level=False)
    """
    if isinstance(model, RegressionFit):
        return Scope(FittedTrial.family, len(model.names), FittedTrial.references, True)
    known = get_model(model)
    trial = _trial_class(known)
    references = tuple(name for name in trial.references if name not in (SCALAR, CONSTANT_ETA) or known.d > 1)
    return Scope(trial.family, known.d, references, known.has_noise_level)


def trial_for(model: Any, n: int, noise: float) -> Trial:
    """``model`` is a name, a model or a regression fit."""
    if isinstance(model, RegressionFit):
        fitted = FittedModel(model)
        return FittedTrial(fitted, len(fitted.x), noise)
    return _trial_class(known := get_model(model))(known, n, noise)


def _trial_class(model: Any) -> type[Trial]:
    return next((trial for kind, trial in _TRIALS.items() if isinstance(model, kind)), RegressionTrial)
