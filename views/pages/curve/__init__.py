"""The Curve page: one predictor."""

from views.pages.curve.page import CurvePage

__all__ = ["CurvePage"]
