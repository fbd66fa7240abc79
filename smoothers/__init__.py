"""Kernel smoothing and bandwidth selection."""

from importlib import import_module
from typing import Any

_HOMES = {
    "core.errors": "DataError",
    "core.results": "Band Bandwidth",
    "regression": "fit_regression RegressionFit RuleOfThumb DirectPlugIn SolveTheEquation CrossValidation",
    "regression.multivariate": "MultivariateRuleOfThumb MultivariatePlugIn",
    "regression.local": "VarianceStabilizing LocalMSE",
    "density": "fit_density DensityFit Cheng SheatherJones Silverman LeastSquaresCV",
    "averages": "average_density average_derivative partially_linear Average MBootstrap PowellStoker",
    "studies": "run_study Study",
    "studies.catalogue": "simulate",
    "tables": "read_table Table",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"smoothers.{home}"), name)
    raise AttributeError(name)
