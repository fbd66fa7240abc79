"""Plug-in bandwidths for one predictor.

Ruppert, Sheather and Wand (1995), "An effective bandwidth selector for local least squares regression", JASA 90.
"""

from smoothers.regression.plugin.recipe import PlugInFindings
from smoothers.regression.plugin.selectors import DirectPlugIn, RuleOfThumb, SolveTheEquation

__all__ = ["DirectPlugIn", "PlugInFindings", "RuleOfThumb", "SolveTheEquation"]
