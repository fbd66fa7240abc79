"""The Density page."""

from .page import DensityPage

__all__ = ["DensityPage"]
