"""The Averages page."""

from .page import AveragesPage

__all__ = ["AveragesPage"]
