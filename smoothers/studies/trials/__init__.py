"""One replication of a study, for each family of estimates."""

from typing import Any

from smoothers.regression import RegressionFit
from smoothers.studies.average_models import AverageModel
from smoothers.studies.catalogue import get_model
from smoothers.studies.density_models import DensityModel
from smoothers.studies.fitted_model import FittedModel
from smoothers.studies.trials.average import AverageTrial
from smoothers.studies.trials.base import OPTIMAL, Outcome, Trial
from smoothers.studies.trials.density import DensityTrial
from smoothers.studies.trials.regression import FittedTrial, RegressionTrial

__all__ = ["OPTIMAL", "Outcome", "Trial", "trial_class", "trial_for"]


def trial_class(model: Any) -> type[Trial]:
    """The kind of trial for a model."""
    kinds = {DensityModel: DensityTrial, AverageModel: AverageTrial, FittedModel: FittedTrial}
    return next((trial for kind, trial in kinds.items() if isinstance(model, kind)), RegressionTrial)


def trial_for(model: Any, n: int, noise: float) -> Trial:
    """``model`` is a name, a model or a regression fit."""
    if isinstance(model, RegressionFit):
        fitted = FittedModel(model)
        return FittedTrial(fitted, len(fitted.x), noise)
    return trial_class(known := get_model(model))(known, n, noise)
