"""Bandwidths for several predictors, and what a plot of the surface needs."""

from smoothers.regression.multivariate.amise import curvature_functional, optimal_bandwidth, pilot_bias_ratio
from smoothers.regression.multivariate.auto import automatic
from smoothers.regression.multivariate.crossvalidation import cross_validate
from smoothers.regression.multivariate.diagnostics import bulk, estimates, supported
from smoothers.regression.multivariate.findings import Estimates
from smoothers.regression.multivariate.plugin import MultivariatePlugIn, MultivariateRuleOfThumb

__all__ = [
    "Estimates",
    "MultivariatePlugIn",
    "MultivariateRuleOfThumb",
    "automatic",
    "bulk",
    "cross_validate",
    "curvature_functional",
    "estimates",
    "optimal_bandwidth",
    "pilot_bias_ratio",
    "supported",
]
