"""A bandwidth for one predictor that follows the spacing of the rows and the detail of the curve."""

from smoothers.regression.adaptive.layout import Layout, Profile, layout_of
from smoothers.regression.adaptive.search import AdaptiveFindings, Search, belief
from smoothers.regression.adaptive.selector import Adaptive, explained

__all__ = ["Adaptive", "AdaptiveFindings", "Layout", "Profile", "Search", "belief", "explained", "layout_of"]
