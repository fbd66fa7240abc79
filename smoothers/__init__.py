"""Kernel smoothing and bandwidth selection.

The public names are those exported here, and by the packages that the API page lists. All else is private.
"""

from importlib import import_module
from threading import RLock
from typing import TYPE_CHECKING, Any

from smoothers.core.columns import Column, as_column, as_columns, as_pandas
from smoothers.core.compiled import Array, cores
from smoothers.core.errors import DataError, ExtrapolationWarning
from smoothers.core.exports import VERSION, provenance
from smoothers.core.kernels import KERNELS
from smoothers.core.notes import Note
from smoothers.core.results import Band, Bandwidth, Step
from smoothers.core.rows import Rows
from smoothers.core.selectors import Family, Option, Selector, option, register, registered
from smoothers.examples import ASSETS, EXAMPLES, example_path, load_example

if TYPE_CHECKING:
    from smoothers import plots as plots
    from smoothers.averages import (
        Average,
        MBootstrap,
        PowellStoker,
        average_density,
        average_derivative,
        conditional_covariance,
        partially_linear,
    )
    from smoothers.dashboard import explore as explore
    from smoothers.density import Adaptive as AdaptiveDensity
    from smoothers.density import Cheng, DensityFit, LeastSquaresCV, SheatherJones, Silverman, fit_density
    from smoothers.regression import (
        Adaptive,
        CrossValidation,
        DirectPlugIn,
        LocalMSE,
        MultivariatePlugIn,
        MultivariateRuleOfThumb,
        Partition,
        PredictionBand,
        RegressionFit,
        RuleOfThumb,
        SolveTheEquation,
        VarianceStabilizing,
        explain_residuals,
        fit_regression,
        noise_variance,
        optimal_bandwidth,
    )
    from smoothers.sklearn import KernelDensity as KernelDensity
    from smoothers.sklearn import KernelRegressor as KernelRegressor
    from smoothers.studies import (
        AverageModel,
        DensityModel,
        Design,
        LocalTheory,
        RegressionModel,
        Situation,
        Study,
        Variant,
        get_model,
        run_study,
        simulate,
    )
    from smoothers.tables import Table, read_table

__version__ = VERSION
__all__ = [
    "ASSETS",
    "EXAMPLES",
    "KERNELS",
    "Adaptive",
    "AdaptiveDensity",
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
    "PredictionBand",
    "RegressionFit",
    "RegressionModel",
    "Rows",
    "RuleOfThumb",
    "Selector",
    "SheatherJones",
    "Silverman",
    "Situation",
    "SolveTheEquation",
    "Step",
    "Study",
    "Table",
    "VarianceStabilizing",
    "Variant",
    "as_column",
    "as_columns",
    "as_pandas",
    "average_density",
    "average_derivative",
    "conditional_covariance",
    "cores",
    "example_path",
    "explain_residuals",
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

# These modules, and these names from them, load on first use, so that a program pays only for what it calls.
_LAZY = {
    "analysis": (),
    "averages": (
        "Average", "MBootstrap", "PowellStoker", "average_density", "average_derivative", "conditional_covariance",
        "partially_linear",
    ),
    "dashboard": ("explore",),
    "density": (
        "AdaptiveDensity", "Cheng", "DensityFit", "LeastSquaresCV", "SheatherJones", "Silverman", "fit_density",
    ),
    "findings": (),
    "plots": (),
    "regression": (
        "Adaptive", "CrossValidation", "DirectPlugIn", "LocalMSE", "MultivariatePlugIn", "MultivariateRuleOfThumb",
        "Partition", "PredictionBand", "RegressionFit", "RuleOfThumb", "SolveTheEquation", "VarianceStabilizing",
        "explain_residuals", "fit_regression", "noise_variance", "optimal_bandwidth",
    ),
    "sklearn": ("KernelDensity", "KernelRegressor"),
    "studies": (
        "AverageModel", "DensityModel", "Design", "LocalTheory", "RegressionModel", "Situation", "Study", "Variant",
        "get_model", "run_study", "simulate",
    ),
    "tables": ("Table", "read_table"),
    "text": (),
}  # fmt: skip
_RENAMED = {"AdaptiveDensity": "Adaptive"}
_LOADING = RLock()  # Two threads that enter a package at different modules may each see the other's half made.


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name == module or name in names:
            with _LOADING:
                loaded = import_module(f"smoothers.{module}")
            globals()[name] = found = loaded if name == module else getattr(loaded, _RENAMED.get(name, name))
            return found
    raise AttributeError(f"module 'smoothers' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_LAZY, "explore"})
