"""The Stable variance page."""

from views.pages.variance.page import VariancePage

__all__ = ["VariancePage"]
