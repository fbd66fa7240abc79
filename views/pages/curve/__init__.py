"""The Curve page: one predictor."""

from .page import CurvePage

__all__ = ["CurvePage"]
