"""The Surface page: two to four predictors."""

from views.pages.surface.page import SurfacePage

__all__ = ["SurfacePage"]
