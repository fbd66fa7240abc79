"""The Lab page."""

from .page import LabPage
from .settings import from_version_1

__all__ = ["LabPage", "from_version_1"]
