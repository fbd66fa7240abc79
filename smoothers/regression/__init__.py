"""Local polynomial regression and its bandwidth selectors."""

from smoothers.regression.plugin import DirectPlugIn, RuleOfThumb, SolveTheEquation  # isort: skip
from smoothers.regression.auto import Automatic
from smoothers.regression.crossvalidation import CrossValidation
from smoothers.regression.fit import RegressionFit, fit_regression

__all__ = [
    "Automatic",
    "CrossValidation",
    "DirectPlugIn",
    "RegressionFit",
    "RuleOfThumb",
    "SolveTheEquation",
    "fit_regression",
]
