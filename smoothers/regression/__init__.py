"""Local polynomial regression and its bandwidth selectors."""

from smoothers.regression.plugin import DirectPlugIn, Partition, RuleOfThumb, SolveTheEquation, noise_variance  # isort: skip
from smoothers.regression.adaptive import Adaptive
from smoothers.regression.auto import Automatic
from smoothers.regression.crossvalidation import CrossValidation
from smoothers.regression.explain import explain_residuals
from smoothers.regression.fit import RegressionFit, fit_regression
from smoothers.regression.local import LocalMSE, VarianceStabilizing
from smoothers.regression.local.diagnostics import (
    Makings,
    makings,
    prediction_error,
    standard_errors,
    unevenness,
    unevenness_at_data,
)
from smoothers.regression.multivariate import (
    Estimates,
    MultivariatePlugIn,
    MultivariateRuleOfThumb,
    bulk,
    estimates,
    optimal_bandwidth,
    pilot_bias_ratio,
)
from smoothers.regression.options.order import Explanation
from smoothers.regression.options.request import ERRORS, OUTCOMES
from smoothers.regression.prediction import PredictionBand

__all__ = [
    "ERRORS",
    "OUTCOMES",
    "Adaptive",
    "Automatic",
    "CrossValidation",
    "DirectPlugIn",
    "Estimates",
    "Explanation",
    "LocalMSE",
    "Makings",
    "MultivariatePlugIn",
    "MultivariateRuleOfThumb",
    "Partition",
    "PredictionBand",
    "RegressionFit",
    "RuleOfThumb",
    "SolveTheEquation",
    "VarianceStabilizing",
    "bulk",
    "estimates",
    "explain_residuals",
    "fit_regression",
    "makings",
    "noise_variance",
    "optimal_bandwidth",
    "pilot_bias_ratio",
    "prediction_error",
    "standard_errors",
    "unevenness",
    "unevenness_at_data",
]
