"""Kernel smoothing and bandwidth selection. Whatever is not exported here is private."""

from typing import TYPE_CHECKING, Any

from smoothers.averages import Average, MBootstrap, PowellStoker, average_density, average_derivative, partially_linear
from smoothers.core.errors import DataError
from smoothers.core.results import Band, Bandwidth
from smoothers.density import Cheng, DensityFit, LeastSquaresCV, SheatherJones, Silverman, fit_density
from smoothers.regression import (
    CrossValidation,
    DirectPlugIn,
    RegressionFit,
    RuleOfThumb,
    SolveTheEquation,
    fit_regression,
)
from smoothers.regression.local import LocalMSE, VarianceStabilizing
from smoothers.regression.multivariate import MultivariatePlugIn, MultivariateRuleOfThumb, optimal_bandwidth
from smoothers.studies import (
    AverageModel,
    DensityModel,
    Design,
    LocalTheory,
    RegressionModel,
    Study,
    get_model,
    run_study,
    simulate,
)
from smoothers.tables import Table, read_table

if TYPE_CHECKING:
    from smoothers.sklearn import KernelDensity as KernelDensity
    from smoothers.sklearn import KernelRegressor as KernelRegressor

__version__ = "0.1.0"
__all__ = [
    "Average", "AverageModel", "Band", "Bandwidth", "Cheng", "CrossValidation", "DataError", "DensityFit",
    "DensityModel", "Design", "DirectPlugIn", "LeastSquaresCV", "LocalMSE", "LocalTheory", "MBootstrap",
    "MultivariatePlugIn", "MultivariateRuleOfThumb", "PowellStoker", "RegressionFit", "RegressionModel", "RuleOfThumb",
    "SheatherJones", "Silverman", "SolveTheEquation", "Study", "Table", "VarianceStabilizing", "average_density",
    "average_derivative", "fit_density", "fit_regression", "get_model", "optimal_bandwidth", "partially_linear",
    "read_table", "run_study", "simulate",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """The scikit-learn estimators load on first use, since that library is optional."""
    if name in ("KernelDensity", "KernelRegressor"):
        from smoothers import sklearn

        return getattr(sklearn, name)
    raise AttributeError(f"module 'smoothers' has no attribute {name!r}")
