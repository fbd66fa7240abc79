"""The Density page."""

from views.pages.density.page import DensityPage

__all__ = ["DensityPage"]
