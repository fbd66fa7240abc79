"""The papers' models, and the Monte Carlo runner."""

from smoothers.studies.average_models import AverageModel
from smoothers.studies.catalogue import get_model, simulate
from smoothers.studies.density_models import DensityModel
from smoothers.studies.designs import Design
from smoothers.studies.regression_models import RegressionModel
from smoothers.studies.runner import run_study
from smoothers.studies.study import Study
from smoothers.studies.theory import LocalTheory

__all__ = [
    "AverageModel",
    "DensityModel",
    "Design",
    "LocalTheory",
    "RegressionModel",
    "Study",
    "get_model",
    "run_study",
    "simulate",
]
