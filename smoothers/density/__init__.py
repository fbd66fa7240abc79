"""Densities that are right at the boundary, their bandwidth selectors, and what a page draws about them."""

from smoothers.density.adaptive import Adaptive
from smoothers.density.auto import Auto
from smoothers.density.cheng import Cheng
from smoothers.density.classical import LeastSquaresCV, SheatherJones, Silverman
from smoothers.density.diagnostics import (
    bandwidth_equation,
    bandwidth_table,
    boundary_grid,
    boundary_zones,
    cross_validation_curve,
    histogram,
    pilot_curvature,
    rug,
)
from smoothers.density.estimate import ESTIMATORS
from smoothers.density.fit import DensityFit, fit_density
from smoothers.density.probe import equivalent_kernels

__all__ = [
    "ESTIMATORS",
    "Adaptive",
    "Auto",
    "Cheng",
    "DensityFit",
    "LeastSquaresCV",
    "SheatherJones",
    "Silverman",
    "bandwidth_equation",
    "bandwidth_table",
    "boundary_grid",
    "boundary_zones",
    "cross_validation_curve",
    "equivalent_kernels",
    "fit_density",
    "histogram",
    "pilot_curvature",
    "rug",
]
