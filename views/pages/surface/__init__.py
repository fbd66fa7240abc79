"""The Surface page: two to four predictors."""

from .page import SurfacePage

__all__ = ["SurfacePage"]
