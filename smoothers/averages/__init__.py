"""Density-weighted averages: means over pairs of rows, and their bandwidths."""

from smoothers.averages.fit import Average, average_density, average_derivative, partially_linear
from smoothers.averages.selectors import MBootstrap, PowellStoker

__all__ = ["Average", "MBootstrap", "PowellStoker", "average_density", "average_derivative", "partially_linear"]
