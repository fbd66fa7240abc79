"""The Lab page."""

from views.pages.lab.page import LabPage

__all__ = ["LabPage"]
