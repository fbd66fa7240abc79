"""Kernel smoothing and bandwidth selection. Whatever is not exported here is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from smoothers.averages import Average, MBootstrap, PowellStoker, average_density, average_derivative, partially_linear
from smoothers.core.columns import Column, as_column, as_columns, as_pandas
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError, ExtrapolationWarning
from smoothers.core.exports import VERSION, provenance
from smoothers.core.kernels import KERNELS
from smoothers.core.notes import Note
from smoothers.core.results import Band, Bandwidth, Step
from smoothers.core.rows import Rows
from smoothers.core.selectors import Family, Option, Selector, option, register, registered
from smoothers.density import Cheng, DensityFit, LeastSquaresCV, SheatherJones, Silverman, fit_density
from smoothers.examples import ASSETS, EXAMPLES, example_path, load_example
from smoothers.regression import (
    CrossValidation,
    DirectPlugIn,
    RegressionFit,
    RuleOfThumb,
    SolveTheEquation,
    fit_regression,
)
from smoothers.regression.adaptive import Adaptive
from smoothers.regression.local import LocalMSE, VarianceStabilizing
from smoothers.regression.multivariate import MultivariatePlugIn, MultivariateRuleOfThumb, optimal_bandwidth
from smoothers.regression.plugin import Partition, noise_variance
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

__version__ = VERSION
__all__ = [
    "ASSETS",
    "EXAMPLES",
    "KERNELS",
    "Adaptive",
    "Array",
    "Average",
    "AverageModel",
    "Band",
    "Bandwidth",
    "Cheng",
    "Column",
    "CrossValidation",
    "DataError",
    "DensityFit",
    "DensityModel",
    "Design",
    "DirectPlugIn",
    "ExtrapolationWarning",
    "Family",
    "LeastSquaresCV",
    "LocalMSE",
    "LocalTheory",
    "MBootstrap",
    "MultivariatePlugIn",
    "MultivariateRuleOfThumb",
    "Note",
    "Option",
    "Partition",
    "PowellStoker",
    "RegressionFit",
    "RegressionModel",
    "Rows",
    "RuleOfThumb",
    "Selector",
    "SheatherJones",
    "Silverman",
    "SolveTheEquation",
    "Step",
    "Study",
    "Table",
    "VarianceStabilizing",
    "as_column",
    "as_columns",
    "as_pandas",
    "average_density",
    "average_derivative",
    "example_path",
    "fit_density",
    "fit_regression",
    "get_model",
    "load_example",
    "noise_variance",
    "optimal_bandwidth",
    "option",
    "partially_linear",
    "provenance",
    "read_table",
    "register",
    "registered",
    "run_study",
    "simulate",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Plots and the scikit-learn estimators load on first use, since their libraries are slow or optional."""
    if name in ("plots", "explore"):
        plots = import_module("smoothers.plots")
        return plots if name == "plots" else plots.explore
    if name in ("KernelDensity", "KernelRegressor"):
        from smoothers import sklearn

        return getattr(sklearn, name)
    raise AttributeError(f"module 'smoothers' has no attribute {name!r}")
