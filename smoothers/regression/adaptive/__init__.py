"""A bandwidth for one predictor that follows the spacing of the rows and the detail of the curve."""

from smoothers.regression.adaptive.layout import Layout, Profile, layout_of

__all__ = ["Layout", "Profile", "layout_of"]
