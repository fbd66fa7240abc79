"""Plug-in bandwidths for one predictor.

Ruppert, Sheather and Wand (1995), "An effective bandwidth selector for local least squares regression", JASA 90.
"""

from smoothers.regression.plugin.recipe import PlugInFindings
from smoothers.regression.plugin.selectors import DirectPlugIn, RuleOfThumb, SolveTheEquation
from smoothers.regression.plugin.variance import noise_variance

from smoothers.regression.plugin.partition import Partition  # isort: skip  # It is listed after the paper's three.

__all__ = ["DirectPlugIn", "Partition", "PlugInFindings", "RuleOfThumb", "SolveTheEquation", "noise_variance"]
