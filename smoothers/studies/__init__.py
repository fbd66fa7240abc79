"""Models with a known truth, and Monte Carlo studies of the selectors on them."""

from smoothers.studies.average_models import AverageModel
from smoothers.studies.catalogue import MODELS, Model, get_model, predictor_names, simulate
from smoothers.studies.density_models import DensityModel
from smoothers.studies.designs import Design
from smoothers.studies.entrants import EdgeWeighted
from smoothers.studies.presets import PRESETS, Preset
from smoothers.studies.regression_models import RegressionModel
from smoothers.studies.reproduce import TABLES, rerun_tables
from smoothers.studies.runner import advance, plan_study, run_study
from smoothers.studies.situations import Situation
from smoothers.studies.study import Plan, Study
from smoothers.studies.theory import LocalTheory
from smoothers.studies.trials import REFERENCES, Scope, scope
from smoothers.studies.variants import Variant

__all__ = [
    "MODELS",
    "PRESETS",
    "REFERENCES",
    "TABLES",
    "AverageModel",
    "DensityModel",
    "Design",
    "EdgeWeighted",
    "LocalTheory",
    "Model",
    "Plan",
    "Preset",
    "RegressionModel",
    "Scope",
    "Situation",
    "Study",
    "Variant",
    "advance",
    "get_model",
    "plan_study",
    "predictor_names",
    "rerun_tables",
    "run_study",
    "scope",
    "simulate",
]
