"""The Averages page."""

from views.pages.averages.page import AveragesPage

__all__ = ["AveragesPage"]
