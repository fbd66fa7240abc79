"""Local polynomial regression and its bandwidth selectors."""

from smoothers.regression.plugin import DirectPlugIn, RuleOfThumb, SolveTheEquation  # isort: skip
from smoothers.regression.auto import Automatic
from smoothers.regression.crossvalidation import CrossValidation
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

__all__ = [
    "Automatic",
    "CrossValidation",
    "DirectPlugIn",
    "Estimates",
    "LocalMSE",
    "Makings",
    "MultivariatePlugIn",
    "MultivariateRuleOfThumb",
    "RegressionFit",
    "RuleOfThumb",
    "SolveTheEquation",
    "VarianceStabilizing",
    "bulk",
    "estimates",
    "fit_regression",
    "makings",
    "optimal_bandwidth",
    "pilot_bias_ratio",
    "prediction_error",
    "standard_errors",
    "unevenness",
    "unevenness_at_data",
]
