"""The Stable variance page."""

from .page import VariancePage

__all__ = ["VariancePage"]
