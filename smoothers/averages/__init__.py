"""Density-weighted averages: means over pairs of rows, and their bandwidths."""

from smoothers.averages.auto import Automatic
from smoothers.averages.calls import average_density, average_derivative, conditional_covariance, partially_linear
from smoothers.averages.fit import Average
from smoothers.averages.selectors import MBootstrap, PowellStoker

__all__ = [
    "Automatic", "Average", "MBootstrap", "PowellStoker", "average_density", "average_derivative",
    "conditional_covariance", "partially_linear",
]  # fmt: skip
