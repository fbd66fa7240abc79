"""The Lab page."""

from .page import LabPage

__all__ = ["LabPage"]
